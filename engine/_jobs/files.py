"""Write files so that they appear whole or not at all."""

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from thsynth._values.errors import InputError

DRAFTS = ".thsynth-*.tmp"
_MOST_LINKS = 40


def real_path(path: str | os.PathLike[str]) -> Path:
    """Unlike Path.resolve, this leaves a loop of links for the system to report when the file is opened."""
    return Path(os.path.realpath(path))


def descriptor_of(path: Path) -> int | None:
    """The number of the open stream that a name such as /dev/stdout stands for."""
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and real_path(path.parent) == real_path("/dev/fd"):
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def check_writable(path: Path) -> None:
    """Fail before the work, not after it."""
    with _writing(path):
        if (descriptor := descriptor_of(path)) is not None:
            os.fstat(descriptor)
            return
        try:
            mode = path.stat().st_mode
        except FileNotFoundError:
            mode = stat.S_IFREG
        folder = real_path(path).parent
        if stat.S_ISDIR(mode):
            raise OSError(errno.EISDIR, "it is a folder")
        if not folder.is_dir():
            raise OSError(errno.ENOENT, f"there is no folder {folder if path.is_symlink() else path.parent}")
        if not os.access(folder if stat.S_ISREG(mode) else path, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def write_whole(path: Path, content: bytes) -> None:
    with _writing(path):
        if (descriptor := descriptor_of(path)) is not None:  # Opened anew, a log would lose its content.
            with os.fdopen(descriptor, "wb", closefd=False) as stream:
                stream.write(content)
        elif path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
            path.write_bytes(content)
        else:
            with replacing(real_path(path)) as file:
                file.write(content)


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """A draft beside the target, which takes its place if the block ends well."""
    draft = target.with_name(DRAFTS.replace("*", os.urandom(6).hex()))
    try:
        with draft.open("xb") as file:
            yield file
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', None) or error}") from error
