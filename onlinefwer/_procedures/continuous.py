"""The paper's procedures: each test costs its consistent weight."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from .._inputs.checks import number, per_step
from .._inputs.evidence import Evidence
from .._inputs.frozen import store
from .._inputs.messages import require
from .._rules import levels
from .._rules.curves import Interpolated, area_under, own_curve
from .._rules.edges import EdgesLike, as_edges
from .._rules.gamma import GammaLike, PowerGamma, as_gamma, require_no_rise
from .._rules.own import FractionFunction, own_fractions, try_on_a_batch, warn_of_low_limit
from .._rules.weights import BootstrapWeights, ThresholdWeights, WeightRule, consistent_weights
from .._types import Amount, Floats, Shape
from .design import InterimCosts, store_thresholds
from .procedure import Procedure


@dataclass(frozen=True, kw_only=True)
class WeightedProcedure(Procedure):
    """The family in which a test costs its consistent weight, which comes from z and n."""

    lam: ArrayLike = 0.5
    tau: float = 1.0
    closed: bool = True
    weight_rule: WeightRule = BootstrapWeights()

    _uses_weights = True

    def __post_init__(self) -> None:
        super().__post_init__()
        store_thresholds(self, per_step("lam", self.lam, "(0, 1)"), self.tau)
        if isinstance(self.weight_rule, BootstrapWeights | ThresholdWeights):
            return
        if not callable(self.weight_rule) or isinstance(self.weight_rule, type):
            raise TypeError(
                "weight_rule must be BootstrapWeights(...), ThresholdWeights(...) or a function "
                f"of z, n and lam; got {self.weight_rule!r}"
            )
        cure = "A function as weight_rule is not told tau. To discard, give weights= instead"
        require(self.tau == 1, "tau", self.tau, "be 1", cure)
        warn_of_low_limit(self.weight_rule, float(np.min(np.asarray(self.lam), initial=1)))

    def _costs(self, evidence: Evidence, steps: slice | int) -> Amount:
        return consistent_weights(self.weight_rule, evidence, self.lam, self.tau, steps)

    @property
    def _scale(self) -> Amount:
        lam: Floats = np.asarray(self.lam)
        return self.tau - lam


@dataclass(frozen=True, kw_only=True)
class ContinuousGraph(WeightedProcedure):
    r"""Continuous-Graph: the part of its share that a test is not charged flows along edges.

    .. math:: \alpha_i = (\tau-\lambda_i)\Big\{\alpha\gamma_i
       + \sum_{j<i} g_{j,i}\,(1-\xi_j)\,\frac{\alpha_j}{\tau-\lambda_j}\Big\}

    Controls the FWER under any dependence as the sample sizes grow, if the weights converge to
    constants and each true null has a limit of at least ``tau - lam`` or a p-value that tends to
    1. Both weight rules ensure that for asymptotically normal statistics, with any ``tau``. At a
    finite sample size the FWER can exceed ``alpha``.

    Parameters
    ----------
    alpha : float
        The familywise error rate to keep.
    lam : float or sequence of float
        :math:`\lambda` in (0, ``tau``): one number, or one per hypothesis.
    tau : float
        A value below 1 discards: clearly conservative nulls are then charged little. The paper
        has 1. Do not discard p-values that were capped at 1 or set to 1: they would not be charged.
    closed : bool
        If True, a rejected hypothesis is not charged. No level is lower for it, but only the open
        procedure also bounds the expected number of false rejections.
    weight_rule : BootstrapWeights, ThresholdWeights or function
        How the weights :math:`\xi_j` follow from z and n. Your own ``weight(z, n, lam)`` gets an
        array ``z``, in which large values favour the alternative even if the tests came as ``p``
        or with ``"less"``. Each of ``n`` and ``lam`` is a number, or an array that broadcasts
        with ``z``. With two samples, ``n`` is the smaller size. It returns a weight in [0, 1] for
        each z, **from that z alone**. One that is written for single numbers works too, but
        slowly. It needs ``tau = 1`` and one-sided tests. The guarantee holds only if your weights
        are consistent, and a limit that is plainly too low gets a warning.
    gamma : PowerGamma, GeometricGamma, FlatGamma, HorizonGamma or array_like
        The first division of ``alpha``: non-negative terms with a sum of at most 1.
    edges : gamma sequence, square matrix or "horizon", optional
        A sequence gives :math:`g_{j,i}` by the lag :math:`i - j`; the default is ``gamma``. A
        matrix has :math:`g_{j,i}` in row j and column i, above the diagonal, with row sums of at
        most 1. ``"horizon"`` gives the :func:`horizon_edges` of a finite ``gamma``.

    See Also
    --------
    OnlineGraph : Exact control under any dependence; the better choice for a known horizon.
    InterimGraph : Exact control in a platform trial that has interim statistics.

    References
    ----------
    Jankovic, Fischer and Brannath (2024), arXiv:2401.09559, Example 3.13 and Section 3.5. The
    paper calls it the continuous Adaptive-Graph.

    Examples
    --------
    >>> import onlinefwer as of
    >>> result = of.ContinuousGraph().test(z=[2.9, 0.3, 3.4], n=100)
    >>> result.levels.round(4).tolist(), round(result.next_level, 4)
    ([0.0152, 0.013, 0.0083], 0.0081)
    """

    gamma: GammaLike = PowerGamma()
    edges: EdgesLike = None

    _name = "Continuous-Graph"

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        gamma = as_gamma(self.gamma)
        return levels.graph(alpha, gamma, as_edges(self.edges, gamma).flow(shape))


@dataclass(frozen=True, kw_only=True)
class GeometricSpending(WeightedProcedure):
    r"""The geometric procedure: each test gets a fraction of what is left.

    .. math:: \alpha_i = \Pi_i(\tau-\lambda_i)
       \Big(\alpha - \sum_{j<i}\frac{\alpha_j}{\tau-\lambda_j}\,\xi_j\Big)

    It is a special :class:`ContinuousGraph`, with the same guarantee and the same ``lam``, ``tau``
    and ``weight_rule``. As in the paper, it is open unless ``closed=True``.

    Parameters
    ----------
    fraction : float, sequence of float or function
        :math:`\Pi_i` in (0, 1): one number, or one per hypothesis. The default of 0.1 is ours.

        Your own ``fraction(w)`` gets the weights so far along the last axis of a read-only array,
        which is empty for the first test. It returns the next fraction of each series, in [0, 1],
        and is also asked for the test after the last. It is shown no later test, and cannot
        overspend. For the guarantee, it must read no other data, and **you must make it
        continuous, deterministic and the same for every n**. Such a design cannot be closed.

    References
    ----------
    Jankovic, Fischer and Brannath (2024), arXiv:2401.09559, Example 3.12.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.GeometricSpending(fraction=0.2).test(p=[0.5, 0.5], weights=0.5).levels.round(4).tolist()
    [0.005, 0.0045]
    >>> design = of.GeometricSpending(fraction=lambda w: 0.2 / (1 + w.sum(axis=-1)))
    >>> design.test(p=[0.5, 0.5], weights=0.5).levels.round(4).tolist()
    [0.005, 0.003]
    """

    closed: bool = False
    fraction: ArrayLike | FractionFunction = 0.1

    _name = "Geometric"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.fraction):
            store(self, fraction=per_step("fraction", self.fraction, "(0, 1)"))
            return
        reason = "With a function as fraction, the closed procedure would need a proof of its own"
        require(not self.closed, "closed", self.closed, "be False", reason)
        try_on_a_batch(self.fraction)

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        if callable(self.fraction):
            return levels.responsive_geometric(alpha, partial(own_fractions, self.fraction), shape)
        return levels.geometric(alpha, levels.each(self.fraction))


@dataclass(frozen=True, kw_only=True)
class ContinuousSpending(WeightedProcedure):
    r"""Continuous-Spending: each weight moves a clock along a falling curve.

    .. math:: \alpha_i &= \alpha\,\frac{\tau-\lambda}{s}\,f\Big(1 + \sum_{j<i}\xi_j\Big), \\
       s &= (\tau-\lambda) f(1) + \int_1^\infty f(x)\,dx

    ``lam`` is one number. The asymptotic guarantee, ``tau``, ``closed`` and ``weight_rule`` are
    as in :class:`ContinuousGraph`.

    Parameters
    ----------
    gamma : PowerGamma, GeometricGamma, FlatGamma, HorizonGamma or array_like
        A non-increasing sequence, whose linear interpolation is :math:`f`.
    f : callable, optional
        Your own curve in place of ``gamma``: continuous, non-increasing and integrable from 1 to
        infinity. Sign and monotonicity are checked on a grid; continuity is up to you.

    References
    ----------
    Jankovic, Fischer and Brannath (2024), arXiv:2401.09559, Sections 3.4 and 3.5.

    Examples
    --------
    >>> import onlinefwer as of
    >>> of.ContinuousSpending().test(z=[2.9, 0.3, 3.4], n=100).levels.round(4).tolist()
    [0.0152, 0.0152, 0.0099]
    >>> round(of.ContinuousSpending(f=lambda x: 2 * x**-4).scaling_constant, 6)
    1.666667
    """

    lam: float = 0.5
    gamma: GammaLike = PowerGamma()
    f: Callable[[float], float] | None = None

    _name = "Continuous-Spending"

    def __post_init__(self) -> None:
        number("lam", self.lam, "(0, 1)")
        super().__post_init__()
        require_no_rise(as_gamma(self.gamma), "in continuous spending")
        if self.f is not None and self.gamma != PowerGamma():
            raise ValueError(f"give gamma or f, not both; got gamma={self.gamma!r} and f")
        _ = self.scaling_constant  # so that a bad f is refused now

    @cached_property
    def scaling_constant(self) -> float:
        r"""The constant :math:`s`: by quadrature for your own ``f``, else in closed form.

        The closed form :math:`1 + \gamma_1(\tau - \lambda - 1/2)` is conservative for a ``gamma``
        that sums to less than 1.
        """
        if self.f is None:
            return 1 + float(as_gamma(self.gamma).first(1)[0]) * (self.tau - self.lam - 0.5)
        return area_under(self.f) + (self.tau - self.lam) * float(self.f(np.float64(1)))

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        curve = Interpolated(as_gamma(self.gamma)) if self.f is None else own_curve(self.f)
        return levels.spending(alpha / self.scaling_constant, curve)
