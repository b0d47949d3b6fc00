"""What a command hands back to its host: a file or the macros."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from mss_xl.model.findings import Finding
from mss_xl.workbook.drawing import ResultSheet


@dataclass(frozen=True)
class Edit:
    """A change to an input cell that the user asked for. None empties the cell.

    The macros of exchange 2 write numbers alone.
    """

    sheet: str
    row: int
    column: int
    value: float | str | None


@dataclass(frozen=True)
class Outcome:
    summary: str
    """The result in plain words."""
    data: dict[str, Any] = field(default_factory=dict)
    """What --json prints."""
    sheets: Sequence[ResultSheet] = ()
    """The first is the one to show."""
    edits: Sequence[Edit] = ()
    warnings: Sequence[Finding] = ()
    blanks: Sequence[ResultSheet] = ()
    """For sheets that it has no use for: what replaces their figures from an earlier run."""
    first_looks: Sequence[ResultSheet] = ()
    """For edited sheets that a workbook lacks: the widths and styles that they are added with."""
