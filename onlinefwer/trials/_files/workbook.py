"""Write tables to a workbook in which text stays text."""

import re
from collections.abc import Mapping, Sequence
from io import BytesIO
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._types import Shape
from .grid import NOTES

# What XML cannot hold, and an underscore that would be taken for the start of an escape.
UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def with_inputs(verdicts: pd.DataFrame, given: Mapping[str, Any], shape: Shape) -> pd.DataFrame:
    """Add the columns that it takes to test the p-values of a Result again."""
    abandoned = verdicts["p"].isna()
    for name, values in given.items():
        column = pd.Series(np.broadcast_to(values, shape).ravel(), verdicts.index)
        # A table must have whole sample sizes. Those of an abandoned arm are stand-ins.
        if values is not None and (name == "alternative" or (column % 1 == 0).all()):
            verdicts[name] = column.mask(abandoned)
    return verdicts.assign(abandoned=abandoned) if abandoned.any() else verdicts


def write_workbook(
    path: str | PathLike[str], sheets: Mapping[str, pd.DataFrame], notes: Sequence[str]
) -> None:
    """Write each table, with its labels, to a sheet, and the notes to a last sheet.

    The notes cannot stand under a table, since ``pandas.read_excel`` would take them for rows.
    """
    if Path(path).suffix.lower() != ".xlsx":
        raise ValueError(f"path must end in .xlsx; got {path!r}")
    tables = {name: frame.reset_index(allow_duplicates=True) for name, frame in sheets.items()}
    if notes:
        tables[NOTES] = pd.DataFrame({NOTES: notes})

    # In memory first, so that a failure leaves an earlier file as it was.
    content = BytesIO()
    with pd.ExcelWriter(content, engine="openpyxl") as writer:
        for name, table in tables.items():
            _write_sheet(writer, name, table)
    Path(path).expanduser().write_bytes(content.getvalue())


def _write_sheet(writer: pd.ExcelWriter, name: str, table: pd.DataFrame) -> None:
    table.map(_escaped).rename(columns=_escaped).to_excel(writer, sheet_name=name, index=False)
    sheet = writer.sheets[name]
    for column in sheet.iter_cols():
        longest_text = 0
        for cell in column:
            if cell.data_type in ("f", "e"):  # text that looks like a formula or an error
                cell.data_type, cell.quotePrefix = "s", True
            if cell.data_type in ("s", "d"):
                longest_text = max(longest_text, len(str(cell.value)))
        width = min(max(longest_text + 2, 13), 120)
        sheet.column_dimensions[column[0].column_letter].width = width


def _escaped(value: object) -> object:
    """Write a control character in a workbook's own notation, such as ``_x0007_``."""
    if not isinstance(value, str):
        return value
    return UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
