"""Consistent weights from raw data, by the non-parametric m-out-of-n bootstrap."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.special import ndtri

from ._checks import Floats, count, flag, series
from ._continuous import WeightedProcedure
from ._evidence import Alternative, check_alternative, orient
from ._procedure import Procedure
from ._weights import BootstrapWeights

TIE = 1e-9  # a resampled z this close to a cut-off is on it


def resampled_weights(
    procedure: Procedure,
    x: ArrayLike,
    y: ArrayLike | None = None,
    *,
    paired: bool = False,
    alternative: Alternative = "greater",
    resamples: int = 2000,
    seed: int,
    position: int = 0,
) -> Floats:
    r"""Return weights for tests of a mean, or of a difference of means, from the raw data.

    Each resample draws :math:`m(n)` observations from each sample with replacement, and divides
    their mean (or difference of means) by its standard error under the full samples' variances.
    The weight is the share of resamples whose normal p-value lies in :math:`(\lambda, \tau]`. A
    resample exactly on a cut-off, as is common with binary data, counts one half.

    Data without any variation have the weight of an infinite z, unless the mean (or difference)
    is 0: then they have the weight :math:`\tau - \lambda` of an exact null.

    Use the weights only with a test of that same mean, not with a test of medians or ranks.

    Parameters
    ----------
    procedure : ContinuousGraph, ContinuousSpending or GeometricSpending
        The procedure that will use the weights. It supplies ``lam`` and ``tau``, and through its
        :class:`BootstrapWeights` the calibration and ``m``, which is rounded down.
    x : array_like
        Observations along the last axis, hypotheses along the one before. The null value of the
        mean is 0. For hypotheses with different sample sizes, call once for each.
    y : array_like, optional
        The control samples, laid out like ``x``, or one sample that all hypotheses share. The
        test is then about the mean of ``x`` minus the mean of ``y``.
    paired : bool
        Whether ``x`` and ``y`` are paired, observation by observation.
    alternative : {"greater", "less", "two-sided"}
        The alternative of the p-values that go with these weights.
    resamples : int
        The number of resamples. The Monte Carlo error is at most ``0.5 / sqrt(resamples)``.
    seed : int
        Fix it in the protocol. A weight depends on the seed and on its own data, and not on the
        other hypotheses in the call.
    position : int
        How many hypotheses came before the first one in ``x``. Only a per-step ``lam`` needs it.

    Returns
    -------
    ndarray
        One weight per hypothesis, to pass as ``weights=`` to ``procedure.test``.

    Examples
    --------
    >>> import onlinefwer as of
    >>> x = [[-1, 1] * 50, [1, 3] * 50]
    >>> resampled_weights(of.ContinuousGraph(), x, seed=1).round(1).tolist()
    [0.5, 0.0]
    """
    if not isinstance(procedure, WeightedProcedure) or not isinstance(
        rule := procedure.weight_rule, BootstrapWeights
    ):
        raise TypeError(f"procedure must be one with bootstrap weights; got {procedure!r}")
    sides = 2 if check_alternative(alternative) == "two-sided" else 1
    resamples, position = count("resamples", resamples), count("position", position, least=0)
    rng = np.random.default_rng(count("seed", seed, least=0))
    samples = _samples(x, y, flag("paired", paired))
    shape = samples[0].shape[:-1]
    stop = position + (shape[-1] if shape else 1)
    procedure._check_length(stop)
    lam = np.broadcast_to(procedure._lam(slice(position, stop)), shape or (1,)).ravel()

    n = np.array([sample.shape[-1] for sample in samples], dtype=float)
    m = rule._resample_size(n).astype(int)
    c = rule._widening(np.sqrt((1 / n).sum() / (1 / m).sum()), procedure.tau, sides)
    averagers = [_averager(rng, int(n[k]), m[k], resamples) for k in range(len(samples))]
    samples = [sample.reshape(-1, sample.shape[-1]) for sample in samples]

    weights = np.empty(len(lam))
    step = max(1, 2**18 // resamples)  # hypotheses at a time, to bound memory
    for start in range(0, len(weights), step):
        rows = slice(start, start + step)
        z, void = _resampled_z([sample[rows] for sample in samples], averagers, m)
        z = orient(z, alternative)
        weight = _share_below(z, -c * ndtri(lam[rows] / sides))
        if procedure.tau < 1:
            weight -= _share_below(z, -c * ndtri(procedure.tau / sides))
        weights[rows] = np.where(void, procedure.tau - lam[rows], weight)
    return weights.reshape(shape)[()]


def _samples(x: ArrayLike, y: ArrayLike | None, paired: bool) -> list[Floats]:
    """Return one or two samples whose means add up to the estimate."""
    samples = {"x": _observations("x", x)} | ({} if y is None else {"y": _observations("y", y)})
    for name, sample in samples.items():
        if sample.ndim == 0 or sample.shape[-1] < 2:
            raise ValueError(f"{name} must hold 2 or more observations; got shape {sample.shape}")
    if y is None:
        if paired:
            raise ValueError("y is needed when paired=True; got None")
        return [samples["x"]]
    x, y = samples.values()
    if y.shape[:-1] not in ((), x.shape[:-1]) or (paired and x.shape[-1] != y.shape[-1]):
        raise ValueError(f"y must match x, of shape {x.shape}; got shape {y.shape}")
    return [x - y] if paired else [x, np.broadcast_to(-y, (*x.shape[:-1], y.shape[-1]))]


def _observations(name: str, values: Any) -> Floats:
    binary = getattr(values, "dtype", None) == np.bool_
    return series(name, values.astype(float) if binary else values)


def _averager(rng: np.random.Generator, n: int, m: int, resamples: int) -> csr_array:
    """Return the matrix whose rows each average m out of n observations, drawn at random."""
    drawn = rng.integers(n, size=resamples * m)
    row_starts = m * np.arange(resamples + 1)
    return csr_array((np.full(len(drawn), 1 / m), drawn, row_starts), shape=(resamples, n))


def _resampled_z(
    samples: list[Floats], averagers: list[csr_array], m: Floats
) -> tuple[Floats, Floats]:
    """Return z by resample and hypothesis, and which hypotheses have z = 0 / 0."""
    estimate = variance = np.float64(0)
    for sample, averager, size in zip(samples, averagers, m, strict=True):
        # Measured from its first value, a constant sample is 0 without any rounding error.
        shifted = sample - sample[:, :1]
        estimate = estimate + (averager @ shifted.T + sample[:, 0])
        variance = variance + shifted.var(axis=1) / size
    with np.errstate(divide="ignore", invalid="ignore"):
        z = np.asarray(estimate / np.sqrt(variance))
    return z, np.isnan(z[0])


def _share_below(z: Floats, cutoff: Floats) -> Floats:
    share: Floats = (z < cutoff - TIE).mean(axis=0) + (z <= cutoff + TIE).mean(axis=0)
    return share / 2
