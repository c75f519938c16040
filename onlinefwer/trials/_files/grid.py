"""A file's cells as text, before anything is known of their meaning, and how many there may be."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

# A file past any of these is refused within seconds, and with less than a gigabyte of memory.
MOST_BYTES = 250_000_000  # of a file, and of a workbook when it is unpacked
MOST_TEXT_ROWS, MOST_TEXT_CELLS = 2_000_000, 5_000_000
MOST_SHEET_ROWS, MOST_WORKBOOK_CELLS = 200_000, 1_000_000  # not counting blank ones
NOTES = "Notes"  # the sheet in which we write the lines beneath a result


class TooLarge(ValueError):
    """A file is past one of these limits, and may well be sound."""


class Exact(str):
    """A workbook's own number, written out. Its point is a decimal point in any country."""


class Row(NamedTuple):
    line: int
    cells: tuple[str, ...]


@dataclass
class Grid:
    """The rows of a text file or of one sheet, without those that are blank."""

    rows: list[Row]
    separator: str = ""  # none in a workbook
    sheet: str = ""
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)  # the texts in its workbook's sheet of notes


@dataclass
class Sheet:
    """A sheet as a workbook stores it: each line has only the cells that are filled."""

    name: str = ""
    hidden: bool = False
    lines: dict[int, dict[int, str]] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_spans: list[range] = field(default_factory=list)  # of columns

    def grid(self) -> Grid:
        """Return the rectangle of the rows and columns that are in use."""
        used = sorted({column for cells in self.lines.values() for column in cells})
        check_size(len(self.lines) * len(used), MOST_WORKBOOK_CELLS, "cells", "a sheet")
        rows = [
            Row(line, tuple(cells.get(column, "") for column in used))
            for line, cells in sorted(self.lines.items())
        ]
        hidden = {k for k, c in enumerate(used) if any(c in span for span in self.hidden_spans)}
        return Grid(rows, "", self.name, self.hidden_lines, hidden)


def check_size(size: int, most: int, unit: str, what: str, got: str = "got") -> None:
    if size > most:
        cure = "Save the table of results on its own"
        raise TooLarge(f"{what} must be at most {most:,} {unit}; {got} {size:,}. {cure}")
