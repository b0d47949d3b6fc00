"""A real solve on each solver, one by the usual method, and a run of annealing."""

import math
import platform
from collections.abc import Iterator

import numpy as np

from mss_xl.excel.doctor.diagnosis import Diagnosis
from mss_xl.model.decisions import decide
from mss_xl.model.evaluate import evaluate
from mss_xl.model.problem import Period, Problem
from mss_xl.model.product import Product
from mss_xl.model.settings import Settings, SolverName
from mss_xl.planning import solve
from mss_xl.plant.machine import Machine
from mss_xl.timing.worklist import timed, worklist_of

_SOLVERS: dict[SolverName, str] = {"cbc": "CBC", "highs": "HiGHS"}

# 160 units need two setups of 50. Lots of 60, 0 and 100 then hold the least: 20 for one period.
_MACHINE = Machine("Machine", min_load=100, max_load=100, k=0, alpha=1, repair_rate=1)
_PRODUCT = Product("Product", (40, 20, 100), setup_cost=50, holding_cost=1, backorder_cost=9)
_OPTIMUM = 120
_SECONDS = 60
_VISUAL_CPP = "Install Microsoft's Visual C++ Redistributable for x64, or ask IT to."


def check_solvers() -> Iterator[Diagnosis]:
    """Check that each solver, and the method Optimize, finds and proves a known optimum."""
    for solver, title in _SOLVERS.items():
        settings = Settings(method="three-phase", solver=solver, time_limit=_SECONDS)
        fault = _fault(settings)
        if fault and solver == "cbc" and platform.machine().lower() in ("arm64", "aarch64"):
            message = "It is built for Intel processors, and does not run on this one."
            yield Diagnosis("note", title, message, "With Solver at Auto, HiGHS does its work.")
        else:
            yield _diagnosis(title, fault, _remedy(solver))
    remedy = "Fix the solvers first, if they have a problem. Or set Method to Three-phase."
    yield _diagnosis("Optimize", _fault(Settings(time_limit=_SECONDS)), remedy)


def check_annealing() -> Diagnosis:
    """Check annealing, which also compiles it and so spares the first solve that wait."""
    problem, subject = _small_plant(Settings()), "Annealing"
    try:
        from mss_xl.annealing.annealing import Annealing

        start = decide(problem, problem.arrays.demand, np.full((1, 3), 100.0))
        annealing = Annealing(problem, worklist_of(problem, start), seed=0)
        for done in np.linspace(0, 1, 20):
            annealing.sweep(500, 0.02**done, done)
    except Exception as error:
        remedy = "Factories are planned without it, and need a longer Time limit for the same cost."
        if "DLL load failed" in str(error):
            remedy = f"{_VISUAL_CPP} Until then: {remedy}"
        return Diagnosis("note", subject, f"It can't run here: {_cause(error)}", remedy)
    if not math.isclose(evaluate(problem, timed(problem, annealing.result)).costs.total, _OPTIMUM):
        message = f"It did not find the best plan for a small plant, which costs {_OPTIMUM}."
        return Diagnosis("problem", subject, message, "Install mss_xl again.")
    return Diagnosis("ok", subject, "It is compiled, and found the best plan for a small plant.")


def _small_plant(settings: Settings) -> Problem:
    return Problem([_MACHINE], [_PRODUCT], [Period(name) for name in "123"], settings)


def _cause(error: Exception) -> str:
    return (str(error).strip().splitlines() or [type(error).__name__])[-1]


def _diagnosis(subject: str, fault: str, remedy: str) -> Diagnosis:
    if fault:
        return Diagnosis("problem", subject, fault, remedy)
    return Diagnosis("ok", subject, "It found and proved the best plan for a small plant.")


def _fault(settings: Settings) -> str:
    try:
        plan = solve(_small_plant(settings))
    except Exception as error:
        return f"It could not solve a small plant: {_cause(error)}"
    if plan.warnings:
        return plan.warnings[0].message
    if plan.status != "optimal" or not math.isclose(plan.total_cost, _OPTIMUM):
        return f"It did not prove the best plan for a small plant, which costs {_OPTIMUM}."
    return ""


def _remedy(solver: SolverName) -> str:
    package = "pulp" if solver == "cbc" else "highspy"
    return (
        "An antivirus program may have blocked it: allow it there. Or remove the package "
        f"{package} with pip, and install mss_xl again. "
        "With Solver at Auto, the other solver takes over."
    )
