"""Whatever goes wrong, the old file stays whole."""

import errno
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from mss_xl import InputError
from mss_xl.workbook.outcome import Edit, Outcome
from mss_xl.workbook.saving import Saver, disk
from mss_xl.workbook.saving.disk import SaveError
from tests.package_checks import check_package
from tests.workbook.saving.books import (
    make_read_only,
    opened,
    outcome,
    parts,
    patch,
    repack,
    save,
    saved,
    users_book,
    values,
)

not_on_windows = pytest.mark.skipif(sys.platform == "win32", reason="Windows does this differently")


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(disk, "RETRY_PAUSES", (0,) * len(disk.RETRY_PAUSES))


def folder_of(path):
    return {file.name: file.read_bytes() for file in path.parent.iterdir()}


def failing(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


def assert_refused(book, words, error=SaveError, target=None):
    before = folder_of(book)
    with pytest.raises(error, match=words):
        save(book, outcome(), target or book)
    assert folder_of(book) == before


def test_a_full_disk(book, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    assert_refused(book, "the disk is full. Free some space")


def test_a_file_that_windows_will_not_replace(book, monkeypatch):
    monkeypatch.setattr(disk, "_swap", failing(errno.EACCES))
    assert_refused(book, "it is in use.*Close it")


def held_at_first(monkeypatch, meanwhile=lambda: None):
    """As a virus scanner does: the first three attempts to replace a file fail."""
    real_replace, attempts = disk._swap, []

    def replace(path, target):
        attempts.append(target)
        if len(attempts) > 3:
            return real_replace(path, target)
        meanwhile()
        return failing(errno.EACCES)()

    monkeypatch.setattr(disk, "_swap", replace)


def test_a_file_that_is_held_for_a_moment_is_saved(book, monkeypatch):
    held_at_first(monkeypatch)
    assert values(saved(book))["B3"] == 10
    assert list(folder_of(book)) == [book.name]


def test_a_file_that_changes_while_it_is_held_is_left(book, monkeypatch):
    held_at_first(monkeypatch, lambda: book.write_text("a colleague's version"))
    with pytest.raises(SaveError, match="changed while"):
        save(book, outcome(), book)
    assert book.read_text() == "a colleague's version"


def signed(book):
    kind = "http://schemas.openxmlformats.org/package/2006/relationships"
    link = f'<Relationship Id="s" Type="{kind}/digital-signature/{{}}" Target="{{}}"/>'
    origin = link.format("origin", "_xmlsignatures/origin.sigs")
    patch(book, "_rels/.rels", "</Relationships>", f"{origin}</Relationships>")
    links = f'<Relationships xmlns="{kind}">{link.format("signature", "sig1.xml")}</Relationships>'
    added = {"origin.sigs": "", "_rels/origin.sigs.rels": links, "sig1.xml": "<Signature/>"}
    return repack(book, parts(book) | {f"_xmlsignatures/{name}": x for name, x in added.items()})


def test_a_signed_workbook_is_left_and_its_copy_is_not_signed(book):
    assert_refused(signed(book), "void the signature. Use -o", InputError)
    save(book, outcome(), copy := book.with_name("copy.xlsx"))
    check_package(copy)
    assert not [name for name in parts(copy) if "signature" in name]


@pytest.mark.parametrize("password", ['reservationPassword="CC3D"', 'hashValue="AAAA"'])
def test_a_workbook_with_a_password_to_modify_is_only_copied(book, password):
    patch(book, "xl/workbook.xml", "<workbookPr", f"<fileSharing {password}/><workbookPr")
    assert_refused(book, "password to modify.*-o", InputError)
    save(book, outcome(), copy := book.with_name("copy.xlsx"))
    assert values(copy)["B3"] == 10
    assert password.encode() in parts(copy)["xl/workbook.xml"]


def test_saving_guards_a_signature_even_if_nothing_was_checked_before(book):
    with pytest.raises(InputError, match="void the signature"):
        Saver(signed(book), book).save(outcome())


def test_a_mere_advice_to_open_read_only_stops_nothing(book):
    advice = '<fileSharing readOnlyRecommended="1"/>'
    patch(book, "xl/workbook.xml", "<workbookPr", f"{advice}<workbookPr")
    assert values(saved(book))["B3"] == 10


def test_a_file_that_windows_will_not_open_is_refused_before_the_work(book, monkeypatch):
    real_open = Path.open

    def open_unless_to_change(path, mode="r"):
        return failing(errno.EACCES)() if mode == "r+b" else real_open(path, mode)

    monkeypatch.setattr(Path, "open", open_unless_to_change)
    with pytest.raises(SaveError, match="open in Excel"):
        Saver(book, book).check([])


@not_on_windows
@pytest.mark.parametrize(("lock", "program"), [("~${}", "Excel"), (".~lock.{}#", "LibreOffice")])
def test_an_open_workbook(book, lock, program):
    book.with_name(lock.format(book.name)).touch()
    assert_refused(book, f"open in {program}. Close it.*-o")
    save(book, outcome(), book.with_name("copy.xlsx"))
    assert values(book.with_name("copy.xlsx"))["B3"] == 10


def test_a_read_only_file(book, monkeypatch):
    make_read_only(book, monkeypatch)
    assert_refused(book, "read-only")


def test_a_kill_in_the_middle_of_saving(book):
    script = (
        "import os, sys, pathlib\n"
        "from mss_xl.workbook import drawing, outcome, saving\n"
        "os.fsync = lambda _: os._exit(9)\n"
        "path = pathlib.Path(sys.argv[1])\n"
        "saving.Saver(path, path).save(outcome.Outcome('', sheets=[drawing.ResultSheet('R')]))"
    )
    before = book.read_bytes()
    assert subprocess.run([sys.executable, "-c", script, book]).returncode == 9
    assert book.read_bytes() == before
    assert values(saved(book))["B3"] == 10


@not_on_windows
def test_a_link_and_permissions_are_kept(book, tmp_path):
    book.chmod(0o640)
    os.utime(book, (0, 0))
    link = tmp_path / "link.xlsx"
    link.symlink_to(book)
    saved(link)
    assert link.is_symlink()
    assert (values(book)["B3"], book.stat().st_mode & 0o777) == (10, 0o640)
    assert book.stat().st_mtime > 0
    assert list(folder_of(book)) == [book.name]


def test_a_file_saved_during_the_work_is_left_and_the_results_are_rescued(book):
    saver = Saver(book, book)
    saver.check(["Results"])
    taken = book.with_name("my plan é (results).xlsx")
    taken.write_text("mine")
    newer = patch(book, "xl/worksheets/sheet1.xml", "<v>3</v>", "<v>333</v>").read_bytes()
    with pytest.raises(SaveError, match="changed while"):
        saver.save(outcome())
    copy = saver.rescue(outcome())
    assert (book.read_bytes(), taken.read_text()) == (newer, "mine")
    assert copy == book.with_name("my plan é (results 2).xlsx")
    assert (values(copy)["B3"], values(copy, "My data")["A3"]) == (10, 3)


def test_results_are_rescued_elsewhere_when_the_folder_is_gone(book, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    saver = Saver(book, book)
    saver.check([])
    book.unlink()
    book.parent.rmdir()
    with pytest.raises(SaveError, match="Check the drive"):
        saver.save(outcome())
    assert values(saver.rescue(outcome()))["B3"] == 10


def test_a_copy_replaces_an_earlier_copy_until_someone_works_in_it(book):
    before, copy = book.read_bytes(), book.with_name("copy.xlsx")
    copy.touch()
    for factor in (7, 8):
        save(book, outcome(factor=factor), copy)
    assert (values(copy)["B3"], book.read_bytes()) == (8, before)
    opened(copy).save(copy)
    assert_refused(book, "already exists", InputError, copy)


def test_copies_of_a_download_are_marked_as_downloads(book):
    """On Windows the mark is a stream of the file. Elsewhere, a file of that name stands in."""
    mark, copy = b"[ZoneTransfer]\r\nZoneId=3\r\n", book.with_name("copy.xlsx")
    save(book, outcome(), copy)
    assert not Path(f"{copy}:Zone.Identifier").exists()
    try:
        Path(f"{book}:Zone.Identifier").write_bytes(mark)
    except OSError:
        pytest.skip("Wine has no streams")
    save(book, outcome(), copy)
    for each in copy, Saver(book, book).rescue(outcome()):
        assert Path(f"{each}:Zone.Identifier").read_bytes() == mark


def test_a_copy_whose_input_was_edited_is_someones_work(book):
    copy = book.with_name("copy.xlsx")
    save(book, outcome(), copy)
    save(copy, Outcome("", edits=[Edit("Other", 2, 2, 1)]), copy)
    assert_refused(book, "already exists", InputError, copy)


def test_a_copy_never_replaces_another_workbook(book):
    other = saved(users_book(book.with_name("other.xlsx")))
    assert_refused(book, "already exists", InputError, other)


def test_a_copy_needs_a_folder_and_the_same_ending(book):
    assert_refused(book, "no folder", InputError, book.parent / "missing" / "copy.xlsx")
    assert_refused(book, "Call it copy.xlsx", InputError, book.with_name("copy.xlsm"))
