"""Consistent weights from raw data, by the non-parametric m-out-of-n bootstrap."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from .._inputs.evidence import Alternative, orient, sides
from .._types import Floats
from .weights import BootstrapWeights

TIE = 1e-9  # a resampled z this close to a cut-off is on it
AT_ONCE = 2**18  # resampled statistics, which bounds the memory


@dataclass(frozen=True)
class Resampler:
    """The same random resamples of m observations, for every hypothesis of one sample."""

    m: int
    means: csr_array  # each row averages the observations of one resample

    @classmethod
    def draw(cls, rng: np.random.Generator, n: int, m: int, resamples: int) -> "Resampler":
        drawn = rng.integers(n, size=resamples * m)
        row_starts = m * np.arange(resamples + 1)
        entries = np.full(len(drawn), 1 / m)
        return cls(m, csr_array((entries, drawn, row_starts), shape=(resamples, n)))


def resample(
    samples: list[Floats],
    rule: BootstrapWeights,
    *,
    lam: Floats,
    tau: float,
    alternative: Alternative,
    resamples: int,
    rng: np.random.Generator,
) -> Floats:
    """Return a weight for each row of one or two samples, whose means add up to the estimate."""
    tails = sides(alternative)
    n = np.array([sample.shape[-1] for sample in samples], dtype=float)
    m = rule._resample_size(n).astype(int)
    r = np.sqrt((1 / n).sum() / (1 / m).sum())
    c = rule._widening(r, tau, tails)
    resamplers = [Resampler.draw(rng, int(n[k]), m[k], resamples) for k in range(len(samples))]

    weights = np.empty(len(lam))
    rows_at_once = max(1, AT_ONCE // resamples)
    for start in range(0, len(weights), rows_at_once):
        rows = slice(start, start + rows_at_once)
        z = orient(_resampled_z([sample[rows] for sample in samples], resamplers), alternative)
        weight = _fraction_below(z, -c * ndtri(lam[rows] / tails))
        if tau < 1:
            weight -= _fraction_below(z, -c * ndtri(tau / tails))
        zero_over_zero = np.isnan(z[0])  # constant data with an estimate of 0
        weights[rows] = np.where(zero_over_zero, tau - lam[rows], weight)
    return weights


def _resampled_z(samples: list[Floats], resamplers: list[Resampler]) -> Floats:
    """Return z, with a row for each resample and a column for each hypothesis."""
    estimate = variance = np.zeros(1)
    for sample, resampler in zip(samples, resamplers, strict=True):
        # Measured from its first value, a constant sample is 0 without any rounding error.
        shifted = sample - sample[:, :1]
        estimate = estimate + (resampler.means @ shifted.T + sample[:, 0])
        variance = variance + shifted.var(axis=1) / resampler.m
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(estimate / np.sqrt(variance))


def _fraction_below(z: Floats, cutoff: Floats) -> Floats:
    """Return the fraction of each column that is below its cut-off. A tie counts one half."""
    without_ties: Floats = (z < cutoff - TIE).mean(axis=0)
    with_ties: Floats = (z <= cutoff + TIE).mean(axis=0)
    return (without_ties + with_ties) / 2
