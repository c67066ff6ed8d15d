"""Declare a hot loop that Numba compiles, and run it on threads.

A kernel is a plain function of arrays and integers, and may call other kernels. It is compiled on its first call, which
does not count toward the time limit, and runs without the GIL. The machine code is kept in `__pycache__`, or under
NUMBA_CACHE_DIR, until its file, a callee's file or a constant that it reads changes. A damaged file is written anew.

Its source also runs in the interpreter: under NUMBA_DISABLE_JIT=1, through `.interpreted`, and through
`.for_steps(steps)` while the calls are too small to pay for loading Numba. So it must mean the same there: keep
arithmetic that wraps around in NumPy scalars, and never mix signed with unsigned 64-bit integers.

>>> @kernel
... def ones_below(stop):
...     total = 0
...     for number in range(stop):
...         total += popcount(number)
...     return total
>>> in_threads(ones_below.for_steps(24), [8, 16], jobs=2)
[12, 32]
"""

from thsynth._compiled import in_threads, kernel, lowest_bit, popcount, subroutine

__all__ = ["in_threads", "kernel", "lowest_bit", "popcount", "subroutine"]
