import sys
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import pytest
from click.testing import CliRunner

from mss_xl.cli import main
from mss_xl.excel import policies, user_config
from mss_xl.excel.addin import xlwings_source
from mss_xl.excel.doctor import connection, platforms, solvers
from mss_xl.excel.install import addin_file, install, scripts

POLICY = r"Software\Policies\Microsoft\Office\16.0\Excel\Security"
CLOUD = r"Software\Policies\Microsoft\Cloud\Office\16.0\Excel\Security"
CHOICE = r"Software\Microsoft\Office\16.0\Excel\Security"
DEFENDER = r"SOFTWARE\Policies\Microsoft\Windows Defender"
RULE = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
WIN32 = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"


def problems(diagnoses):
    found = [diagnosis for diagnosis in diagnoses if diagnosis.status == "problem"]
    assert all(diagnosis.remedy for diagnosis in found)
    return {diagnosis.subject: f"{diagnosis.message} {diagnosis.remedy}" for diagnosis in found}


def connection_problems():
    return problems([connection.check_engine_file(), connection.check_addin()])


@pytest.fixture
def installed(pretend, quick_build):
    pretend("windows")
    install()


@pytest.fixture
def windows(tmp_path, monkeypatch):
    """A sound installation. Gives its registry, by (key, name)."""
    registry = {}
    (tmp_path / f"xlwings64-{xlwings_source.version()}.dll").touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "Scripts" / "python.exe"))
    monkeypatch.setattr(sys, "base_prefix", r"C:\Python")
    monkeypatch.setattr(platforms, "_import_fault", lambda modules: "")
    monkeypatch.setattr(policies, "registry_value", lambda _, *entry: registry.get(entry, ""))
    return registry


@pytest.mark.slow
def test_the_command_solves_with_both_solvers_and_finds_no_problem(pretend, quick_build):
    pretend("other")
    install()
    result = CliRunner().invoke(main, ["doctor"])
    passed = [
        line[2:].split(":")[0].strip() for line in result.output.splitlines() if line[:2] == "ok"
    ]
    assert passed == ["CBC", "HiGHS", "Optimize", "Annealing", "Solve button", "Add-in"]
    assert result.exit_code == 0


def test_a_problem_is_printed_with_its_remedy_and_fails_the_command(pretend, monkeypatch):
    pretend("other")
    user_config.user_folder().mkdir(parents=True)
    user_config.engine_file().write_text("python=gone")
    monkeypatch.setattr("mss_xl.excel.doctor.check_solvers", list)
    monkeypatch.setitem(sys.modules, "mss_xl.annealing.annealing", None)
    result = CliRunner().invoke(main, ["doctor"])
    assert result.exit_code == 1
    assert (
        'gone, which is not there.\n         Close Excel and run "mss-xl install"' in result.output
    )


