"""Workers on a Dask cluster."""

from collections.abc import Generator, Iterator
from typing import Any

from thsynth._batch.jobs import Answer, Recipe, work
from thsynth._host.reader import Source
from thsynth._host.registry import describe
from thsynth._values.errors import InputError

_CONNECT_SECONDS = 10
_TASKS_PER_THREAD = 3


def run_on_cluster(
    tasks: Iterator[tuple[int, Source]], recipe: Recipe, address: str, jobs: int | None
) -> Generator[tuple[int, Answer], None, None]:
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask; install thsynth with its extra: pip install '.[dask]'") from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        keys: dict[Any, int] = {}
        finished = dask.as_completed(loop=client.loop)
        while True:
            # Only a window of jobs is in flight, so that memory does not grow with the batch.
            window = jobs or _TASKS_PER_THREAD * max(1, sum(client.nthreads().values()))
            while len(keys) < window and (task := next(tasks, None)):
                future = client.submit(work, task[1], recipe, pure=False)
                keys[future] = task[0]
                finished.add(future)
            if not keys:
                return
            for future in finished.next_batch():
                try:
                    answer = future.result()
                except dask.KilledWorker:
                    answer = Answer.error("it killed every worker that tried it; a plugin may crash", False)
                except Exception as error:
                    if client.status != "running":
                        raise InputError(f"lost the scheduler at {address}; run again to go on") from error
                    answer = Answer.error(f"the cluster could not run it: {describe(error)}", False)
                yield keys.pop(future), answer
