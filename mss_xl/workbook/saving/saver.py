"""Saves an outcome into a file: the checks ahead, the writing, and a copy if that fails."""

import os
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import count
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from lxml import etree

from mss_xl.model.findings import Finding, InputError, PlanningError
from mss_xl.workbook.keeping import Found, sheets_to_see, with_typing_kept
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.reading.files import load_sheets
from mss_xl.workbook.reading.limits import collector_paused, refusal
from mss_xl.workbook.report.placing import placed
from mss_xl.workbook.saving import writing
from mss_xl.workbook.saving.archive import NO_TIME, Archive
from mss_xl.workbook.saving.book import Book
from mss_xl.workbook.saving.disk import (
    SaveError,
    check_writable,
    download_mark,
    replace_file,
    set_download_mark,
    version_of,
)
from mss_xl.workbook.saving.package import CONTENT_TYPES

_COPY_TIME = (1999, 9, 9, 9, 9, 8)
"""Dates one entry of a copy. A spreadsheet program dates them all anew when it saves, so a file
that still has this date holds nobody's work, and the next copy may replace it."""
_DAMAGE = (BadZipFile, zlib.error, etree.XMLSyntaxError, LookupError, ValueError)


class Saver:
    """Saves one outcome into a workbook file.

    Make it before the source is read, so that it notices any later change to the target. Then
    `check`, do the work, `place` its outcome, and `save` that.
    """

    def __init__(self, source: Path, target: Path) -> None:
        self._source, self._target = source, target
        self._version = version_of(target)
        self._is_copy = not _is_same(source, target)
        self._download_mark = download_mark(source)

    def obstacles(self, sheet_names: Iterable[str]) -> list[Finding]:
        """What in the workbook keeps these sheets from being written."""
        with self._reading() as book:
            return list(writing.obstacles(book, sheet_names))

    @collector_paused()
    def place(self, outcome: Outcome) -> Outcome:
        """The outcome as it is to be written beside the sheets that this workbook has."""
        with self._reading() as book:
            names = [tab.name for tab in book.tabs]
            own = {t.name: t.written for t in book.tabs if t.is_marked and not book.is_protected(t)}
            outcome = placed(outcome, names, own)
            wanted = sheets_to_see(outcome, own)
            cells = load_sheets(self._source, wanted) if wanted else {}
            return with_typing_kept(outcome, Found(cells, own, names, book.is_1904))

    def check(self, sheet_names: Iterable[str]) -> None:
        """Refuse now what would be refused after the work."""
        if self._is_copy:
            self._check_copy()
        else:
            self._check_original()
        if found := self.obstacles(sheet_names):
            raise InputError(found)
        check_writable(self._target)

    def save(self, outcome: Outcome) -> None:
        """Write the source, with a placed outcome in it, to the target."""
        if not self._is_copy:
            self._check_original()
        archive = self._written(outcome)
        if self._is_copy or outcome.edits:
            archive.set_time(CONTENT_TYPES, _COPY_TIME if self._is_copy else NO_TIME)
        replace_file(self._target, archive.pieces(), self._check_unchanged)
        if self._is_copy:
            set_download_mark(self._target, self._download_mark)

    def rescue(self, outcome: Outcome) -> Path | None:
        """Save the workbook as it was read, with the results, under a new name."""
        with suppress(PlanningError, OSError):
            archive = self._written(outcome, may_cover=True)
            for folder in _rescue_folders(self._target):
                with suppress(SaveError):
                    copy = _unused_name(folder, self._target)
                    replace_file(copy, archive.pieces(), lambda: None)
                    set_download_mark(copy, self._download_mark)
                    return copy
        return None

    @cached_property
    def _original(self) -> bytes:
        return self._source.read_bytes()

    @contextmanager
    def _reading(self) -> Iterator[Book]:
        try:
            yield Book(self._original)
        except PlanningError:
            raise
        except _DAMAGE as error:
            remedy = "Open it in Excel, let Excel repair it, and save it again."
            message = "The workbook is damaged, so results can't be written into it."
            raise refusal(str(self._source), message, remedy) from error

    @collector_paused()
    def _written(self, outcome: Outcome, may_cover: bool = False) -> Archive:
        with self._reading() as book:
            book.remove_signatures()
            return writing.write(book, outcome, may_cover)

    def _check_original(self) -> None:
        with self._reading() as book:
            if book.is_signed:
                message = (
                    "The workbook is digitally signed, and saving it would void the signature."
                )
                remedy = "Use -o to write the results into a copy, which is not signed."
            elif book.is_write_reserved:
                message = "The workbook has a password to modify, so it is not saved over."
                remedy = "Use -o to write the results into a copy, or remove that password."
            else:
                return
        raise refusal(str(self._source), message, remedy)

    def _check_copy(self) -> None:
        target, suffix = self._target, self._source.suffix
        if not target.parent.is_dir():
            remedy = "Make it first, or name another one."
            raise refusal(str(target), f"There is no folder {target.parent}.", remedy)
        if target.suffix.lower() != suffix.lower():
            message = f"A copy of {self._source.name} must end in {suffix}, or Excel won't open it."
            raise refusal(str(target), message, f"Call it {target.stem}{suffix}.")
        if target.exists() and not _is_disposable(target):
            message = "This file already exists, and may hold someone's work."
            raise refusal(str(target), message, "Choose another name, or delete it first.")

    def _check_unchanged(self) -> None:
        if version_of(self._target) != self._version:
            raise SaveError.at(
                self._target,
                "The file was changed while the work went on, so it was left as it is now.",
                "Run the command again for results that include those changes.",
            )


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return one == other


def _is_disposable(path: Path) -> bool:
    """Whether a file is empty, or an earlier copy that nobody has saved since."""
    if not path.is_file():
        return False
    with suppress(BadZipFile, KeyError, OSError), ZipFile(path) as archive:
        return archive.getinfo(CONTENT_TYPES).date_time == _COPY_TIME
    return path.stat().st_size == 0


def _rescue_folders(target: Path) -> Iterator[Path]:
    yield target.parent
    yield Path(tempfile.mkdtemp(prefix="mss_xl-"))


def _unused_name(folder: Path, like: Path) -> Path:
    endings = (f"results {number}" if number > 1 else "results" for number in count(1))
    names = (folder / f"{like.stem} ({ending}){like.suffix}" for ending in endings)
    return next(name for name in names if not os.path.lexists(name))
