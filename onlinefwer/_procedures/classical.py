"""Procedures that see the past only through p-values: each test costs 0 or 1."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._inputs.checks import ROUNDING, number, per_step
from .._inputs.evidence import Evidence
from .._inputs.frozen import Steps, store
from .._inputs.messages import require
from .._rules import levels
from .._rules.curves import Terms
from .._rules.edges import EdgesLike, LagEdges, as_edges
from .._rules.gamma import FlatGamma, GammaLike, PowerGamma, as_gamma, require_no_rise
from .._rules.weights import addis_indicator
from .._types import Amount, Shape
from .design import InterimCosts, store_thresholds
from .procedure import Procedure


class FullCostProcedure(Procedure):
    """The family in which every test costs 1, so that a level is a whole share."""

    def _costs(self, evidence: Evidence, steps: slice | int) -> Amount:
        return 1.0

    @property
    def _scale(self) -> Amount:
        return 1.0


class IndicatorProcedure(Procedure):
    """The family in which a test costs 1 if lam < p <= tau, and otherwise nothing."""

    lam: float
    tau: float = 1.0

    def _costs(self, evidence: Evidence, steps: slice | int) -> Amount:
        return addis_indicator(evidence, self.lam, self.tau)

    @property
    def _scale(self) -> Amount:
        return self.tau - self.lam


@dataclass(frozen=True, kw_only=True)
class AlphaSpending(FullCostProcedure):
    r"""Weighted Bonferroni, online: :math:`\alpha_i = \alpha\gamma_i`.

    Controls the FWER under any dependence. With ``gamma=FlatGamma(N)`` it is plain Bonferroni.

    See Also
    --------
    OnlineGraph : Has the same guarantee, and no lower level.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.AlphaSpending(gamma=[0.5, 0.5]).test(p=[0.025, 0.03]).rejected.tolist()
    [True, False]
    """

    gamma: GammaLike = PowerGamma()

    _name = "Alpha-Spending"

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        return levels.spending(alpha, Terms(as_gamma(self.gamma)))


@dataclass(frozen=True, kw_only=True)
class OnlineFallback(FullCostProcedure):
    r"""Alpha-Spending in which the level of a rejected hypothesis goes to the next one.

    .. math:: \alpha_i = \alpha\gamma_i + R_{i-1}\alpha_{i-1}

    Controls the FWER under any dependence.

    References
    ----------
    Tian and Ramdas (2021), Online control of the familywise error rate, *Statistical Methods in
    Medical Research* 30, 976-993.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.OnlineFallback(gamma=[0.5, 0.5]).test(p=[0.025, 0.03]).levels.tolist()
    [0.025, 0.05]
    """

    gamma: GammaLike = PowerGamma()

    _name = "Online-Fallback"
    closed = True

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        to_the_next = LagEdges(FlatGamma(1))
        return levels.graph(alpha, as_gamma(self.gamma), to_the_next.flow(shape))


@dataclass(frozen=True, kw_only=True)
class OnlineGraph(FullCostProcedure):
    r"""Alpha-Spending in which the level of a rejected hypothesis flows along ``edges``.

    .. math:: \alpha_i = \alpha\gamma_i + \sum_{j<i} g_{j,i} R_j \alpha_j

    Controls the FWER under any dependence. ``edges`` is as in :class:`ContinuousGraph`.

    See Also
    --------
    HorizonGamma : With ``edges="horizon"``, the design for a known number of hypotheses.

    References
    ----------
    Tian and Ramdas (2021), Online control of the familywise error rate, *Statistical Methods in
    Medical Research* 30, 976-993.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.OnlineGraph().test(p=[0.01, 0.5]).levels.round(4).tolist()
    [0.0304, 0.0261]
    """

    gamma: GammaLike = PowerGamma()
    edges: EdgesLike = None

    _name = "Online-Graph"
    closed = True

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        gamma = as_gamma(self.gamma)
        return levels.graph(alpha, gamma, as_edges(self.edges, gamma).flow(shape))


@dataclass(frozen=True, kw_only=True)
class AdaptiveSpending(IndicatorProcedure):
    r"""Spending in which only a p-value above ``lam`` moves the clock.

    .. math:: \alpha_i = \alpha(1-\lambda)\gamma_{t},\qquad t = 1 + \sum_{j<i} 1\{P_j > \lambda\}

    Controls the FWER for independent p-values, and **not** under dependence.

    See Also
    --------
    ContinuousSpending : The same idea for dependent tests with large samples.

    References
    ----------
    Tian and Ramdas (2021), Online control of the familywise error rate, *Statistical Methods in
    Medical Research* 30, 976-993.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.AdaptiveSpending().test(p=[0.2, 0.7, 0.1]).levels.round(4).tolist()
    [0.0152, 0.0152, 0.0038]
    """

    gamma: GammaLike = PowerGamma()
    lam: float = 0.5

    _name = "Adaptive-Spending"

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, lam=number("lam", self.lam, "(0, 1)"))

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        return levels.spending(alpha, Terms(as_gamma(self.gamma)))


@dataclass(frozen=True, kw_only=True)
class Addis(IndicatorProcedure):
    """The settings of adaptive discarding."""

    gamma: GammaLike = PowerGamma()
    lam: float = 0.25
    tau: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        store_thresholds(self, number("lam", self.lam, "[0, 1)"), self.tau)


def _checked_lags(given: Any) -> int | tuple[int, ...]:
    """Return one lag, or one per hypothesis, cut to the number of its predecessors."""
    lags = per_step("lags", given, "[0, 1e18]", whole=True)
    if not isinstance(lags, tuple):
        return int(lags)
    cut = np.minimum(lags, np.arange(len(lags)))
    require(np.diff(cut, prepend=0) <= 1, "lags", lags, "rise by at most 1 a step")
    return Steps(cut.tolist())


@dataclass(frozen=True, kw_only=True)
class AddisSpending(Addis):
    r"""ADDIS-Spending, for independent or locally dependent p-values.

    .. math:: \alpha_i = \alpha(\tau-\lambda)\gamma_t,\qquad
       t = 1 + L_i + \sum_{j<i-L_i} 1\{\lambda < P_j \le \tau\}

    The guarantee needs uniformly valid null p-values, such as those of z-tests. With lags or
    ``closed=True``, ``gamma`` must not rise.

    Parameters
    ----------
    lam, tau : float
        The bounds of the p-values that are charged, with ``0 <= lam < tau <= 1``.
    lags : int or sequence of int
        :math:`L_i`: a p-value may depend on the last :math:`L_i` p-values, and on no earlier
        one. It is cut to the ``i - 1`` predecessors that there are, and rises by at most 1 a step.
    closed : bool
        If True, a rejection never moves the clock, not even inside the lag window.

    References
    ----------
    Tian and Ramdas (2021), Online control of the familywise error rate, *Statistical Methods in
    Medical Research* 30, 976-993.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.AddisSpending(lags=1).test(p=[0.9, 0.9, 0.9]).levels.round(4).tolist()
    [0.0076, 0.0019, 0.0019]
    """

    lags: ArrayLike = 0
    closed: bool = False

    _name = "ADDIS-Spending"

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, lags=_checked_lags(self.lags))
        if self.closed or np.any(self.lags):
            # Such a clock can stand at one term for two charges, which a rising gamma forbids.
            require_no_rise(as_gamma(self.gamma), "with lags or closed=True")

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        lags = levels.each(self.lags)
        return levels.lagged_spending(alpha, Terms(as_gamma(self.gamma)), lags, self.closed)


@dataclass(frozen=True, kw_only=True)
class AddisGraph(Addis):
    r"""The ADDIS-Graph (Fischer, Bofill Roig and Brannath), for local dependence.

    .. math:: \alpha_i = (\tau-\lambda)\Big\{\alpha\gamma_i + \sum_{j<i-L_i}
       g_{j,i}\,(1 - 1\{\lambda < P_j \le \tau\})\,\frac{\alpha_j}{\tau-\lambda}\Big\}

    ``lam``, ``tau`` and ``lags`` are as in :class:`AddisSpending`, and ``edges`` as in
    :class:`ContinuousGraph`. What an edge inside the lag window would carry is lost, so with lags
    choose edges that reach past the window.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.AddisGraph().test(p=[0.9, 0.9]).levels.round(4).tolist()
    [0.0076, 0.0065]
    """

    edges: EdgesLike = None
    lags: ArrayLike = 0

    _name = "ADDIS-Graph"

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, lags=_checked_lags(self.lags))

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        gamma = as_gamma(self.gamma)
        distant_edges = as_edges(self.edges, gamma).flow(shape, self.lags)
        return levels.graph(alpha, gamma, distant_edges)


@dataclass(frozen=True, kw_only=True)
class ExhaustiveAddisSpending(Addis):
    r"""Exhaustive ADDIS-Spending (Fischer), for independent p-values only.

    The level of :class:`AddisSpending` is divided by :math:`1 - a`, where :math:`a` starts at
    :math:`\alpha` and falls by :math:`\alpha\gamma_t` at each charge. Needs ``lam >= tau * alpha``.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.ExhaustiveAddisSpending().test(p=[0.3, 0.3]).levels.round(5).tolist()
    [0.008, 0.00194]
    """

    _name = "Exhaustive ADDIS-Spending"

    def __post_init__(self) -> None:
        super().__post_init__()
        least = self.tau * self.alpha
        ok = self.lam >= least * (1 - ROUNDING)
        require(ok, "lam", self.lam, f"be at least tau * alpha = {least:g}")

    @property
    def _largest_alpha(self) -> float:
        return self.lam / self.tau

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        return levels.exhaustive_spending(alpha, Terms(as_gamma(self.gamma)))