@pytest.mark.slow
def test_a_solver_that_cannot_load_is_found_and_the_other_is_not_blamed(tmp_path, monkeypatch):
    (tmp_path / "highspy.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    found = problems(solvers.check_solvers())
    assert "DLL load failed" in found["HiGHS"]
    assert "CBC" not in found


def test_a_wrong_answer_is_not_taken_for_a_working_solver(monkeypatch):
    monkeypatch.setattr(solvers, "_PRODUCT", replace(solvers._PRODUCT, setup_cost=51))
    assert "did not prove" in problems([next(solvers.check_solvers())])["CBC"]


def test_annealing_that_cannot_load_is_only_a_note(monkeypatch):
    monkeypatch.setitem(sys.modules, "mss_xl.annealing.annealing", None)
    assert solvers.check_annealing().status == "note"


def test_numba_without_microsofts_library_gets_the_right_remedy(monkeypatch):
    fault = ImportError("DLL load failed while importing _typeconv: no such module")
    monkeypatch.setattr("mss_xl.annealing.annealing.Annealing", Mock(side_effect=fault))
    assert "Visual C++ Redistributable" in solvers.check_annealing().remedy


@pytest.mark.slow
def test_a_wrong_answer_is_not_taken_for_working_annealing(monkeypatch):
    monkeypatch.setattr(solvers, "_PRODUCT", replace(solvers._PRODUCT, setup_cost=51))
    assert solvers.check_annealing().status == "problem"


def test_cbc_is_not_expected_to_run_on_arm(monkeypatch):
    monkeypatch.setattr(solvers, "_fault", lambda settings: "Bad CPU type in executable")
    monkeypatch.setattr("platform.machine", lambda: "arm64")
    assert list(problems(solvers.check_solvers())) == ["HiGHS", "Optimize"]


def test_excel_that_was_never_connected(pretend):
    pretend("windows")
    assert list(connection_problems()) == ["Solve button", "Add-in"]


def test_an_addin_from_another_version(installed, monkeypatch):
    assert connection_problems() == {}
    monkeypatch.setattr(xlwings_source, "version", lambda: "9.9")
    assert "but 9.9 is installed" in connection_problems()["Add-in"]


def test_another_python(installed, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    found = connection_problems()
    assert all("but this mss_xl is in" in found[name] for name in ("Solve button", "Add-in"))


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (Path.unlink, "antivirus"),
        (lambda path: path.write_bytes(path.read_bytes()[:999]), "damaged"),
        (lambda _: (user_config.user_folder() / "Plan.xlsx").unlink(), "template"),
    ],
)
def test_a_missing_or_damaged_file(installed, harm, words):
    harm(addin_file())
    assert words in connection_problems()["Add-in"]


@pytest.mark.parametrize(
    ("entries", "subject", "words"),
    [
        ({(CHOICE, "VBAWarnings"): "4"}, "Macros", "Trust Center"),
        ({(POLICY, "VBAWarnings"): "3", (CHOICE, "VBAWarnings"): "1"}, "Macros", "Ask IT"),
        ({(CLOUD, "VBAWarnings"): "4", (POLICY, "VBAWarnings"): "2"}, "Macros", "Ask IT"),
        ({(POLICY.replace("Excel\\Security", "Common"), "VbaOff"): "1"}, "Macros", "all of Office"),
        ({(POLICY, "RequireAddinSig"): "1"}, "Trust Center", "unsigned"),
        ({(CHOICE, "DisableAllAddins"): "1"}, "Trust Center", "all add-ins"),
        ({(rf"{DEFENDER}\Policy Manager", "ASRRules"): f"x=0|{RULE.upper()}=1"}, "Defender", RULE),
        ({(rf"{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules", RULE): "1"}, "Defender", RULE),
        ({(rf"{DEFENDER}\Policy Manager", "ASRRules"): f"{WIN32}=6"}, "Defender", WIN32),
    ],
)
def test_windows_settings_that_block_the_buttons(windows, entries, subject, words):
    assert problems(platforms.check_windows(has_functions=True)) == {}
    windows.update(entries)
    found = problems(platforms.check_windows(has_functions=True))
    assert list(found) == [subject]
    assert words in found[subject]


def test_a_python_that_excel_cannot_use(windows, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "R&D" / "Scripts" / "python.exe"))
    found = problems(platforms.check_windows(has_functions=True))
    assert "&" in found["Python"]
    assert ".dll beside Python" in found["Cell functions"]
    monkeypatch.setattr(sys, "base_prefix", r"C:\WindowsApps\PythonSoftwareFoundation.Python.3.12")
    assert "Microsoft Store" in problems(platforms.check_windows(has_functions=True))["Python"]


def test_a_mac_with_a_missing_script(pretend, quick_build):
    pretend("mac")
    install()
    assert problems(platforms.check_mac()) == {}
    next(iter(scripts())).unlink()
    assert "mss_xl.applescript is missing" in problems(platforms.check_mac())["Script"]
