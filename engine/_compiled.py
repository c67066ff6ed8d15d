"""Hot loops that Numba compiles on first use, and threads to run them on. `thsynth.toolkit.kernels` is the guide."""

import contextlib
import functools
import inspect
import logging  # noqa: F401 (see the hooks on fork)
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

_P = ParamSpec("_P")
_T = TypeVar("_T")
_R = TypeVar("_R")

_STEPS_WORTH_LOADING = 500_000  # The interpreter takes about as long over these as Numba takes to load.
_WORD = 2**64 - 1
_COMPILING = "compiling the searches, which is done once and does not count toward the time limit"
_thread = threading.local()


class Kernel(Generic[_P, _R]):
    """A function that is compiled when first called, kept on disk, and run without the GIL."""

    _steps_interpreted = 0

    def __init__(self, source: Callable[_P, _R], allocates: bool = True) -> None:
        self._source, self._allocates = source, allocates
        self._dispatcher: Any = None
        functools.update_wrapper(self, source)

    def __call__(self, *args: _P.args, **kwargs: _P.kwargs) -> _R:
        if getattr(_thread, "interprets", False):
            return self._source(*args, **kwargs)
        result: _R = (self._dispatcher or self._compile())(*args, **kwargs)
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
        with _compiler_lock():
            return _numba().typeof(self._compile() if self._allocates else self._callee)

    @functools.cached_property
    def _callee(self) -> Any:
        """Without the entry from Python, which takes longest to compile. Its code is kept as part of its callers'."""
        return _dispatcher_for(self._source, allocates=False, is_entry=False)

    def _compile(self) -> Any:
        with _compiler_lock():
            if self._dispatcher is None:
                is_off = _numba().config.DISABLE_JIT
                self._dispatcher = self.interpreted if is_off else _dispatcher_for(self._source, self._allocates)
        return self._dispatcher


def _dispatcher_for(source: Callable[..., Any], allocates: bool, is_entry: bool = True) -> Any:
    wrappers = {"no_cfunc_wrapper": True, "no_cpython_wrapper": not is_entry}
    dispatcher = _numba().njit(source, nogil=True, error_model="numpy", _nrt=allocates, **wrappers)
    with contextlib.suppress(RuntimeError, OSError):  # Where no folder can be written, each process compiles.
        if is_entry:
            dispatcher._cache = _Cache(source)
    # Numba would compile a kernel anew for each constant that another one passes to it.
    template = dispatcher.get_call_template
    general = _numba().types.unliteral if allocates else _widened
    dispatcher.get_call_template = lambda args, keywords: template(tuple(map(general, args)), keywords)
    return dispatcher


def _widened(kind: Any) -> Any:
    """The same for each width of integer, also within a tuple."""
    types = _numba().types
    if isinstance(kind, types.BaseAnonymousTuple):
        return types.BaseTuple.from_types([_widened(each) for each in kind])
    return types.int64 if isinstance(kind, types.Integer) and kind.bitwidth < 64 else types.unliteral(kind)


