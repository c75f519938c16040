"""What is only suspicious about a table as a whole: its order, its blanks, an unread column."""

import re
from collections.abc import Callable, Hashable, Iterable

import numpy as np
import pandas as pd

from ..._inputs.messages import fault, warn
from ..._types import Floats
from .accounts import Accounts
from .cells import Cells, numbers_in
from .columns import PUNCTUATION, SET_ASIDE, meaning
from .rows import Rows

ORDER = "Rows are tested from the top, in an order that must have been fixed without the results"
FEWEST_SORTED = 8  # so many rows are sorted by chance once in 40,320 tables
OTHER_LEVELS = [0.01, 0.1, 0.2, 0.8, 0.9, 0.99, 80, 90, 99]
DATE_FORMATS = ["ISO8601", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%d %b %Y"]

# Columns that change a verdict, and that no other number in a row would betray if they were missed.
NEAR_MISSES = {
    "abandoned": r"aband|\bdropped$",
    "n_control": (
        r"^(?=.*\b(n|size|patients)\b).*\b(controls?|ctrl|placebo)\b|^n ?(contr?o?l|cn?tr?l|c$)"
    ),
    "null": r"\bmargin\b(?! of error)",
}


def check_unread(rows: Rows, needed: Iterable[str], doubt: Callable[[str], None]) -> None:
    """Doubt a column that is left alone, though it looks as if it had one of the needed roles."""
    read = {column.position for column in rows.columns}
    for role in needed:
        for k, name in enumerate(map(str, rows.names)):
            if role in rows or k in read or name.endswith(SET_ASIDE):
                continue
            words = PUNCTUATION.sub(" ", name).strip()
            has_marks = role == "abandoned" and any(map(_says_abandoned, rows.cells[k]))
            if has_marks or re.search(NEAR_MISSES[role], words, re.IGNORECASE):
                doubt(
                    f"column {name!r} is not read, as no column is named {role}. If it should "
                    f"count, rename it: read_results(file, columns={{{name!r}: {role!r}}})"
                )
                break


def _says_abandoned(cell: object) -> bool:
    return isinstance(cell, str) and cell.casefold() == "abandoned"


def check_unread_p(accounts: Accounts) -> None:
    """Warn, in a log too, of a faulty p-value, or an unread column such as one of only 0 and 1."""
    rows = accounts.rows
    if "p" in rows:
        cells = rows.raw_cells("p")
        faulty = np.full(len(rows), False)
        for k in np.flatnonzero(rows.filled("p") & ~accounts.p.given):
            faulty[k] = _is_meant_as_number(cells[k])
        with rows.naming():
            if message := fault(~faulty, "p", cells, "be a number in [0, 1], or a bound"):
                warn(f"{message}. The row is tested without it. Look for a typing error")
        return

    has_number = np.any([account.range.told for account in accounts.numeric], axis=0)
    could_use_p = (has_number & ~rows.has("z") & np.isnan(accounts.df)).any()
    for name, cells in zip(rows.names, rows.cells, strict=True):
        found = meaning(name)
        if could_use_p and found and found.role == "p" and any(map(_is_meant_as_number, cells)):
            warn(
                f"column {name!r} is not read, as it is unclear whether it holds the p-values. If "
                f"so, rename it 'p'. If not, end its name with {SET_ASIDE!r}"
            )


def _is_meant_as_number(cell: object) -> bool:
    """Whether a cell has digits or is a formula's error. "NS" and ">0.99" are meant as they are."""
    return re.match(r"[#=]|[^>\u2265]*[0-9]", str(cell)) is not None


def check_unread_level(rows: Rows, doubt: Callable[[str], None]) -> None:
    """Doubt a column "Alpha" or "level" that may say that the intervals are not at 95%."""
    for name, cells in zip(rows.names, rows.cells, strict=True):
        is_named_so = str(name).casefold() in ("alpha", "level") and "confidence" not in rows
        if is_named_so and np.isin(numbers_in(cells), OTHER_LEVELS).any():
            doubt(
                f"column {name!r} is not read. If it gives the level of the intervals, put that "
                "in a column confidence, as 0.9 or 90. If not, set it aside: "
                f"read_results(file, columns={{{name!r}: None}})"
            )


def check_blanks(rows: Rows, doubt: Callable[[str], None]) -> None:
    """Doubt a null value or confidence level that only some rows have, as in a merged cell."""
    usual_null = np.where(rows.has("ratio") & (rows["null"] != 0), 1, 0)
    needs = {
        "null": (rows.has("estimate") | rows.has("ratio"), usual_null),
        "confidence": (rows.has("lower", "upper"), np.full(len(rows), 0.95)),
    }
    for role, (needed, usual) in needs.items():
        unusual = rows.has(role) & (rows[role] != usual)
        blank = needed & ~rows.has(role)
        if unusual.any() and blank.any():
            k = int(blank.argmax())
            doubt(
                f"column {rows.header(role, k)!r} is blank {rows.place(k)}, where the usual "
                "value is taken, though other rows have another. Fill it in for every row"
            )


def check_order(rows: Rows, p: Floats, doubt: Callable[[str], None]) -> None:
    """Doubt rows that run from the newest to the oldest, or are sorted by their results."""
    finished = p[~np.isnan(p)]
    for values in finished, np.minimum(finished, 1 - finished):  # one-sided and two-sided
        if (np.diff(values) >= 0).all() and len(np.unique(values)) >= FEWEST_SORTED:
            doubt(f"the rows are sorted by their p-values. {ORDER}")
            return

    named: list[tuple[Hashable, Cells]] = [(rows.labels.name, np.asarray(rows.labels))]
    named += zip(rows.headers, rows.cells, strict=True)
    steps = {header: _steps_in_time(cells) for header, cells in named}
    if any((step >= 0).all() and step.any() for ways in steps.values() for step in ways):
        return  # some column of dates explains the order
    for header, ways in steps.items():
        is_the_date = str(header).casefold() == "date"
        backwards = [step.any() and (is_the_date or (step <= 0).all()) for step in ways]
        if ways and all(backwards):
            doubt(f"the dates in column {header!r} run backwards. {ORDER}")
            return


def _steps_in_time(cells: Cells) -> list[Floats]:
    """Return the days from each row to the next, for each way to read a column as dates."""
    if cells.dtype.kind in "fiub":
        return []
    given = pd.Series(cells).dropna()
    if len(given) < 2:
        return []
    first = str(given.iloc[0])
    if not re.match(r"\d{4}-\d\d-\d\d|\d\d?[./ ](\d\d?|[A-Za-z]{3})[./ ]\d\d", first):
        return []
    ways: list[Floats] = []
    for form in DATE_FORMATS:
        dates = pd.to_datetime(given.astype(str), format=form, errors="coerce", utc=True)
        if dates.notna().all():
            ways.append(np.asarray(dates.diff().iloc[1:] / pd.Timedelta(days=1), dtype=float))
    return ways
