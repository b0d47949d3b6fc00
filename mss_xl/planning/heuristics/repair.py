"""From a solution of the relaxation, or another outline of a plan, to real loads and lots."""

from dataclasses import replace

from mss_xl.model.decisions import Decisions
from mss_xl.model.schedule import Schedule, shortfall_tolerance
from mss_xl.planning.bounds.relaxation import RelaxedSolution
from mss_xl.planning.formulation.load_options import nearby_options
from mss_xl.planning.formulation.lot_sizing import LotModel
from mss_xl.planning.formulation.patterns import pattern_of
from mss_xl.planning.heuristics.bottleneck import Outline
from mss_xl.planning.heuristics.load_descent import LoadDescent, by_flexibility
from mss_xl.planning.heuristics.load_trim import Trim
from mss_xl.planning.heuristics.margins import offer_with_margins, shortfall_price
from mss_xl.planning.heuristics.restricted import RestrictedProblem
from mss_xl.planning.heuristics.rounding import rounded
from mss_xl.planning.portfolio.worker import Worker
from mss_xl.planning.rates.highest import HighestRates
from mss_xl.plant.failure import Floats


def repair(worker: Worker, relaxed: RelaxedSolution, highest: HighestRates, effort: float) -> None:
    """Offer a plan with a relaxed solution's setups and, if real loads allow, its changes."""
    problem, schedule = worker.problem, None
    if relaxed.outputs is not None and len(problem.arrays.adjustable):
        schedule = _with_real_loads(worker, relaxed, relaxed.outputs, highest)
        outputs = relaxed.outputs if schedule is None else problem.plant.outputs(schedule.loads)
        if effort:
            options = nearby_options(problem, outputs, relaxed.changed, 2)
            RestrictedProblem(
                worker, options, highest.ceilings, whole=True, pattern=relaxed.pattern
            ).solve(schedule, effort=effort, gap=1e-5)
    if schedule is None:
        schedule = offer_rounded(worker, relaxed.wished, relaxed.pattern)
        schedule = schedule or fit_lots(worker, highest.loads, relaxed.pattern, may_slow=True)
        if schedule:
            settle(worker, schedule, by_flexibility(problem))


def fit_outline(worker: Worker, outline: Outline, highest: HighestRates, effort: float) -> None:
    """Offer a plan with an outline's changes and setups, its loads tuned by linear programs."""
    problem, loads = worker.problem, outline.loads

    def around(loads: Floats, width: int, *, whole: bool) -> RestrictedProblem:
        options = nearby_options(problem, problem.plant.outputs(loads), outline.changed, width)
        worker.spend(loads.size * 1e-4)
        return RestrictedProblem(
            worker, options, highest.ceilings, whole=whole, pattern=outline.pattern
        )

    for width in (5, 3, 2):
        part = around(loads, width, whole=False)
        answer = worker.solve(part.model.program, linear=True)
        if answer.values is not None:
            loads = part.loads.mean_loads(answer.values)
    if worker.best and answer.objective > worker.best.costs.total:
        return
    for _ in range(2):  # the second pass mends what the first lost by adding effects up
        start, part = fit_lots(worker, loads, outline.pattern), around(loads, 1, whole=True)
        values = part.solve(start, effort=effort, gap=1e-4, heuristics=False).values
        loads = loads if values is None else part.loads.loads(values)
    fit_lots(worker, loads, outline.pattern)


def settle(worker: Worker, schedule: Schedule, order: list[int]) -> None:
    """The best loads for these lots, then the best lots for those loads."""
    loads = LoadDescent(worker.problem, schedule).settle(order)
    worker.spend(loads.size * (5e-5 if worker.problem.plant.is_parallel else 5e-4))
    worker.offer(replace(schedule.decisions, loads=loads))
    fit_lots(worker, loads, pattern_of(worker.problem, schedule))


def fit_lots(
    worker: Worker, loads: Floats, pattern: Floats, *, may_slow: bool = False
) -> Schedule | None:
    """The best lots with these setups. With `may_slow`, capacity left over is not charged for."""
    problem = worker.problem
    rates = problem.plant.line_throughputs(loads)
    slowest = rates * (not (may_slow and problem.settings.unused_capacity_cost))
    for whole in (False, True):
        model = LotModel(
            problem, slowest, rates, shortfall=worker.shortfall, whole=whole, pattern=pattern
        )
        if worker.best and worker.has_hard_lots:
            model.penalise_shortfall(shortfall_price(problem, worker.best))
        effort, heuristics = 0.2 + 1e-4 * model.lot.size, not worker.has_hard_lots
        values = worker.solve(model.program, gap=1e-5, effort=effort, heuristics=heuristics).values
        if values is None:
            break
        if worker.has_hard_lots:
            return offer_with_margins(worker, model, values, loads)
        if schedule := offer_rounded(worker, model.decisions(values, loads), pattern):
            return schedule
    return None


def offer_rounded(worker: Worker, wished: Decisions, pattern: Floats) -> Schedule | None:
    """Offer rounded lots. Gives None if that breaks a rule, or adds a setup or shortfall."""
    schedule = worker.offer(rounded(worker.problem, wished))
    falls_short = schedule.shortfall > worker.shortfall + shortfall_tolerance(worker.shortfall)
    has_new_setups = (pattern_of(worker.problem, schedule) > pattern)[: len(schedule.setups)].any()
    return None if schedule.violations or falls_short or has_new_setups else schedule


def _with_real_loads(
    worker: Worker, relaxed: RelaxedSolution, outputs: Floats, highest: HighestRates
) -> Schedule | None:
    """Find the best mixture of real loads, then single loads that carry its lots."""
    problem = worker.problem
    options = nearby_options(problem, outputs, relaxed.changed, 10)
    mixed = RestrictedProblem(
        worker, options, highest.ceilings, whole=False, pattern=relaxed.pattern
    )
    values = worker.solve(mixed.model.program, linear=True).values
    if values is None:
        return None
    picks = mixed.loads.mean_picks(values)
    trim = Trim(problem, options, mixed.model.decisions(values, options.loads(picks)))
    picks = trim.descend(picks)
    worker.spend(trim.cells * 3e-8)
    return fit_lots(worker, options.loads(picks), relaxed.pattern)