class _Cache:
    """A file for each signature of a kernel, sealed with a digest of its content and of all that it was made from.

    A file that is stale, damaged or half written fails its seal, and is compiled and written again. Numba's own
    cache looks at the kernel's file alone, runs damaged code, and has an index on which processes race.
    """

    def __init__(self, source: Callable[..., Any]) -> None:
        from numba.core.caching import CompileResultCacheImpl

        self._format = CompileResultCacheImpl(source)
        self.cache_path = self._format.locator.get_cache_path()
        ingredients = [_numba().__version__.encode(), Path(__file__).read_bytes(), *_ingredients(source, set())]
        self._stamp = _digest(b"".join(ingredients)).encode()

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        file = self._file(signature, context.codegen())
        with contextlib.suppress(OSError):
            seal, _, content = file.read_bytes().partition(b"\n")
            if seal == self._seal(file, content):
                return self._format.rebuild(context, pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if self._format.check_cachable(compiled):
            file, content = self._file(signature, compiled.codegen), dumps(self._format.reduce(compiled))
            with contextlib.suppress(OSError):
                file.unlink(missing_ok=True)  # It may be another user's.
                file.write_bytes(self._seal(file, content) + b"\n" + content)

    def _file(self, signature: Any, codegen: Any) -> Path:
        variant = _digest(repr((signature, codegen.magic_tuple())).encode())[:16]
        return Path(self.cache_path, f"{self._format.filename_base}.{variant}.nbc")

    def _seal(self, file: Path, content: bytes) -> bytes:
        return _digest(self._stamp + os.fsencode(file.name) + content).encode()


def _digest(content: bytes) -> str:
    import hashlib  # loaded late, for a quick start

    return hashlib.sha256(content).hexdigest()


def _ingredients(function: Any, seen: set[object]) -> Iterator[bytes]:
    """What Numba builds into a function: its file, the constants that it reads, and the same for all that it calls."""
    seen.add(function)
    yield Path(function.__code__.co_filename).read_bytes()
    names = sorted(_names_in(function.__code__))
    values = [*(cell.cell_contents for cell in function.__closure__ or ()), *(function.__defaults__ or ())]
    values += [function.__globals__[name] for name in names if name in function.__globals__]
    modules: set[ModuleType] = {np}
    while values:
        value = values.pop()
        if isinstance(value, ModuleType):
            values += [vars(value)[name] for name in names if name in vars(value) and value not in modules]
            modules.add(value)
        elif isinstance(value, tuple):
            values += value
        elif isinstance(value, np.ndarray):
            yield repr((value.dtype, value.shape)).encode() + value.tobytes()
        elif isinstance(value, int | float | complex | str | bytes | np.generic):
            yield repr(value).encode()
        elif inspect.isfunction(callee := inspect.unwrap(value)) and callee not in seen:
            yield from _ingredients(callee, seen)


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


def kernel(source: Callable[_P, _R]) -> Kernel[_P, _R]:
    """Declare a kernel. Nothing is imported or compiled until it is called."""
    return Kernel(source)


def subroutine(source: Callable[_P, _R]) -> Kernel[_P, _R]:
    """A kernel that makes and returns no array or list. It counts no references, so passing it arrays is cheap.

    Another kernel's narrower integers reach it as int64.
    """
    return Kernel(source, allocates=False)


def popcount(word: Any) -> int:
    """The set bits of a 64-bit word. In a kernel it is one instruction."""
    return (int(word) & _WORD).bit_count()


def lowest_bit(word: Any) -> int:
    """The position of the lowest set bit of a 64-bit word, or 64 if none is set. In a kernel it is one instruction."""
    return (int(word) & -int(word)).bit_length() - 1 if word else 64


class _Compilations:
    """Hears from Numba when it really compiles. It does so under one lock, and a callee's is within its caller's."""

    def __init__(self) -> None:
        self.listeners: dict[object, Callable[[str], None]] = {}
        self.clock: tuple[float, float | None] = (0.0, None)
        """The seconds of those that are over, and when the current one began. One value, as any thread reads it."""
        self._depth = 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        self.clock = seconds_compiling(), time.monotonic()
        announce(_COMPILING)

    def on_end(self, _: object) -> None:
        self._depth = max(self._depth - 1, 0)
        if not self._depth:
            self.clock = seconds_compiling(), None


_compilations = _Compilations()


def seconds_compiling() -> float:
    """The wall time for which this process has been compiling so far. Loading from the cache does not count."""
    past, since = _compilations.clock
    return past if since is None else past + time.monotonic() - since


@contextlib.contextmanager
def announcing(say: Callable[[str], None]) -> Iterator[None]:
    """Within this, the first compilation calls `say` with a line for the user, on the thread that compiles."""
    key = object()
    _compilations.listeners[key] = say
    try:
        yield
    finally:
        _compilations.listeners.pop(key, None)


def announce(line: str) -> None:
    """Tell those who have not yet heard of a compilation, which may be a worker's."""
    for key in list(_compilations.listeners):
        if say := _compilations.listeners.pop(key, None):
            say(line)


def _compiler_lock() -> Any:
    import numba  # The whole of it, which waits for another thread that is importing it.

    return numba.core.compiler_lock.global_compiler_lock


def _before_fork() -> None:
    """A child has only the thread that forked, so no other may be left in the middle of compiling."""
    _thread.held = contextlib.ExitStack()
    if "numba" in sys.modules:
        _thread.held.enter_context(_compiler_lock())


def _after_fork() -> None:
    _thread.held.close()


if hasattr(os, "register_at_fork"):
    # Later hooks run first, so this one precedes that of `logging`, whose lock the compiler needs.
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
    os.register_at_fork(after_in_child=_compilations.listeners.clear)


@functools.cache
def _numba() -> Any:
    import numba
    from numba.core import cgutils, event
    from numba.extending import lower_builtin, type_callable

    def teach(function: Callable[[Any], int], emit: Callable[[Any, Any], Any]) -> None:
        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return emit(builder, context.cast(builder, args[0], signature.args[0], numba.int64))

        type_callable(function)(lambda _: lambda word: numba.int64)
        lower_builtin(function, numba.types.Integer)(lower)

    teach(popcount, lambda builder, word: builder.ctpop(word))
    teach(lowest_bit, lambda builder, word: builder.cttz(word, cgutils.false_bit))
    hears = {"on_start": _compilations.on_start, "on_end": _compilations.on_end}
    event.register("numba:compile", type("Listener", (event.Listener,), hears)())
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
