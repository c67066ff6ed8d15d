"""Runs a command, and turns what it raises into a message and an exit status."""

import os
import sys

import click

from thsynth._cli import commands, terminal
from thsynth._values.errors import LimitError, ThsynthError

_PIPE_CLOSED = 141  # as a shell reports SIGPIPE


def run() -> int:
    streams = terminal.Streams(sys.stdout)
    try:
        return commands.root.main(prog_name="thsynth", standalone_mode=False, obj=streams) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None
    except terminal.PipeClosedError:
        # Python flushes stdout again as it exits, and would report the same error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except MemoryError as error:
        streams.fail(error, "the memory ran out")
        return LimitError.exit_status
    except ThsynthError as error:
        streams.fail(error, str(error))
        return error.exit_status
