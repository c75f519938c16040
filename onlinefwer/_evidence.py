"""The evidence about each hypothesis (z or p, sample sizes, weights), checked once."""

from collections.abc import Hashable
from copy import copy
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from ._checks import Bools, Floats, number, numbers, require, series

Alternative: TypeAlias = Literal["greater", "less", "two-sided"]


def check_alternative(alternative: Alternative) -> Alternative:
    options = get_args(Alternative)
    if not isinstance(alternative, str) or alternative not in options:
        raise ValueError(f"alternative must be one of {options}; got {alternative!r}")
    return alternative


def orient(z: Floats, alternative: Alternative) -> Floats:
    """Turn z so that large values speak against the null hypothesis."""
    return z if alternative == "greater" else -z if alternative == "less" else abs(z)


class Evidence:
    """One series of tests, or a batch of series, with hypotheses along the last axis."""

    def __init__(
        self,
        z: ArrayLike | None,
        p: ArrayLike | None,
        n: ArrayLike | None,
        n_control: ArrayLike | None,
        weights: ArrayLike | None,
        alternative: Alternative,
        *,
        uses_n: bool,
    ) -> None:
        if (z is None) == (p is None):
            got = "neither" if z is None else "both"
            raise TypeError(f"give exactly one of z and p; got {got}")
        self.alternative = check_alternative(alternative)
        self.sides = 2 if alternative == "two-sided" else 1
        self.z = None if z is None else np.atleast_1d(series("z", z))
        if self.z is None:
            self.p = np.atleast_1d(series("p", p, "[0, 1]"))
        self.shape = (self.p if self.z is None else self.z).shape
        self.n = self._beside("n", n, "[1, inf)") if uses_n else None
        self.n_control = self._beside("n_control", n_control, "[1, inf)") if uses_n else None
        self.weights = self._beside("weights", weights, "[0, 1]")
        # Procedures that are simulated side by side compute equal weights only once.
        self.computed_weights: dict[Hashable, Floats] = {}

    def _beside(self, name: str, values: ArrayLike | None, interval: str) -> Floats | None:
        if values is None:
            return None
        array = numbers(name, values, interval)
        if array.shape not in ((), self.shape[-1:], self.shape):
            raise ValueError(
                f"{name} must be one number or one per hypothesis; got shape {array.shape}, "
                f"while {'p' if self.z is None else 'z'} has shape {self.shape}"
            )
        return array

    def part(self, steps: slice) -> "Evidence":
        """Return the evidence on some of the hypotheses."""
        part = copy(self)
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray) and values.ndim:
                setattr(part, name, values[..., steps])
        part.shape = (part.p if part.z is None else part.z).shape
        part.computed_weights = {}
        return part

    def _tail(self, score: Floats) -> Floats:
        # Phi(-z), because 1 - Phi(z) rounds to 0 from z = 8.3.
        return self.sides * ndtr(-score)  # type: ignore[no-any-return]

    @cached_property
    def p(self) -> Floats:
        """The p-values, computed from z where only z was given."""
        return self._tail(self.score)

    def p_above(self, x: float) -> Bools:
        """Return whether p > x, without the expense of turning z into p."""
        return self.p > x if self.z is None else self.score < -ndtri(x / self.sides)

    def p_up_to(self, x: float) -> Floats:
        """Return the p-values, except that those above x may be reported as 1."""
        if self.z is None:
            return self.p
        p, small = np.ones(self.z.size), np.flatnonzero(~self.p_above(x).T)
        p[small] = self._tail(self.score.T.take(small))
        return p.reshape(self.shape[::-1]).T

    @cached_property
    def score(self) -> Floats:
        """The oriented z-statistic, recovered from p where only p was given."""
        return -ndtri(self.p / self.sides) if self.z is None else orient(self.z, self.alternative)


def _same_shape(**arrays: Floats) -> None:
    shapes = {name: array.shape for name, array in arrays.items() if array.ndim}
    if len(set(shapes.values())) > 1:
        raise ValueError(f"{', '.join(shapes)} must have equal lengths; got shapes {shapes}")


def z_from_estimate(estimate: ArrayLike, se: ArrayLike, *, null: ArrayLike = 0) -> Floats:
    """Return the z-statistic ``(estimate - null) / se`` of an asymptotically normal estimate.

    Examples
    --------
    >>> z_from_estimate([1.2, -0.3], se=[0.4, 0.6]).round(2).tolist()
    [3.0, -0.5]
    """
    estimate, null = numbers("estimate", estimate), numbers("null", null)
    se = numbers("se", se, "(0, inf)")
    _same_shape(estimate=estimate, se=se, null=null)
    return (estimate - null) / se


def z_from_ratio(
    ratio: ArrayLike, lower: ArrayLike, upper: ArrayLike, *, confidence: float = 0.95
) -> Floats:
    """Return the z-statistic of a hazard, odds or rate ratio against the null value 1.

    The standard error of ``log(ratio)`` is read off the two-sided ``confidence`` interval from
    ``lower`` to ``upper``, taken to be a Wald interval on the log scale. A ratio below 1 gives a
    negative z: if that is the benefit, test it with ``alternative="less"``.

    Examples
    --------
    >>> print(z_from_ratio(0.83, 0.75, 0.93).round(2))
    -3.4
    """
    ratio = numbers("ratio", ratio, "(0, inf)")
    lower, upper = numbers("lower", lower, "(0, inf)"), numbers("upper", upper, "(0, inf)")
    _same_shape(ratio=ratio, lower=lower, upper=upper)
    require(lower < upper, "lower", lower, "be below upper")
    require((lower <= ratio) & (ratio <= upper), "ratio", ratio, "lie between lower and upper")
    quantile = ndtri((1 + number("confidence", confidence, "(0, 1)")) / 2)
    return z_from_estimate(np.log(ratio), np.log(upper / lower) / (2 * quantile))
