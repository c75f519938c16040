"""A user's table as numbers by role, with the means to name a row and a column."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import pandas as pd

from ..._inputs.checks import headers, numbers
from ..._inputs.messages import naming, require
from ..._types import Bools, Floats
from . import layout, origin
from .cells import LONGEST, Cells
from .columns import Meaning
from .labels import labels_of

YES = ["true", "1", "1.0", "yes", "y", "x", "abandoned", "ja", "wahr", "oui", "vrai"]
NO = ["false", "0", "0.0", "no", "n", "", "nein", "falsch", "non", "faux"]


class Rows:
    """The rows of a table. ``rows["se"]`` gives each row's standard error, or NaN.

    An abandoned row has no numbers. ``lines`` are those of the file that the table came from.
    """

    def __init__(self, table: Any, lines: Sequence[int] = ()) -> None:
        names = headers(table)
        if names is None:
            raise TypeError(
                f"table must be a pandas, polars or pyarrow table; got a {type(table).__name__}. "
                "Give numbers as z= or p=, or a file to read_results"
            )
        self.names, self.lines = names, lines
        self.headers, self.file_notes = origin.recall(table, names)
        self.cells = _cells(table, names)
        self.columns = layout.choose(names, self.cells)
        read = {column.position for column in self.columns}
        self.labels, self.label_position = labels_of(table, names, self.cells, read)

        # For each role: its numbers, and the position of the column in which each row has them.
        self._numbers: dict[str, Floats] = {}
        self._positions: dict[str, np.ndarray] = {}
        for column in reversed(self.columns):  # so that the best column is the last to write
            for role, values in column.numbers.items():
                here = column.filled if role in self._numbers else np.full(len(self), True)
                self._numbers[role] = np.where(here, values, self._numbers.get(role, np.nan))
                self._positions[role] = np.where(
                    here, column.position, self._positions.get(role, 0)
                )
        self.abandoned = self._abandoned()

    def __len__(self) -> int:
        return len(self.labels)

    def __contains__(self, role: str) -> bool:
        return role in self._numbers

    def __getitem__(self, role: str) -> Floats:
        return np.where(self.abandoned, np.nan, self._numbers.get(role, np.nan))

    def has(self, *roles: str) -> Bools:
        """Return which rows have a number for each of the roles."""
        has_all = np.full(len(self), True)
        for role in roles:
            has_all &= ~np.isnan(self[role])
        return has_all

    def filled(self, role: str) -> Bools:
        """Return which rows have anything at all for a role, even if it is no number."""
        return self._by_column(role, lambda column: column.filled) > 0

    def certain(self, *roles: str) -> Bools:
        """Return which rows have each of the roles filled in, under a standard header."""
        all_certain = np.full(len(self), True)
        for role in roles:
            all_certain &= self._by_column(role, lambda column: column.filled & column.certain) > 0
        return all_certain

    def from_header(self, role: str, fact: Callable[[Meaning], float]) -> Floats:
        """Return for each row what the header of a role's column tells, or NaN."""
        return self._by_column(role, lambda column: fact(column.meaning))

    def checked(self, role: str, rows: Bools, interval: str) -> Floats:
        """Return a role's numbers in some rows. Text, or a value outside the interval, raises."""
        values: Cells = self[role][rows]
        if np.isnan(values).any():
            values = np.where(np.isnan(values), self.raw_cells(role)[rows], values)
        with self.naming(rows):
            return numbers(role, values, interval)

    def raw_cells(self, role: str) -> Cells:
        """Return a role's cells as the user gave them, but for the end of a very long text."""
        typed = np.full(len(self), np.nan, dtype=object)
        for position in self.positions(role, np.full(len(self), True)):
            here = self._positions[role] == position
            typed[here] = self.cells[position][here]
        return np.fromiter(map(_shortened, typed), dtype=object)

    def positions(self, role: str, rows: Bools) -> list[int]:
        """Return the positions of the columns in which some rows have a role."""
        if role not in self:
            return []
        return [int(position) for position in np.unique(self._positions[role][rows])]

    def header(self, role: str, k: int) -> Hashable:
        """Return the header of the column in which row k has a role."""
        return self.headers[int(self._positions[role][k])]

    def place(self, k: int) -> str:
        """Say where row k is."""
        label = self.labels[k : k + 1].tolist()[0]
        if self.labels.name == "line":
            return f"on line {label}"
        return f"in row {label!r} (line {self.lines[k]})" if self.lines else f"in row {label!r}"

    def naming(self, rows: Bools | slice = slice(None)) -> AbstractContextManager[None]:
        """Let errors about the values in some rows name the row and the column."""

        def place(role: str, position: int) -> str:
            k = np.arange(len(self))[rows][position]
            if role not in self:
                return self.place(k)
            return f"{self.place(k)}, column {self.header(role, k)!r}"

        return naming(place)

    def _by_column(self, role: str, fact: Callable[[layout.Column], float | Bools]) -> Floats:
        facts = np.full(len(self), np.nan)
        for column in self.columns:
            if role in column.numbers:
                here = (self._positions[role] == column.position) & ~self.abandoned
                facts = np.where(here, fact(column), facts)
        return facts

    def _abandoned(self) -> Bools:
        if "abandoned" not in self:
            return np.full(len(self), False)
        marks = pd.Series(self.raw_cells("abandoned"))
        words = marks.where(marks.notna(), "").astype(str).str.strip().str.casefold()
        with self.naming():
            require(words.isin(YES + NO), "abandoned", marks, "be yes, no or blank")
        return words.isin(YES).to_numpy()


def _cells(table: Any, names: Sequence[Hashable]) -> list[Cells]:
    if isinstance(table, pd.DataFrame):
        without_notes = pd.DataFrame(table)  # pandas would copy them into every column
        return [column.to_numpy() for _, column in without_notes.items()]
    keys = range(len(names)) if hasattr(table, "column_names") else names
    columns = (np.asarray(table[key]) for key in keys)
    # polars spreads out a column of records
    return [np.fromiter(map(str, c), dtype=object) if c.ndim > 1 else c for c in columns]


def _shortened(cell: object) -> object:
    is_long = isinstance(cell, str) and len(cell) > LONGEST
    return f"{cell!s:.{LONGEST}}..." if is_long else cell
