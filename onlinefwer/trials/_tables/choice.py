"""Test a row from its first account, or from its own p-value. There are three rules.

1. A z, or a t with its df, is tested as it is.
2. A t without df is no z, so its own p-value is tested, with the sign of the t.
3. Any other account is approximate. It gives way to a p-value that is clearly the weaker evidence.

Whether a p-value is one-sided is told by its header, or else by which side fits its row.
"""

import numpy as np
from scipy.special import ndtri

from ..._inputs.evidence import ALTERNATIVES, Alternative, orient, sides
from ..._inputs.messages import require
from ..._inputs.statistics import is_centred
from ..._types import Bools
from .accounts import FEWEST_USUAL_DF, Account, Accounts
from .ambiguity import other_readings
from .bare import use_bare_p
from .basis import Basis, Choice
from .ranges import Range

# How much weaker, in z, a p-value must be than an account. A ratio's p-value often comes from a
# score test, which may differ from its interval with neither being wrong.
CLEARLY_WEAKER = {"statistic": 1e-6, "estimate": 0.05, "ratio": 0.15}


def choose(
    accounts: Accounts, first: list[Account], bare: Bools, alternative: Alternative
) -> Choice:
    """Return each row's z or p, given what ``first_accounts`` found."""
    choice = Choice(*np.full((2, len(accounts.rows)), np.nan))
    for account in first:
        by_z = account.range.told
        sides_of_p = _sides_of_p(accounts, account, alternative)
        for side, here in sides_of_p.items():
            by_p = here & _gives_way(accounts, account, side, alternative)
            _use_own_p(choice, accounts, account, by_p, side, alternative)
            by_z = by_z & ~by_p
        choice.z[by_z] = account.z[by_z]
        choice.bases.append(Basis(by_z, account.roles))
        choice.others += other_readings(accounts, account, choice.z, sides_of_p, alternative)
    if bare.any():
        _refuse_bare_p_of_another_side(accounts, first, bare, alternative)
        use_bare_p(choice, accounts, bare, alternative)
    return choice


def _sides_of_p(
    accounts: Accounts, account: Account, alternative: Alternative
) -> dict[Alternative, Bools]:
    """Sort the rows that have a p-value by the side on which it fits their account best.

    A t without df can fit two sides. We then take the alternative, which gives the larger p-value,
    except for a "statistic": that is broom's name, and broom's p-values are two-sided.
    """
    if not accounts.p.given.any():
        return {}
    favourite: Alternative = alternative if account.roles == ("t",) else "two-sided"
    order: list[Alternative] = list(
        dict.fromkeys([favourite, "two-sided", alternative, *ALTERNATIVES])
    )
    gaps = np.array(
        [accounts.p.gap(_to_fit(accounts, account, side, alternative), side) for side in order]
    )
    best = np.nan_to_num(gaps, nan=np.inf).round(3).argmin(axis=0)  # the first of equals
    return {side: (best == k) & ~np.isnan(gaps[k]) for k, side in enumerate(order)}


def _to_fit(
    accounts: Accounts, account: Account, side: Alternative, alternative: Alternative
) -> Range:
    """Return the range of z that a p-value for this side is expected to fit."""
    as_t = account.range.as_t(np.where(np.isnan(accounts.df), FEWEST_USUAL_DF, np.inf))
    if account.roles[0] in ("t", "statistic"):
        return as_t
    z = account.range.only(_is_lopsided(accounts, account)).otherwise(Range(account.z, account.z))
    if account.roles[0] != "estimate":
        return z
    # Under headers that we had to interpret, a p-value may be that of a t for the alternative.
    interpreted = ~accounts.rows.certain(*account.roles)
    allowed = as_t if side == alternative else account.range
    return allowed.only(interpreted).otherwise(z)


def _is_lopsided(accounts: Accounts, account: Account) -> Bools:
    """Return the rows whose account is an interval that is not centred on its effect."""
    rows, role = accounts.rows, account.roles[0]
    if "lower" not in account.roles:
        return np.full(len(rows), False)
    return ~is_centred(rows[role], rows["lower"], rows["upper"], log=role == "ratio")


def _gives_way(
    accounts: Accounts, account: Account, side: Alternative, alternative: Alternative
) -> Bools:
    """Return the rows in which the account gives way to a p-value for this side."""
    rows, role = accounts.rows, account.roles[0]
    lacks_df: Bools = np.isnan(accounts.df)
    if role == "z":
        return np.full(len(rows), False)
    if role == "t":
        return lacks_df

    size = account.range.oriented("two-sided").low if account.is_stated else abs(account.z)
    p_size = accounts.p.score(side).oriented("two-sided").high
    is_weaker: Bools = accounts.p.exact & (size - p_size > CLEARLY_WEAKER[role])
    if account.is_stated:
        is_weaker &= lacks_df
        return is_weaker

    # A p-value is also better than a lopsided interval. And one that is headed "p" and is for the
    # alternative is better than columns whose headers we had to interpret.
    is_plainer = rows.certain("p") & ~rows.certain(*account.roles) & (side == alternative)
    is_better = _is_lopsided(accounts, account) | (is_plainer & (accounts.p.value > 0))
    gives_way: Bools = is_weaker | is_better
    return gives_way


def _use_own_p(
    choice: Choice,
    accounts: Accounts,
    account: Account,
    here: Bools,
    side: Alternative,
    alternative: Alternative,
) -> None:
    """Test rows from their p-value, or its bound, with the sign of the account beside it."""
    if not here.any():
        return
    p = accounts.p
    is_bound = ~(p.value > 0)
    score = -ndtri(np.where(is_bound, p.bound, p.value) / sides(side))
    z = np.copysign(score, account.z) if side == "two-sided" else orient(score, side)
    choice.z[here] = z[here]
    if side == alternative:
        choice.p[here & ~is_bound] = p.value[here & ~is_bound]

    sided = "two-sided" if side == "two-sided" else "one-sided"
    for rows, remark in (~is_bound, sided), (is_bound, f"{sided}, and only a bound"):
        choice.bases.append(Basis(here & rows, ("p", account.roles[0]), remark))


def _refuse_bare_p_of_another_side(
    accounts: Accounts, first: list[Account], bare: Bools, alternative: Alternative
) -> None:
    """Refuse a p-value without side or sign if those of the other rows fit another side."""
    p = accounts.p
    z = Range(*np.full((2, len(bare)), np.nan))
    for account in first:
        z = z.otherwise(account.range)
    compared = z.told & p.given & p.may_be_for[alternative]
    if not compared.any():
        return
    gaps = {side: np.median(np.fmin(p.gap(z, side), 1)[compared]) for side in ALTERNATIVES}
    best = min(gaps, key=lambda side: gaps[side])
    if gaps[alternative] > 0.1 + 2 * gaps[best]:
        unstated = np.all(list(p.may_be_for.values()), axis=0)
        has_sign = (accounts.direction != 0) & (alternative != "two-sided")
        cure = f"The other rows' p-values fit {best!r}. Give this row a z, with its sign"
        with accounts.rows.naming():
            require(~(bare & unstated & ~has_sign), "p", p.value, f"be for {alternative=}", cure)
