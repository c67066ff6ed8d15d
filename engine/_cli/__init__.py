"""The `thsynth` command."""

import gc
import os
import sys
from contextlib import suppress

INTERRUPTED = 130  # as a shell reports SIGINT
_OBJECTS_AT_THE_START = 150_000  # more than the imports and a small job make


def main() -> int:
    try:
        # Our few dense products are small, and a pool of BLAS threads takes longer to start than it saves.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        _put_off_collecting()
        from thsynth._cli.running import run

        return run()
    except KeyboardInterrupt:
        with suppress(OSError, AttributeError):  # There may be no stderr.
            sys.stderr.write("interrupted\n")
        return INTERRUPTED
    finally:
        gc.freeze()  # That spares the collections with which Python ends.


def _put_off_collecting() -> None:
    """What the imports make lives to the end, so the first collection of garbage comes late."""
    usual = gc.get_threshold()

    def resume(*_: object) -> None:
        gc.set_threshold(*usual)
        gc.callbacks.remove(resume)

    gc.set_threshold(_OBJECTS_AT_THE_START)
    gc.callbacks.append(resume)
