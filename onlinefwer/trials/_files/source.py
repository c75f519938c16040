"""Open what a user points to: a path or an open file, with text or a workbook in it."""

from __future__ import annotations

import codecs
import io
import os
import zipfile
from collections.abc import Callable
from typing import IO, Any, TypeAlias

from . import ods, text, xlsx
from .grid import MOST_BYTES, NOTES, Grid, Row, Sheet, TooLarge, check_size
from .header import Header, holds_results

Source: TypeAlias = str | os.PathLike[str] | IO[Any]
FindHeader: TypeAlias = Callable[[list[Row]], Header]


def read_grid(source: Source, sheet: str | int | None, find_header: FindHeader) -> Grid:
    """Return the cells of a text file, or of the sheet of a workbook that holds results."""
    content = _content(source)
    if isinstance(content, bytes) and content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("the file is an old or encrypted workbook. Save it as .xlsx or as CSV")
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        sheets = _sheets(content, sheet)
        grid = _sheet_of_results(sheets, find_header) if sheet is None else _named(sheets, sheet)
        for notes in (found for found in sheets if found.name == NOTES):
            grid.notes = [cell for line in notes.lines.values() for cell in line.values()]
        return grid
    if sheet is not None:
        raise ValueError(f"sheet must be None, as the file is no workbook; got {sheet!r}")
    return text.read(content, find_header)


def _content(source: Any) -> bytes | str:
    if isinstance(source, str | os.PathLike):
        path = os.path.expanduser(source)
        check_size(os.path.getsize(path), MOST_BYTES, "bytes", "the file")
        with open(path, "rb") as file:
            return _content(file)
    if not hasattr(source, "read"):
        raise TypeError(f"source must be a path or an open file; got a {type(source).__name__}")

    # A file opened as text is UTF-8 by default, whatever it holds: look at its bytes instead.
    is_utf8 = (
        isinstance(source, io.TextIOWrapper) and codecs.lookup(source.encoding).name == "utf-8"
    )
    if is_utf8 and source.seekable() and source.buffer.tell() == 0:
        source = source.buffer
    content: bytes | str = source.read(MOST_BYTES + 1)
    check_size(len(content), MOST_BYTES, "bytes", "the file", "got at least")
    return content


def _sheets(content: bytes, wanted: str | int | None) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
            check_size(size, MOST_BYTES, "bytes", "a workbook", "this one unpacks to")
            if "content.xml" in archive.namelist():
                return ods.sheets(archive)
            return xlsx.sheets(archive, wanted)
    except (TooLarge, MemoryError):
        raise
    except Exception as error:  # each way to pack, parse or convert has errors of its own
        raise ValueError(
            f"the workbook is damaged or cut short, or the file is no .xlsx or .ods workbook: "
            f"{error!s:.100}. Open it in a spreadsheet, and save it again"
        ) from error


def _named(sheets: list[Sheet], wanted: str | int) -> Grid:
    for position, sheet in enumerate(sheets):
        if wanted in (position, sheet.name):
            return sheet.grid()
    names = [sheet.name for sheet in sheets]
    raise ValueError(f"sheet must be one of {names}, or its position from 0; got {wanted!r}")


def _sheet_of_results(sheets: list[Sheet], find_header: FindHeader) -> Grid:
    """Return the one visible sheet with results. Failing that, return the likeliest."""
    grids = [sheet.grid() for sheet in sheets if sheet.lines and not sheet.hidden]
    found = [grid for grid in grids if holds_results(grid.rows, find_header(grid.rows))]
    if len(found) > 1:
        raise ValueError(
            f"only one sheet may hold results; got {[grid.sheet for grid in found]}. Say which, "
            f"as in read_results(file, sheet={found[0].sheet!r}), or save it alone"
        )
    if found:
        return found[0]

    likeliest = max(grids, key=lambda grid: find_header(grid.rows).merit, default=Grid([]))
    hidden = [sheet.name for sheet in sheets if sheet.hidden]
    if hidden and not find_header(likeliest.rows).names_evidence:
        raise ValueError(
            f"no visible sheet has headers that we know; got {find_header(likeliest.rows).names}. "
            "Say what a column is, as in read_results(file, columns={'its header': 'p'}), or ask "
            f"for a hidden sheet: read_results(file, sheet={hidden[0]!r})"
        )
    return likeliest
