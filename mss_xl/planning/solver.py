"""From a problem to a plan, within the time limit."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from mss_xl.mip.request import SolverError
from mss_xl.model.costs import lowest_conceivable_cost
from mss_xl.model.decisions import Decisions
from mss_xl.model.evaluate import evaluate
from mss_xl.model.findings import Finding, NoPlanError
from mss_xl.model.monitor import Monitor, Progress
from mss_xl.model.plan import Ending, Plan, gap_between
from mss_xl.model.problem import Problem
from mss_xl.model.schedule import Schedule, shortfall_tolerance
from mss_xl.planning.bounds.bounding import prove
from mss_xl.planning.bounds.uncapacitated import uncapacitated_bound
from mss_xl.planning.heuristics.construction import plan_of_last_resort, quick_plans
from mss_xl.planning.heuristics.improving import improve, improve_on_three_phases
from mss_xl.planning.heuristics.three_phase import three_phase_method
from mss_xl.planning.parameters import DEFAULTS, Parameters
from mss_xl.planning.portfolio.incumbent import Incumbent, Replay
from mss_xl.planning.portfolio.pool import Pool, Search
from mss_xl.planning.portfolio.update import Update
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.greedy import greedy_loads
from mss_xl.planning.rates.periods import period_kinds
from mss_xl.processes import core_count

REPORT_EVERY = 0.25
MOST_WORKERS = 8


class ProvenInfeasibleError(NoPlanError):
    """No plan exists, as opposed to none having been found in time."""

    def __init__(
        self, findings: Sequence[Finding] = (Finding("No plan keeps every rule."),)
    ) -> None:
        super().__init__(findings)


def solve(
    problem: Problem,
    monitor: Monitor | None = None,
    threads: int | None = None,
    parameters: Parameters = DEFAULTS,
    initial: Decisions | None = None,
) -> Plan:
    """Plan period totals on mean capacity, from the `initial` ones if they are valid.

    `threads` is the number of cores to use, by default all.
    """
    run = Race(problem, monitor or Monitor())
    if any(kind.least_need > kind.limit for kind in period_kinds(problem)):
        raise ProvenInfeasibleError
    searches = _searches(problem, threads or core_count(), parameters)
    if initial and problem.settings.method == "optimize":
        initial = replace(initial, runs=None)
        searches = [partial(_starting_from, initial, search) for search in searches]
    with Pool(problem, searches, run.seconds_left, parameters) as pool:
        run.make_first_plan()
        ending = run.follow(pool)
    return run.plan(ending)


def _searches(problem: Problem, cores: int, parameters: Parameters) -> list[Search]:
    if problem.settings.method == "three-phase":
        return [three_phase_method]
    if cores == 1 and parameters.has_many_hard_lots(problem):
        return [improve_on_three_phases, _prove_for_a_while]
    further = [partial(improve, seed=seed) for seed in range(2, min(cores, MOST_WORKERS))]
    return [improve_on_three_phases, prove, *further]


def _prove_for_a_while(worker: Worker) -> None:
    """No proof will close the gap, so the search for a plan gets the core to itself in the end."""
    with worker.using("", share_of_time=worker.parameters.share_for_proofs_on_one_core):
        prove(worker)


def _starting_from(initial: Decisions, search: Search, worker: Worker) -> None:
    worker.offer(initial)
    search(worker)


class Race:
    """Searches side by side under one time limit, and the best plan and bound of them all."""

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self._problem, self._monitor = problem, monitor
        self._began = monitor.start_time()
        self._incumbent = Incumbent(lowest_conceivable_cost(problem))
        self._known: list[Update] = []
        self._seen: list[tuple[float, float]] = []
        """The shortfall and cost of each valid plan."""
        self._rough_cut_cost = math.inf
        self._warnings: list[str] = []
        self._failures: list[str] = []

    @property
    def seconds_left(self) -> float:
        return self._problem.settings.time_limit - (time.monotonic() - self._began)

    @property
    def best(self) -> Schedule | None:
        return self._incumbent.best

    def note(self, update: Update) -> None:
        """Take in a plan or a bound that is known before the searches start."""
        self._known.append(update)
        self._note(update)

    def meets_target(self) -> bool:
        """Whether what is known already is within the Gap target."""
        settled = replace(self._incumbent, three_phase_done=True)
        return settled.is_within(self._problem.settings.gap_target)

    def make_first_plan(self) -> None:
        """Make a plan while the workers start, so that even an instant stop has one to keep."""
        problem, loads = self._problem, greedy_loads(self._problem, rough=True)
        for decisions in quick_plans(problem, loads):
            self._incumbent.add(Update(0, schedule=evaluate(problem, decisions)))
            is_late = self.seconds_left <= 0 or self._monitor.stop.is_set()
            if (best := self.best) and (is_late or not best.shortfall):
                return
        if self.best is None:
            self._incumbent.add(Update(0, evaluate(problem, plan_of_last_resort(problem, loads))))

    def follow(self, pool: Pool) -> Ending:
        settings = self._problem.settings
        replay = Replay(min(pool.started, 2), settings.gap_target, self._incumbent.floor)
        for update in self._known:
            replay.incumbent.add(update)
            replay.incumbent.three_phase_done = True
        next_report, cut_short = 0.0, False
        try:
            while pool.running:
                if time.monotonic() >= next_report:
                    self._monitor.report(self.progress())
                    next_report = time.monotonic() + REPORT_EVERY
                if self._monitor.stop.is_set():
                    return "request"
                if self.seconds_left <= 0:
                    return "time limit"
                for worker, update in pool.hear(min(0.05, self.seconds_left)):
                    self._note(update)
                    replay.add(worker, update)
                    cut_short |= update.effort == math.inf and not update.failure
                if self._incumbent.best is None and self._incumbent.shortfall_bound == math.inf:
                    raise ProvenInfeasibleError
                if settings.method == "optimize" and replay.meets_target():
                    self._incumbent = replay.incumbent
                    return "gap target"
        except KeyboardInterrupt:
            return "request"
        return "time limit" if cut_short else "method finished"

    def plan(self, ending: Ending) -> Plan:
        incumbent, is_optimized = self._incumbent, self._problem.settings.method == "optimize"
        if self._failures and incumbent.best is None:
            raise SolverError(self._failures[0])
        schedule = incumbent.best if is_optimized else incumbent.three_phase or incumbent.best
        if schedule is None:
            raise NoPlanError([self._nothing_found(ending)])
        warnings = [Finding(text) for text in dict.fromkeys(self._warnings)]
        if self._failures:
            cause = self._failures[0].strip().splitlines()[-1]
            message = f"Part of the search broke down ({cause}), so a cheaper plan may exist."
            warnings.append(Finding(message, "This plan is valid. Try the other Solver."))
        most = schedule.shortfall + shortfall_tolerance(schedule.shortfall)
        if ending != "gap target":  # the solvers may have had no time for a bound
            bound = uncapacitated_bound(self._problem.totals, most)
            incumbent.add(Update(math.inf, cost_bound=bound, shortfall_covered=most))
        costs = (cost for shortfall, cost in self._seen if shortfall <= most)
        rough = min(self._rough_cut_cost, schedule.costs.total)
        return Plan(
            rough_cut_cost=rough if self._rough_cut_cost < math.inf else None,
            least_cost_seen=min(costs, default=None),
            problem=self._problem,
            schedule=schedule,
            lower_bound=incumbent.bound_for(schedule),
            least_shortfall=incumbent.has_least_shortfall(schedule),
            ended_by=ending,
            seconds=time.monotonic() - self._began,
            three_phase=incumbent.three_phase if is_optimized else None,
            warnings=warnings,
        )

    def _note(self, update: Update) -> None:
        self._incumbent.add(update)
        if update.schedule and not update.schedule.violations:
            self._seen.append((update.schedule.shortfall, update.schedule.costs.total))
        if update.rough_cut_cost is not None:
            self._rough_cut_cost = min(self._rough_cut_cost, update.rough_cut_cost)
        if update.warning:
            self._warnings.append(update.warning)
        if update.failure:
            self._failures.append(update.failure)

    def progress(self) -> Progress:
        done = min(1.0, 1 - self.seconds_left / self._problem.settings.time_limit)
        best = self._incumbent.best
        if best is None:
            return Progress("Looking for a first plan", done)
        cost, bound = best.costs.total, self._incumbent.bound_for(best)
        rounded_up = math.ceil(gap_between(cost, bound) * 1e4) / 1e4
        proof = f", at most {rounded_up:.2%} from optimal" if bound else ""
        return Progress(f"Best plan so far costs {cost:,.0f}{proof}", done, cost, bound)

    def _nothing_found(self, ending: Ending) -> Finding:
        cause = "before the solve was stopped" if ending == "request" else "in the time allowed"
        return Finding(
            f"No plan that keeps every rule was found {cause}, though one may exist.",
            "Raise the Time limit, or allow backorders for more products.",
            self._problem.place("time_limit"),
        )
