"""What a test costs: consistent weights from z and n, and the cost of an interim statistic."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from .._inputs.checks import flag, number, numbers
from .._inputs.evidence import Evidence, sides
from .._inputs.frozen import store
from .._inputs.messages import require
from .._types import Amount, Floats
from .levels import indicator
from .own import WeightFunction, own_weights

OfSampleSize: TypeAlias = Callable[[float], float] | float  # a function of n, or a constant

Z_OF_ZERO = 40.0  # a p-value is 0 from here on, so this stands for an infinite z


def _checked(name: str, rule: OfSampleSize | None, interval: str) -> OfSampleSize | None:
    """Check a constant now. A function is checked when it is evaluated."""
    if rule is None or callable(rule):
        return rule
    return number(name, rule, interval)


def _evaluate(name: str, rule: OfSampleSize, n: Amount, interval: str) -> Floats:
    """Apply a reader's rule, which need not be vectorised, once to each distinct sample size."""
    sizes, positions = np.unique(n, return_inverse=True)
    values = []
    for size in sizes.tolist():
        argument = int(size) if size.is_integer() else size
        value = rule(argument) if callable(rule) else rule
        values.append(number(f"{name}({argument})", value, interval))
    return numbers(name, values)[positions].reshape(np.shape(n))


def _sample_sizes(evidence: Evidence) -> list[Floats]:
    """Return the size of the one sample, or the sizes of the two."""
    if evidence.n is None:
        raise ValueError("n (the sample size) is needed to compute weights; got None")
    return [np.asarray(n) for n in (evidence.n, evidence.n_control) if n is not None]


def _chance_between(evidence: Evidence, lam: Amount, tau: float, r: Amount, c: Amount) -> Floats:
    """Return the chance, given Z, that (r Z + a standard normal) / c has lam < p <= tau."""
    shift = -r * evidence.score()
    tails = sides(evidence.alternative)

    def chance_that_p_exceeds(x: Amount) -> Floats:
        cutoff = -c * ndtri(x / tails)
        # The usual cut-off is 0, and not adding it saves a pass over a large batch.
        chance: Floats = ndtr(shift + cutoff) if np.any(cutoff) else ndtr(shift)
        if tails == 2:
            chance = chance - ndtr(shift - cutoff)
        return chance

    if tau == 1:
        return chance_that_p_exceeds(lam)
    return np.maximum(chance_that_p_exceeds(lam) - chance_that_p_exceeds(tau), 0)


def consistent_weights(
    rule: WeightRule, evidence: Evidence, lam: ArrayLike, tau: float, steps: slice | int
) -> Amount:
    """Return the weights that were given, or else the rule's, for these steps of a series."""
    if evidence.weights is not None:
        return evidence.weights
    lam_here = np.asarray(lam[steps] if isinstance(lam, tuple) else lam)
    if isinstance(rule, BootstrapWeights | ThresholdWeights):
        return rule._weights(evidence, lam_here, tau)

    cure = "A function as weight_rule sees only one direction of z. Give weights= instead"
    one_sided = sides(evidence.alternative) == 1
    require(one_sided, "alternative", evidence.alternative, "be 'greater' or 'less'", cure)

    # An abandoned arm has no z, and is charged in full whatever the function makes of a 0.
    z = np.nan_to_num(np.atleast_1d(evidence.score()), posinf=Z_OF_ZERO, neginf=-Z_OF_ZERO)
    n = np.array(reduce(np.minimum, _sample_sizes(evidence)))
    return own_weights(rule, z, n, lam_here).reshape(evidence.shape)


def addis_indicator(evidence: Evidence, lam: float, tau: float) -> Amount:
    """Return 1 where lam < p <= tau, and 0 elsewhere."""
    above_lam = indicator(evidence.p_above(lam))
    return above_lam if tau == 1 else above_lam - indicator(evidence.p_above(tau))


def interim_weights(evidence: Evidence, lam: float, tau: float) -> Floats:
    """Return Phi(sqrt(2) q_lam - Z) - Phi(sqrt(2) q_tau - Z), or tau - lam where Z is NaN."""
    weights = _chance_between(evidence, lam, tau, r=1, c=np.sqrt(2))
    return np.where(np.isnan(weights), tau - lam, weights)


