"""All that a plan chooses, as one value."""

from dataclasses import dataclass, field

import numpy as np

from mss_xl.model.problem import Problem
from mss_xl.model.quantities import Indices, ratio
from mss_xl.model.runs import NONE, Runs
from mss_xl.plant.failure import Floats
from mss_xl.plant.machine import tidy


@dataclass(frozen=True, eq=False)
class Decisions:
    """What a plan chooses: runs, lots, loads and lost sales. Columns are periods.

    Without `runs` it holds period totals only, which leave the order of lots and the clock open.
    """

    lots: Floats
    """By route."""
    loads: Floats
    """By machine."""
    lost: Floats
    """By product: the demand that is given up."""
    closing: Indices
    """By line: the setup that it carries out of the period, or -1 for none."""
    maintenance: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    """By job: its period."""
    runs: Runs | None = None


def decide(
    problem: Problem,
    lots: Floats,
    loads: Floats,
    lost: Floats | None = None,
    closing: Indices | None = None,
    maintenance: Indices | None = None,
) -> Decisions:
    """Period totals from any array-likes. By default no demand is given up.

    Where `closing` names no setup, a line ends on the last of its lots, or stays as it was.
    Without `maintenance`, each job goes where its line has most time left.
    """
    lots, loads = np.array(lots, dtype=float), tidy(loads)
    lost = np.zeros(problem.arrays.demand.shape) if lost is None else np.array(lost, dtype=float)
    chosen = np.full(problem.capacity.length.shape, NONE)
    if problem.carries_setups:
        chosen = _completed(problem, lots, chosen if closing is None else np.array(closing))
    if maintenance is None or len(maintenance) != len(problem.maintenance):
        maintenance = _roomiest_periods(problem, lots, loads, chosen)
    return Decisions(lots, loads, lost, chosen, np.array(maintenance, dtype=np.intp))


def with_every_job(problem: Problem, decisions: Decisions) -> Decisions:
    """The same decisions. If they were made for other maintenance jobs, those are placed anew."""
    if len(decisions.maintenance) == len(problem.maintenance):
        return decisions
    return decide(problem, decisions.lots, decisions.loads, decisions.lost, decisions.closing)


def decide_runs(
    problem: Problem, runs: Runs, loads: Floats, lots: Floats, lost: Floats
) -> Decisions:
    """A plan of runs, with the totals that follow. Of `lots`, only the purchases count."""
    routing, made = problem.routing, runs.makes
    by_step = np.zeros((len(routing.step_route), len(problem.periods)))
    np.add.at(by_step, (runs.step[made], runs.period[made]), runs.quantity[made])
    lots = np.array(lots, dtype=float)
    lots[~routing.is_bought] = by_step[routing.is_last_step]
    step = routing.lot_step[:, None]
    whole = np.round(ratio(lots, step)) * step  # the parts of a split run may not add up exactly
    lots = np.where(np.abs(lots - whole) < 1e-9 * step, whole, lots)

    closing = np.full(problem.capacity.length.shape, NONE)
    if problem.carries_setups:
        closing[runs.line[made], runs.period[made]] = routing.step_setup[runs.step[made]]
        closing = _completed(problem, 0 * lots, closing)
    maintenance = np.full(len(problem.maintenance), NONE)
    maintenance[runs.job[~made]] = runs.period[~made]
    return Decisions(lots, tidy(loads), np.array(lost, dtype=float), closing, maintenance, runs)


def in_order(problem: Problem, decisions: Decisions) -> list[list[list[tuple[int, int, float]]]]:
    """By line and period: the step, job and quantity of each run that totals call for.

    Maintenance comes first, then the product that is carried in, then components before their
    parents, and last the product that is carried out.
    """
    routing, lots = problem.routing, decisions.lots.tolist()
    steps_of: list[list[int]] = [[] for _ in routing.setup_line]
    for step, setup in enumerate(routing.step_setup.tolist()):
        steps_of[setup].append(step)
    routes, work = routing.step_route.tolist(), []
    for periods in _sequences(problem, decisions):
        line: list[list[tuple[int, int, float]]] = [[] for _ in periods]
        following = NONE
        for t, sequence in reversed(list(enumerate(periods))):
            for place, setup in enumerate(sequence):
                own = [(step, NONE, lots[routes[step]][t]) for step in steps_of[setup]]
                made = [run for run in own if run[2] > 0 and setup not in sequence[:place]]
                is_ahead = not made and setup == following and place == len(sequence) - 1
                line[t] += [(own[0][0], NONE, 0.0)] if is_ahead else made
            following = routing.step_setup[line[t][0][0]] if line[t] else following
        work.append(line)
    for job, t in reversed(list(enumerate(decisions.maintenance.tolist()))):
        work[problem.capacity.job_line[job]][t].insert(0, (NONE, job, 0.0))
    return work


def sequences(problem: Problem, decisions: Decisions) -> list[list[list[int]]]:
    """By line and period: the setups that it runs, in order."""
    if (runs := decisions.runs) is None:
        return _sequences(problem, decisions)
    found: list[list[list[int]]] = [[[] for _ in row] for row in decisions.closing]
    made = runs.makes
    setups = problem.routing.step_setup[runs.step[made]].tolist()
    for line, t, setup in zip(runs.line[made], runs.period[made], setups, strict=True):
        if found[line][t][-1:] != [setup]:
            found[line][t].append(setup)
    return found


def _sequences(problem: Problem, decisions: Decisions) -> list[list[list[int]]]:
    """The usual order of totals. Only a carried setup can come twice."""
    capacity, order = problem.capacity, _components_first(problem)
    runs, done = capacity.runs(decisions.lots), capacity.setups(decisions.lots, decisions.closing)
    opening = capacity.opening(decisions.closing)

    def sequence(line: int, t: int, on_line: Indices) -> list[int]:
        first, last = int(opening[line, t]), int(decisions.closing[line, t])
        carried = [first] if first >= 0 and runs[first, t] else []
        return carried + sorted(on_line[done[on_line, t]].tolist(), key=lambda s: s == last)

    by_line = (order[problem.routing.setup_line[order] == line] for line in range(len(opening)))
    periods = range(len(problem.periods))
    return [[sequence(line, t, own) for t in periods] for line, own in enumerate(by_line)]


def _components_first(problem: Problem) -> Indices:
    return np.argsort(-problem.requirements.level[problem.routing.setup_product], kind="stable")


def _completed(problem: Problem, lots: Floats, closing: Indices) -> Indices:
    routing, order = problem.routing, _components_first(problem)
    runs, state = problem.capacity.runs(lots), routing.current_setup
    for t in range(closing.shape[1]):
        new = order[runs[order, t] & (state[routing.setup_line[order]] != order)]
        state = state.copy()
        state[routing.setup_line[new]] = new
        state = closing[:, t] = np.where(closing[:, t] >= 0, closing[:, t], state)
    return closing


def _roomiest_periods(problem: Problem, lots: Floats, loads: Floats, closing: Indices) -> Indices:
    capacity, periods = problem.capacity, np.full(len(problem.maintenance), NONE)
    if len(periods):
        setup_time = capacity.setup_time(capacity.setups(lots, closing))
        use = capacity.use(lots, setup_time, problem.plant.line_throughputs(loads), periods)
        spare = capacity.offered - use.setup_time - use.running_time
        for job in np.argsort(capacity.job_window.sum(axis=1), kind="stable"):
            line = capacity.job_line[job]
            periods[job] = np.where(capacity.job_window[job], spare[line], -np.inf).argmax()
            spare[line, periods[job]] -= capacity.job_duration[job]
    return periods
