"""The private parts of `thsynth.toolkit.classical`."""
