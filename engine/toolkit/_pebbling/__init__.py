"""The parts of `thsynth.toolkit.pebbling`."""
