"""Notice odds or hazard ratios under the header "estimate", which would turn harm into benefit.

That is how broom prints them after ``exponentiate = TRUE``, with the standard error of their
logarithm beside them.
"""

import numpy as np
from scipy.special import ndtri

from ..._inputs.evidence import Alternative
from ..._inputs.messages import require
from ..._inputs.statistics import is_centred
from ..._types import Bools, Floats
from .accounts import Account, Accounts, off_centre
from .ranges import CLOSE, Range

PLAIN_MISFIT = 0.5  # in z


def check_estimates(accounts: Accounts, alternative: Alternative) -> None:
    """Refuse an estimate that may be a ratio, unless that cannot change the verdict."""
    rows = accounts.rows
    sign_is_safe = (rows["estimate"] > 1) | (alternative == "two-sided")
    p_will_serve = sign_is_safe & rows.has("p") & ~rows.has("se")
    suspect = may_be_ratio(accounts) & ~p_will_serve
    if suspect.any():
        rule = "be a difference or a log ratio, but the rest of its row suits a ratio"
        header = rows.header("estimate", int(suspect.argmax()))
        cure = (
            f"Say which it is: read_results(file, columns={{{header!r}: 'ratio'}}), or "
            "'difference'. In a table of your own, give the column that name"
        )
        with rows.naming():
            require(~suspect, "estimate", rows["estimate"], rule, cure)


def z_if_ratio(accounts: Accounts, account: Account) -> Floats:
    """Return the z of an estimate that is tested as a difference, if its row fits a ratio too.

    It takes an interval or a p-value to suggest that: a bare estimate and se are a difference.
    """
    rows, p = accounts.rows, accounts.p
    as_ratio = _as_ratio(accounts)
    by_shape = _has_interval_of_a_ratio(accounts, if_narrow=True)
    fits = np.where(rows.has("lower", "upper"), by_shape, p.exact)
    fits &= account.range.told & _is_open(accounts) & ~(p.least_gap(as_ratio) > CLOSE)
    holds_no_ratios = (rows["estimate"] <= 0).any()
    return np.where(fits & ~holds_no_ratios, (as_ratio.low + as_ratio.high) / 2, np.nan)


def _is_open(accounts: Accounts) -> Bools:
    """Return the rows in which neither the header nor another column rules out a ratio."""
    rows = accounts.rows
    by_header = rows.from_header("estimate", lambda header: header.may_be_ratio) > 0
    usual_null: Bools = accounts.null["estimate"] == 0
    return by_header & (rows["estimate"] > 0) & ~rows.has("ratio") & usual_null


def may_be_ratio(accounts: Accounts) -> Bools:
    """Return the rows whose estimate makes as much sense as a ratio, or more.

    The best witness is a statistic, then a p-value, and then the shape of the interval.
    """
    p = accounts.p
    possible = _is_open(accounts)
    if not possible.any():
        return possible

    stated = accounts.z.range.otherwise(accounts.t.range).otherwise(accounts.statistic.range)
    as_difference = accounts.quotient.range.otherwise(accounts.intervals["estimate"].range)
    ratio_gap, difference_gap = (
        np.where(stated.told, stated.gap(z), p.least_gap(z))
        for z in (_as_ratio(accounts), as_difference)
    )
    fits_only_ratio = (ratio_gap <= CLOSE) & (difference_gap > PLAIN_MISFIT)
    witness_for = fits_only_ratio & (stated.told | p.exact)
    witness_against = stated.told | (difference_gap + CLOSE < ratio_gap)
    by_shape = _has_interval_of_a_ratio(accounts, if_narrow=~accounts.rows.has("se"))
    possible &= witness_for | (by_shape & ~witness_against)
    return possible


def _as_ratio(accounts: Accounts) -> Range:
    """Return the z that each estimate would give if it were a ratio, give or take 5%."""
    rows = accounts.rows
    quantile = ndtri((1 + accounts.confidence) / 2)
    se_from_interval = np.log(rows["upper"] / rows["lower"]) / (2 * quantile)
    z = np.log(rows["estimate"]) / np.where(rows.has("se"), rows["se"], se_from_interval)
    slack = 0.05 * abs(z) + CLOSE
    return Range(z - slack, z + slack)


def _has_interval_of_a_ratio(accounts: Accounts, if_narrow: Bools | bool) -> Bools:
    """A ratio stands at the centre of its interval on the log scale, and a difference as it is."""
    rows = accounts.rows
    printed = rows["estimate"], rows["lower"], rows["upper"]
    nearer_on_log_scale = off_centre(*np.log(printed)) < off_centre(*printed)
    lopsided = nearer_on_log_scale & ~is_centred(*printed, log=False)
    # A narrow interval is centred on both scales.
    narrow = is_centred(*printed, log=True) & (off_centre(*np.log(printed)) < 0.15)
    suits: Bools = accounts.intervals["estimate"].range.told & (lopsided | (narrow & if_narrow))
    return suits
