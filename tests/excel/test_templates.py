"""Both templates as files, and their formulas in a spreadsheet program."""

from dataclasses import replace
from pathlib import Path

import pytest
from lxml import etree
from openpyxl import load_workbook
from pyopenvba import ExcelFile

from mss_xl import read_workbook
from mss_xl.excel.macro_project import BUTTONS
from mss_xl.excel.templates import MACROS_BY_SUFFIX, create
from mss_xl.workbook.template.book import EXAMPLES
from mss_xl.workbook.template.example import example_problem
from mss_xl.workbook.template.parts import unpacked
from tests.excel.vba_checks import vba_faults
from tests.package_checks import check_package

READY = Path(__file__).parents[2] / "templates"
by_suffix = pytest.mark.parametrize("suffix", MACROS_BY_SUFFIX)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    paths = {suffix: folder / f"plan{suffix}" for suffix in MACROS_BY_SUFFIX}
    for path in paths.values():
        create(path)
    return paths


def contents(path):
    """Compression differs by computer, within the VBA project too."""
    parts = unpacked(path.read_bytes())
    if parts.pop("xl/vbaProject.bin", None):
        with ExcelFile(path) as book:
            parts |= book.vba_modules()
    return parts


@by_suffix
@pytest.mark.parametrize("example", EXAMPLES)
def test_the_ready_workbooks_are_in_step_with_their_source(example, suffix, tmp_path):
    name = "plan" if example == "plant" else example
    create(made := tmp_path / f"made{suffix}", example)
    ready, fresh = contents(READY / f"{name}{suffix}"), contents(made)
    stale = [name for name in ready | fresh if ready.get(name) != fresh.get(name)]
    assert stale == [], "run: python build/make_templates.py"


@by_suffix
def test_the_same_source_gives_the_same_file(made, suffix, tmp_path):
    create(tmp_path / f"again{suffix}")
    assert (tmp_path / f"again{suffix}").read_bytes() == made[suffix].read_bytes()


@by_suffix
def test_the_file_is_sound_and_reads_back_as_the_example(made, suffix):
    check_package(made[suffix])
    problem, example = read_workbook(made[suffix]), example_problem()
    assert not problem.warnings
    for part in ("machines", "products", "periods", "settings"):
        assert getattr(problem, part) == getattr(example, part)


@pytest.mark.slow
def test_only_the_macro_template_has_macros_and_a_button_for_each(made):
    def buttons(suffix):
        parts = unpacked(made[suffix].read_bytes())
        drawings = [etree.fromstring(parts[name]) for name in parts if name.endswith(".vml")]
        return [b for drawing in drawings for b in drawing.iterfind(".//*[@ObjectType='Button']")]

    assert buttons(".xlsx") == []
    assert "xl/vbaProject.bin" not in unpacked(made[".xlsx"].read_bytes())
    macros = {button.findtext("{*}FmlaMacro") for button in buttons(".xlsm")}
    assert macros == {f"[0]!{button.macro}" for button in BUTTONS}
    assert all(button.find("{*}SizeWithCells") is not None for button in buttons(".xlsm"))
    assert vba_faults(made[".xlsm"]) == []


@pytest.mark.parametrize("example", ["plant", "factory"])
@pytest.mark.slow
def test_every_saved_value_is_what_its_formula_gives(example, host, tmp_path):
    create(path := tmp_path / "plan.xlsm", example)
    formulas, saved = (load_workbook(path, data_only=only) for only in (False, True))
    host.open(path)
    host.calculate()
    checked = set()
    for sheet in formulas:
        shown = host.values(sheet.title)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            expected = saved[sheet.title][cell.coordinate].value
            if not isinstance(expected, str):
                expected = pytest.approx(expected, rel=1e-12, abs=0)
            assert shown[cell.row - 1][cell.column - 1] == expected
            checked.add(sheet.title)
    assert checked == {"Machines", "Settings", "Functions"}


@pytest.mark.slow
def test_the_plain_formulas_follow_the_input(made, host):
    host.open(made[".xlsx"])
    host.put("Machines", "E5:E5", [[80]])
    host.put("Machines", "E13:I13", [[40, 1, 20, "", 2]])
    host.put("Machines", "M13:N13", [[100, 5]])
    host.put("Machines", "E14:H14", [[40, 1, 20, 0.01]])
    host.calculate()
    computed = [row[14:18] for row in host.values("Machines")]

    press = replace(example_problem().machines[0], max_load=80)
    assert computed[4][2:] == pytest.approx([press.availability(80), press.output(80)])
    # One failure in 100 hours at load 20, so four at 40; each takes 5 hours.
    assert computed[12] == pytest.approx([0.01 / 400, 100 / 105, 100 / 120, 40 * 100 / 120])
    assert computed[13] == ["–"] * 4, "an unfinished row shows no number"


def test_the_drop_downs_follow_the_names_that_are_typed(made, host):
    host.open(made[".xlsx"])
    host.put("Machines", "A13", [["Press 4"]])
    host.put("Demand", "N4", [["Next Jan"]])
    host.add_sheet("Lists")
    for row, name in enumerate(("MachineList", "ProductList", "PeriodList"), 1):
        host.type_formula("Lists", f"A{row}", f'=INDEX({name},1)&"/"&INDEX({name},COUNTA({name}))')
    host.calculate()
    ends = [row[0] for row in host.values("Lists")]
    assert ends == ["Press 1/Press 4", "Mower deck/Snow blade", "Jan/Next Jan"]
