"""What a procedure returns."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ._checks import Bools, Floats


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The levels and decisions of a series of tests. Arrays have the shape of the input.

    Attributes
    ----------
    p : ndarray
        The p-values.
    levels : ndarray
        The level of each test, which depends on earlier tests only.
    rejected : ndarray of bool
        Whether ``p <= levels``. A level of 0 rejects nothing.
    weights : ndarray
        What each test costs, before a closed procedure waives the cost of a rejection: the
        consistent weight, or the indicator of ``lam < p <= tau``, or 1.
    next_level : float or ndarray
        The level of the next hypothesis, one for each series. It is NaN if a parameter given per
        hypothesis (``lam``, ``fraction``, ``lags``) has no value for that hypothesis.
    """

    p: Floats
    levels: Floats
    rejected: Bools
    weights: Floats
    next_level: float | Floats
    _labels: pd.Index | None = field(default=None)

    def to_frame(self) -> pd.DataFrame:
        """Return one row per test, with columns ``p``, ``level``, ``rejected`` and ``weight``.

        Rows are labelled by the index of the Series that was tested, or else numbered from 1. A
        batch has one more index level for each leading axis.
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

    def _footer(self) -> str:
        shown = np.array2string(
            np.asarray(self.next_level), formatter={"all": "{:.4g}".format}, threshold=6
        )
        return f"next level: {shown}"

    def __repr__(self) -> str:
        return f"{self.to_frame()!r}\n{self._footer()}"

    def _repr_html_(self) -> str:
        table = self.to_frame()._repr_html_()  # type: ignore[operator]
        return f"{table}<p>{self._footer()}</p>"
