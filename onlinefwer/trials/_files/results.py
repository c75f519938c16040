"""Read a file of results: labels stay text, and numbers are read only where they are clear."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from ..._inputs.messages import warn
from .._tables import columns as spelling
from .._tables import layout, origin
from .._tables.labels import label_column
from .._tables.table import check_cells
from . import values
from .body import Body, read_body
from .grid import Grid, Row
from .header import find_header
from .source import Source, read_grid
from .statements import LABEL, Statements
from .values import Values

OTHER_LEVEL = re.compile(r"(?<![\d.])(?!95 ?%)(\d\d(?:\.\d+)?) ?% (?:CI|[Cc]onfidence)")
TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt)\W*(\(.*\))?", re.IGNORECASE)


def read_results(
    source: Source,
    *,
    columns: Mapping[str, str | None] | Mapping[str | int, str | None] | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
) -> pd.DataFrame:
    """Read a text file, or an ``.xlsx`` or ``.ods`` workbook, for :meth:`Procedure.test`.

    Text may be UTF-8, UTF-16 or cp1252, with commas, semicolons or tabs, and with decimal points
    or commas. A title, blank rows and footnotes are passed over, and a header may take up to three
    rows. **Count the rows**: text that is cut short after a row, or within a row's last cell,
    looks like a whole file.

    Parameters
    ----------
    source : path or open file
        At most 250 MB, also when unpacked. Text may have 2,000,000 rows and 5,000,000 cells, and
        a workbook 200,000 rows in a sheet and 1,000,000 cells.
    columns : dict, optional
        What some columns are, by their header or their number from 1: ``"z"``, ``"t"``, ``"df"``,
        ``"estimate"``, ``"difference"`` (an estimate that is no ratio), ``"se"``, ``"ratio"``,
        ``"lower"``, ``"upper"``, ``"interval"`` (both limits in one cell), ``"confidence"``,
        ``"null"``, ``"p"``, ``"one-sided p"``, ``"two-sided p"``, ``"n"``, ``"n_control"``,
        ``"abandoned"`` or ``"label"``. Each is renamed to its role. ``None`` sets a column aside,
        by adding "(not used)" to its name.
    sheet : str or int, optional
        The name of the sheet to read, or its position from 0. By default, the one visible sheet
        that holds results.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which a number such as 2.400 could mean two things.

    Returns
    -------
    DataFrame
        Its labels are text. They come from the first column, or else from one headed like "Arm";
        without either, the rows are numbered from 1. Columns with a standard spelling get their
        standard name, so ``Std. Error`` becomes ``se``. A row without evidence is a running arm,
        which only :meth:`InterimGraph.opening_level` accepts.

    Raises
    ------
    ValueError
        If anything is ambiguous. The message names the line, and the call that settles it.

    Warns
    -----
    UserWarning
        If hidden rows or columns of a sheet are read.

    See Also
    --------
    Procedure.test : Checks that each row agrees with itself, and says which columns it used.
    Result.to_excel : Writes a workbook that this function reads back.

    Examples
    --------
    >>> import io
    >>> import onlinefwer as of
    >>> of.read_results(io.StringIO("Arm;P-value\\n001;0,004\\nNA;0,2")).p.to_dict()
    {'001': 0.004, 'NA': 0.2}
    >>> of.read_results(io.StringIO("Arm,Score\\nA,2.5"), columns={"Score": "z"}).z.to_dict()
    {'A': 2.5}
    """
    file = _read(source, Statements(columns), sheet, decimal)
    position = _label_position(file)
    kept = [k for k in range(len(file.names)) if k != position]
    table = file.table(kept).set_axis(_labels(file, position))
    headers = [file.body.columns[k].header for k in kept]

    origin.note(table, headers, file.notes)
    try:
        abandoned = check_cells(table, file.body.lines)
    except TypeError as error:
        raise ValueError(f"{error}. Enter the number itself, or the estimate and its se") from None

    table = _with_standard_names(table, headers)
    if "abandoned" in table:
        table["abandoned"] = abandoned
    origin.note(table, [*headers, *table.columns[len(headers) :]], file.notes)
    return table


def read_table(source: Source, *, is_text: Callable[[str], bool]) -> pd.DataFrame:
    """Return a file's table under its own headers, indexed by line number.

    The columns whose header ``is_text`` stay as they were typed, with None for a blank.
    """
    file = _read(source, Statements(None), None, None)
    for k, column in enumerate(file.body.columns):
        if is_text(column.header):
            file.values[k] = pd.Series([str(cell) or None for cell in column.cells], dtype=object)
    table = file.table(list(range(len(file.names))))
    table.index = pd.Index(file.body.lines, name="line")
    origin.note(table, file.names, file.notes)
    return table


@dataclass
class File:
    """A file's columns: as typed, under the names that the user has stated, and as values."""

    body: Body
    names: list[str]
    values: list[Values]
    stated: dict[int, str | None]
    read: set[int]
    notes: list[str]

    def table(self, positions: list[int]) -> pd.DataFrame:
        table = pd.DataFrame({k: self.values[k] for k in positions})
        return table.set_axis([self.names[k] for k in positions], axis=1)


