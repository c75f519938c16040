"""The evidence about each hypothesis (z or p, sample sizes, weights), checked once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args, overload

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from .._types import Amount, Bools, Floats, Shape, Verdict
from .checks import FINITE, column, flags, headers, number, numbers, same_labels
from .messages import require

Alternative: TypeAlias = Literal["greater", "less", "two-sided"]
ALTERNATIVES = get_args(Alternative)
RANGES = dict(z=FINITE, p="[0, 1]", n="[1, inf)", n_control="[1, inf)", weights="[0, 1]")
# What stands in for the numbers of an abandoned arm. Any resample fits into such a sample.
STAND_INS = dict(z=np.nan, p=np.nan, n=1e9, n_control=1e9, weights=1.0)


def sides(alternative: Alternative) -> int:
    """Check an alternative, and return the number of its tails."""
    if not isinstance(alternative, str) or alternative not in ALTERNATIVES:
        raise ValueError(f"alternative must be one of {ALTERNATIVES}; got {alternative!r}")
    return 2 if alternative == "two-sided" else 1


@overload
def orient(z: Floats, alternative: Alternative) -> Floats: ...
@overload
def orient(z: float, alternative: Alternative) -> float: ...
def orient(z: Amount, alternative: Alternative) -> Amount:
    """Turn z so that large values speak against the null hypothesis."""
    if alternative == "greater":
        return z
    if alternative == "less":
        return -z
    return np.abs(z)


@dataclass(slots=True)
class Evidence:
    """One test, a series or a batch of series, with hypotheses along the last axis.

    It holds z, or p, or both where a table mixes them. NaN stands for an arm without a result.
    """

    alternative: Alternative
    z: Amount | None = None
    p: Amount | None = None
    n: Amount | None = None
    n_control: Amount | None = None
    weights: Amount | None = None
    abandoned: Bools | None = None
    labels: pd.Index | None = None

    # Only evidence from a table has these.
    has_p_column: bool = False
    all_rows_use_p: bool = False
    reading: tuple[str, ...] = ()  # lines that say which columns served as what
    # Given a function that tests evidence, this warns of what only the verdicts can show.
    review: Callable[[Callable[[Evidence], Any]], None] | None = None

    @property
    def shape(self) -> Shape:
        return np.shape(np.asarray(self.p if self.z is None else self.z))

    @property
    def scale(self) -> Literal["z", "p"]:
        """The scale of the statistics as they were given, and so of any interim ones."""
        return "p" if self.z is None or self.all_rows_use_p else "z"

    def score(self) -> Amount:
        """Return the oriented z-statistics, recovered from p where only p was given."""
        if self.z is not None:
            return orient(self.z, self.alternative)
        assert self.p is not None
        score: Amount = -ndtri(self.p / sides(self.alternative))
        return score

    def p_values(self) -> Amount:
        if self.p is not None:
            return self.p
        tail: Amount = ndtr(-self.score())  # not 1 - Phi(z), which rounds to 0 from z = 8.3
        return sides(self.alternative) * tail

    def p_above(self, x: float) -> Verdict:
        """Return whether p > x. To save time, z is not converted but compared with a cut-off."""
        if self.p is not None:
            return self.p > x
        return self.score() < -float(ndtri(x / sides(self.alternative)))

    def part(self, hypotheses: slice) -> Evidence:
        """Return the evidence about some of the hypotheses of each series."""

        def cut(values: Amount | None) -> Amount | None:
            if isinstance(values, np.ndarray) and values.ndim > 0:
                return values[..., hypotheses]
            return values

        return replace(
            self,
            z=cut(self.z),
            p=cut(self.p),
            n=cut(self.n),
            n_control=cut(self.n_control),
            weights=cut(self.weights),
            abandoned=None if self.abandoned is None else self.abandoned[..., hypotheses],
        )


def from_arrays(
    z: Any,
    p: Any,
    alternative: Alternative,
    *,
    running: bool = False,
    abandoned: Any = None,
    **beside: Any,
) -> Evidence:
    """Check z or p, and the sample sizes and weights ``beside`` them.

    An arm that is ``abandoned`` needs no numbers. With ``running``, any arm may lack its statistic.
    """
    _require_one_statistic(z, p, alternative)
    name, given = ("z", z) if p is None else ("p", p)
    given = column(name, given)

    marked = abandoned is not None
    values = np.atleast_1d(numbers(name, given, RANGES[name], blanks=running or marked))
    checked = {name: values} | one_each(name, values.shape, blanks=marked, **beside)
    same_labels(**{name: given}, **beside, abandoned=abandoned)

    marks = None
    if marked:
        marks = _marks(abandoned, name, values.shape)
        for key, array in checked.items():
            if not (running and key == name):
                cure = "Only an arm that is marked in abandoned may lack it"
                require(marks | ~np.isnan(array), key, array, "not be missing", cure)
            checked[key] = np.where(marks, STAND_INS[key], array)
    return Evidence(
        alternative,
        z=checked.get("z"),
        p=checked.get("p"),
        n=checked.get("n"),
        n_control=checked.get("n_control"),
        weights=checked.get("weights"),
        abandoned=marks,
        labels=given.index if isinstance(given, pd.Series) else None,
    )


def one_each(owner: str, shape: Shape, *, blanks: bool = False, **beside: Any) -> dict[str, Floats]:
    """Check arguments that are one number, or one for each hypothesis of their owner."""
    checked = {}
    for name, given in beside.items():
        if given is None:
            continue
        if headers(given) is not None and given.shape != shape:  # a table, but not a whole batch
            given = column(name, given)
        array = numbers(name, given, RANGES[name], blanks=blanks)
        if array.shape not in ((), shape[-1:], shape):
            raise ValueError(
                f"{name} must be one number or one per hypothesis; got shape {array.shape}, "
                f"while {owner} has shape {shape}"
            )
        checked[name] = array
    return checked


def from_numbers(
    alternative: Alternative, *, z: Any, p: Any, n: Any, n_control: Any, weights: Any
) -> Evidence:
    """Check the evidence of a single test."""
    _require_one_statistic(z, p, alternative)
    return Evidence(
        alternative,
        None if z is None else _single("z", z),
        None if p is None else _single("p", p),
        None if n is None else _single("n", n),
        None if n_control is None else _single("n_control", n_control),
        None if weights is None else _single("weights", weights),
    )


def _require_one_statistic(z: Any, p: Any, alternative: Alternative) -> None:
    sides(alternative)
    if z is None and p is None:
        raise TypeError("give exactly one of z and p; got neither")
    if z is not None and p is not None:
        raise TypeError("give exactly one of z and p; got both")


def _marks(abandoned: Any, owner: str, shape: Shape) -> Bools:
    marks = flags("abandoned", abandoned)
    if marks.shape not in (shape[-1:], shape):
        raise ValueError(
            f"abandoned must have one True or False per hypothesis; got shape {marks.shape}, "
            f"while {owner} has shape {shape}"
        )
    return np.broadcast_to(marks, shape)


def _single(name: str, value: Any) -> float:
    """Return one checked number, which may have come as an array or a column of length 1."""
    if not isinstance(value, float | int):
        array = numbers(name, column(name, value), RANGES[name])
        if array.shape in ((), (1,)):
            value = array.item()
    return number(name, value, RANGES[name])
