"""The level rules, each under its formula. A level is ``(tau - lam) * share``.

A rule yields the share of the next hypothesis, and is sent back that test's cost and whether it
rejected. The *cost* is the fraction of its share that a test is charged: the book's weight xi, or
an indicator, or 1. In a closed procedure a rejection costs 0.

The values are floats for one series and vectors for a batch, so a stream, a finished series and
a simulation all run these same lines. The numbers of equations are the paper's.
"""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import chain, count, repeat
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from .._fast.buffers import History, terms, weighted_sum
from .._fast.flows import Flow
from .._types import Amount, Floats, Shape, Verdict
from .curves import Curve
from .gamma import ENDLESS, Gamma

Outcome: TypeAlias = tuple[Amount, Verdict]  # the cost of a test, and whether it rejected
Rule: TypeAlias = Generator[Amount, Outcome, None]


def each(setting: ArrayLike) -> Iterator[float]:
    """Iterate, without end, over a setting that is one number or one for each hypothesis."""
    values = np.atleast_1d(setting).tolist()
    return chain(values, repeat(values[-1]))


def indicator(condition: Verdict) -> Amount:
    """Return 1 where the condition holds, and 0 elsewhere."""
    return cast(Amount, 1.0 * condition)


def spending(alpha: Amount, f: Curve) -> Rule:
    """share_i = alpha f(t),   t = 1 + sum_{j<i} cost_j   (Equations 3, 10 and, closed, 14)"""
    t: Amount = 1.0
    while True:
        cost, _ = yield alpha * f(t)
        t = t + cost


def lagged_spending(alpha: Amount, f: Curve, lags: Iterable[float], closed: bool) -> Rule:
    """share_i = alpha f(t),   t = 1 + sum_{j < i - L_i} cost_j + sum_{i - L_i <= j < i} most_j

    Each of the last L_i tests is charged the most that it can cost: 1, or in a closed procedure 0
    if it rejected.
    """
    t: Amount = 1.0
    overcharges: deque[Amount] = deque()  # of the tests within the lag
    for lag in lags:
        while len(overcharges) > lag:
            t = t - overcharges.popleft()
        cost, rejected = yield alpha * f(t)
        most = 1 - indicator(rejected) if closed else 1.0
        t = t + most
        overcharges.append(most - cost)


def exhaustive_spending(alpha: Amount, f: Curve) -> Rule:
    """share_i = alpha f(t) / (1 - unspent),   unspent = alpha - sum_{j<i} cost_j alpha f(t_j)"""
    t: Amount = 1.0
    unspent = alpha
    while True:
        term = alpha * f(t)
        cost, _ = yield term / (1 - unspent)
        t = t + cost
        unspent = unspent - cost * term


def geometric(alpha: Amount, fractions: Iterable[float]) -> Rule:
    """share_i = fraction_i (alpha - sum_{j<i} cost_j share_j)   (Equation 7)"""
    left = alpha
    for fraction in fractions:
        share = fraction * left
        cost, _ = yield share
        left = left - cost * share


def responsive_geometric(alpha: Amount, fraction: Callable[[Floats], Amount], shape: Shape) -> Rule:
    """share_i = fraction(cost_1, ..., cost_{i-1}) (alpha - sum_{j<i} cost_j share_j)"""
    left = alpha
    costs = History(shape, reach=ENDLESS)
    for i in count():
        share = fraction(costs.last(i).T) * left
        cost, _ = yield share
        left = left - cost * share
        costs.append(cost)


def graph(alpha: Amount, gamma: Gamma, edges: Flow) -> Rule:
    """share_i = alpha gamma_i + sum_{j<i} g[j, i] (1 - cost_j) share_j   (Equations 9 and 13)"""
    for gamma_i in terms(gamma._at):
        share = alpha * gamma_i + edges.received()
        cost, _ = yield share
        edges.pass_on((1 - cost) * share)


def interim_graph(
    alpha: Amount,
    gamma: Gamma,
    opening_days: Iterable[tuple[Floats, Floats]],
    *,
    recent: History,
    finished: Flow,
    freed: Flow,
    closed: bool,
) -> Rule:
    """share_i = alpha gamma_i + sum_{j<i} g[j, i] (1 - cost[j, i]) share_j

    The sum has three parts.

    - For the last few arms j, ``opening_days`` gives g[j, i] and cost[j, i] on the day that arm i
      opens, and ``recent`` holds their shares.
    - Earlier arms have ``finished``, and pass on what their final cost leaves.
    - In a closed procedure a rejected arm is ``freed``: it passes on its whole share, and counts
      as 0 in the other two parts.
    """
    for gamma_i, (g, costs) in zip(terms(gamma._at), opening_days, strict=False):
        from_recent = weighted_sum(g * (1 - costs), recent.last(len(g)))
        share = alpha * gamma_i + from_recent + finished.received() + freed.received()
        final_cost, rejected = yield share

        free: Amount = share * indicator(rejected) if closed else 0.0
        chargeable = share - free
        recent.append(chargeable)
        finished.pass_on(chargeable - final_cost * chargeable)
        freed.pass_on(free)
