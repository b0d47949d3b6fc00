"""Fits an outcome to the sheets that a workbook already has, for a file and for the buttons."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import chain

from mss_xl.workbook.drawing import ResultSheet
from mss_xl.workbook.outcome import Outcome
from mss_xl.workbook.report.problems import problems_sheet

_MOST_RENAMINGS = 100


def placed(outcome: Outcome, names: Collection[str], own: Collection[str]) -> Outcome:
    """The outcome as it is to be written into a workbook with sheets of these `names`.

    `own` are those of them that the product wrote, and may write again.
    """
    writable = {name.lower() for name in own}
    taken = {name.lower() for name in names} - writable

    def home(sheet: ResultSheet) -> str:
        return home_of(sheet.name, names, own) if sheet.may_be_renamed else sheet.name

    # An earlier list must not go on showing problems that have been fixed.
    blanks = [*outcome.blanks, problems_sheet((), outcome.warnings)]
    sheets = {sheet.name: sheet for sheet in outcome.sheets}
    for blank in blanks:
        if home(blank).lower() in writable:
            sheets.setdefault(blank.name, blank)
    homes = {name: home(sheet) for name, sheet in sheets.items()}
    notes = [
        f"The sheet {sheet.name} was left as it is. The new one is {homes[sheet.name]}."
        for sheet in outcome.sheets
        if sheet.name.lower() in taken and sheet.may_be_renamed
    ]
    return replace(
        outcome,
        summary="\n".join([outcome.summary, *notes]),
        sheets=[_renamed(sheet, homes) for sheet in sheets.values()],
        blanks=(),
    )


def home_of(name: str, names: Collection[str], own: Collection[str]) -> str:
    """The name that a result sheet had last time or, if it is new, the first one that is free."""
    writable, existing = {each.lower() for each in own}, {each.lower() for each in names}
    earlier = (each for each in _names_for(name) if each.lower() in writable)
    free = (each for each in _names_for(name) if each.lower() not in existing)
    return next(chain(earlier, free))


def _names_for(name: str) -> Iterator[str]:
    yield name
    yield f"{name} (mss_xl)"
    yield from (f"{name} (mss_xl {number})" for number in range(2, _MOST_RENAMINGS))


def _renamed(sheet: ResultSheet, homes: Mapping[str, str]) -> ResultSheet:
    links = {at: (homes.get(name, name), cell) for at, (name, cell) in sheet.links.items()}
    return replace(sheet, name=homes[sheet.name], links=links)
