"""Declare a hot loop that Numba compiles, and run it on threads."""

from thsynth._compiled import in_threads, kernel, lowest_bit, popcount

__all__ = ["in_threads", "kernel", "lowest_bit", "popcount"]
