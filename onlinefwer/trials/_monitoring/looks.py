"""The looks of one arm: their boundaries at a level, and the least level at which one crosses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from math import log

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, ndtri

from ..._inputs.checks import number, numbers
from ..._inputs.messages import require
from ..._types import Floats
from .crossing import critical_values, root
from .spending import Spending, SpendingName, as_spending

CLOSEST = 0.99999e-4  # looks are at least 0.0001 of the information apart, but for rounding
LEAST_INFORMATION = 1e-6
MOST_INFORMATION = 2.0
# Boundaries fall as the level x grows if each look's increment of f(x, t) grows with x. For
# O'Brien-Fleming spending that holds while q_{x/2} >= 1, which is up to x = 0.317.
LARGEST_LEVEL = 0.3
LARGEST_Z = 1e4  # a z beyond this counts as this, so that the logarithm of its p-value is finite


def boundaries(
    level: float, information: ArrayLike, spending: SpendingName = "obrien-fleming"
) -> Floats:
    r"""Return the critical z at each look of a one-sided group-sequential test.

    The test rejects at the first look whose z-statistic reaches its boundary. Under the null
    hypothesis, the chance of that by information :math:`t` is :math:`f(x, t)` at level :math:`x`:

    .. math:: f(x, t) &= 2 - 2\Phi\{\Phi^{-1}(1 - x/2) / \sqrt t\}, \text{ or} \\
       f(x, t) &= x \ln\{1 + (e - 1)\,t\}.

    Parameters
    ----------
    level : float
        The one-sided level, from 0 to 0.5. At level 0 every boundary is infinite.
    information : array_like
        The patients or events at each look, as a fraction of those planned. **The last look is
        final**: it spends all that is left, whether it falls short of 1 or runs over, up to but
        not including 2. The others come before 1. Looks are at least 0.0001 apart.
    spending : {"obrien-fleming", "pocock"}
        The first formula, which saves most of the level for the end, or the second.

    Returns
    -------
    ndarray
        One boundary per look. None depends on the looks after it.

    See Also
    --------
    monitor : Test the arms of a platform trial against such boundaries.

    Notes
    -----
    Boundaries are accurate to 1e-5, also at a level of 1e-12 and with 100 looks that are 0.001
    apart. One above z = 10 may be too high: a look that spends less than 1e-32 gets the critical
    value of a single test at that level. A stop for futility is not binding, and so changes none.

    References
    ----------
    Lan and DeMets (1983). Discrete sequential boundaries for clinical trials. *Biometrika* 70,
    659-663.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.boundaries(0.025, [0.5, 1]).round(3).tolist()
    [2.963, 1.969]
    >>> of.boundaries(0.025, [0.5, 1], spending="pocock").round(3).tolist()
    [2.157, 2.201]
    """
    level = number("level", level, "[0, 0.5]")
    fractions = as_schedule("information", information)
    return Schedule(fractions, final=True, spending=as_spending(spending)).boundaries(level)


def as_schedule(name: str, information: ArrayLike) -> Floats:
    """Return the checked information at all the looks of a test, of which the last is final."""
    fractions = np.atleast_1d(numbers(name, information))
    if fractions.ndim > 1 or fractions.size == 0:
        raise ValueError(f"{name} must have one number per look; got shape {fractions.shape}")
    check_fractions(fractions, name)
    check_schedule(fractions, final=True, name=name)
    return fractions


def check_fractions(information: Floats, name: str = "information") -> None:
    """Refuse information that is a percentage or a count, or that is none at all."""
    cure = "Divide the patients or events so far by those planned: write 50% as 0.5"
    rule = "be a fraction of the plan, below 2"
    require(information < MOST_INFORMATION, name, information, rule, cure)
    rule = f"be positive, and at least {LEAST_INFORMATION:g}"
    require(information >= LEAST_INFORMATION, name, information, rule)


def check_schedule(information: Floats, final: bool, name: str = "information") -> None:
    """Refuse looks that would have nothing to spend. ``final`` says whether the last is final."""
    rises = np.diff(information, prepend=-np.inf) >= CLOSEST
    require(rises, name, information, "rise by at least 0.0001 from look to look")
    interim = information[:-1] if final else information
    cure = "A look at the planned information spends the whole level, so it is the final one"
    require(interim <= 1 - CLOSEST, name, interim, "be below 1 before the final look", cure)


@dataclass(frozen=True)
class Schedule:
    """The information at an arm's looks so far, and whether the last of them is final."""

    information: Floats
    final: bool
    spending: Spending

    def boundaries(self, level: float) -> Floats:
        """Return the critical z at each look."""
        if level == 0 or len(self.information) == 0:
            return np.full(len(self.information), np.inf)
        return critical_values(self.information, self._log_spent(log(level)))

    def sequential_p(self, z: Floats) -> float:
        """Return the least level at which some look crosses.

        A level above 0.3 is given as 1, unless this is a test with a single look.
        """
        if len(z) == 0:
            return 1.0
        if len(z) == 1 and self.final:
            return float(ndtr(-z[0]))
        z = np.minimum(z, LARGEST_Z)

        # We search among the quantiles of the level, in which a boundary is nearly linear.
        @cache
        def gaps(quantile: float) -> Floats:
            return critical_values(self.information, self._log_spent(log_ndtr(-quantile))) - z

        lowest = -ndtri(LARGEST_LEVEL)
        if gaps(lowest).min() > 0:
            return 1.0
        first_crossing = root(lambda quantile: gaps(quantile).min(), lowest, z.max() + 0.01)
        # Solve for the look that decides, so that later looks cannot change even the last digit.
        k = gaps(first_crossing).argmin()
        return float(ndtr(-root(lambda quantile: gaps(quantile)[k], lowest, z[k] + 0.01)))

    def _log_spent(self, log_level: float) -> Floats:
        return self.spending.log_spent(log_level, self.information, self.final)
