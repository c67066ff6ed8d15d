"""Runs a command, and turns what it raises into a message and an exit status."""

from contextlib import suppress

import click

# Deep in a chain of imports, NumPy outgrows the first block of Python's stack, and maps a new one a thousand times.
import numpy  # noqa: F401

from thsynth._cli import commands, terminal
from thsynth._values.errors import InputError, LimitError, ThsynthError

_PIPE_CLOSED = 141  # as a shell reports SIGPIPE


def run() -> int:
    streams = terminal.Streams.of_this_process()
    try:
        return commands.root.main(prog_name="thsynth", standalone_mode=False, obj=streams) or 0
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return error.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None
    except terminal.PipeClosedError:
        return _PIPE_CLOSED
    except MemoryError as error:
        streams.fail(error, "the memory ran out")
        return LimitError.exit_status
    except ThsynthError as error:
        streams.fail(error, str(error))
        return error.exit_status
    except OSError as error:
        terminal.silence(1)
        streams.fail(error, f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error))
        return InputError.exit_status
