"""Writing files so that a crash at any moment leaves the old content or the new, never a mix."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from markets.errors import InputError, RunError


def check_target(path: Path) -> None:
    """Refuse, before any work is done, a place that cannot be written."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; give the name of a file")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")


@contextmanager
def replacing(path: Path, folder: Path | None = None) -> Iterator[Path]:
    """Yields a temporary path, in `folder` or beside `path`, which takes its place once it is on disk."""
    check_target(path)
    if path.exists() and not path.is_file():  # such as /dev/stdout
        yield path
        return
    target = path.resolve()
    temporary = (folder or target.parent) / f".{target.name}.{os.getpid()}.tmp"
    try:
        yield temporary
        with temporary.open("r+b") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
        _sync_folder(target.parent)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise RunError(f"cannot write {path}: {cause}. Any earlier version of it is unharmed.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The system drops the lock when its holder dies, so a crash leaves no stale one."""
    check_target(path)
    lock_path = path.resolve().with_name(f".{path.resolve().name}.lock")
    lock = FileLock(lock_path, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"another run is writing {path}; wait for it, or choose another --out") from None
    except OSError as error:
        raise RunError(f"cannot write beside {path}: {error.strerror}") from None
    try:
        yield
    finally:
        with suppress(OSError):
            lock_path.unlink()
        lock.release()


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
