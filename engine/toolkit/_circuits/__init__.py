"""The parts of `thsynth.toolkit.circuits`."""
