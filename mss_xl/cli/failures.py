"""What went wrong, as a user and a script are told."""

import os
import re
import traceback
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import click

from mss_xl.model.findings import InputError, NoPlanError, PlanningError

DEBUG_SWITCH = "MSS_XL_DEBUG"
EXIT_STATUSES = {"invalid": 2, "infeasible": 3, "failed": 1}


@dataclass(frozen=True)
class Failure:
    """Why a command failed, for the terminal, the JSON and the exit status."""

    status: str
    errors: list[str]
    advice: Collection[str] = ()
    """Those of `errors` that name no fault, but a change that would make a plan possible."""

    @property
    def exit_status(self) -> int:
        return EXIT_STATUSES[self.status]

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        if not isinstance(error, PlanningError):
            return cls("failed", [_unforeseen(error)])
        errors = [str(finding) for finding in error.findings]
        advice = {str(finding) for finding in error.findings if finding.is_advice}
        if isinstance(error, InputError):
            return cls("invalid", errors, advice)
        return cls("infeasible" if isinstance(error, NoPlanError) else "failed", errors, advice)

    def tell(self, label: str = "") -> None:
        for line in self.errors:
            complain([line], "Advice" if line in self.advice else "Error", label)


def complain(lines: Iterable[object], heading: str = "Error", label: str = "") -> None:
    """Print errors or warnings on standard error.

    `label` says which of several files is meant, where a line doesn't.
    """
    for line in map(str, lines):
        click.echo(printable(f"{heading}: {label}{line.removeprefix(label)}"), err=True)


def printable(text: str) -> str:
    """A text without control characters.

    A control character in a cell must not steer the terminal.
    """
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: ascii(found[0])[1:-1], text)


def _unforeseen(error: Exception) -> str:
    if os.environ.get(DEBUG_SWITCH):
        return "".join(traceback.format_exception(error))
    cause = ": ".join([type(error).__name__, *str(error).strip().splitlines()[-1:]])
    return (
        f'mss_xl could not finish ({cause}). Run "mss-xl doctor" to check the installation. '
        f"Setting the environment variable {DEBUG_SWITCH} to 1 gives the details."
    )
