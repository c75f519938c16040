"""What every design has: a cost, a scale and a level rule, and settings that are checked."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice, repeat
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._inputs.checks import flag, has_labels, number, same_labels
from .._inputs.evidence import Evidence
from .._inputs.frozen import Steps, store
from .._inputs.messages import require, warn
from .._rules import levels
from .._rules.edges import MatrixEdges, check_edges
from .._rules.gamma import Gamma, as_gamma
from .._rules.run import Run
from .._types import Amount, Floats, Shape, Verdict


@dataclass(frozen=True)
class InterimCosts:
    """What earlier arms cost on each opening day. Only the Interim-Graph has any.

    Item i of ``by_day`` holds the costs of the arms just before arm i: of the last ``lags[i]``,
    or of all of them if there are no lags. A batch has a row for each series.
    """

    by_day: Iterable[Floats] = ()
    lags: tuple[int, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class Design(ABC):
    """The settings of a procedure. A :class:`Procedure` adds the ways to give it evidence."""

    alpha: float = 0.05

    closed = False
    _name: ClassVar[str]
    _uses_weights: ClassVar[bool] = False
    _uses_interim: ClassVar[bool] = False
    _labels: ClassVar[dict[str, pd.Index]] = {}  # of the settings that came with some, like gamma

    def __post_init__(self) -> None:
        """Check the settings that many designs share: alpha, closed, gamma and edges."""
        store(self, alpha=number("alpha", self.alpha, "(0, 1)"))
        if not isinstance(self.closed, bool):
            store(self, closed=flag("closed", self.closed))
        given = vars(self)
        labels = {name: value.index for name, value in given.items() if has_labels(value)}
        if labels:
            store(self, _labels=labels)
        if "gamma" in given:
            gamma = as_gamma(given["gamma"])
            store(self, gamma=gamma)
            if "edges" in given:
                store(self, edges=check_edges(given["edges"], gamma))
        if self.alpha > 0.5:
            warn(
                f"alpha is the error rate to keep, not a confidence level; got {self.alpha}. "
                f"Did you mean {1 - self.alpha:.10g}?"
            )

    # The three things that make a procedure. The first two come from its family.

    @abstractmethod
    def _costs(self, evidence: Evidence, steps: slice | int) -> Amount:
        """Return the cost of each finished test. ``steps`` are the tests' places in the series."""

    @property
    @abstractmethod
    def _scale(self) -> Amount:
        """tau - lam, the mean cost of a boundary null. A level is this times a share."""

    @abstractmethod
    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        """Return a fresh level rule for ``(hypotheses,)`` or ``(hypotheses, series)``."""

    # What only a few designs change.

    def _interim_costs(self, interim: Any, evidence: Evidence) -> InterimCosts:
        """Check a matrix of interim statistics, and return what they cost."""
        return InterimCosts()

    def _costs_on_opening_day(self, statistics: Floats, evidence: Evidence, due: Verdict) -> Floats:
        """Return what earlier arms cost, given what they show. A blank that is ``due`` costs 1."""
        return np.ones(statistics.shape)

    @property
    def _largest_alpha(self) -> float:
        """The largest alpha that the other settings allow."""
        return 1.0

    # What follows from that.

    def _start(self, shape: Shape, interim: InterimCosts, alpha: Amount | None = None) -> Run:
        """Return a run of the level rule, at the design's own alpha or at another."""
        known = min(self._lengths().values(), default=None)
        scales = chain(islice(levels.each(self._scale), known), repeat(np.nan))
        rule = self._rule(self.alpha if alpha is None else alpha, shape, interim)
        return Run(rule, scales, self.closed)

    def _lengths(self) -> dict[str, int]:
        """Return the lengths of the settings that were given with one value per hypothesis."""
        return {name: len(value) for name, value in vars(self).items() if isinstance(value, Steps)}

    def _ends(self) -> dict[str, int]:
        """Return after how many hypotheses gamma and a matrix of edges are 0."""
        gamma, edges = vars(self).get("gamma"), vars(self).get("edges")
        ends = {}
        if isinstance(gamma, Gamma):
            ends["gamma"] = gamma._length
        if isinstance(edges, MatrixEdges):
            ends["edges"] = len(edges.values)
        return ends

    def _check_length(self, length: int) -> None:
        """Refuse a series that outruns such a setting, and warn if it outruns gamma or edges."""
        for name, known in self._lengths().items():
            if length > known:
                raise ValueError(
                    f"{name} must have a value per hypothesis; got {known} for {length} hypotheses"
                )
        for name, end in self._ends().items():
            if length > end:
                warn(f"{name} covers {end} hypotheses and is 0 past its end; got {length}")

    def _check_labels(self, hypotheses: pd.Index) -> None:
        """Warn if a setting names other hypotheses than the results, as far as both go."""
        for name, labels in self._labels.items():
            common = min(len(hypotheses), len(labels))
            results = pd.DataFrame(index=hypotheses[:common])
            same_labels(results=results, **{name: pd.DataFrame(index=labels[:common])})

    def _warn_of_unused_weights(self) -> None:
        warn(
            f"{type(self).__name__} ignores weights, which are the consistent weights of the "
            "continuous procedures. To give some hypotheses more of alpha, set gamma"
        )


def store_thresholds(design: Design, lam: float | tuple[float, ...], tau: Any) -> None:
    """Check that lam < tau <= 1, and keep both. Which values lam may take depends on the design."""
    tau = number("tau", tau, "(0, 1]")
    require(np.less(lam, tau), "lam", lam, f"be below tau = {tau}")
    store(design, lam=lam, tau=tau)
