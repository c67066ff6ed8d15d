"""The parts of `thsynth.toolkit.optimiser`."""
