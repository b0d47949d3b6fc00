"""Reads routes, lines, components and receipts. Whether they fit together is for validation."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from mss_xl.model.factory import BUY, Component, Line, Route
from mss_xl.plant.plant import POOLED_LINE
from mss_xl.workbook.reading import dates
from mss_xl.workbook.reading.catalogue import Catalogue
from mss_xl.workbook.reading.log import Log
from mss_xl.workbook.reading.names import Names, name_key, text_of
from mss_xl.workbook.reading.references import Places, figures_of, note_row, rows_with_periods
from mss_xl.workbook.reading.tables import Row, Table
from mss_xl.workbook.reading.timeline import Timeline


@dataclass
class FactoryReader:
    """Gives each name the spelling of the sheet that lists it."""

    catalogue: Catalogue
    line_names: Names
    timeline: Timeline
    places: Places
    log: Log

    def routes(self, table: Table) -> list[Route]:
        routes, spellings = list[Route](), dict[tuple[str, str], str]()
        if not self._has_lines(table):
            return []
        for row, product in self.catalogue.planned_rows(table, table.rows):
            line = row["line"] and (self.line_names.find(row["line"]) or row["line"])
            usual = line or BUY
            typed = usual if name_key(row["route"] or usual) == name_key(usual) else row["route"]
            spelt = spellings.setdefault((product, name_key(typed)), typed)
            name = spelt if row["route"] or spelt != usual else None
            figures = figures_of(row, "product", "line", "route", "cycle_time")
            note_row(self.places, row, "routes", len(routes))
            if row["cycle_time"] and figures.keys().isdisjoint(("rate", "capacity_per_unit")):
                figures["rate"] = float(f"{1 / row['cycle_time']:.12g}")  # 30 s are 120 an hour
                self.places["routes", str(len(routes)), "rate"] = row.place("cycle_time")
            routes.append(Route(product, line, name=name, **figures))
        if table.is_grid:
            self._refuse_repeats(routes)
        if table.rows and not routes and self.catalogue.planned and not self.log.errors:
            remedy = "Enter one for each, or add Routes to the setting Ignore."
            self.log.error(
                "No planned product has a route.", remedy, table.columns["product"].place
            )
        return routes

    def _has_lines(self, table: Table) -> bool:
        """Without a column of lines everything is bought, unless other figures say otherwise."""
        if "line" in table.columns or not table.listing:
            return True
        if not any(c.is_numeric and c not in table.used for c in table.listing.columns):
            return True
        self.log.error(
            f"No column names a line on Machines. The headers are {table.listing.headers}.",
            "Enter the right ones in the settings Routes line column, and Routes rate column or "
            "Routes capacity per unit column.",
            table.columns["product"].place,
        )
        table.listing = None
        return False

    def _refuse_repeats(self, routes: list[Route]) -> None:
        """A second grid on the sheet may hold setup times."""
        seen: dict[tuple[str, str | None], int] = {}
        for index, route in enumerate(routes):
            if (first := seen.setdefault((route.product, route.line), index)) != index:
                there, here = (self.places["routes", str(i), "rate"] for i in (first, index))
                self.log.error(
                    f"{route.product} has a figure for {route.line} here and in {there}.",
                    "Keep one. For setup times or costs that differ by line, list the routes "
                    "instead: one row for each Product and Line.",
                    here,
                )
                routes.clear()

    def match_routes(self, fixed_lots: Table, routes: Sequence[Route]) -> None:
        """Respells the Route of each fixed lot."""
        own: dict[str | None, list[str]] = {}
        for route in routes:
            own.setdefault(route.product, []).append(route.route_name)
        for row in fixed_lots.rows:
            if typed := row.values.get("route"):
                names = Names(own.get(self.catalogue.planned.find(row["product"]), [POOLED_LINE]))
                row.values["route"] = names.find(typed) or typed

    def lines(self, table: Table) -> list[Line]:
        lines: list[Line] = []
        usual = [(row, None) for row in table.rows if "period" not in row.values and row.ok]
        dated = rows_with_periods(table, self.timeline, self.log)
        for row, period in sorted([*usual, *dated], key=lambda pair: pair[0].index):
            name = self.line_names.find(row["line"])
            if len(row.values) == 1 and not name:
                message = f"'{row['line']}' has no values beside it, and was taken as a note."
                self.log.warn(message, "", row.place("line"))
                continue
            if period and len(row.values) == 2 and row.ok:
                message = f"The row for {row['line']} in {period} has no Length."
                self.log.error(message, "To close the line, enter 0.", row.place("length"))
            figures = figures_of(row, "line", "period", "current_product")
            note_row(self.places, row, "lines", len(lines))
            current = self._current(row)
            lines.append(Line(name or row["line"], period, current_product=current, **figures))
        return lines

    def components(self, table: Table) -> list[Component]:
        """Each with what one unit of its product takes, scrap included."""
        planned, needs = self.catalogue.planned, dict[tuple[str, str], float]()
        for row, product in self.catalogue.planned_rows(table, table.rows):
            if row["quantity"] and (name := planned.find(row["component"] or "")):
                if (product, name) not in needs:
                    note_row(self.places, row, "components", len(needs))
                need = row["quantity"] / row["base_quantity"] / (1 - row["scrap"])
                needs[product, name] = needs.get((product, name), 0.0) + need
        swapped = (r for r in table.rows if planned.find(r["component"] or "") and r["quantity"])
        if not needs and (first := next(swapped, None)):
            self.log.error(
                f"No planned product has components, yet {first['component']} is listed as one.",
                "If Product and Component are swapped, swap their headers. If not, add Components "
                "to the setting Ignore.",
                first.place("component"),
            )
        return [Component(*names, quantity) for names, quantity in needs.items()]

    def receipts(
        self, table: Table
    ) -> tuple[dict[tuple[str, str], float], dict[tuple[str, date], float]]:
        """The sums by period, and by day for those that have one."""
        receipts, days = dict[tuple[str, str], float](), dict[tuple[str, date], float]()
        pairs = list(self.catalogue.planned_rows(table, table.rows))
        table.rows = [row for row, _ in pairs]
        dated = rows_with_periods(table, self.timeline, self.log, keeps_overdue=True)
        periods = {row.index: period for row, period in dated}
        for row, product in (pair for pair in pairs if pair[0].index in periods):
            key = product, periods[row.index]
            receipts[key] = receipts.get(key, 0.0) + row["receipts"]
            self.places.setdefault(("receipts", *key), row.place("receipts"))
            if day := self._day_of(row, periods[row.index]):
                days[product, day] = days.get((product, day), 0.0) + row["receipts"]
        return receipts, days

    def _day_of(self, row: Row, period: str) -> date | None:
        """Under the header Period, the date that heads a period is its name, and no day."""
        table, span = row.table, self.timeline.span_of(period)
        orders = (True, False) if table.day_first is None else (table.day_first,)
        days = (dates.day_of(row["period"], order) for order in orders)
        is_first = period == self.timeline.names[0]
        ordinals = range(1 if is_first else span.start, span.stop)
        day = next((day for day in days if day and day.toordinal() in ordinals), None)
        is_name = name_key(table.roles["period"][0].header) in ("period", "week", "month")
        is_name &= day is not None and (day.toordinal() == span[0] or text_of(day) == period)
        return day.date() if day and not (table.is_grid or is_name) else None

    def _current(self, row: Row) -> str | None:
        """A line may be set up for a product that the plan has no need of."""
        typed, catalogue = row["current_product"], self.catalogue
        if typed is None or (product := catalogue.planned.find(typed)):
            return typed and product
        if name_key(typed) == "none":
            return None
        if not catalogue.known.find(typed) and (
            not catalogue.prices_all or catalogue.planned.hint(typed)
        ):
            return typed
        message = (
            f"The Current product '{typed}' is not planned, so {row['line']} starts with a setup."
        )
        self.log.warn(message, "", row.place("current_product"))
        return None
