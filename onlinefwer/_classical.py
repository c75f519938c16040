"""Procedures that see the past only through p-values: each test costs 0 or 1."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import ROUNDING, Steps, number, per_step, require, store
from ._curves import Terms
from ._edges import DistantEdges, as_edges
from ._evidence import Evidence
from ._gamma import GammaLike, PowerGamma, as_gamma, require_no_rise
from ._ledgers import Clock, ExhaustiveClock, Graph, LaggedClock, Ledger
from ._procedure import Procedure


@dataclass(frozen=True, kw_only=True)
class AlphaSpending(Procedure):
    r"""Weighted Bonferroni, online: :math:`\alpha_i = \alpha\gamma_i`.

    Controls the FWER under any dependence. With ``gamma=FlatGamma(N)`` it is plain Bonferroni.

    Examples
    --------
    >>> AlphaSpending(gamma=[0.5, 0.5]).test(p=[0.025, 0.03]).rejected.tolist()
    [True, False]
    """

    gamma: GammaLike = PowerGamma()

    _name = "Alpha-Spending"

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        return Clock(self.alpha, Terms(as_gamma(self.gamma)))


@dataclass(frozen=True, kw_only=True)
class OnlineFallback(Procedure):
    r"""Alpha-Spending in which the level of a rejected hypothesis goes to the next one.

    .. math:: \alpha_i = \alpha\gamma_i + R_{i-1}\alpha_{i-1}

    Controls the FWER under any dependence.

    Examples
    --------
    >>> OnlineFallback(gamma=[0.5, 0.5]).test(p=[0.025, 0.03]).levels.tolist()
    [0.025, 0.05]
    """

    gamma: GammaLike = PowerGamma()

    _name = "Online-Fallback"
    _closed = True

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        return Graph(self.alpha, as_gamma(self.gamma), as_edges([1], self.gamma), shape)


@dataclass(frozen=True, kw_only=True)
class OnlineGraph(Procedure):
    r"""Alpha-Spending in which the level of a rejected hypothesis flows along ``edges``.

    .. math:: \alpha_i = \alpha\gamma_i + \sum_{j<i} g_{j,i} R_j \alpha_j

    Controls the FWER under any dependence. ``edges`` is as in :class:`ContinuousGraph`.

    Examples
    --------
    >>> OnlineGraph().test(p=[0.01, 0.5]).levels.round(4).tolist()
    [0.0304, 0.0261]
    """

    gamma: GammaLike = PowerGamma()
    edges: GammaLike | None = None

    _name = "Online-Graph"
    _closed = True

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        return Graph(self.alpha, as_gamma(self.gamma), as_edges(self.edges, self.gamma), shape)


@dataclass(frozen=True, kw_only=True)
class AdaptiveSpending(Procedure):
    r"""Spending in which only a p-value above ``lam`` moves the clock (Tian and Ramdas).

    .. math:: \alpha_i = \alpha(1-\lambda)\gamma_{t},\qquad t = 1 + \sum_{j<i} 1\{P_j > \lambda\}

    Controls the FWER for independent p-values, and **not** under dependence.

    Examples
    --------
    >>> AdaptiveSpending().test(p=[0.2, 0.7, 0.1]).levels.round(4).tolist()
    [0.0152, 0.0152, 0.0038]
    """

    gamma: GammaLike = PowerGamma()
    lam: float = 0.5

    _name = "Adaptive-Spending"

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, lam=number("lam", self.lam, "(0, 1)"))

    def _costs(self, evidence: Evidence, steps: slice) -> NDArray[Any]:
        return evidence.p_above(self.lam)

    def _scale(self, i: int) -> float:
        return 1 - self.lam

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        return Clock(self.alpha, Terms(as_gamma(self.gamma)))


@dataclass(frozen=True, kw_only=True)
class _Addis(Procedure):
    """Adaptive discarding: a test costs 1 if lam < p <= tau."""

    gamma: GammaLike = PowerGamma()
    lam: float = 0.25
    tau: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, tau=number("tau", self.tau, "(0, 1]"), lam=number("lam", self.lam, "[0, 1)"))
        require(self.lam < self.tau, "lam", self.lam, f"be below tau = {self.tau}")
        if hasattr(self, "lags"):
            store(self, lags=_check_lags(self.lags))

    def _costs(self, evidence: Evidence, steps: slice) -> NDArray[Any]:
        return evidence.p_above(self.lam) & ~evidence.p_above(self.tau)

    def _scale(self, i: int) -> float:
        return self.tau - self.lam


def _check_lags(given: ArrayLike) -> int | tuple[int, ...]:
    lags = np.array(per_step("lags", given, "[0, 1e18]"))
    require(lags % 1 == 0, "lags", lags, "be whole")
    lags = lags.astype(int)
    if lags.ndim == 0:
        return int(lags)
    require(np.diff(lags, prepend=-1) <= 1, "lags", lags, "start at 0 and rise by at most 1 a step")
    return Steps(lags.tolist())


@dataclass(frozen=True, kw_only=True)
class AddisSpending(_Addis):
    r"""ADDIS-Spending (Tian and Ramdas), for independent or locally dependent p-values.

    .. math:: \alpha_i = \alpha(\tau-\lambda)\gamma_t,\qquad
       t = 1 + L_i + \sum_{j<i-L_i} 1\{\lambda < P_j \le \tau\}

    The guarantee needs uniformly valid null p-values, such as those of z-tests. With lags or
    ``closed=True``, ``gamma`` must not rise.

    Parameters
    ----------
    lam, tau : float
        The bounds of the p-values that cost something, with ``0 <= lam < tau <= 1``.
    lags : int or sequence of int
        :math:`L_i`: a p-value may depend on the last :math:`L_i` p-values, and on no earlier
        one. A number L means ``min(L, i - 1)``. A sequence starts at 0 and rises by at most 1.
    closed : bool
        If True, a rejection never moves the clock, not even inside the lag window.

    Examples
    --------
    >>> AddisSpending(lags=1).test(p=[0.9, 0.9, 0.9]).levels.round(4).tolist()
    [0.0076, 0.0019, 0.0019]
    """

    lags: ArrayLike = 0
    closed: bool = False

    _name = "ADDIS-Spending"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.closed or np.any(self.lags):
            # Such a clock can stand at one term for two costs, which a rising gamma cannot afford.
            require_no_rise(self.gamma, "with lags or closed=True")

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        return LaggedClock(self.alpha, Terms(as_gamma(self.gamma)), self.lags, self.closed)


@dataclass(frozen=True, kw_only=True)
class AddisGraph(_Addis):
    r"""The ADDIS-Graph (Fischer, Bofill Roig and Brannath), for local dependence.

    .. math:: \alpha_i = (\tau-\lambda)\Big\{\alpha\gamma_i + \sum_{j<i-L_i}
       g_{j,i}\,(1 - 1\{\lambda < P_j \le \tau\})\,\frac{\alpha_j}{\tau-\lambda}\Big\}

    ``lam``, ``tau`` and ``lags`` are as in :class:`AddisSpending`, and ``edges`` as in
    :class:`ContinuousGraph`. What an edge inside the lag window would carry is lost, so with lags
    choose edges that reach past the window.

    Examples
    --------
    >>> AddisGraph().test(p=[0.9, 0.9]).levels.round(4).tolist()
    [0.0076, 0.0065]
    """

    edges: GammaLike | None = None
    lags: ArrayLike = 0

    _name = "ADDIS-Graph"

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        edges = DistantEdges(as_edges(self.edges, self.gamma), _check_lags(self.lags))
        return Graph(self.alpha, as_gamma(self.gamma), edges, shape)


@dataclass(frozen=True, kw_only=True)
class ExhaustiveAddisSpending(_Addis):
    r"""Exhaustive ADDIS-Spending (Fischer), for independent p-values only.

    The level of :class:`AddisSpending` is divided by :math:`1 - a`, where :math:`a` starts at
    :math:`\alpha` and falls by :math:`\alpha\gamma_t` at each cost. Needs ``lam >= tau * alpha``.

    Examples
    --------
    >>> ExhaustiveAddisSpending().test(p=[0.3, 0.3]).levels.round(5).tolist()
    [0.008, 0.00194]
    """

    _name = "Exhaustive ADDIS-Spending"

    def __post_init__(self) -> None:
        super().__post_init__()
        least = self.tau * self.alpha
        ok = self.lam >= least * (1 - ROUNDING)
        require(ok, "lam", self.lam, f"be at least tau * alpha = {least:g}")

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        return ExhaustiveClock(self.alpha, Terms(as_gamma(self.gamma)))
