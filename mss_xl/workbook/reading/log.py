"""Collects every error and warning, so that the user sees them all at once."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from mss_xl.model.findings import Finding, InputError, Place

MOST_SHOWN = 1000
_FEWEST_JOINED, _MOST_PLACES = 3, 7


@dataclass
class Log:
    errors: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    def error(self, message: str, remedy: str, place: Place | None) -> None:
        self.errors.append(Finding(message, remedy, place))

    def warn(self, message: str, remedy: str, place: Place | None) -> None:
        self.warnings.append(Finding(message, remedy, place))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(shortened(self.errors))


def refused(message: str, remedy: str, place: Place | None) -> InputError:
    """An error after which its table or setting can't be read on."""
    return InputError([Finding(message, remedy, place)])


def once(findings: Iterable[Finding]) -> list[Finding]:
    """Many findings with one remedy have one cause. The first says it, and lists the others."""
    causes: dict[str, list[Finding]] = {}
    for finding in dict.fromkeys(findings):
        causes.setdefault(finding.remedy, []).append(finding)
    told = []
    for first, *others in causes.values():
        if len(others) < _FEWEST_JOINED:
            told += [first, *others]
            continue
        places = "; ".join(_short(other.place, first.place) for other in others[:_MOST_PLACES])
        rest = f"{places}{'; ...' if len(others) > _MOST_PLACES else '.'}"
        more = f"There are {len(others):,} more like it: {rest}"
        told.append(replace(first, message=f"{first.message} {more}"))
    return told


def _short(place: Place | None, first: Place | None) -> str:
    file_name = first.sheet.partition(", ")[0] if first else ""
    return str(place).removeprefix(f"{file_name}, ")


def shortened(findings: list[Finding]) -> list[Finding]:
    """Without repeats, and without more than anyone would read."""
    findings = list(dict.fromkeys(findings))
    if (more := len(findings) - MOST_SHOWN) > 0:
        rest = Finding(f"{more:,} more are not listed.", "Fix these, then check again.")
        return [*findings[:MOST_SHOWN], rest]
    return findings
