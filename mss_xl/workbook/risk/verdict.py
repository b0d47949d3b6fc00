"""A simulation in plain words."""

import numpy as np

from mss_xl.analysis.simulation import Simulation
from mss_xl.analysis.wording import counted
from mss_xl.model.outlook import (
    missed_targets,
    on_time_targets,
    overall,
    plans_for_breakdowns,
    share_text,
)
from mss_xl.model.quantities import Flags
from mss_xl.workbook.drawing import Style
from mss_xl.workbook.report import outlook, theme
from mss_xl.workbook.report.figures import amount, listed, money, percent

COMFORTABLE = 0.9
"""What a period's chance is held against where no Service level is set."""
NOTABLE = 0.005
"""The share of demand that breakdowns must make late, to be worth advice."""


def risky_periods(simulation: Simulation) -> Flags:
    """By period: whether it misses the Service level by more than sampling error.

    Without a level, it is whether its chance is below COMFORTABLE.
    """
    chance, level = simulation.by_period["completion"], simulation.problem.settings.service_level
    if level is None:
        return chance < COMFORTABLE
    return chance + simulation.by_period["completion_margin"] < level


def look(simulation: Simulation) -> Style:
    """The verdict's colour: as on Results, but a missed Service level is a caution too."""
    problem = simulation.problem
    usual = outlook.look(problem, simulation.schedule, simulation.outlook)
    is_missed = problem.settings.service_level is not None and risky_periods(simulation).any()
    return theme.CAUTION if is_missed and usual == theme.GOOD else usual


def sentences(simulation: Simulation) -> list[str]:
    """A simulation's verdict, in sentences.

    The first is the headline: what customers get, unless the aim is each period's work.
    """
    delivery, work = f"{_delivery(simulation)} {_targets(simulation)}".strip(), _work(simulation)
    is_certain = simulation.by_period["completion"].min() == 1
    is_about_work = is_certain or simulation.problem.settings.service_level is not None
    first = [work, delivery] if is_about_work else [delivery, work]
    rest = [_cost(simulation), _overtime(simulation), _left_over(simulation), _advice(simulation)]
    return list(filter(None, first + rest))


def _on_time(simulation: Simulation) -> tuple[float, float]:
    """The share of demand on time: in the replays, and in the plan."""
    problem, shares = simulation.problem, simulation.by_product
    return overall(problem, shares["fill_rate"]), overall(problem, shares["planned_fill_rate"])


def _delivery(simulation: Simulation) -> str:
    has_demand = simulation.problem.arrays.demand.any(axis=1)
    if not np.any(has_demand):
        return ""
    rates, (found, planned) = (
        simulation.by_product["fill_rate"],
        map(share_text, _on_time(simulation)),
    )
    text = f"{found} of demand is delivered on time, against {planned} in the plan."
    if np.ptp(rates[has_demand]) < 0.001:
        return text
    worst = simulation.problem.products[int(rates.argmin())].name
    return f"{text} The worst is {worst}, with {share_text(rates.min())}."


def _targets(simulation: Simulation) -> str:
    problem = simulation.problem
    if not on_time_targets(problem).any():
        return ""
    missed = np.flatnonzero(missed_targets(problem, simulation.outlook)).tolist()
    if names := [problem.products[p].name for p in missed]:
        return f"The On-time target is missed for {listed(names)}."
    return "Every On-time target is met, as far as these replays can tell."


def _work(simulation: Simulation) -> str:
    problem, chances = simulation.problem, simulation.by_period["completion"]
    if chances.min() == 1:
        return "Every period finished its work in every replay."
    level, t = problem.settings.service_level, int(chances.argmin())
    worst = f"The riskiest is {problem.periods[t].name}, with {share_text(chances[t])}"
    if len(names := problem.routing.line_names) > 1:
        worst += (
            f", when {names[simulation.by_line['completion'][:, t].argmin()]} is most often behind"
        )
    if count := int(risky_periods(simulation).sum()):
        target = f"the Service level of {percent(level)}" if level else percent(COMFORTABLE)
        periods = f"{count} of {counted(len(chances), 'period')}"
        return f"In {periods}, the chance of finishing the work is below {target}. {worst}."
    if level:
        return (
            f"Every period reaches the Service level of {percent(level)}, as far as these replays "
            f"can tell. {worst}."
        )
    return f"Every period finishes its work at least {percent(COMFORTABLE)} of the time. {worst}."


def _cost(simulation: Simulation) -> str:
    cost = {name: money(value) for name, value in simulation.cost.items()}
    spread = f" In 9 replays of 10 it lies between {cost['p05']} and {cost['p95']}."
    mean = f"The cost is {cost['mean']} on average, against {cost['planned']} in the plan."
    return mean + spread * (cost["p05"] != cost["p95"])


def _overtime(simulation: Simulation) -> str:
    if not (extra := simulation.by_line["catch_up_overtime"].sum()):
        return ""
    unit = simulation.problem.settings.time_unit
    return f"Catching up takes {amount(extra)} {unit} of overtime on average, beyond the plan's."


def _left_over(simulation: Simulation) -> str:
    more = simulation.unmet_mean - float(simulation.schedule.backorders[:, -1].sum())
    if more <= 1e-6:
        return ""
    return (
        f"Units still owed at the end: on average about {amount(float(f'{more:.2g}'))} more than "
        "in the plan. A planned unit pays its production cost even if it is never made."
    )


def _advice(simulation: Simulation) -> str:
    problem, (found, planned) = simulation.problem, _on_time(simulation)
    if planned - found <= NOTABLE or on_time_targets(problem).any():
        return ""
    if plans_for_breakdowns(problem):
        return (
            "The plan allows for breakdowns as far as your backorder costs make that pay. To "
            "deliver more on time, set an On-time target on the Settings sheet, and solve again."
        )
    return (
        "For a plan that holds stock and slack against breakdowns, set Plan for to Breakdowns, or "
        "an On-time target, on the Settings sheet, and solve again."
    )
