"""Edge weights g[j, i]: the part of what hypothesis j passes on that goes to hypothesis i."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial

import numpy as np

from . import _toeplitz
from ._checks import Floats, FrozenArray, count, numbers, require, shares
from ._gamma import FlatGamma, Gamma, GammaLike, as_gamma
from ._toeplitz import Inflow


class Edges(ABC):
    """Edge weights, handed out in blocks. Hypotheses are counted from 0."""

    @property
    @abstractmethod
    def reach(self) -> int:
        """The longest lag that an edge spans."""

    @abstractmethod
    def block(self, sources: range, targets: range) -> Floats:
        """Return g with one row for each target and one column for each source."""

    def carry(self, passed: Floats, sources: range, targets: range) -> Inflow:
        """Return what the targets receive of the amounts that the sources passed on."""
        return partial(self._receive, passed, sources, targets)

    def _receive(self, passed: Floats, sources: range, targets: range, rows: slice) -> Floats:
        return self.block(sources, targets[rows]) @ passed


@dataclass(frozen=True)
class LagEdges(Edges):
    """g[j, i] is term i - j of a sequence."""

    by_lag: Gamma

    @property
    def reach(self) -> int:
        return self.by_lag._length

    def block(self, sources: range, targets: range) -> Floats:
        return _toeplitz.matrix(
            self.by_lag, targets.start - sources.start, len(targets), len(sources)
        )

    def carry(self, passed: Floats, sources: range, targets: range) -> Inflow:
        return _toeplitz.multiply(self.by_lag, targets.start - sources.start, len(targets), passed)


class MatrixEdges(FrozenArray, Edges):
    """g[j, i] is an entry of a matrix, and 0 outside it."""

    @property
    def reach(self) -> int:
        return len(self.values) - 1

    def block(self, sources: range, targets: range) -> Floats:
        known = self.values[sources.start : sources.stop, targets.start : targets.stop].T
        block = np.zeros((len(targets), len(sources)))
        block[: known.shape[0], : known.shape[1]] = known
        return block


class DistantEdges(Edges):
    """Other edges, less those from inside a hypothesis's window of dependence."""

    def __init__(self, edges: Edges, lags: int | tuple[int, ...]) -> None:
        self.edges, self.lags = edges, np.atleast_1d(lags)
        self.longest = self.lags.max()

    @property
    def reach(self) -> int:
        return self.edges.reach

    def block(self, sources: range, targets: range) -> Floats:
        distant = (
            np.subtract.outer(targets, sources) > self.lags.take(targets, mode="clip")[:, None]
        )
        return self.edges.block(sources, targets) * distant

    def carry(self, passed: Floats, sources: range, targets: range) -> Inflow:
        if targets[0] - sources[-1] > self.longest:
            return self.edges.carry(passed, sources, targets)
        return super().carry(passed, sources, targets)


def check_edges(edges: GammaLike | None) -> Gamma | MatrixEdges | None:
    """Return a procedure's ``edges`` argument as a sequence by lag, a matrix, or None."""
    if edges is None or isinstance(edges, Gamma | MatrixEdges):
        return edges
    values = numbers("edges", edges)
    if values.ndim < 2:
        return as_gamma(edges, "edges")
    if values.shape != (len(values), len(values)):
        raise ValueError(f"edges must be a sequence or a square matrix; got shape {values.shape}")
    require(np.tril(values) == 0, "edges", values, "be 0 on and below the diagonal")
    return MatrixEdges(shares("edges", edges))


def as_edges(edges: GammaLike | None, gamma: GammaLike) -> Edges:
    """Return the edges of a graph, which by default follow its gamma."""
    checked = check_edges(edges) or as_gamma(gamma)
    return checked if isinstance(checked, Edges) else LagEdges(checked)


def horizon_edges(horizon: int, gamma: GammaLike | None = None) -> Floats:
    r"""Return edge weights that pass no level beyond the last of ``horizon`` hypotheses.

    Hypothesis :math:`j` divides what it passes on among all later ones in proportion to
    ``gamma``, by default equally: :math:`g_{j,i} = \gamma_i / (\gamma_{j+1} + \dots + \gamma_N)`.

    Examples
    --------
    >>> horizon_edges(3).tolist()
    [[0.0, 0.5, 0.5], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]]
    """
    horizon = count("horizon", horizon)
    terms = as_gamma(FlatGamma(horizon) if gamma is None else gamma).first(horizon)
    edges = np.triu(np.tile(terms, (horizon, 1)), 1)
    totals = edges.sum(axis=1, keepdims=True)
    return edges / np.where(totals > 0, totals, 1)
