"""The first period that no plan gets through, and the fewest products and rules that conflict.

This is an irreducible infeasible set, found by a deletion filter over the user's own cells.
"""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from mss_xl.analysis.conflicts import relaxations as relax
from mss_xl.analysis.conflicts import time_relaxations as relax_time
from mss_xl.analysis.conflicts.instructions import subject
from mss_xl.analysis.conflicts.trials import Trials, needed_items
from mss_xl.analysis.editing import Edit, edited
from mss_xl.analysis.obligations import obligations, obliged_products
from mss_xl.analysis.wording import MOST_LISTED, cited, listed
from mss_xl.model.findings import Finding, Place
from mss_xl.model.problem import Problem
from mss_xl.planning import safe_ceilings

_ROUGH_CUT = Edit("settings", "rough_cut", (), False, True)


class Rule(NamedTuple):
    """A rule of the input, in words. The `edits` would lift it."""

    text: str
    place: Place | None
    edits: tuple[Edit, ...] = ()


def minimal_conflict(problem: Problem, trials: Trials, is_proven: bool = True) -> Finding:
    """The fewest rules that leave no plan. Without time to narrow them down, it names all.

    Unless it `is_proven` that there is none, a trial fails where it finds no plan.
    """

    def fails(variant: Problem) -> bool:
        if is_proven:
            return trials.rules_out(variant)
        return not trials.finds_plan(variant) and not trials.is_over

    def conflict(rows: list[int], horizon: int) -> bool:
        return not trials.is_over and fails(obligations(problem, rows, horizon))

    rows, shorter = obliged_products(problem), range(1, len(problem.periods))
    horizon = 1 + bisect_left(shorter, True, key=lambda horizon: conflict(rows, horizon))
    if problem.maintenance and conflict([], horizon):
        rows = []
    rows = needed_items(rows, lambda rows: conflict(rows, horizon))
    part = obligations(problem, rows, horizon)
    duties, rules = list(_duties(problem, part, rows)), list(_rules(problem, part))

    def suffice(kept: list[Rule]) -> bool:
        lifted = (edit for rule in rules if rule not in kept for edit in rule.edits)
        return not trials.is_over and fails(edited(part, lifted))

    is_timing = _is_timing(part, trials)
    rules = [] if suffice([]) else needed_items(rules, suffice)
    if trials.is_over and not is_proven and len(rules) > MOST_LISTED:
        rules = []  # most of them may have nothing to do with it
    rules += [Rule("the time that parts and earlier steps take", None)] * is_timing
    given = f", given {_sentence(rules)}" if rules else ""
    verb = "can keep" if is_proven else "was found that keeps"
    notes = [
        "That is no proof: a longer Time limit may find one." * (not is_proven),
        "Rough cut has a plan, but the lines could not follow it." * is_timing,
    ]
    text = f"By {part.periods[-1].name}, no plan {verb} {_sentence(duties) or 'every rule'}{given}."
    return Finding(
        " ".join(filter(None, [text, *notes])),
        "Allow backorders, remove fixed lots, or add capacity.",
        next((rule.place for rule in duties + rules if rule.place), None),
    )


def _is_timing(part: Problem, trials: Trials) -> bool:
    """Whether a plan is found only if runs need not wait for parts and earlier steps."""
    if not part.is_timed or (not part.components and part.routing.is_last_step.all()):
        return False
    by_period = edited(part, relax_time.postpone_orders(part))
    return trials.finds_plan(edited(part, [_ROUGH_CUT])) and not trials.finds_plan(by_period)


def _duties(problem: Problem, part: Problem, rows: list[int]) -> Iterator[Rule]:
    """What obliges a plan to make anything."""
    is_component, may_be_late = problem.requirements.is_component, problem.arrays.may_be_late
    never_late = [p for p in sorted(rows) if not may_be_late[p]]
    names = (problem.products[p].name for p in never_late if not is_component[p])
    for number, name in enumerate(names):
        text = f"{'for' if number else 'Backorders No for'} {name}"
        yield Rule(text, problem.place("backorders", name))
    for key in part.fixed_lots:
        yield Rule(subject(Edit("entries", "fixed_lots", key)), problem.place("fixed_lots", *key))
    for p in never_late:
        name, first = problem.products[p].name, int(problem.arrays.demand[p].argmax())
        if is_component[p] and problem.arrays.demand[p].any():
            place = problem.place("demand", name, problem.periods[first].name)
            yield Rule(f"the demand for the component {name} on time", place)


def _rules(problem: Problem, part: Problem) -> Iterator[Rule]:
    """What may keep it from doing so."""

    def rule(edit: Edit, text: str = "") -> Rule:
        text = text or subject(edit)
        is_label = text[0].isupper() and edit.table != "maintenance"
        return Rule(f"the {text}" if is_label else text, edit.place(problem), (edit,))

    for edit in relax_time.allow_changeovers(part):
        yield rule(edit, subject(edit).replace("the", "the barred", 1))
    yield from map(rule, relax.shorten_lead_times(part))
    yield from map(rule, relax.raise_max_stocks(part))
    yield from map(rule, relax_time.shorten_setups(part))
    yield from map(rule, relax.ease_lot_rules(part))
    yield from map(rule, relax_time.shorten_maintenance(part))
    postponed = relax_time.postpone_orders(part)
    for owners in dict.fromkeys(edit.owners for edit in postponed):
        edits = tuple(edit for edit in postponed if edit.owners == owners)
        yield Rule(f"the due days of {owners[0]}", None, edits)
    longer = list(relax_time.lengthen_periods(part, safe_ceilings(part)))
    for line in part.routing.line_names:
        edits = tuple(edit for edit in longer if not problem.routes or edit.owners[0] == line)
        text = f"the time on {line}" if problem.routes else "the working time"
        yield from [Rule(text, None, edits)] if edits else []
    for edit in relax.remove_fixed_loads(part):
        yield rule(edit, "" if edit.old else subject(edit).replace("Fixed load", "downtime", 1))
    limited = compress(part.periods, np.isfinite(part.arrays.repair_limit))
    in_force = {() if period.repair_limit is None else (period.name,) for period in limited}
    yield from (rule(edit) for edit in relax.raise_repair_limits(part) if edit.owners in in_force)


def _sentence(rules: list[Rule]) -> str:
    return listed([cited(rule.text, rule.place) for rule in rules])
