"""Hypotheses tested one at a time."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._inputs.evidence import Alternative, Evidence, from_numbers
from .._inputs.interim import one_day
from .._rules.gamma import ENDLESS
from .._rules.run import Run, lenient
from .._types import Bools, Floats
from .design import Design, InterimCosts
from .result import Result

Row: TypeAlias = tuple[float, float, bool, float]  # p, level, whether it rejected, and cost


class Stream:
    """Hypotheses tested one at a time. Get one from :meth:`Procedure.stream`.

    The table of past results is the whole state: to resume a stream, replay that table. A
    stream tests every hypothesis, so a trial with an abandoned arm needs :meth:`Procedure.test`.

    Examples
    --------
    >>> import onlinefwer as of
    >>> stream = of.ContinuousGraph().stream()
    >>> stream.test(z=2.9, n=100)
    True
    >>> round(stream.next_level, 4)
    0.013
    """

    def __init__(self, procedure: Design) -> None:
        self._design = procedure
        self._rows: list[Row] = []
        self._alternatives: dict[int, Alternative] = {}  # by row
        # For an Interim-Graph: what the earlier arms cost on each opening day, the first of which
        # has none, and which of those arms have shown a statistic so far.
        self._interim_costs: list[Floats] = [np.empty(0)]
        self._shown: Bools = np.empty(0, dtype=bool)
        self._run: Run | None = self._replay()

    def _replay(self) -> Run:
        """Start the level rule afresh, and bring it to the end of the rows."""
        design = self._design
        # For so many tests the design has all its settings, and its length needs no check.
        self._covered = min([ENDLESS, *design._lengths().values(), *design._ends().values()])
        del self._interim_costs[max(len(self._rows), 1) :]  # of a test that was interrupted
        # The run reads the list of interim costs as it grows.
        run = design._start((1,), InterimCosts(self._interim_costs))
        for _, _, rejected, cost in self._rows:
            run.level()
            run.book(cost, rejected)
        return run

    def _take_run(self) -> Run:
        """Take the run out, to be put back after use. An interrupt then leaves no broken one."""
        run, self._run = self._run, None
        return self._replay() if run is None else run

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_run"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_procedure" in state:
            state = _upgraded(state)
        vars(self).update(state)
        self._rows = list(self._rows)  # a copy shares no list with its original
        self._interim_costs = list(self._interim_costs)
        self._alternatives = dict(getattr(self, "_alternatives", {}))  # 0.4.0 did not keep them
        self._run = self._replay()

    @property
    def next_level(self) -> float:
        """The level of the next test, known before its data arrive.

        For an :class:`InterimGraph` it is NaN after the first test: see its ``opening_level``.
        """
        if self._design._uses_interim and self._rows:
            return np.nan
        run = self._take_run()
        level = float(run.level())
        self._run = run
        return level

    def test(
        self,
        *,
        z: float | None = None,
        p: float | None = None,
        n: float | None = None,
        n_control: float | None = None,
        weights: float | None = None,
        interim: ArrayLike | None = None,
        alternative: Alternative = "greater",
    ) -> bool:
        """Test one hypothesis and return whether it is rejected.

        The arguments are those of :meth:`Procedure.test`, as single numbers, and ``interim`` is
        this arm's column. A value that is refused leaves the stream as it was.
        """
        design, i = self._design, len(self._rows)
        if not design._uses_weights:
            n = n_control = None
        try:
            evidence = from_numbers(
                alternative, z=z, p=p, n=n, n_control=n_control, weights=weights
            )
            if weights is not None and not design._uses_weights:
                design._warn_of_unused_weights()
            if i >= self._covered:
                design._check_length(i + 1)
            cost = float(design._costs(evidence, i))
            statistics = one_day(interim, evidence, i) if design._uses_interim else None
        except (TypeError, ValueError) as error:
            error.args = (f"{error} (at position {i} of the stream)",)
            raise

        run, shown_before = self._take_run(), self._shown
        try:
            if statistics is not None and i > 0:
                self._open_arm(statistics, evidence)
            p_value = float(evidence.p_values())
            level = float(run.level())
            rejected = lenient(p_value) <= level
            run.book(cost, rejected)
            self._alternatives[i] = alternative
            self._rows.append((p_value, level, rejected, cost))
        except BaseException:  # such as an interrupt
            del self._rows[i:]
            self._shown = shown_before
            raise
        self._run = run
        return rejected

    def _open_arm(self, statistics: Floats, evidence: Evidence) -> None:
        """Record what the earlier arms cost on the day that the next one opens."""
        shown = np.append(self._shown, False)  # the latest arm has had no day on which to show one
        self._interim_costs.append(self._design._costs_on_opening_day(statistics, evidence, shown))
        self._shown = shown | ~np.isnan(statistics)

    @property
    def result(self) -> Result:
        """The tests so far, as :meth:`Procedure.test` would report them."""
        p, levels, rejected, weights = np.array(self._rows, dtype=float).reshape(-1, 4).T
        result = Result(
            p=p, levels=levels, rejected=rejected == 1, weights=weights, next_level=self.next_level
        )
        alternatives = [self._alternatives.get(i) for i in range(len(p))]
        return replace(result, _given={"alternative": alternatives})

    def __repr__(self) -> str:
        return f"<Stream of {self._design!r} after {len(self._rows)} tests>"


def _upgraded(old: dict[str, Any]) -> dict[str, object]:
    """Return the state of a stream that release 0.1.0 or 0.2.0 pickled, in today's form."""
    state = dict(old)
    design = state["_design"] = state.pop("_procedure")
    days = state["_interim_costs"] = state.pop("_days", [np.empty(0)])
    # They kept costs and not statistics. A blank was charged exactly tau - lam, so any other
    # cost shows that the arm had a statistic.
    shown = state["_shown"] = np.zeros(len(days[-1]), dtype=bool)
    for costs in days[1:]:
        shown[: len(costs)] |= costs != design._scale
    return state
