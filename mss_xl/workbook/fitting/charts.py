"""Each machine's observed and fitted failure rates against load, and the figures behind them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mss_xl.analysis.fitting.machine_fit import MachineFit
from mss_xl.analysis.fitting.result import Fit
from mss_xl.workbook.drawing import Area, Chart, Series
from mss_xl.workbook.report import theme
from mss_xl.workbook.report.figures import number_format
from mss_xl.workbook.report.page import Page


def draw_charts(page: Page, fit: Fit, frames: Sequence[Area]) -> None:
    """Draw one machine's chart into each frame, and below them the charts' figures."""
    page.heading("Figures behind the charts", "Where a log has many loads, near ones share a dot.")
    rate = f"Failures per {fit.time_unit.removesuffix('s')}"
    for (name, each), frame in zip(fit.fits.items(), frames, strict=False):
        page.keep_together(5)
        page.text(name, replace(theme.TEXT, bold=True, fill=theme.PALE_BLUE))
        page.sheet.charts.append(Chart(name, frame, _series(page, each), "Load", rate))


def _series(page: Page, fit: MachineFit) -> list[Series]:
    room = page.right - 1
    groups = list(fit.history.groups(room))
    loads = _row(page, "Load", [group.mean_load for group in groups])
    rates = [group.failure_count / float(group.run_times.sum()) for group in groups]
    series = [Series("Observed", loads, _row(page, "Observed rate", rates), "points", theme.NAVY)]
    along = np.linspace(*fit.history.load_range, room)
    if (fitted := fit.fitted_rate(along)) is not None:
        curve = _row(page, "Load", along.tolist()), _row(page, "Fitted rate", fitted.tolist())
        series.append(Series("Fitted", *curve, "curve", theme.AMBER))
    return series


def _row(page: Page, label: str, values: list[float]) -> Area:
    row, page.row = page.row, page.row + 1
    style = replace(theme.FIGURE, number_format=number_format(values, digits=3))
    page.write(Area(row, 1, row, 1), label, theme.TEXT)
    return page.sheet.put(row, 2, [values], style)
