"""Replaces a file in one step, so that whatever happens it is either the old or the new one."""

import ctypes
import errno
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from mss_xl.model.findings import Finding, Place, PlanningError

_USE_A_COPY = "or use -o to write the results into a copy"
RETRY_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2.0)
"""Seconds between attempts. On Windows, a virus scanner or OneDrive may hold a file briefly."""
_UNLESS_RIGHTS_ARE_LACKING = 2
"""REPLACEFILE_IGNORE_MERGE_ERRORS. A shared drive may let a user save, but not set permissions."""
_FILE_IS_HELD = (1175, 1176, 1177)
"""ReplaceFileW's errors for a file that it could not remove or rename."""


class SaveError(PlanningError):
    """A file could not be written. It is as it was."""

    @classmethod
    def at(cls, path: Path, message: str, remedy: str) -> "SaveError":
        return cls([Finding(message, remedy, Place(str(path)))])


def version_of(path: Path) -> tuple[int, int, int] | None:
    """A stamp that changes whenever the file is saved. None if there is no file."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def download_mark(path: Path) -> bytes:
    """The note by which Windows knows a downloaded file, and Excel blocks its macros; or b""."""
    try:
        return _mark_of(path).read_bytes()
    except OSError:
        return b""


def set_download_mark(path: Path, mark: bytes) -> None:
    """Give a copy the mark of its original, if that has one and the drive can hold it."""
    if mark:
        with suppress(OSError):
            _mark_of(path).write_bytes(mark)


def _mark_of(path: Path) -> Path:
    """The path of a file's download mark. On Windows, it names a stream inside the file."""
    return Path(f"{path.resolve()}:Zone.Identifier")


def check_writable(path: Path) -> None:
    """Raise SaveError if the file is open or read-only, or its folder takes no new file."""
    with _explained(path):
        real = path.resolve()
        _check_free(path, real)
        with _temporary_beside(real):
            pass


def replace_file(
    path: Path, pieces: Iterable[bytes | memoryview], last_check: Callable[[], None]
) -> None:
    """Write the pieces in place of the file, calling `last_check` just before it is replaced.

    A link keeps pointing at the file. The file keeps its permissions, and its owner if it can.
    """
    with _explained(path):
        real = path.resolve()
        with _temporary_beside(real) as (temporary, file):
            if real.exists():
                _copy_access(real, temporary)
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
            file.close()
            _check_free(path, real)

            def replace() -> None:
                last_check()
                _swap(temporary, real)

            _retried(replace)


def _swap(new: Path, old: Path) -> None:
    """Put the new file in the old one's place.

    On Windows a plain rename would lose the old file's permissions, and the mark that blocks the
    macros of a download. ReplaceFileW keeps both, but without a backup it can lose the file.
    """
    if sys.platform != "win32" or not old.exists():
        new.replace(old)
        return
    backup = new.with_name(f"{new.stem}-backup{old.suffix}")
    replace = ctypes.WinDLL("kernel32", use_last_error=True).ReplaceFileW
    if replace(str(old), str(new), str(backup), _UNLESS_RIGHTS_ARE_LACKING, None, None):
        with suppress(OSError):
            _retried(backup.unlink)
        return
    code = ctypes.get_last_error()
    if backup.exists() and not old.exists():
        _retried(partial(backup.rename, old))
    if code in _FILE_IS_HELD:
        raise PermissionError(errno.EACCES, ctypes.FormatError(code))
    raise ctypes.WinError(code)


def _retried(step: Callable[[], object]) -> None:
    for pause in RETRY_PAUSES:
        with suppress(PermissionError):
            step()
            return
        time.sleep(pause)
    step()


def _check_free(path: Path, real: Path) -> None:
    if not real.exists():
        return
    if not os.access(real, os.W_OK):
        raise SaveError.at(path, "The file is read-only.", f"Allow changes to it, {_USE_A_COPY}.")
    try:
        _retried(lambda: real.open("r+b").close())
    except PermissionError:
        message = "The workbook is open in Excel or another program, or you may not change it."
        raise SaveError.at(path, message, f"Close it and try again, {_USE_A_COPY}.") from None
    # Windows has just told us. Elsewhere, only a lock file shows that a workbook is open.
    for known_as in () if sys.platform == "win32" else (path, real):
        name = known_as.name
        for program, lock in (("Excel", f"~${name}"), ("LibreOffice", f".~lock.{name}#")):
            if os.path.lexists(known_as.with_name(lock)):
                raise SaveError.at(
                    path,
                    f"The workbook is open in {program}.",
                    f"Close it and try again, {_USE_A_COPY}. If nobody has it open, "
                    f"delete the hidden file {lock} beside it.",
                )


@contextmanager
def _temporary_beside(path: Path) -> Iterator[tuple[Path, BinaryIO]]:
    temporary = path.with_name(f".mss_xl-{os.urandom(4).hex()}.tmp")
    file = temporary.open("xb")
    try:
        with file:
            yield temporary, file
    finally:
        with suppress(OSError):
            temporary.unlink()


def _copy_access(source: Path, target: Path) -> None:
    """Copy the owner and permissions, as far as the drive and the user's rights allow."""
    if sys.platform == "win32":
        return  # `_swap` does it
    status = source.stat()
    for owner in (-1, status.st_uid):
        with suppress(OSError):
            os.chown(target, owner, status.st_gid)
    with suppress(OSError):
        shutil.copystat(source, target)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            cause, remedy = "the disk is full", "Free some space and try again"
        elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
            cause = "it is in use, or you may not write in its folder"
            remedy = "Close it in other programs and try again"
        else:
            cause, remedy = error.strerror or str(error), "Check the drive and try again"
        message = f"The file can't be saved, and is as it was: {cause}."
        raise SaveError.at(path, message, f"{remedy}, {_USE_A_COPY} elsewhere.") from error
