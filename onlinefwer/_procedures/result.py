"""What a procedure returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._inputs.messages import warn
from .._plotting.levels import plot_levels
from .._types import Bools, Floats
from .display import as_html, as_text, decimal, p_value

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS = 60  # of a longer result, only the ends are shown
END_ROWS = 5


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The levels and decisions of a series of tests. Arrays have the shape of the input.

    It prints as a table. Beneath the table stand the level of the next hypothesis and, if a table
    was tested, the alternative and what each of its columns served as. Read those lines: they
    show whether your table was understood.

    Attributes
    ----------
    p : ndarray
        The p-values; NaN for an abandoned arm.
    levels : ndarray
        The level of each test, which depends on earlier tests only.
    rejected : ndarray of bool
        Whether ``p <= levels``, allowing a relative 1e-12 for rounding, so that a tie rejects. A
        level of 0 rejects nothing.
    weights : ndarray
        The fraction of its share that each test is charged: the consistent weight, or the
        indicator of ``lam < p <= tau``, or 1. A closed procedure charges a rejected test nothing,
        whatever its weight.
    next_level : float or ndarray
        The level of the next hypothesis, one for each series. It is NaN if a parameter given per
        hypothesis (``lam``, ``fraction``, ``lags``) has no value for that hypothesis.

    See Also
    --------
    Procedure.test : Returns a Result.
    Procedure.adjusted_p : The smallest ``alpha`` that would reject each hypothesis.
    """

    p: Floats
    levels: Floats
    rejected: Bools
    weights: Floats
    next_level: float | Floats
    _labels: pd.Index | None = field(default=None)
    _reading: tuple[str, ...] = ()
    _given: dict[str, Any] | None = None  # what it takes to test p again, by the name of its column

    def to_frame(self) -> pd.DataFrame:
        """Return one row per test, with columns ``p``, ``level``, ``rejected`` and ``weight``.

        Rows are labelled as in the table or Series that was tested, or else numbered from 1. A
        batch has one more index level for each leading axis, in which the series count from 0.
        """
        *batch, length = self.p.shape
        index = self._labels
        if index is None:
            index = pd.RangeIndex(1, length + 1, name="hypothesis")
        if batch:
            names = ["series"] if len(batch) == 1 else [f"axis_{k}" for k in range(len(batch))]
            axes = [*map(pd.RangeIndex, batch), index]
            index = pd.MultiIndex.from_product(axes, names=[*names, index.name])
        columns = dict(p=self.p, level=self.levels, rejected=self.rejected, weight=self.weights)
        return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()}, index)

    def to_excel(self, path: str | PathLike[str]) -> None:
        """Write :meth:`to_frame` to an ``.xlsx`` workbook in which labels stay text.

        The first sheet holds the verdicts, with all their digits. Beside them stand the
        ``alternative`` and, where they count, ``n``, ``n_control`` and ``abandoned``, so that what
        :func:`read_results` reads back can be tested again. A second sheet holds the lines that
        are printed beneath the verdicts.

        A spreadsheet would run a label such as ``=1+1`` as a formula, and read ``001`` as 1, if it
        came from a CSV file. pandas' own ``to_excel`` writes the first as a formula too.
        """
        from ..trials._files.workbook import with_inputs, write_workbook

        table = with_inputs(self.to_frame(), self._given or {}, self.p.shape)
        write_workbook(path, {"Sheet1": table}, self._notes())

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the p-values against their levels, on a log scale, and return the Axes.

        Rejections are filled. A p-value too small for the axis, such as 0, is a triangle at its
        end. The last position shows the next level.
        """
        if self.p.ndim > 1:
            raise ValueError(f"plot needs one series; got a batch of shape {self.p.shape}")
        return plot_levels(self.to_frame(), float(self.next_level), ax)

    def __bool__(self) -> bool:
        warn("a Result is always true, whatever it decided. Use .rejected, or .rejected.any()")
        return True

    def __repr__(self) -> str:
        return as_text(self._shown(), self._notes())

    def _repr_html_(self) -> str:
        return as_html(self._shown(), self._notes())

    def _shown(self) -> pd.DataFrame:
        """Return the rows to print, as text."""
        frame = self.to_frame()
        if len(frame) <= MOST_ROWS:
            return _in_words(frame)
        first, last = _in_words(frame.head(END_ROWS)), _in_words(frame.tail(END_ROWS))
        label = pd.MultiIndex.from_tuples([("...",) * frame.index.nlevels])
        gap = pd.DataFrame("...", label if self.p.ndim > 1 else ["..."], first.columns)
        return pd.concat([first, gap, last]).rename_axis(frame.index.names)

    def _notes(self) -> list[str]:
        """Return the lines beneath the table."""
        levels = np.ravel(self.next_level)
        shown = [decimal(level) or "unknown" for level in levels[:END_ROWS]]
        if len(levels) > END_ROWS:
            shown.append("...")
        notes = [f"next level: {', '.join(shown)}"]
        if self.p.size > MOST_ROWS:
            notes.append(f"rejected: {self.rejected.sum():,} of {self.p.size:,}")
        return [*notes, *self._reading]


def _in_words(frame: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "p": [p_value(p) or "abandoned" for p in frame["p"]],
        "level": [decimal(level) for level in frame["level"]],
        "rejected": ["yes" if rejected else "no" for rejected in frame["rejected"]],
        "weight": [f"{weight:.3f}" for weight in frame["weight"]],
    }
    return pd.DataFrame(columns, frame.index)
