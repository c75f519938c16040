"""The ways to use a design: test a table, a series or a batch, adjust p-values, or stream."""

from __future__ import annotations

from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._fast.buffers import by_step
from .._inputs.arguments import read_evidence
from .._inputs.evidence import Alternative, Evidence
from .._inputs.messages import warn
from .._rules.adjusted import least_alpha
from .._rules.run import Run, lenient
from .._types import Amount, Floats, Ints
from .design import Design, InterimCosts
from .result import Result
from .stream import Stream

TILE = 2**18  # tests at a time, so that no whole batch is copied


@dataclass(frozen=True, kw_only=True)
class Procedure(Design):
    """The base class of all procedures, for annotations and ``isinstance``.

    A procedure is an immutable design with keyword-only arguments. Each has ``alpha``, the
    familywise error rate to keep, in (0, 1). A value above 0.5 gets a warning.
    """

    def test(
        self,
        table: Any = None,
        *,
        z: ArrayLike | None = None,
        p: ArrayLike | None = None,
        n: ArrayLike | None = None,
        n_control: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        interim: ArrayLike | None = None,
        abandoned: ArrayLike | None = None,
        alternative: Alternative = "greater",
    ) -> Result:
        """Test hypotheses in the order given: the rows of a table, or ``z``, or ``p``.

        In an array, hypotheses run along the last axis; leading axes are independent series.
        Every argument is read by position, whatever its index.

        Parameters
        ----------
        table : pandas, polars or pyarrow table
            One row per hypothesis, as from :func:`read_results`. Columns are found by name, in
            any letter case. A row uses the first evidence that it has complete: ``z``; ``t`` and
            ``df``; ``estimate`` and ``se``; ``ratio`` or ``estimate``, with ``lower`` and
            ``upper``; ``p``. Columns ``null`` and ``confidence`` state a null value and the level
            of an interval (95% by default). A row whose numbers contradict each other is refused,
            and the result says which columns were read. Rows are labelled by a pandas index that
            does more than number them, or else by the first column, or one headed like "Arm".

            Columns ``n`` and ``n_control`` stand in for those keywords. A row marked in a
            column ``abandoned`` needs no numbers, is never rejected and is charged in full.
        z, p : array_like
            The z-statistics or the p-values. **A t statistic is not a z**: with few patients it
            gives p-values that are too small. Convert it with :func:`z_from_t`.
        n : float or array_like, optional
            The sample size: one number, or one per hypothesis. With two samples it is the size
            of the treatment arm. Procedures without consistent weights ignore it.
        n_control : float or array_like, optional
            The size of the control arm of a two-sample test.
        weights : float or array_like, optional
            Your own consistent weights in [0, 1], which replace those computed from ``n``. They
            must be made for this procedure's ``lam`` and ``tau``. To favour some hypotheses, use
            the design's ``gamma`` instead.
        interim : array_like, optional
            The interim statistics that :class:`InterimGraph` needs. Other procedures ignore them.
        abandoned : array_like of bool, optional
            With ``z`` or ``p``, True for each arm that stopped without a test. It does what the
            column of that name does in a table.
        alternative : {"greater", "less", "two-sided"}
            The alternative hypothesis. **Two-sided p-values need** ``"two-sided"``. Read as
            one-sided, they get other weights, and a significant harm passes for a benefit.

        Returns
        -------
        Result

        Warns
        -----
        UserWarning
            If there are more hypotheses than a finite ``gamma`` or an edge matrix provides for,
            if an array is one column, if labels disagree, or if ``weights`` would be ignored. For
            a table, also if a verdict hangs on how a row is read, if the direction of a p-value is
            unknown, if an unread column looks as if it should count, or if the rows are sorted by
            p or run backwards in time.

        See Also
        --------
        adjusted_p : The smallest ``alpha`` at which each hypothesis would be rejected.
        stream : The same tests, one at a time.
        monitor : Tests of a trial that has interim looks.
        """
        evidence = self._read(table, z, p, n, n_control, weights, abandoned, alternative)
        self._review(evidence, interim)
        return self._test(evidence, self._interim_costs(interim, evidence))

    def adjusted_p(
        self,
        table: Any = None,
        *,
        z: ArrayLike | None = None,
        p: ArrayLike | None = None,
        n: ArrayLike | None = None,
        n_control: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        interim: ArrayLike | None = None,
        abandoned: ArrayLike | None = None,
        alternative: Alternative = "greater",
    ) -> Floats | pd.Series:
        """Return the smallest ``alpha`` at which this design would reject each hypothesis.

        The arguments are those of :meth:`test`. The values are accurate to a relative 1e-11, and
        are 1 where no ``alpha`` that the design allows would reject. ``adjusted_p <= alpha`` is
        ``rejected``. A table or a Series gives a Series with its labels.

        Examples
        --------
        >>> import onlinefwer as of
        >>> of.OnlineFallback(gamma=[0.5, 0.5]).adjusted_p(p=[0.02, 0.03]).round(6).tolist()
        [0.04, 0.04]
        """
        self._warn_of_own_test("adjusted_p")
        evidence = self._read(table, z, p, n, n_control, weights, abandoned, alternative)
        self._review(evidence, interim)
        adjusted = self._adjust(evidence, self._interim_costs(interim, evidence))
        if evidence.labels is None:
            return adjusted
        return pd.Series(adjusted, evidence.labels, name="adjusted_p")

    def stream(self) -> Stream:
        """Return an empty :class:`Stream`, to test hypotheses one at a time."""
        self._warn_of_own_test("stream")
        return Stream(self)

    def _overrides(self, method: str) -> bool:
        """Whether a reader's subclass has a version of its own."""
        return not getattr(type(self), method).__module__.startswith("onlinefwer.")

    def _warn_of_own_test(self, method: str) -> None:
        if self._overrides("test") and not self._overrides(method):
            warn(
                f"{type(self).__name__} has a test of its own, which {method} does not call, so "
                "the two can disagree. For weights of your own, give weight_rule a function"
            )

    def _read(
        self,
        table: Any,
        z: Any,
        p: Any,
        n: Any = None,
        n_control: Any = None,
        weights: Any = None,
        abandoned: Any = None,
        alternative: Alternative = "greater",
        running: bool = False,
    ) -> Evidence:
        """Check the evidence, and that it suits this design. Arms may still be ``running``."""
        sizes = {"n": n, "n_control": n_control} if self._uses_weights else {}
        evidence = read_evidence(
            table, z, p, abandoned, alternative, running, weights=weights, **sizes
        )
        if evidence.labels is not None:
            self._check_labels(evidence.labels)
        if weights is not None and not self._uses_weights:
            self._warn_of_unused_weights()
        self._check_length(evidence.shape[-1])
        return evidence

    def _review(self, evidence: Evidence, interim: Any) -> None:
        """Let a table try its other readings on this design."""
        if evidence.review is not None:
            evidence.review(lambda other: self._test(other, self._interim_costs(interim, other)))

    def _final_costs(self, evidence: Evidence) -> Floats:
        """Return the cost of every test of whole series. An abandoned arm costs 1."""
        costs = np.ones(evidence.shape)
        if costs.size:
            costs[...] = self._costs(evidence, slice(0, evidence.shape[-1]))
        if evidence.abandoned is not None:
            costs[evidence.abandoned] = 1
        return costs

    def _test(self, evidence: Evidence, interim: InterimCosts) -> Result:
        p = np.array(evidence.p_values())
        costs = self._final_costs(evidence)

        # A run steps through rows: one for each hypothesis, with a column for each series.
        *batch, length = p.shape
        shape = (length, prod(batch)) if batch else (length,)
        run = self._start(shape, interim)
        levels = np.empty(shape)
        rejected = np.empty(shape, dtype=bool)
        rows_at_once = TILE // max(prod(batch), 1) + 1
        for start in range(0, length, rows_at_once):
            rows = slice(start, start + rows_at_once)
            p_by_step = lenient(by_step(p[..., rows]))
            rejected[rows] = run.test_all(p_by_step, by_step(costs[..., rows]), levels[rows])

        next_levels = np.full(shape[1:], run.level()).reshape(batch)
        return Result(
            p=p,
            levels=levels.T.reshape(p.shape),
            rejected=rejected.T.reshape(p.shape),
            weights=costs,
            next_level=next_levels if batch else float(next_levels),
            _labels=evidence.labels,
            _reading=evidence.reading,
            _given=dict(
                alternative=evidence.alternative, n=evidence.n, n_control=evidence.n_control
            ),
        )

    def _adjust(self, evidence: Evidence, interim: InterimCosts) -> Floats:
        days = list(interim.by_day)  # they are read again for each alpha that is tried

        def start(alpha: Amount, series: Ints, length: int) -> Run:
            # In a batch, each series has interim costs of its own.
            chosen = (day[series] if day.ndim > 1 else day for day in days)
            return self._start((length, len(series)), InterimCosts(chosen, interim.lags), alpha)

        p = np.asarray(evidence.p_values())
        return least_alpha(start, p, self._final_costs(evidence), self.alpha, self._largest_alpha)
