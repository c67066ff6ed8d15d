"""Matrices, states and tables of values, as people write them.

`text` takes a text through `cleaning`, and then reads it as `latex`, as `code` or as `cells`. Those end in a `table`
of texts, which `interpreting` takes as a matrix, a list or a truth table, or in numbers, which `grids` makes exact.
"""
