import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest
from click.testing import CliRunner
from pyopenvba import ExcelFile

from mss_xl import read_workbook
from mss_xl.cli import main
from mss_xl.excel import policies, user_config
from mss_xl.excel.addin.package import read_settings
from mss_xl.excel.doctor.connection import addin_has_functions, check_addin
from mss_xl.excel.install import addin_file, spare_addin_file, template_file

SCRIPTS = "Library/Application Scripts/com.microsoft.Excel"
OFFICE = "Library/Group Containers/UBF8T346G9.Office/User Content.localized"
OWN_FILES = ("engine.txt", "Plan.xlsx", "installed.json")
WRITTEN = {
    "windows": {
        "AppData/Roaming/Microsoft/Excel/XLSTART/mss_xl.xlam",
        *(f"AppData/Roaming/mss_xl/{name}" for name in OWN_FILES),
    },
    "mac": {
        f"{OFFICE}/Startup.localized/Excel/mss_xl.xlam",
        f"{SCRIPTS}/mss_xl.applescript",
        *(f"{SCRIPTS}/mss_xl/{name}" for name in OWN_FILES),
    },
    "other": {f".config/mss_xl/{name}" for name in (*OWN_FILES, "mss_xl.xlam")},
}


def run(*command):
    return CliRunner().invoke(main, command)


def everything_in(home):
    return {
        path.relative_to(home).as_posix(): path.read_bytes() if path.is_file() else None
        for path in home.rglob("*")
    }


def put(path, content=b"mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


@pytest.fixture
def windows(pretend, quick_build):
    pretend("windows")


@pytest.mark.parametrize("system", WRITTEN)
def test_install_connects_this_python_and_uninstall_leaves_no_trace(home, pretend, system):
    pretend(system)
    assert run("install").exit_code == 0
    assert {name for name, content in everything_in(home).items() if content} == WRITTEN[system]
    assert user_config.configured_python() == sys.executable
    for_functions = read_settings(addin_file()).get("INTERPRETER")
    assert for_functions == (None if system == "mac" else sys.executable)
    assert len(read_workbook(template_file()).machines) == 8
    with ExcelFile(addin_file()) as addin:
        assert ("AddinFunctions" in addin.vba_modules()) == (system != "mac")

    assert run("uninstall").exit_code == 0
    assert everything_in(home) == {}
    assert "nothing to remove" in run("uninstall").output
    assert everything_in(home) == {}


def test_files_and_empty_folders_that_were_there_stay(home, windows):
    addin_file().parent.mkdir(parents=True)
    put(addin_file().parent.parent / "Excel15.xlb")
    before = everything_in(home)
    for command in ("install", "install", "uninstall"):
        assert run(command).exit_code == 0
    assert everything_in(home) == before


def test_files_added_or_changed_since_stay(home, windows):
    run("install")
    added = put(addin_file().with_name("PERSONAL.XLSB"))
    changed = put(user_config.user_folder() / "Plan.xlsx")
    assert f"Kept {changed}" in run("uninstall").output
    assert {path for path in home.rglob("*") if path.is_file()} == {added, changed}


def test_install_overwrites_no_file_of_the_users(home, windows):
    put(addin_file())
    before = everything_in(home)
    result = run("install")
    assert result.exit_code == 1
    assert f"{addin_file()} is there already" in result.output
    assert everything_in(home) == before


def test_installing_again_follows_a_moved_python_and_keeps_other_settings(windows, monkeypatch):
    run("install")
    put(user_config.engine_file(), user_config.engine_file().read_bytes() + b"patience = 60\r\n")
    monkeypatch.setattr(sys, "executable", r"D:\Tools é\python.exe")
    assert run("install").exit_code == 0
    assert user_config.engine_settings() == {"python": sys.executable, "patience": "60"}
    assert read_settings(addin_file())["INTERPRETER"] == sys.executable


def test_an_addin_that_excel_holds_open_gets_a_remedy(home, windows, monkeypatch):
    real_replace = Path.replace

    def locked(draft, path):
        if path == addin_file():
            raise PermissionError(13, "Access is denied", str(draft), None, str(path))
        return real_replace(draft, path)

    put(user_config.engine_file(), b"python=earlier")
    monkeypatch.setattr(Path, "replace", locked)
    result = run("install")
    assert user_config.configured_python() == "earlier"
    assert result.exit_code == 1
    assert "mss_xl.xlam could not be changed: Access is denied. Close Excel" in result.output
    run("uninstall")
    assert [path for path in home.rglob("*") if path.is_file()] == [user_config.engine_file()]


def test_a_mac_that_guards_offices_folder_still_gets_the_solve_button(
    pretend, quick_build, monkeypatch
):
    pretend("mac")
    monkeypatch.setattr("mss_xl.excel.install.TemporaryFile", Mock(side_effect=PermissionError))
    result = run("install")
    assert result.exit_code == 0
    assert user_config.configured_python() == sys.executable
    assert spare_addin_file().exists() and not addin_file().exists()
    assert "Tools > Excel Add-ins" in result.output
    assert check_addin().status == "note"


def test_where_defender_blocks_calls_to_windows_the_addin_has_only_buttons(windows, monkeypatch):
    rules = f"{policies.WINDOWS_CALLS_RULE}=1"
    monkeypatch.setattr(policies, "registry_value", lambda *key: rules * (key[2] == "ASRRules"))
    assert "no cell functions, since Defender" in run("install").output
    assert (addin_has_functions(), check_addin().status) == (False, "ok")
    run("install", "--functions")
    assert addin_has_functions()


def test_the_choice_to_do_without_cell_functions_outlasts_an_update(windows):
    run("install", "--no-functions")
    run("install")
    assert addin_file().exists() and not addin_has_functions()


@pytest.mark.parametrize(
    ("broken", "has_addin"), [("xlwings_source.vba_modules", True), ("package._as_addin", False)]
)
def test_an_addin_that_cannot_be_built_does_not_cost_the_solve_button(
    windows, monkeypatch, broken, has_addin
):
    monkeypatch.setattr(f"mss_xl.excel.addin.{broken}", Mock(side_effect=ValueError("odd")))
    result = run("install")
    assert result.exit_code == 0 and "could not be built" in result.output
    assert (user_config.configured_python(), addin_file().exists()) == (sys.executable, has_addin)


def test_a_damaged_record_removes_nothing(windows):
    run("install")
    put(user_config.user_folder() / "installed.json", b"[1, 2")
    assert run("uninstall").exit_code == 0
    assert addin_file().exists()


def test_install_and_doctor_never_load_xlwings_which_ends_idle_excels_on_exit():
    code = "import sys, mss_xl.excel.install, mss_xl.excel.doctor; print('xlwings' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
