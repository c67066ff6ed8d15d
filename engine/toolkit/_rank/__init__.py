"""The parts of `thsynth.toolkit.rank`."""
