"""The private parts of `thsynth.toolkit.graph`."""