def _read(
    source: Source, statements: Statements, sheet: str | int | None, decimal: str | None
) -> File:
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ','; got {decimal!r}")
    find = partial(find_header, rename=statements.rename)
    grid = read_grid(source, sheet, find)
    if not grid.rows:
        raise ValueError("the file must hold a header and results; it is empty")
    header = find(grid.rows)
    where = f" on line {header.line}"
    if not (statements.roles or header.names_evidence or {"estimate", "ratio"} & {*header.roles}):
        layout.refuse_for_no_evidence(header.names, where)

    body = read_body(grid, header)
    names, stated = statements.apply([column.header for column in body.columns])
    texts = [column.cells for column in body.columns]

    # Which columns are read depends on what they hold, so a first rough reading comes before the
    # careful one, which refuses what is ambiguous in those columns.
    chosen = layout.choose(names, [values.roughly(cells) for cells in texts], where)
    roles = {column.position: column.meaning.role for column in chosen}
    if decimal is None:
        marks = values.find_marks([(roles[k], texts[k]) for k in roles], grid.separator)
    else:
        marks = values.Marks(frozenset(decimal), stated=True)
    converted = [
        values.convert(cells, body.lines, roles.get(k), marks) for k, cells in enumerate(texts)
    ]

    if {"lower", "upper"} <= {role for column in chosen for role in column.numbers}:
        around = [row for row in grid.rows if row.line < header.line or row.line in body.footnotes]
        _doubt_level(around, chosen)
    notes = _notes(grid, body, [k for k in roles if k not in stated])
    return File(body, names, converted, stated, set(roles), notes)


def _doubt_level(title_and_notes: list[Row], chosen: list[layout.Column]) -> None:
    """Warn if only a title or a footnote says that the intervals are not at 95%."""
    meanings = [column.meaning for column in chosen]
    if any(meaning.role == "confidence" or meaning.confidence > 0 for meaning in meanings):
        return
    for row in title_and_notes:
        level = OTHER_LEVEL.search(" ".join(row.cells))
        if level:
            warn(
                f"line {row.line} speaks of {level[1]}% intervals, but they are read at 95%. Put "
                "the level into the headers of the limits, or into a column confidence"
            )


def _notes(grid: Grid, body: Body, read: list[int]) -> list[str]:
    """Return lines about the file for the result to print, and warn of what is hidden in it."""
    notes = [f"sheet: {grid.sheet!r}"] if grid.sheet else []
    # Up to 0.4.0, a workbook of verdicts had its alternative only among its notes.
    notes += [f"saved for {note}" for note in grid.notes if note.startswith("alternative: ")]
    if body.footnotes:
        notes.append(f"passed over as footnotes: {_lines(body.footnotes)}")

    hidden_lines = [line for line in body.lines if line in grid.hidden_lines]
    if hidden_lines:
        notes.append(f"hidden, but read: {_lines(hidden_lines)}")
        warn(
            f"hidden rows are read like the others, since each level depends on all the rows "
            f"above it; got {_lines(hidden_lines)}. Show them, and see that they belong"
        )
    for column in (body.columns[k] for k in read):
        if column.hidden:
            notes.append(f"hidden, but read: column {column.header!r}")
            warn(
                f"column {column.header!r} is hidden, but is read. Show it, and see that it "
                f"belongs. If it does not, end its header with {spelling.SET_ASIDE!r}"
            )
    return notes


def _lines(lines: list[int]) -> str:
    if len(lines) == 1:
        return f"line {lines[0]}"
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"lines {', '.join(map(str, lines[:5]))}{more}"


def _label_position(file: File) -> int | None:
    for position, role in file.stated.items():
        if role == LABEL:
            return position
    cells = [np.array([cell or None for cell in c.cells], dtype=object) for c in file.body.columns]
    return label_column(file.names, cells, file.read | set(file.stated))


def _labels(file: File, position: int | None) -> pd.Index:
    if position is None:
        return pd.RangeIndex(1, len(file.body.lines) + 1, name="hypothesis")
    column = file.body.columns[position]
    for line, label in zip(file.body.lines, column.cells, strict=True):
        if not label or TOTAL.fullmatch(label):
            raise ValueError(
                f"{label!r} on line {line} is no label of a hypothesis. Remove totals and notes, "
                "or say which column has the labels: read_results(file, columns={'its header': "
                "'label'})"
            )
    return pd.Index(list(map(str, column.cells)), name=column.header or "hypothesis", dtype=str)


def _with_standard_names(table: pd.DataFrame, headers: list[str]) -> pd.DataFrame:
    """Rename the columns that have a standard spelling, without losing that a p is two-sided."""
    standard = spelling.standard_roles(table.columns)
    roles = [spelling.role(name) for name in table.columns]
    names = [
        role if role in standard and roles.count(role) == 1 else name
        for name, role in zip(table.columns, roles, strict=True)
    ]
    table = table.set_axis(names, axis=1)

    side_matters = "p" in names and not standard & {"z", "ratio"}
    if side_matters and "sides" not in spelling.offered(map(spelling.meaning, names)):
        header = spelling.meaning(headers[names.index("p")])
        if header is not None and header.sides == 2:
            table["sides"] = 2
    return table
