"""The paper's procedures: each test costs its consistent weight."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ._checks import Floats, number, per_step, require, store
from ._curves import Interpolated, area_under, own_curve
from ._edges import as_edges
from ._evidence import Evidence
from ._gamma import GammaLike, PowerGamma, as_gamma, require_no_rise
from ._ledgers import Clock, Graph, Ledger, Purse, at
from ._procedure import Procedure
from ._weights import BootstrapWeights, ThresholdWeights


@dataclass(frozen=True, kw_only=True)
class WeightedProcedure(Procedure):
    """A procedure that computes consistent weights for its own lam and tau."""

    lam: ArrayLike = 0.5
    tau: float = 1.0
    closed: bool = True
    weight_rule: BootstrapWeights | ThresholdWeights = BootstrapWeights()

    _uses_n = True

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, tau=number("tau", self.tau, "(0, 1]"), lam=per_step("lam", self.lam, "(0, 1)"))
        require(np.less(self.lam, self.tau), "lam", self.lam, f"be below tau = {self.tau}")
        if not isinstance(self.weight_rule, BootstrapWeights | ThresholdWeights):
            raise TypeError(
                "weight_rule must be BootstrapWeights(...) or ThresholdWeights(...); "
                f"got {self.weight_rule!r}"
            )

    def _lam(self, steps: slice) -> Floats:
        return np.array(self.lam[steps] if isinstance(self.lam, tuple) else self.lam, dtype=float)

    def _costs(self, evidence: Evidence, steps: slice) -> Floats:
        if evidence.weights is not None:
            return evidence.weights
        if 0 in evidence.shape:
            return np.empty(evidence.shape)
        lam = self._lam(steps)
        key = self.weight_rule, lam.tobytes(), self.tau
        if key not in evidence.computed_weights:
            evidence.computed_weights[key] = self.weight_rule._weights(evidence, lam, self.tau)
        return evidence.computed_weights[key]

    def _scale(self, i: int) -> float:
        return self.tau - float(at(self.lam, i))


@dataclass(frozen=True, kw_only=True)
class ContinuousGraph(WeightedProcedure):
    r"""The continuous Adaptive-Graph (Example 3.13): what a test did not cost flows onward.

    .. math:: \alpha_i = (\tau-\lambda_i)\Big\{\alpha\gamma_i
       + \sum_{j<i} g_{j,i}\,(1-\xi_j)\,\frac{\alpha_j}{\tau-\lambda_j}\Big\}

    Controls the FWER under any dependence as the sample sizes grow. At a finite sample size the
    FWER can exceed ``alpha``.

    Parameters
    ----------
    alpha : float
        The familywise error rate to keep.
    lam : float or sequence of float
        :math:`\lambda` in (0, ``tau``): one number, or one per hypothesis.
    tau : float
        A value below 1 discards: clearly conservative nulls then cost little. The paper has 1.
    closed : bool
        If True, a rejected hypothesis costs nothing. No level is lower for it, but only the open
        procedure also bounds the expected number of false rejections.
    weight_rule : BootstrapWeights or ThresholdWeights
        How the weights :math:`\xi_j` follow from z and n.
    gamma : PowerGamma, GeometricGamma, FlatGamma or array_like
        The first division of ``alpha``: non-negative terms with a sum of at most 1.
    edges : gamma sequence or square matrix, optional
        A sequence gives :math:`g_{j,i}` by the lag :math:`i - j`; the default is ``gamma``. A
        matrix has :math:`g_{j,i}` in row j and column i, above the diagonal, with row sums of at
        most 1. See :func:`horizon_edges`.

    Examples
    --------
    >>> result = ContinuousGraph().test(z=[2.9, 0.3, 3.4], n=100)
    >>> result.levels.round(4).tolist(), round(result.next_level, 4)
    ([0.0152, 0.013, 0.0083], 0.0081)
    """

    gamma: GammaLike = PowerGamma()
    edges: GammaLike | None = None

    _name = "Continuous-Graph"

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        return Graph(self.alpha, as_gamma(self.gamma), as_edges(self.edges, self.gamma), shape)


@dataclass(frozen=True, kw_only=True)
class GeometricSpending(WeightedProcedure):
    r"""The geometric procedure (Example 3.12): each test gets a fraction of what is left.

    .. math:: \alpha_i = \Pi_i(\tau-\lambda_i)
       \Big(\alpha - \sum_{j<i}\frac{\alpha_j}{\tau-\lambda_j}\,\xi_j\Big)

    It is a special :class:`ContinuousGraph`, with the same guarantee and the same ``lam``, ``tau``
    and ``weight_rule``. As in the paper, it is open unless ``closed=True``.

    Parameters
    ----------
    fraction : float or sequence of float
        :math:`\Pi_i` in (0, 1): one number, or one per hypothesis. The default of 0.1 is ours.

    Examples
    --------
    >>> GeometricSpending(fraction=0.2).test(p=[0.5, 0.5], weights=0.5).levels.round(4).tolist()
    [0.005, 0.0045]
    """

    closed: bool = False
    fraction: ArrayLike = 0.1

    _name = "Geometric"

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, fraction=per_step("fraction", self.fraction, "(0, 1)"))

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        return Purse(self.alpha, self.fraction)


@dataclass(frozen=True, kw_only=True)
class ContinuousSpending(WeightedProcedure):
    r"""Continuous spending (Section 3.4): each weight moves a clock along a falling curve.

    .. math:: \alpha_i = \alpha\,\frac{\tau-\lambda}{s}\,f\Big(1 + \sum_{j<i}\xi_j\Big),\qquad
       s = (\tau-\lambda) f(1) + \int_1^\infty f(x)\,dx

    Controls the FWER under any dependence as the sample sizes grow. ``lam`` is one number;
    ``tau``, ``closed`` and ``weight_rule`` are as in :class:`ContinuousGraph`.

    Parameters
    ----------
    gamma : PowerGamma, GeometricGamma, FlatGamma or array_like
        A non-increasing sequence, whose linear interpolation is :math:`f`.
    f : callable, optional
        Your own curve in place of ``gamma``: continuous, non-increasing and integrable from 1 to
        infinity. Sign and monotonicity are checked on a grid; continuity is up to you.

    Examples
    --------
    >>> ContinuousSpending().test(z=[2.9, 0.3, 3.4], n=100).levels.round(4).tolist()
    [0.0152, 0.0152, 0.0099]
    >>> round(ContinuousSpending(f=lambda x: 2 * x**-4).scaling_constant, 6)
    1.666667
    """

    lam: float = 0.5
    gamma: GammaLike = PowerGamma()
    f: Callable[[float], float] | None = None

    _name = "Continuous-Spending"

    def __post_init__(self) -> None:
        number("lam", self.lam, "(0, 1)")
        super().__post_init__()
        require_no_rise(self.gamma, "in continuous spending")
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

    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        curve = Interpolated(as_gamma(self.gamma)) if self.f is None else own_curve(self.f)
        return Clock(self.alpha / self.scaling_constant, curve)
