"""Turn a log, from a table or a file, into rows that each make sense by themselves."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from math import isnan
from os import PathLike
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ..._inputs.checks import headers, numbers
from ..._inputs.evidence import Alternative, orient
from ..._inputs.messages import naming, require
from ..._types import Floats
from .._files.results import read_table
from .._tables.ambiguity import Ambiguity
from .._tables.table import for_a_log
from .dates import Date, read_dates
from .looks import check_fractions
from .statistics import doubt_hazard_ratios, read_statistics

EVENTS = ("opens", "update", "look", "final", "stopped")  # in the order that they have on one date
# The log's own headers, in lower case and without spaces or punctuation.
SPELLINGS = {
    "arm": "arm",
    "date": "date",
    "event": "event",
    "information": "info(rmation)?(fraction)?",
}


@dataclass(frozen=True)
class Row:
    """One row of a log. ``z`` is turned so that large values speak for success; NaN if blank."""

    place: str
    arm: Any
    date: Date
    event: str
    information: float
    z: float

    @property
    def has_statistic(self) -> bool:
        return not isnan(self.z)

    def refuse(self, fault: str, cure: str = "") -> NoReturn:
        raise ValueError(f"arm {self.arm!r} {self.place} {fault}. {cure}".strip())


def read_log(
    log: Any, alternative: Alternative
) -> tuple[list[Row], Ambiguity, tuple[str, ...], list[str]]:
    """Return the rows of a log in order, their other readings, what was read, and any doubts."""
    table = _as_table(log)
    own = _own_headers(list(table.columns))
    if table.empty:
        raise ValueError("the log must have a row for at least one arm that opens; it has none")
    word = "on line" if table.index.name == "line" else "in row"
    places = [f"{word} {label}" for label in table.index]

    with naming_rows(places):
        arms = _filled("arm", table[own["arm"]])
        events = _filled("event", table[own["event"]])
        dates, doubts = read_dates(_filled("date", table[own["date"]]), places)
    information = _information(table[own["information"]], places)
    evidence = table.drop(columns=list(own.values()))
    ambiguity, reading = read_statistics(evidence, alternative, places)
    z = orient(ambiguity.z, alternative)

    events = list(map(_event, events, places))
    rows = list(map(Row, places, arms, dates, events, information.tolist(), z.tolist()))
    for row in rows:
        _check_row(row)
    return rows, ambiguity, reading, [*doubts, *doubt_hazard_ratios(evidence, alternative)]


def naming_rows(places: Sequence[str]) -> AbstractContextManager[None]:
    """Let an error about the k-th of some values name the k-th of these rows."""
    return naming(lambda name, k: places[k])


def spelling(label: Any) -> str:
    """Return what is left of a label if letter case, extra spaces and a final ".0" do not count."""
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    return " ".join(unicodedata.normalize("NFC", str(label)).casefold().split())


def suggestion(label: Any, known: Iterable[Any]) -> str:
    """Return a question that names the nearest of the known labels, if one is near."""
    spelt = {spelling(other): other for other in known}
    nearest = difflib.get_close_matches(spelling(label), spelt, n=1)
    return f" Did you mean {spelt[nearest[0]]!r}?" if nearest else ""


def _as_table(log: Any) -> pd.DataFrame:
    """Return a pandas table whose index names the rows, and which has no rows that are blank."""
    if isinstance(log, str | PathLike) or hasattr(log, "read"):
        try:
            return read_table(log, is_text=lambda header: _role(header) in ("arm", "event"))
        except ValueError as error:
            raise ValueError(for_a_log(str(error))) from None
    names = headers(log)
    if names is None:
        raise TypeError(f"log must be a table, a path or an open file; got a {type(log).__name__}")
    if not isinstance(log, pd.DataFrame):
        log = pd.DataFrame({name: np.asarray(log[name]) for name in names})

    in_index = [name for name in log.index.names if _role(name) and name not in names]
    table: pd.DataFrame = log.reset_index(in_index) if in_index else log
    if not (table.index.is_unique and table.index.dtype.kind in "iu"):
        table = table.reset_index(drop=True)
    return table.dropna(how="all")


def _role(header: Any) -> str | None:
    """Return which of the log's own columns a header names, if any."""
    key = re.sub(r"[-\s._:()]", "", str(header).casefold())
    for name, form in SPELLINGS.items():
        if re.fullmatch(form, key):
            return name
    return None


def _own_headers(names: list[Any]) -> dict[str, Any]:
    """Return the header of each of the log's own columns."""
    own = {}
    for name in SPELLINGS:
        found = [header for header in names if _role(header) == name]
        if len(found) != 1:
            rule = "the log must have one column each for arm, date, event and information"
            raise ValueError(f"{rule}; got {len(found)} for {name}, among {names}")
        own[name] = found[0]
    return own


def _is_blank(cell: Any) -> bool:
    return not cell.strip() if isinstance(cell, str) else pd.isna(cell) is True


def _filled(name: str, column: "pd.Series[Any]") -> list[Any]:
    cells = column.tolist()
    filled = [not _is_blank(cell) for cell in cells]
    require(filled, name, "", "not be blank", f"Every row needs its {name}")
    return cells


def _event(cell: Any, place: str) -> str:
    if spelling(cell) not in EVENTS:
        rule = "event must be opens, look, update, final or stopped"
        raise ValueError(f"{rule}; got {cell!r} {place}.{suggestion(cell, EVENTS)}")
    return spelling(cell)


def _information(column: "pd.Series[Any]", places: list[str]) -> Floats:
    """Return the fractions, with NaN for a blank. An arm that has no data yet may show 0."""
    cells = np.array([np.nan if _is_blank(cell) else cell for cell in column], dtype=object)
    with naming_rows(places):
        no_percent = ["%" not in str(cell) for cell in cells]
        require(no_percent, "information", cells, "be a fraction of the plan", "Write 50% as 0.5")
        information = numbers("information", cells, "[0, inf)", blanks=True)
        check_fractions(np.where(information > 0, information, 1))
    return information


def _check_row(row: Row) -> None:
    """Refuse a row that lacks what its event needs, or has more than it may."""
    if row.event == "opens":
        if row.has_statistic or row.information > 0:
            cure = "Leave its information and evidence blank, and give each look a row of its own"
            row.refuse("has data in the row in which it opens", cure)
    elif row.has_statistic:
        if not row.information > 0:
            cure = "Give the patients or events so far, as a fraction of those planned"
            row.refuse("has a statistic, but no information above 0", cure)
    elif row.event != "stopped":
        cure = "Leave out what has not happened yet. An arm that ends without a test is stopped"
        row.refuse(f"has the event {row.event!r}, but no statistic", cure)
