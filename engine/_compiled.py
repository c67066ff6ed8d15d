"""Hot loops that Numba compiles on first use, and threads to run them on.

A kernel is a plain function of arrays and integers, and may call other kernels. Its source also runs
in the interpreter, so it must mean the same there: keep arithmetic that wraps around in NumPy scalars,
and never mix signed with unsigned 64-bit integers.
"""

import contextlib
import functools
import pickle
import threading
from collections.abc import Callable, Iterable
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

_P = ParamSpec("_P")
_T = TypeVar("_T")
_R = TypeVar("_R")

_STEPS_WORTH_LOADING = 500_000  # The interpreter takes about as long over these as Numba takes to load.
_WORD = 2**64 - 1
_lock = threading.RLock()
_thread = threading.local()


class Kernel(Generic[_P, _R]):
    """A function that is compiled when first called, kept on disk, and run without the GIL.

    Numba notices a change only in a kernel's own file, not in the files of kernels that it calls.
    """

    _steps_interpreted = 0

    def __init__(self, source: Callable[_P, _R]) -> None:
        self._source = source
        self._dispatcher: Any = None
        functools.update_wrapper(self, source)

    def __call__(self, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        if getattr(_thread, "interprets", False):
            return self._source(*args, **kwargs)
        try:
            result: _R = (self._dispatcher or self._compile())(*args, **kwargs)
        except (OSError, EOFError, pickle.UnpicklingError):  # The cache is damaged, or its disk is full.
            self._dispatcher = _numba().njit(self._source, nogil=True, error_model="numpy")
            result = self._dispatcher(*args, **kwargs)
        return result

    def interpreted(self, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        """The same result without Numba, some hundred times slower."""
        before, _thread.interprets = getattr(_thread, "interprets", False), True
        try:
            with np.errstate(over="ignore"):
                return self._source(*args, **kwargs)
        finally:
            _thread.interprets = before

    def for_steps(self, steps: int) -> Callable[_P, _R]:
        """The quicker way to make a call of about so many loop steps: interpreted, until such calls add up."""
        if self._dispatcher is not None or Kernel._steps_interpreted + steps > _STEPS_WORTH_LOADING:
            return self
        Kernel._steps_interpreted += steps
        return self.interpreted

    @property
    def _numba_type_(self) -> Any:
        """How Numba sees this kernel when another one calls it."""
        return _numba().typeof(self._compile())

    def _compile(self) -> Any:
        with _lock:
            if self._dispatcher is None:
                dispatcher = _numba().njit(self._source, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
                # Where no cache folder can be written, each process compiles for itself.
                with contextlib.suppress(RuntimeError, OSError):
                    dispatcher.enable_caching()
                # Numba would compile a kernel anew for each constant that another one passes to it.
                template, unliteral = dispatcher.get_call_template, _numba().types.unliteral
                dispatcher.get_call_template = lambda args, keywords: template(tuple(map(unliteral, args)), keywords)
                self._dispatcher = dispatcher
        return self._dispatcher


def kernel(source: Callable[_P, _R]) -> Kernel[_P, _R]:
    """Declare a kernel. Nothing is imported or compiled until it is called."""
    return Kernel(source)


def popcount(word: Any) -> int:
    """The set bits of a 64-bit word. In a kernel it is one instruction."""
    return (int(word) & _WORD).bit_count()


def lowest_bit(word: Any) -> int:
    """The position of the lowest set bit of a 64-bit word, or 64 if none is set. In a kernel it is one instruction."""
    return (int(word) & -int(word)).bit_length() - 1 if word else 64


@functools.cache
def _numba() -> Any:
    import numba
    from numba.core import cgutils
    from numba.extending import lower_builtin, type_callable

    def teach(function: Callable[[Any], int], emit: Callable[[Any, Any], Any]) -> None:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return emit(builder, context.cast(builder, args[0], signature.args[0], numba.int64))

        type_callable(function)(lambda _: lambda word: numba.int64)
        lower_builtin(function, numba.types.Integer)(lower)

    teach(popcount, lambda builder, word: builder.ctpop(word))
    teach(lowest_bit, lambda builder, word: builder.cttz(word, cgutils.false_bit))
    return numba


def in_threads(function: Callable[[_T], _R], items: Iterable[_T], jobs: int) -> list[_R]:
    """`function` of each item, in order, on up to `jobs` threads. Only time spent in kernels runs side by side.

    The result is the same for any `jobs` if the calls share nothing that changes: give each its own seed.
    After an error or Ctrl-C no further call starts, and the error of the earliest item is raised.
    """
    waiting = list(items)
    if jobs <= 1 or len(waiting) <= 1:
        return [function(item) for item in waiting]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(min(jobs, len(waiting)))
    try:
        return list(pool.map(function, waiting))
    finally:
        pool.shutdown(cancel_futures=True)
