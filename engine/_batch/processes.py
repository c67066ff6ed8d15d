"""Workers on this machine. One that dies or hangs costs only its own job.

The standard pools cannot do that: one dead worker breaks them, and a running task cannot be stopped.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Generator, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from thsynth._batch.jobs import Answer, Job, Recipe, work
from thsynth._compiled import announce, announcing

# Forking starts at once and needs no __main__ guard in the caller's script, but is safe only on Linux.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"

_GRACE_SECONDS = 10.0
_GRACE_SHARE = 0.5  # of the time limit, for the final check
_WATCH_SECONDS = 0.5
_COMPILERS = ("numba.", "llvmlite.")
_MOST_ON_WINDOWS = 61  # workers that one process can wait for


def run_locally(
    tasks: Iterator[tuple[int, Job]], recipe: Recipe, jobs: int
) -> Generator[tuple[int, Answer], None, None]:
    patience = recipe.settings.time_limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS
    jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    idle: list[_Worker] = []
    busy: list[_Worker] = []
    answers: list[tuple[int, Answer]] = []
    try:
        while True:
            # Workers are fed before the answers are handed on, so that they do not wait for the disk.
            while len(busy) < jobs and (task := next(tasks, None)):
                busy.append(idle.pop() if idle else _Worker(recipe))
                busy[-1].start(*task, patience)
            yield from answers
            if not busy:
                return
            soonest = min(worker.deadline for worker in busy) - time.monotonic()
            ready = wait([worker.pipe for worker in busy], timeout=min(max(soonest, 0), 60))
            answers = []
            for worker in [w for w in busy if w.pipe in ready or w.deadline < time.monotonic()]:
                if isinstance(answer := worker.collect(), str):
                    announce(answer)
                    continue
                answers.append((worker.key, answer))
                busy.remove(worker)
                idle += [worker] * (not worker.pipe.closed)
    finally:
        for worker in idle + busy:
            worker.stop()


class _Worker:
    def __init__(self, recipe: Recipe) -> None:
        context = multiprocessing.get_context(START_METHOD)
        self.pipe, far_end = context.Pipe()
        self.key, self._due = 0, 0.0
        self._compiling = context.RawValue("d", 0.0)
        arguments = (far_end, recipe, self._compiling)
        self._process = context.Process(target=_serve, args=arguments, daemon=True)  # type: ignore[attr-defined]
        self._process.start()
        far_end.close()

    @property
    def deadline(self) -> float:
        """Compiling does not count: a worker that was killed for it would leave it to be done again and again."""
        return self._due + float(self._compiling.value)

    def start(self, key: int, job: Job, patience: float) -> None:
        self.key, self._due, self._compiling.value = key, time.monotonic() + patience, 0.0
        with suppress(OSError):  # If the worker is dead, `collect` says so.
            self.pipe.send(job)

    def collect(self) -> Answer | str:
        """Its answer, or the line which says that it has begun to compile."""
        if not self.pipe.poll():
            self.stop()
            return Answer.error("the work ran far past the time limit and was killed; a plugin may hang")
        try:
            answer: Answer | str = self.pipe.recv()
        except (EOFError, OSError):
            self._process.join(1)
            self.stop()
            return Answer.error(
                f"the worker died with status {self._process.exitcode}; a plugin may have crashed it, "
                "or memory may have run out"
            )
        return answer

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Connection, recipe: Recipe, compiling: Any) -> None:
    gc.freeze()  # A finaliser of the parent's garbage could delete its files, or wait for a thread that is not here.
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    threading.Thread(target=_watch, args=(compiling,), daemon=True).start()
    with announcing(pipe.send), suppress(EOFError, OSError):
        while True:
            pipe.send(work(pipe.recv(), recipe))


def _watch(compiling: Any) -> None:
    """End with the parent, and until then add up the seconds that are spent in a compiler."""
    parent = multiprocessing.parent_process()
    while parent and parent.is_alive():
        start = time.monotonic()
        parent.join(_WATCH_SECONDS)
        frames = (frame for top in sys._current_frames().values() for frame, _ in traceback.walk_stack(top))
        if any(frame.f_globals.get("__name__", "").startswith(_COMPILERS) for frame in frames):
            compiling.value += time.monotonic() - start
    os._exit(1)
