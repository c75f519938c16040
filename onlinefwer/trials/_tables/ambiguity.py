"""If two ordinary readings fit a row, and a verdict hangs on which we take, we say so.

The cures name a header, and no argument of read_results, so that they serve in a log too.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, stdtr, stdtridf

from ..._inputs.evidence import Alternative, Evidence, orient
from ..._inputs.statistics import t_to_z
from ..._types import Bools, Floats, Ints
from .accounts import FEWEST_USUAL_DF, Account, Accounts
from .ranges import CLOSE
from .ratios import z_if_ratio
from .rows import Rows


@dataclass(frozen=True)
class OtherReading:
    """Another reading of a role's column: the z that it gives, or NaN where it does not fit."""

    z: Floats
    role: str
    both: str  # words that name our reading and this one
    cure: str


@dataclass(frozen=True)
class Ambiguity:
    """The z at which each row is tested, and its other readings."""

    rows: Rows
    z: Floats
    others: list[OtherReading]
    alternative: Alternative

    def doubts(self, outcomes: Callable[[Floats], Any], labels: list[Any]) -> Iterator[str]:
        """Describe a row whose reading changes the ``outcomes``, one for each label, of all z."""
        if all(np.isnan(other.z).all() for other in self.others):
            return
        ours = outcomes(self.z)
        readings = np.array([self.z, *(other.z for other in self.others)])
        readings = np.where(np.isnan(readings), self.z, readings)
        scores, rows = orient(readings, self.alternative), np.arange(len(self.z))

        def changes(chosen: Ints, last: int) -> Ints:
            """Return which outcomes change if the rows up to the last get the chosen readings."""
            z = readings[np.where(rows <= last, chosen, 0), rows]
            return np.argwhere(np.not_equal(outcomes(z), ours))[:, 0]

        # Try every row at its weakest reading, and then at its strongest.
        for chosen in scores.argmin(axis=0), scores.argmax(axis=0):
            if chosen.any() and changes(chosen, len(rows)).size:
                k = bisect_left(rows, True, key=lambda last: changes(chosen, last).size > 0)
                yield self._words(k, self.others[chosen[k] - 1], labels[changes(chosen, k)[0]])
                return

    def _words(self, k: int, other: OtherReading, decided: Any) -> str:
        p = [Evidence(self.alternative, z=z[k]).p_values() for z in (self.z, other.z)]
        return (
            f"{self.rows.header(other.role, k)!r} {self.rows.place(k)} {other.both}. We test "
            f"p = {p[0]:.3g}, but the other reading allows p = {p[1]:.3g}, which changes the "
            f"outcome for {decided!r}. {other.cure}"
        )


def other_readings(
    accounts: Accounts,
    account: Account,
    z: Floats,
    sides_of_p: dict[Alternative, Bools],
    alternative: Alternative,
) -> Iterator[OtherReading]:
    """Yield what else fits the rows that have this as their first account, and are tested at z."""
    role = account.roles[0]
    if role == "estimate":
        both = "is taken for a difference, but may be a ratio"
        cure = "Head it 'difference' or 'ratio'"
        yield OtherReading(z_if_ratio(accounts, account), role, both, cure)

    account = account.only(np.isnan(accounts.df) & (role != "z"))  # the others are exact
    both = "is taken to be normal, but may come from the t-test of a small sample"
    cure = "Add a column 'df', or give a normal statistic under 'z'"
    yield OtherReading(_z_if_t(accounts, account, z), role, both, cure)

    for side, here in sides_of_p.items():
        both = f"is passed over for the {role} beside it, but may be the better test"
        cure = "Add the 'df' of a t-test, or end the header of one of the two with ' (not used)'"
        yield OtherReading(_z_of_weaker_p(accounts, account.only(here), z, side), "p", both, cure)
        if side != alternative:
            fits = accounts.p.gap(accounts.allowing_for_t(account), alternative) <= CLOSE
            fits &= (role != "ratio") | (z != account.z)  # a ratio's own interval hides no t
            fitting = account.only(here & fits)
            fitting = fitting.only(~_is_just_two_sided(accounts.p.value, fitting.z))
            both = "is taken as two-sided, but may be one-sided, from a small sample"
            cure = "Head it 'one-sided p' or 'two-sided p'"
            yield OtherReading(_z_of_weaker_p(accounts, fitting, z, alternative), "p", both, cure)


def _z_if_t(accounts: Accounts, account: Account, z: Floats) -> Floats:
    """Return the z of a row as a t-test, where no p-value shows what it is."""
    rows, p = accounts.rows, accounts.p
    if account.roles == ("estimate", "lower", "upper"):  # beside an se, its width tells the df
        quantile = (rows["upper"] - rows["lower"]) / (2 * rows["se"])
        as_t = t_to_z(accounts.quotient.z, stdtridf((1 + accounts.confidence) / 2, quantile))
    else:
        as_t = t_to_z(z, FEWEST_USUAL_DF) if account.is_stated else z
    size = np.maximum(abs(as_t), np.nan_to_num(p.score("two-sided").low))  # within any bound on p
    is_open = (z == account.z) & ~(p.value > 0) & (size < abs(z))
    return np.where(is_open, np.copysign(size, z), np.nan)


def _z_of_weaker_p(accounts: Accounts, account: Account, z: Floats, side: Alternative) -> Floats:
    """Return the z of a p-value for this side, where it is weaker by more than its rounding."""
    p = accounts.p
    size = np.abs(Evidence(side, p=p.value).score())
    by_rounding = np.fmax(abs(z), abs(account.z)) - CLOSE < p.score(side).oriented("two-sided").high
    is_weaker = account.range.told & (size < abs(z)) & ~(p.exact & by_rounding)
    return np.where(is_weaker, np.copysign(size, z), np.nan)


def _is_just_two_sided(p: Floats, t: Floats) -> Bools:
    """Whether p is, to nine digits, the two-sided p-value of a z, or of a t with a whole df."""
    whole_df = stdtridf(p / 2, -abs(t)).round()
    tails = ndtr(-abs(t)), stdtr(whole_df, -abs(t))
    return np.asarray(np.isclose(tails, p / 2, rtol=1e-9, atol=0).any(axis=0))