@dataclass(frozen=True, kw_only=True)
class BootstrapWeights:
    r"""Weights from the parametric low-intensity bootstrap.

    The weight is the chance that a bootstrap p-value from :math:`m(n)` observations falls in
    :math:`(\lambda, \tau]`. For a one-sided test that is

    .. math:: \xi = \Phi\{c\,\Phi^{-1}(1-\lambda) - rZ\} - \Phi\{c\,\Phi^{-1}(1-\tau) - rZ\},

    with shrinkage :math:`r^2 = m/n` for one sample and
    :math:`r^2 = (1/n_1 + 1/n_2)/(1/m_1 + 1/m_2)` for two.

    Parameters
    ----------
    m : callable or float, optional
        The resample size, between 1 and n, as a function of n or as a number. The default is
        ``floor(sqrt(n))``. Weights are consistent if m grows while m/n tends to 0.
    calibrated : bool, optional
        True takes :math:`c = \sqrt{1 + r^2}`, so that a boundary null has mean weight
        :math:`\tau - \lambda` at every n. False takes :math:`c = 1`. The default is False where
        the paper defines a weight (one-sided, ``tau=1``) and True elsewhere. With ``tau < 1``,
        only calibrated weights give exact control for independent z-tests.

    See Also
    --------
    ThresholdWeights : The paper's other rule.
    resampled_weights : The same idea for raw data that need not be normal.

    References
    ----------
    Jankovic, Fischer and Brannath (2024), arXiv:2401.09559, Example 3.3 and the appendix.

    Examples
    --------
    >>> import onlinefwer as of
    >>> design = of.ContinuousGraph(weight_rule=of.BootstrapWeights(m=lambda n: n ** (1 / 3)))
    >>> design.test(z=[0, 3], n=1000).weights.round(3).tolist()
    [0.5, 0.382]
    """

    m: OfSampleSize | None = None
    calibrated: bool | None = None

    def __post_init__(self) -> None:
        store(self, m=_checked("m", self.m, "[1, inf)"))
        if self.calibrated is not None:
            store(self, calibrated=flag("calibrated", self.calibrated))

    def _resample_size(self, n: Floats) -> Floats:
        m = np.floor(np.sqrt(n)) if self.m is None else _evaluate("m", self.m, n, "[1, inf)")
        require(m <= n, "m", m, "be at most the size of its sample")
        return m

    def _widening(self, r: Amount, tau: float, tails: int) -> Amount:
        """Return c, the factor on the cut-offs."""
        calibrated = self.calibrated
        if calibrated is None:
            calibrated = tau < 1 or tails == 2  # wherever the paper defines no weight
        return np.sqrt(1 + r**2) if calibrated else 1.0

    def _weights(self, evidence: Evidence, lam: Amount, tau: float) -> Floats:
        sizes = _sample_sizes(evidence)
        variance = sum(1 / n for n in sizes)
        resampled_variance = sum(1 / self._resample_size(n) for n in sizes)
        r = np.sqrt(variance / resampled_variance)
        c = self._widening(r, tau, sides(evidence.alternative))
        return _chance_between(evidence, lam, tau, r, c)


@dataclass(frozen=True, kw_only=True)
class ThresholdWeights:
    r"""Weights from a threshold: :math:`1-\lambda` if :math:`Z \le a_n`, else 0.

    Their mean at a boundary null is too small, so unlike :class:`BootstrapWeights` they give no
    exact control for independent tests, and a low cut-off raises the error rate. But they react
    less to correlation: with the default cut-off, 100 true nulls of correlation 0.25 and n = 20,
    Continuous-Graph has an FWER of 0.045, against 0.053 with the bootstrap.

    With discarding or a two-sided test, the weight is
    :math:`\tau - \lambda` if :math:`|Z| \le a_n`. With two samples, n is the smaller size.

    Parameters
    ----------
    cutoff : callable or float, optional
        The threshold :math:`a_n > 0`, as a function of n or as a number. It should grow, but more
        slowly than :math:`\sqrt n`. The paper names no default; ours is :math:`n^{1/4}`.

    References
    ----------
    Jankovic, Fischer and Brannath (2024), arXiv:2401.09559, Example 3.2.

    Examples
    --------
    >>> import onlinefwer as of
    >>> design = of.ContinuousGraph(weight_rule=of.ThresholdWeights())
    >>> design.test(z=[3.1, 3.2], n=100).weights.tolist()
    [0.5, 0.0]
    """

    cutoff: OfSampleSize | None = None

    def __post_init__(self) -> None:
        store(self, cutoff=_checked("cutoff", self.cutoff, "(0, inf)"))

    def _weights(self, evidence: Evidence, lam: Amount, tau: float) -> Floats:
        n = reduce(np.minimum, _sample_sizes(evidence))
        cutoff = n**0.25 if self.cutoff is None else _evaluate("cutoff", self.cutoff, n, "(0, inf)")
        score = evidence.score() if tau == 1 else np.abs(evidence.score())
        return np.where(score <= cutoff, tau - lam, 0.0)


WeightRule: TypeAlias = BootstrapWeights | ThresholdWeights | WeightFunction
