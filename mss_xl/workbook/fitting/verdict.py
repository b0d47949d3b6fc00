"""A fit in plain words."""

from collections.abc import Iterator, Sequence

from mss_xl.analysis.fitting.likelihood import Estimate
from mss_xl.analysis.fitting.machine_fit import NO_LOADS, MachineFit
from mss_xl.analysis.fitting.result import Fit
from mss_xl.analysis.wording import counted
from mss_xl.workbook.fitting.breakdowns import SIMULATED
from mss_xl.workbook.fitting.updates import Update
from mss_xl.workbook.report.figures import listed

REPLACED = "Replaced figures"


def doubtful_machines(fit: Fit) -> list[str]:
    """The machines whose log has loads, but gives no usable Alpha."""
    return [name for name, f in fit.fits.items() if f.history.has_loads and not f.is_alpha_usable]


def headline(fit: Fit) -> str:
    """MTBF and MTTR of the least reliable machine, and what is known of loads."""
    return "\n".join(
        filter(None, [SIMULATED * (SIMULATED in fit.reading), _worst(fit), _loads(fit)])
    )


def _worst(fit: Fit) -> str:
    failing = {name: (up, each.mttr) for name, each in fit.fits.items() if (up := each.mtbf)}
    if not failing:
        return "No machine failed in the log."
    name = max(failing, key=lambda name: fit.fits[name].failure_rate.value)
    (mtbf, mttr), unit = failing[name], fit.time_unit
    who = name if len(fit.fits) == 1 else f"{name} fails most often. It"
    repair = f", and takes {_rough(mttr.value)} {unit} to repair (MTTR)" if mttr else ""
    return f"{who} runs {_rough(mtbf.value)} {unit} between failures (MTBF){repair}."


def _loads(fit: Fit) -> str:
    doubtful, total = doubtful_machines(fit), sum(f.history.has_loads for f in fit.fits.values())
    if not total:
        return ""
    if len(doubtful) == total:
        return f"The log can't tell how failures rise with load for {listed(doubtful)}."
    if not doubtful:
        return "The log also tells how failures rise with load."
    return (
        f"The log tells how failures rise with load for {total - len(doubtful)} of {total} "
        f"machines. It can't for {listed(doubtful)}."
    )


def about_machines(fit: Fit) -> Iterator[str]:
    for name, each in fit.fits.items():
        estimates = {"MTBF": each.mtbf, "MTTR": each.mttr, "Alpha": each.alpha}
        figures = ", ".join(f"{label} {_shown(e)}" for label, e in estimates.items() if e)
        yield " ".join(filter(None, [f"{name}:", figures and f"{figures}.", *notes_of(each)]))


def notes_of(fit: MachineFit) -> list[str]:
    """The notes on the fit of one machine, but for the one that its log has no loads."""
    return [note for note in fit.notes if note != NO_LOADS]


def about_changes(updates: Sequence[Update], is_applied: bool) -> str:
    cells = counted(len(updates), "cell")
    if not updates:
        return "This fit gives nothing to change on the Machines sheet."
    if is_applied:
        return (
            f"The fit has changed {cells} on the Machines sheet. The old figures are on the sheet "
            f"{REPLACED}. Solve again to plan with the new ones."
        )
    return (
        f"The Machines sheet is unchanged. To put the fit into {cells} there, press Apply fit, "
        "or run mss-xl fit with --apply."
    )


def _shown(estimate: Estimate) -> str:
    return f"{_rough(estimate.value)} ({_rough(estimate.low)} to {_rough(estimate.high)})"


def _rough(value: float) -> str:
    return f"{value:,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"
