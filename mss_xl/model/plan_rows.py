"""One row of a plan that is written down by names, as the sheet Released plan has them."""

from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime, time, timedelta
from typing import Literal

from mss_xl.model.factory import BUY
from mss_xl.plant.plant import POOLED_LINE

Kind = Literal[
    "lot", "maintenance", "load", "given up", "days late", "receipt", "count", "period", "search"
]


@dataclass(frozen=True)
class PlanRow:
    """A run or a purchase, unless `kind` says otherwise.

    - "lot": a run on `line`, or a purchase if its route is bought in.
    - "maintenance": the job `name` on `line`. `quantity` is its duration.
    - "load": the machine `name` runs at `quantity` from this period on.
    - "given up": demand for `product` that is not served.
    - "days late": the order `name` of `product` is `quantity` days late. It is due on `start`.
    - "receipt": what Receipts already held for the period in which this period's purchase arrives.
    - "count": `name` is a checksum of Initial stock as it stood at the release.
    - "period": one that the plan covers. `quantity` is its number, and `name` is a checksum of
      what it was planned for.
    - "search": the plan was searched for within `quantity` seconds, to the Gap target `name`. It is
      never released.

    `start` and `end` are moments, or the line's working time. `made` is what really happened.
    `visit` is 2 where a route comes to this line for the second time.
    """

    period: str
    product: str | None = None
    quantity: float = 0.0
    _: KW_ONLY
    line: str | None = None
    route: str | None = None
    start: float | date | None = None
    end: float | date | None = None
    made: float | None = None
    locked: bool = False
    kind: Kind = "lot"
    name: str | None = None
    visit: int = 1

    def route_name(self, has_routes: bool) -> str:
        return self.route or self.line or (BUY if has_routes else POOLED_LINE)


def moment_of(day: date) -> datetime:
    """A moment as it is, and a day as its start."""
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def end_of(day: date) -> datetime:
    return moment_of(day) + timedelta(days=1)
