"""What all procedures share: testing a series, a batch of series, or a stream."""

import warnings
from abc import ABC, abstractmethod
from copy import deepcopy
from dataclasses import dataclass, fields
from math import prod
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._checks import Bools, Floats, flag, number, store
from ._edges import MatrixEdges, check_edges
from ._evidence import Alternative, Evidence
from ._gamma import Gamma, as_gamma
from ._ledgers import Ledger
from ._result import Result

# p-values are raised to this, so that p = 0 is rejected at every level but 0.
SMALLEST_P = np.finfo(float).smallest_subnormal


@dataclass(frozen=True, kw_only=True)
class Procedure(ABC):
    """The base class of all procedures, for annotations and ``isinstance``.

    A procedure is an immutable design with keyword-only arguments. Each has ``alpha``, the
    familywise error rate to keep, in (0, 1).
    """

    alpha: float = 0.05

    _name: ClassVar[str]
    _uses_n: ClassVar[bool] = False

    def __post_init__(self) -> None:
        store(self, alpha=number("alpha", self.alpha, "(0, 1)"))
        for name, check in dict(gamma=as_gamma, edges=check_edges).items():
            if hasattr(self, name):
                store(self, **{name: check(getattr(self, name))})  # type: ignore[operator]
        if hasattr(self, "closed"):
            store(self, closed=flag("closed", self.closed))

    def test(
        self,
        *,
        z: ArrayLike | None = None,
        p: ArrayLike | None = None,
        n: ArrayLike | None = None,
        n_control: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        alternative: Alternative = "greater",
    ) -> Result:
        """Test hypotheses in the order given.

        Hypotheses run along the last axis; leading axes are independent series. Every argument
        is read by position, whatever its index.

        Parameters
        ----------
        z, p : array_like
            The z-statistics or the p-values: one of the two.
        n : float or array_like, optional
            The sample size: one number, or one per hypothesis. With two samples it is the size
            of the treatment arm. Procedures without consistent weights ignore it.
        n_control : float or array_like, optional
            The size of the control arm of a two-sample test.
        weights : float or array_like, optional
            Your own consistent weights in [0, 1], which replace those computed from ``n``. They
            must be made for this procedure's ``lam`` and ``tau``.
        alternative : {"greater", "less", "two-sided"}
            The alternative hypothesis. **Two-sided p-values need** ``"two-sided"``. Read as
            one-sided, they get other weights, and a significant harm passes for a benefit.

        Returns
        -------
        Result

        Warns
        -----
        UserWarning
            If there are more hypotheses than a finite ``gamma`` or an edge matrix provides for.
        """
        evidence = Evidence(z, p, n, n_control, weights, alternative, uses_n=self._uses_n)
        *batch, length = shape = evidence.p.shape
        self._check_length(length)
        costs = self._costs(evidence, slice(0, length))
        run, levels = Run(self, shape), np.empty(_by_step(evidence.p).shape)
        rejected = run.test_all(evidence.p, costs, levels)
        next_level = np.broadcast_to(run.level, levels.shape[1:]).reshape(batch)
        labelled = z if p is None else p
        return Result(
            p=evidence.p.copy(),
            levels=levels.T.reshape(shape),
            rejected=rejected,
            weights=np.broadcast_to(costs, shape).astype(float),
            next_level=next_level.copy() if batch else float(next_level),
            _labels=labelled.index if isinstance(labelled, pd.Series) else None,
        )

    def stream(self) -> "Stream":
        """Return an empty :class:`Stream`, to test hypotheses one at a time."""
        return Stream(self)

    @abstractmethod
    def _ledger(self, shape: tuple[int, ...]) -> Ledger:
        """Return a fresh level rule for ``(hypotheses,)`` or ``(hypotheses, series)``."""

    def _costs(self, evidence: Evidence, steps: slice) -> NDArray[Any]:
        """Return the cost of each test, given the positions of the tests in their series."""
        return np.ones(evidence.shape[::-1], dtype=bool).T

    def _scale(self, i: int) -> float:
        """Return tau - lam for hypothesis i: the mean cost of an exact null."""
        return 1.0

    @property
    def _closed(self) -> bool:
        return getattr(self, "closed", False)

    def _per_step_lengths(self) -> dict[str, int]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: len(value) for name, value in values.items() if isinstance(value, tuple)}

    def _check_length(self, length: int) -> None:
        """Refuse a series that outruns a per-step parameter; warn if it outruns gamma or edges."""
        for name, known in self._per_step_lengths().items():
            if length > known:
                raise ValueError(
                    f"{name} must have a value per hypothesis; got {known} for {length} hypotheses"
                )
        gamma, edges = getattr(self, "gamma", None), getattr(self, "edges", None)
        ends = {
            "gamma": gamma._length if isinstance(gamma, Gamma) else np.inf,
            "edges": len(edges.values) if isinstance(edges, MatrixEdges) else np.inf,
        }
        for name, end in ends.items():
            if length > end:
                message = f"{name} covers {end} hypotheses and is 0 past its end; got {length}"
                warnings.warn(message, stacklevel=3)


