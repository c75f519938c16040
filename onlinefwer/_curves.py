"""Curves that a spending clock reads: gamma, its interpolation, or a reader's own f."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias, cast

import numpy as np

from ._checks import ROUNDING, Floats, number
from ._gamma import Gamma

Curve: TypeAlias = Callable[[Floats], Floats]


class Terms:
    """gamma_t at whole-numbered times t, from a table that grows on demand."""

    def __init__(self, gamma: Gamma) -> None:
        self.gamma = gamma
        self.terms = self.slopes = np.empty(0)

    def __call__(self, t: Floats) -> Floats:
        while True:
            try:
                return self._read(t)
            except IndexError:
                table = np.append(np.nan, self.gamma.first(2 * len(self.terms) + 64))
                self.terms, self.slopes = table[:-1], np.diff(table)

    def _read(self, t: Floats) -> Floats:
        return self.terms.take(t.astype(np.intp))


class Interpolated(Terms):
    """f_gamma(t): straight lines between the terms of gamma."""

    def _read(self, t: Floats) -> Floats:
        whole = np.floor(t)
        k = whole.astype(np.intp)
        return self.terms.take(k) + (t - whole) * self.slopes.take(k)


def vectorised(f: Callable[[float], float]) -> Curve:
    """Return f in a form that takes arrays, whether or not it was written for them."""
    curve = cast(Curve, f)
    with suppress(TypeError, ValueError, AttributeError):
        if np.shape(curve(np.array([1.0, 2.0]))) == (2,):
            return curve
    return np.vectorize(f, [float])


def area_under(f: Callable[[float], float]) -> float:
    """Return the integral of f from 1 to infinity, having checked f on a grid.

    One quadrature over the whole range can miss a slow tail and so inflate every level. We
    integrate from 1 to 2, 2 to 4, and so on, until what is left cannot matter.
    """
    from scipy.integrate import quad  # slow to import, and few designs need it

    if not callable(f):
        raise TypeError(f"f must be a function; got {f!r}")
    area, previous = 0.0, number("f(1)", f(np.float64(1)), "(0, inf)")
    with np.errstate(over="ignore", under="ignore"):
        for start in 2.0 ** np.arange(1000):
            for x in np.linspace(start, 2 * start, 129 if start < 2**20 else 3)[1:]:
                value = number(f"f({x:g})", f(x), "[0, inf)")
                if value > previous * (1 + ROUNDING):
                    raise ValueError(f"f must not rise; got f({x:g}) = {value} after {previous}")
                previous = value
            area += quad(lambda x: f(np.float64(x)), start, 2 * start, epsabs=0, limit=500)[0]
            if start >= 2**20 and x * value <= 1e-14 * area:
                return float(area)
    if x * value > 1e-4 * area:
        raise ValueError(f"f must have a finite integral; got x f(x) = {x * value:g} at x = {x:g}")
    return area
