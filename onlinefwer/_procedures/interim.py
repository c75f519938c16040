"""The Interim-Graph: each level is fixed by what the earlier arms show on the opening day."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._fast.buffers import History
from .._fast.flows import Flow, NoFlow
from .._inputs.checks import number
from .._inputs.evidence import Alternative, Evidence
from .._inputs.interim import Overlaps, matrix
from .._inputs.messages import require
from .._rules import levels
from .._rules.edges import Edges, EdgesLike, as_edges
from .._rules.gamma import ENDLESS, GammaLike, PowerGamma, as_gamma
from .._rules.weights import interim_weights
from .._types import Amount, Bools, Floats, Shape, Verdict
from .design import InterimCosts, store_thresholds
from .procedure import Procedure


@dataclass(frozen=True, kw_only=True)
class InterimGraph(Procedure):
    r"""For platform trials: the weights come from what earlier arms show when a new one opens.

    .. math:: \alpha_i &= (\tau-\lambda)\,b_i, \\
       b_i &= \alpha\gamma_i + \sum_{j<i} g_{j,i}\,(1 - \xi_{j,i})\,b_j, \\
       \xi_{j,i} &= \Phi(\sqrt2\,q_\lambda - Z_{j,i}) - \Phi(\sqrt2\,q_\tau - Z_{j,i})

    Controls the FWER **at every sample size** for one-sided tests against concurrent controls,
    under the conditions in the chapter on the Interim-Graph. Number the arms by opening day.

    Its ``test`` needs the matrix ``interim``. For j < i, ``interim[j, i]`` is arm j's statistic on
    the day arm i opened, or its final one if it had finished. Other entries are ignored. They are
    p-values beside ``p=`` or a table whose rows all use ``p``, and otherwise z-statistics.

    A blank (NaN) before an arm's first entry means that it had no data yet, and has the weight
    :math:`\tau - \lambda`. A blank after an entry is charged in full. **Mark an arm that was
    dropped** as ``abandoned``, and leave its row blank from the day it stopped. If it never showed
    a statistic, only that mark tells it from an arm without data.

    The ``weights`` of a result are those of the final statistics. Its ``next_level`` is NaN,
    unless ``interim`` has one more column, for the next arm.

    Parameters
    ----------
    lam, tau : float
        With ``0 < lam < tau <= 1``. At the defaults, an arm's weight is its interim p-value. A
        ``tau`` below 1 discards, and needs z-tests or pooled t-tests. P-values that are merely
        valid, such as those that are capped or set to 1, then void the guarantee.
    closed : bool
        If True, a rejected arm is not charged, so a level can rise after its opening day.
    gamma, edges
        As in :class:`ContinuousGraph`.

    See Also
    --------
    OnlineGraph : Needs no interim statistics; the better choice for a known horizon.
    monitor : Interim-Graph for a trial that stops arms early, or opens them when it likes.

    Examples
    --------
    >>> import numpy as np
    >>> import onlinefwer as of
    >>> interim = [[np.nan, 1.5, 2.9], [np.nan, np.nan, 0.4], [np.nan, np.nan, np.nan]]
    >>> of.InterimGraph().test(z=[2.9, 0.3, 3.4], interim=interim).levels.round(4).tolist()
    [0.0152, 0.013, 0.0092]
    """

    gamma: GammaLike = PowerGamma()
    edges: EdgesLike = None
    lam: float = 0.5
    tau: float = 1.0
    closed: bool = True

    _name = "Interim-Graph"
    _uses_interim = True

    def __post_init__(self) -> None:
        super().__post_init__()
        store_thresholds(self, number("lam", self.lam, "(0, 1)"), self.tau)

    def opening_level(
        self,
        table: Any = None,
        *,
        z: ArrayLike | None = None,
        p: ArrayLike | None = None,
        interim: ArrayLike,
        abandoned: ArrayLike | None = None,
        alternative: Alternative = "greater",
    ) -> float | Floats:
        """Return the level that a new arm is guaranteed on its opening day.

        ``table``, ``z`` or ``p`` holds the final results of the earlier arms, with blanks (NaN)
        for those still running. The last column of ``interim`` is that of the new arm. No later
        result lowers the level, unless an arm is abandoned without ever having shown a statistic.

        Examples
        --------
        >>> import numpy as np
        >>> import onlinefwer as of
        >>> interim = [[np.nan, 1.5, 2.1], [np.nan, np.nan, 0.4]]
        >>> round(of.InterimGraph().opening_level(z=[np.nan, np.nan], interim=interim), 4)
        0.0089
        """
        self._warn_of_own_test("opening_level")
        evidence = self._read(
            table, z, p, abandoned=abandoned, alternative=alternative, running=True
        )
        self._review(evidence, interim)
        result = self._test(evidence, self._interim_costs(interim, evidence))

        n_columns, n_results = np.shape(interim)[-1], evidence.shape[-1]
        first_arm = n_columns == 0  # which may give interim=[]
        if first_arm or n_columns > n_results:  # the new arm is not among the results
            self._check_length(n_columns)
            return result.next_level

        # Otherwise the new arm must be the last of the results, as a blank.
        last_has_ended = ~np.isnan(result.p[..., -1])
        if evidence.abandoned is not None:
            last_has_ended = last_has_ended | evidence.abandoned[..., -1]
        if last_has_ended.any():
            raise ValueError(
                f"interim must have a column for the new arm; got {n_columns}, and the last of "
                "those arms has a result already, or is abandoned"
            )
        levels_of_new_arm = result.levels[..., -1]
        return levels_of_new_arm if levels_of_new_arm.ndim else float(levels_of_new_arm)

    @property
    def _scale(self) -> float:
        return self.tau - self.lam

    def _costs(self, evidence: Evidence, steps: slice | int) -> Floats:
        one_sided = evidence.alternative != "two-sided"
        cure = "Its guarantee is proved for those alone; OnlineGraph takes two-sided tests"
        require(one_sided, "alternative", evidence.alternative, "be 'greater' or 'less'", cure)
        return interim_weights(evidence, self.lam, self.tau)

    def _costs_on_opening_day(self, statistics: Floats, evidence: Evidence, due: Verdict) -> Floats:
        if evidence.scale == "z":
            on_the_day = Evidence(evidence.alternative, z=statistics)
        else:
            on_the_day = Evidence(evidence.alternative, p=statistics)
        costs = self._costs(on_the_day, slice(None))
        return np.where(np.isnan(statistics) & due, 1.0, costs) if np.any(due) else costs

    def _interim_costs(self, interim: Any, evidence: Evidence) -> InterimCosts:
        if isinstance(interim, Overlaps) and evidence.abandoned is None:
            return self._costs_of_overlaps(interim, evidence)

        statistics = matrix(interim, evidence)
        due = _statistic_is_due(statistics, evidence.abandoned)
        *batch, rows, days = statistics.shape
        if batch:  # a run knows one axis of series
            statistics = statistics.reshape(prod(batch), rows, days)
            due = due.reshape(statistics.shape)
        return InterimCosts(
            self._costs_on_opening_day(statistics[..., :i, i], evidence, due[..., :i, i])
            for i in range(days)
        )

    def _costs_of_overlaps(self, interim: Overlaps, evidence: Evidence) -> InterimCosts:
        """Return the costs in a simulated trial, without ever holding its whole matrix."""
        if evidence.z is None or not np.array_equal(interim.final, evidence.z):
            raise ValueError(
                "interim must belong to these results; got that of a draw with another z. "
                "If you change a draw's z, give it interim statistics to match"
            )
        by_day = (self._costs_on_opening_day(z, evidence, due=False) for z in interim.days())
        return InterimCosts(by_day, interim.lags)

    def _rule(self, alpha: Amount, shape: Shape, interim: InterimCosts) -> levels.Rule:
        gamma = as_gamma(self.gamma)
        edges = as_edges(self.edges, gamma)
        finished: Flow
        if interim.lags is None:  # each day has the costs of all earlier arms, finished or not
            recent = History(shape, reach=ENDLESS)
            finished = NoFlow()
        else:
            recent = History(shape, reach=max(*interim.lags, 1))
            finished = edges.flow(shape, interim.lags)
        return levels.interim_graph(
            alpha,
            gamma,
            _opening_days(edges, interim),
            recent=recent,
            finished=finished,
            freed=edges.flow(shape),
            closed=self.closed,
        )


def _statistic_is_due(statistics: Floats, abandoned: Bools | None) -> Bools:
    """Return where a blank cannot mean that arm j (a row) had no data yet on day i (a column)."""
    due: Bools = np.logical_or.accumulate(~np.isnan(statistics), axis=-1)  # from its first entry
    if abandoned is not None:
        arms = slice(abandoned.shape[-1])  # the matrix may have one more row, for the next arm
        never_shown = ~due[..., arms, :].any(axis=-1)
        due[..., arms, :] |= (abandoned & never_shown)[..., np.newaxis]
    return due


def _opening_days(edges: Edges, interim: InterimCosts) -> Iterator[tuple[Floats, Floats]]:
    """Yield, for each arm i, the edges g[j, i] from the arms j just before it, and their costs."""
    i = 0
    for costs in interim.by_day:
        yield edges.into(i, count=costs.shape[-1]), costs
        i += 1
    # The day of the next arm is not known, and so its level is NaN, unless it is the first arm.
    unknown = np.array([np.nan] if i > 0 else [])
    yield unknown, unknown