def _by_step(values: NDArray[Any]) -> NDArray[Any]:
    """Put hypotheses on the slow axis, so that each step reads one contiguous row."""
    if values.ndim > 1:
        values = values.reshape(prod(values.shape[:-1]), values.shape[-1])
    return np.ascontiguousarray(values.T)


class Run:
    """A procedure under way on p-values of some shape. ``level`` is that of the next test."""

    def __init__(self, procedure: Procedure, shape: tuple[int, ...]) -> None:
        self.scale, self.closed = procedure._scale, procedure._closed
        self.known = min(procedure._per_step_lengths().values(), default=np.inf)
        *batch, length = shape
        self.ledger = procedure._ledger((length, prod(batch)) if batch else (length,))
        self._move_to(0)

    def _move_to(self, i: int) -> None:
        self.i = i
        if i < self.known:
            self.share = self.ledger.share(i)
            self.level: Any = self.scale(i) * self.share
        else:
            self.level = np.nan

    def test_next(self, p: Any, cost: Any) -> Bools:
        rejected: Bools = p <= self.level
        if self.closed:
            cost = cost * ~rejected
        self.ledger.book(self.i, self.share, cost, rejected)
        self._move_to(self.i + 1)
        return rejected

    def test_all(self, p: Floats, costs: NDArray[Any], levels: Floats | None = None) -> Bools:
        """Return all decisions; write the levels, one row per step, to ``levels`` if given."""
        shape = p.shape
        costs = _by_step(np.broadcast_to(costs, shape))
        p = _by_step(p if p.min(initial=1) > 0 else np.maximum(p, SMALLEST_P))
        rejected = np.empty(p.shape, dtype=bool)
        for i in range(len(p)):
            if levels is not None:
                levels[i] = self.level
            rejected[i] = self.test_next(p[i], costs[i])
        return rejected.T.reshape(shape)


class Stream:
    """Hypotheses tested one at a time. Get one from :meth:`Procedure.stream`.

    The table of past results is the whole state: to resume a stream, replay that table.

    Examples
    --------
    >>> import onlinefwer as of
    >>> stream = of.ContinuousGraph().stream()
    >>> stream.test(z=2.9, n=100)
    True
    >>> round(stream.next_level, 4)
    0.013
    """

    def __init__(self, procedure: Procedure) -> None:
        self._procedure, self._run = procedure, Run(procedure, (1,))
        self._rows: list[tuple[float, float, bool, float]] = []

    @property
    def next_level(self) -> float:
        """The level of the next test, known before its data arrive."""
        return float(self._run.level)

    def test(
        self,
        *,
        z: float | None = None,
        p: float | None = None,
        n: float | None = None,
        n_control: float | None = None,
        weights: float | None = None,
        alternative: Alternative = "greater",
    ) -> bool:
        """Test one hypothesis and return whether it is rejected.

        The arguments are those of :meth:`Procedure.test`, as single numbers. A value that is
        refused leaves the stream as it was.
        """
        i = len(self._rows)
        try:
            evidence = Evidence(
                z, p, n, n_control, weights, alternative, uses_n=self._procedure._uses_n
            )
            if evidence.p.shape != (1,):
                name, value = ("z", z) if p is None else ("p", p)
                raise TypeError(f"{name} must be a single number; got {value!r}")
            self._procedure._check_length(i + 1)
            cost = self._procedure._costs(evidence, slice(i, i + 1)).item()
        except (TypeError, ValueError) as error:
            error.args = (f"{error} (at position {i} of the stream)",)
            raise
        p_value, level = evidence.p[0], self.next_level
        rejected = bool(self._run.test_next(np.maximum(p_value, SMALLEST_P), cost))
        self._rows.append((p_value, level, rejected, cost))
        return rejected

    @property
    def result(self) -> Result:
        """The tests so far, as :meth:`Procedure.test` would report them."""
        p, levels, rejected, weights = np.array(self._rows, dtype=float).reshape(-1, 4).T
        return Result(
            p=p, levels=levels, rejected=rejected == 1, weights=weights, next_level=self.next_level
        )

    def __copy__(self) -> "Stream":
        return deepcopy(self)  # so that a what-if test cannot touch the original

    def __repr__(self) -> str:
        return f"<Stream of {self._procedure!r} after {len(self._rows)} tests>"
