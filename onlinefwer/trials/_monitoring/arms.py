"""Sort the rows of a log into arms, and check that each arm's rows tell a possible story."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..._types import Floats
from .dates import Date
from .log import EVENTS, Row, naming_rows, spelling, suggestion
from .looks import Schedule, check_schedule
from .spending import Spending

# Another sort may swap the arms that open on one date, and so change their levels.
STABLE_SORT = "sort the log by date with a stable sort, such as sort_values('date', kind='stable')"


@dataclass(frozen=True)
class Arm:
    """An arm's opening, its rows with a statistic in order of time, and the row that ended it.

    Updates after that end are kept apart as ``follow_up``, where no test or weight can use them.
    """

    opening: Row
    statistics: tuple[Row, ...]
    ending: Row | None
    follow_up: tuple[Row, ...] = ()

    @property
    def label(self) -> Any:
        return self.opening.arm

    @property
    def opened_on(self) -> Date:
        return self.opening.date

    @property
    def ended_on(self) -> Date | None:
        return None if self.ending is None else self.ending.date

    @property
    def latest(self) -> Row:
        """The latest statistic up to the arm's end, or the opening if there is none."""
        return self.statistics[-1] if self.statistics else self.opening

    @property
    def path(self) -> tuple[Row, ...]:
        """All statistics, with the follow-up, for showing them."""
        return self.statistics + self.follow_up

    @property
    def looks(self) -> list[Row]:
        """The rows that test the arm, with the final one."""
        return [row for row in self.statistics if row.event in ("look", "final")]

    @property
    def had_final_look(self) -> bool:
        return self.ending is not None and self.ending.event == "final"

    @property
    def information(self) -> Floats:
        """The information at each look."""
        return np.array([look.information for look in self.looks])

    @property
    def z(self) -> Floats:
        """The statistic at each look."""
        return np.array([look.z for look in self.looks])

    def latest_row(self, date: Date) -> Row:
        """Return the latest statistic up to a date, or the opening if there is none."""
        count = bisect_right(self.statistics, date, key=lambda row: row.date)
        return self.statistics[count - 1] if count else self.opening

    def with_z(self, z: dict[Row, float]) -> "Arm":
        """Return the arm as it would be if its rows had these statistics."""
        return replace(self, statistics=tuple(replace(row, z=z[row]) for row in self.statistics))

    def schedule(self, spending: Spending) -> Schedule:
        return Schedule(self.information, self.had_final_look, spending)


def sort_into_arms(rows: list[Row]) -> list[Arm]:
    """Return the arms in the order of their ``opens`` rows."""
    openings = _openings(rows)
    by_arm: dict[str, list[Row]] = {name: [] for name in openings}
    for row in rows:
        if spelling(row.arm) not in openings:
            nearest = suggestion(row.arm, [opening.arm for opening in openings.values()])
            row.refuse("never opens", f"Every arm needs a row with the event opens.{nearest}")
        by_arm[spelling(row.arm)].append(row)
    return [_arm(openings[name], by_arm[name]) for name in openings]


def _openings(rows: list[Row]) -> dict[str, Row]:
    """Return the ``opens`` rows, by the spelling of their arms."""
    openings: dict[str, Row] = {}
    for row in rows:
        if row.event == "opens":
            first = openings.setdefault(spelling(row.arm), row)
            if first is not row:
                cure = "Give each arm a name that differs by more than letter case or spaces"
                row.refuse(f"opens a second time, after {first.arm!r} {first.place}", cure)

    # Otherwise a later row would renumber the arms, and so change levels that were given out.
    for earlier, later in pairwise(openings.values()):
        if later.date < earlier.date:
            later.refuse(
                f"opens on {later.date}, but stands below {earlier.arm!r}, which opens "
                f"on {earlier.date}",
                f"Arms are numbered by these rows. Correct the date, or {STABLE_SORT}",
            )
    return openings


def _arm(opening: Row, rows: list[Row]) -> Arm:
    _check_dates(opening, rows)
    rows = sorted((row for row in rows if row is not opening), key=_order_in_time)
    ending = _ending(rows)
    statistics = _distinct_statistics(rows)
    count = sum(ending is None or row.date <= ending.date for row in statistics)
    arm = Arm(opening, statistics[:count], ending, follow_up=statistics[count:])
    with naming_rows([f"for arm {arm.label!r} {look.place}" for look in arm.looks]):
        check_schedule(arm.information, arm.had_final_look)
    return arm


def _check_dates(opening: Row, rows: list[Row]) -> None:
    for row in rows:
        if row.date < opening.date:
            opens = f"it opens on {opening.date} ({opening.place})"
            row.refuse(f"has the event {row.event!r} on {row.date}, before {opens}")
    for above, row in pairwise(rows):
        if row.date < above.date:
            dates = f"on {row.date} after a row on {above.date} ({above.place})"
            row.refuse(f"goes back in time, {dates}", f"Correct the date, or {STABLE_SORT}")


def _order_in_time(row: Row) -> tuple[Date, float, int]:
    """Rows of one date go by their information and event, in whatever order they were typed."""
    information = row.information if row.has_statistic else np.inf
    return row.date, information, EVENTS.index(row.event)


def _ending(rows: list[Row]) -> Row | None:
    """Return the row that ends the arm. A ``stopped`` may follow that day, and updates later."""
    for k, ending in enumerate(rows):
        if ending.event in ("final", "stopped"):
            for row in rows[k + 1 :]:
                has_more_data = row.has_statistic and row.information != ending.information
                repeats = row.event == "stopped" and row.date == ending.date and not has_more_data
                follows_up = row.event == "update" and row.date > ending.date
                if not (repeats or follows_up):
                    end = f"{ending.event!r} on {ending.date} ({ending.place})"
                    cure = "Log any follow-up as an update of a later date"
                    row.refuse(f"has the event {row.event!r} after it has ended, with {end}", cure)
            return ending
    return None


def _distinct_statistics(rows: list[Row]) -> tuple[Row, ...]:
    """Return the rows with a statistic, less those that only repeat the look of their date."""
    statistics = [row for row in rows if row.has_statistic]
    for earlier, row in pairwise(statistics):
        if row.information < earlier.information:
            fall = f"from {earlier.information:g} ({earlier.place}) to {row.information:g}"
            row.refuse(f"has information that falls, {fall}", "Count all data so far")
        if _moment(row) == _moment(earlier) and row.z != earlier.z:
            row.refuse(f"has another statistic {earlier.place}, for the same date and information")

    looks = {_moment(row) for row in statistics if row.event in ("look", "final")}
    return tuple(
        row for row in statistics if row.event in ("look", "final") or _moment(row) not in looks
    )


def _moment(row: Row) -> tuple[Date, float]:
    return row.date, row.information
