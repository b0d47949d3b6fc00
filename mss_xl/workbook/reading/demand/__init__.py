"""Adds up the rows of Demand into each product's quantity in each period."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from mss_xl.analysis.wording import counted
from mss_xl.model.factory import Order
from mss_xl.model.findings import Finding, InputError
from mss_xl.model.ranges import show
from mss_xl.model.validation.limits import MAX_PERIODS, MAX_PRODUCTS
from mss_xl.workbook.cells import Value
from mss_xl.workbook.reading import dates, words
from mss_xl.workbook.reading.demand.grouping import arrange
from mss_xl.workbook.reading.demand.ordering import Arrangement, Labels, TooLargeError
from mss_xl.workbook.reading.demand.orders import orders_of
from mss_xl.workbook.reading.log import Log, once
from mss_xl.workbook.reading.names import Names, name_key, text_of
from mss_xl.workbook.reading.references import Places
from mss_xl.workbook.reading.series import interpretations
from mss_xl.workbook.reading.sheets import place_of
from mss_xl.workbook.reading.tables import Context, Table
from mss_xl.workbook.reading.timeline import Timeline
from mss_xl.workbook.reading.years import with_year

Key = TypeVar("Key")


@dataclass
class Demand:
    """`notes` are sentences for the reading."""

    timeline: Timeline = field(default_factory=lambda: Timeline(()))
    quantities: dict[str, list[float]] = field(default_factory=dict)
    places: Places = field(default_factory=dict)
    orders: list[Order] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def periods(self) -> list[str]:
        return self.timeline.names


def read_demand(table: Table, context: Context, log: Log, has_shifts: bool) -> Demand:
    """What is wrong goes into the log, and may leave the demand empty."""
    if not table.listing or None in table.values["product"]:
        return Demand()
    if not table.listing.rows:
        log.error(
            "There is no demand: it takes at least one product and one period.",
            "Enter one row per product, and one column per period.",
            place_of(table.sheet),
        )
        return Demand()
    names = _names(table, context.known.get("product") or Names(()))
    if None in table.values["period"]:
        return _without_periods(table, names)
    try:
        if has_shifts and _has_order_dates(table) and not context.options.group_demand_by:
            context = replace(context, options=replace(context.options, group_demand_by="day"))
        return _added_up(table, names, context, log)
    except InputError as error:
        log.errors += error.findings
        return Demand() if isinstance(error, TooLargeError) else _without_periods(table, names)


def _without_periods(table: Table, names: list[str]) -> Demand:
    """The products alone, so that the faults of their other sheets are told in the same round."""
    firsts = _first_indices(names) if len(set(names)) <= MAX_PRODUCTS else {}
    places: Places = {("product", name): table.place("product", i) for name, i in firsts.items()}
    return Demand(quantities={name: [] for name in firsts}, places=places)


def _has_order_dates(table: Table) -> bool:
    """Shifts give each day its working time, so such dates need not be grouped."""
    days = list(set(map(dates.without_time, set(table.values["period"]))))
    series = next(iter(interpretations(days)), None)
    return not table.is_grid and all(map(dates.is_date, days)) and bool(series and not series.step)


def _added_up(table: Table, names: list[str], context: Context, log: Log) -> Demand:
    options, typed = context.options, table.values["period"]
    amounts = [amount or 0.0 for amount in table.values["quantity"]]
    if options.needs_dates or not table.is_grid or len(set(typed)) > MAX_PERIODS:
        typed = list(map({v: dates.without_time(v) for v in set(typed)}.__getitem__, typed))
    first_rows = _first_indices(names)
    labels = Labels(
        {label: table.place("period", i) for label, i in _first_indices(typed).items()},
        list(dict.fromkeys(zip(names, typed, strict=True))),
        table,
        context,
        log,
    )
    labels.check_size(len(first_rows), 0)
    arrangement = arrange(labels)
    periods, name_of = arrangement.periods, arrangement.name_of
    labels.check_size(len(first_rows), len(periods))
    if table.is_grid:
        log.errors += once(_repeats(table, names, typed, arrangement, options.needs_dates))
    header = table.roles["period"][-1].header
    dated = [with_year(name, table.year, header) for name in periods] if table.year else []
    is_dated = all(map(dates.is_in_a_year, dated)) and header not in words.PERIOD.but(
        words.WEEK, words.MONTH
    )
    timeline = Timeline(
        periods, options.group_demand_by, dated if is_dated or table.is_grid else ()
    )
    demand = Demand(timeline, {name: [0.0] * len(periods) for name in first_rows})
    index, last, later = {period: t for t, period in enumerate(periods)}, {}, 0.0
    for i, (name, period, amount) in enumerate(
        zip(names, map(name_of.get, typed), amounts, strict=True)
    ):
        if period is None:
            later += amount
        else:
            demand.quantities[name][index[period]] += amount
            last[name, period] = i
    for name, i in first_rows.items():
        demand.places["product", name] = demand.places["demand", name] = table.place("product", i)
    for label, period in name_of.items():
        demand.places.setdefault(("period", period), labels.places[label])
    demand.places |= {("demand", *cell): table.place("quantity", i) for cell, i in last.items()}
    log.errors += once(_negative_sums(demand)) * ("quantity" not in table.doubted)
    if later:
        arrangement.notes.append(note := f"{later:,.10g} units after Plan to were left out.")
        log.warn(note, "", options.places.get("plan_to"))
    demand.orders = orders_of(
        table, names, typed, arrangement, log, has_count=bool(options.stock_counted_on)
    )
    demand.notes = [*arrangement.notes, _sums(demand)]
    return demand


def _names(table: Table, known: Names) -> list[str]:
    """Each is spelled as in its first row. A grid lists products, so there 7 and 007 are two."""
    typed = list(dict.fromkeys(table.values["product"]))
    every = Names([*known, *typed]) if table.is_grid else known.merged(typed)
    spellings: dict[str, str] = {}
    names = {name: spellings.setdefault(name_key(every.find(name) or name), name) for name in typed}
    return list(map(names.__getitem__, table.values["product"]))


def _repeats(
    table: Table,
    names: list[str],
    typed: Sequence[Value],
    arrangement: Arrangement,
    is_grouped: bool,
) -> Iterator[Finding]:
    """In a grid, two rows or columns of one name are a slip, unless something tells them apart."""
    assert table.listing
    others = [
        c
        for c in table.listing.columns
        if c not in table.used and c.sample and c.header not in words.DESCRIPTION | words.NOTE
    ]
    marks = [c.values for c in others if c.is_text or c.header in words.KIND | words.IDENTIFIER]
    is_down = not table.roles["period"][-1].row
    overdue = {label for label in set(typed) if text_of(label) in words.OVERDUE}
    periods = [
        label if is_grouped or label in overdue else arrangement.name_of[label] for label in typed
    ]
    seen: dict[object, int] = {}
    told = set()
    for index, key in enumerate(zip(names, periods, *marks, strict=True)):
        if (first := seen.setdefault(key, index)) == index:
            continue
        role = (
            "product"
            if table.place("product", first) != table.place("product", index)
            else "period"
        )
        place = table.place(role, index)
        if place not in told and not (role == "period" and is_down and is_grouped):
            told.add(place)
            name = names[index] if role == "product" else text_of(periods[index])
            yield Finding(
                f"The {role} '{name}' is here and in {table.place(role, first)}.",
                "Add the two together, or give each its own name.",
                place,
            )


def _negative_sums(demand: Demand) -> Iterable[Finding]:
    """A return is fine while its period's orders outweigh it. Each sum is reported only here."""
    for name, quantities in demand.quantities.items():
        for t in (t for t, quantity in enumerate(quantities) if quantity < 0):
            total, quantities[t], period = quantities[t], 0.0, demand.periods[t]
            if total < -1e-9:
                yield Finding(
                    f"Demand for {name} in {period} adds up to {show(total)}.",
                    "It must be 0 or more. Correct it, or leave returns out with the setting "
                    "Demand filter, as in Quantity > 0.",
                    demand.places["demand", name, period],
                )


def _sums(demand: Demand) -> str:
    unit = (demand.timeline.cadence or "period").removesuffix("s")
    units = f"{sum(map(sum, demand.quantities.values())):,.2f}".rstrip("0").rstrip(".")
    span = " to ".join(dict.fromkeys(demand.periods[:1] + demand.periods[-1:]))
    products, periods = (
        counted(len(demand.quantities), "product"),
        counted(len(demand.periods), unit),
    )
    return (
        f"{products}, {periods}, {units} units. The plan runs from {span}."
        if " to " in span
        else f"{products}, {periods}, {units} units."
    )


def _first_indices(values: Sequence[Key]) -> dict[Key, int]:
    """In the order in which they first appear."""
    firsts = dict(zip(reversed(values), range(len(values) - 1, -1, -1), strict=True))
    return {value: firsts[value] for value in dict.fromkeys(values)}
