"""The level rules. A ledger says what share of alpha the next test gets, and books its cost.

A level is ``(tau - lam) * share``. Costs are numbers for one series and vectors for a batch, so a
stream, a finished series and a simulation all run these same lines.
"""

from abc import ABC, abstractmethod
from collections import deque
from typing import Any

import numpy as np

from ._checks import Bools, Floats
from ._curves import Curve
from ._edges import Edges
from ._gamma import Gamma
from ._toeplitz import Inflow


def at(parameter: Any, i: int) -> Any:
    """Return the value for hypothesis i of a parameter that is constant or per step."""
    return parameter[i] if isinstance(parameter, tuple) else parameter


class Ledger(ABC):
    """The running state of one procedure. Hypotheses are counted from 0."""

    @abstractmethod
    def share(self, i: int) -> Floats:
        """Return the share of hypothesis i. Called once, after ``book(i - 1, ...)``."""

    @abstractmethod
    def book(self, i: int, share: Floats, cost: Floats, rejected: Bools) -> None:
        """Record the test of hypothesis i."""


class Clock(Ledger):
    """Spending: share = budget * curve(t), where t is 1 plus the costs so far."""

    def __init__(self, budget: float, curve: Curve) -> None:
        self.budget, self.curve = budget, curve
        self.t: Any = np.float64(1)

    def share(self, i: int) -> Floats:
        return self.budget * self.curve(self.t)

    def book(self, i: int, share: Floats, cost: Floats, rejected: Bools) -> None:
        self.t = self.t + cost


class LaggedClock(Clock):
    """A clock that charges the worst case for a test until that test has left the lag window."""

    def __init__(self, budget: float, curve: Curve, lags: Any, closed: bool) -> None:
        super().__init__(budget, curve)
        self.lags, self.closed = lags, closed
        self.refunds: deque[Floats] = deque()

    def share(self, i: int) -> Floats:
        while len(self.refunds) > at(self.lags, i):
            self.t = self.t - self.refunds.popleft()
        return super().share(i)

    def book(self, i: int, share: Floats, cost: Floats, rejected: Bools) -> None:
        worst_case: Any = 1.0 - rejected * self.closed
        self.refunds.append(worst_case - cost)
        super().book(i, share, worst_case, rejected)


class ExhaustiveClock(Clock):
    """A clock whose shares are divided by 1 - a, where a is the part of alpha still unspent."""

    def __init__(self, budget: float, curve: Curve) -> None:
        super().__init__(budget, curve)
        self.unspent: Any = budget

    def share(self, i: int) -> Floats:
        return super().share(i) / (1 - self.unspent)  # type: ignore[no-any-return]

    def book(self, i: int, share: Floats, cost: Floats, rejected: Bools) -> None:
        self.unspent = self.unspent - cost * super().share(i)
        super().book(i, share, cost, rejected)


class Purse(Ledger):
    """Geometric spending: share = fraction * (what is left of alpha)."""

    def __init__(self, alpha: float, fraction: Any) -> None:
        self.fraction = fraction
        self.left: Any = np.float64(alpha)

    def share(self, i: int) -> Floats:
        return at(self.fraction, i) * self.left  # type: ignore[no-any-return]

    def book(self, i: int, share: Floats, cost: Floats, rejected: Bools) -> None:
        self.left = self.left - cost * share


class Graph(Ledger):
    """Graph: share_i = alpha gamma_i + the sum over j < i of g[j, i] (1 - cost_j) share_j.

    The sum is split by distance. Sources in the same block of ``BLOCK`` hypotheses are added at
    each step. Older ones are taken together, in pieces that double in length as they recede, each
    piece serving as many targets. With power-law edges, N tests take N log(N)^2 operations.
    """

    BLOCK = 32

    def __init__(self, alpha: float, gamma: Gamma, edges: Edges, shape: tuple[int, ...]) -> None:
        self.alpha, self.gamma, self.edges, self.reach = alpha, gamma, edges, edges.reach
        self.expected = shape[0] + 1
        # A row holds what a hypothesis has received; after its test, what it passes on.
        self.amounts = np.empty((0, *shape[1:]))
        self.oldest = 0  # the hypothesis in row 0
        self.pieces: dict[int, Inflow] = {}

    def share(self, i: int) -> Floats:
        k = i % self.BLOCK
        if k == 0:
            self._open_block(i)
        near, row = min(k, self.reach), i - self.oldest
        g, amounts = self.within[k, k - near : k + 1], self.amounts[row - near : row + 1]
        return np.dot(g, amounts)  # type: ignore[no-any-return]

    def book(self, i: int, share: Floats, cost: Floats, rejected: Bools) -> None:
        self.amounts[i - self.oldest] = (1 - cost) * share

    def _open_block(self, i: int) -> None:
        """Fill in what the next block receives from gamma and from all earlier blocks."""
        if i - self.oldest == len(self.amounts):
            self._make_room(i)
        block, size = range(i, i + self.BLOCK), self.BLOCK
        self.within = self.edges.block(block, block) + np.eye(self.BLOCK)  # 1 for its own row
        recent = self._in_reach(i - size, i, i)
        received = self._rows(block)
        np.dot(self.edges.block(recent, block), self._rows(recent), out=received)
        received.T[...] += self.alpha * self.gamma._at(np.arange(i, block.stop) + 1)
        while 2 * size <= i and size < self.reach:
            if i % size == 0:
                # Everything before these sources belongs to the longer pieces.
                sources = self._in_reach(i - 2 * size - i % (2 * size), i - size, i)
                self.pieces[size] = self.edges.carry(
                    self._rows(sources), sources, range(i, i + size)
                )
            received += self.pieces[size](slice(i % size, i % size + self.BLOCK))
            size *= 2

    def _in_reach(self, start: int, stop: int, target: int) -> range:
        return range(max(start, 0, target - self.reach), stop)

    def _rows(self, hypotheses: range) -> Floats:
        return self.amounts[hypotheses.start - self.oldest : hypotheses.stop - self.oldest]

    def _make_room(self, i: int) -> None:
        """Forget the hypotheses that are out of reach, and add rows for new ones."""
        kept = self._rows(self._in_reach(0, i, i))
        added = self.BLOCK * (min(max(i, self.expected), self.reach) // self.BLOCK + 1)
        self.amounts, self.oldest = np.empty((len(kept) + added, *kept.shape[1:])), i - len(kept)
        self.amounts[: len(kept)] = kept
