"""Rows that have a p-value and no other number to test: which way does it point?"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import ndtri

from ..._inputs.evidence import Alternative, orient
from ..._types import Bools
from .accounts import Accounts
from .ambiguity import OtherReading
from .basis import Basis, Choice
from .cells import is_filled, numbers_in
from .columns import SET_ASIDE, meaning
from .rows import Rows


def use_bare_p(choice: Choice, accounts: Accounts, bare: Bools, alternative: Alternative) -> None:
    """Test rows from a p-value that has at most an effect's sign beside it.

    It is for the alternative, unless the table states another side, or that sign rules it out.
    """
    p, may_be_for = accounts.p.value, accounts.p.may_be_for
    of_another_side = bare & ~may_be_for[alternative]
    if alternative == "two-sided":
        choice.p[bare] = np.where(of_another_side, 2 * np.minimum(p, 1 - p), p)[bare]
        choice.bases.append(Basis(of_another_side, ("p",), "one-sided"))
        choice.bases.append(Basis(bare & ~of_another_side, ("p",)))
        return

    direction = orient(accounts.direction, alternative)
    opposite = of_another_side & ~may_be_for["two-sided"]
    two_sided = of_another_side & may_be_for["two-sided"] & (direction != 0)
    # A one-sided p-value would be above 1/2 where the effect points the other way.
    contrary = bare & ~of_another_side & (direction < 0) & (p < 0.5)
    signed = two_sided | contrary
    as_typed = bare & ~opposite & ~signed

    choice.p[as_typed] = p[as_typed]
    choice.p[opposite] = 1 - p[opposite]
    choice.p[signed] = np.where(direction > 0, p / 2, 1 - p / 2)[signed]

    effects = tuple(sign.roles[0] for sign in accounts.signs if sign.range.told[signed].any())
    unsigned = as_typed & (direction == 0) & may_be_for["two-sided"]
    choice.bases += [
        Basis(signed, ("p", *effects), "two-sided"),
        Basis(opposite, ("p",), "for the other side, so 1 - p is tested"),
        Basis(as_typed & ~unsigned, ("p",), "taken as one-sided"),
        Basis(unsigned, ("p",), "taken as one-sided; direction unknown"),
    ]
    choice.others += _other_directions(accounts, contrary, unsigned & ~of_another_side, alternative)


def check_direction(
    accounts: Accounts, bare: Bools, alternative: Alternative, doubt: Callable[[str], None]
) -> None:
    """Doubt a p-value that is said to be two-sided, and has no sign to make it one-sided."""
    rows, may_be_for = accounts.rows, accounts.p.may_be_for
    unknown = bare & may_be_for["two-sided"] & ~may_be_for[alternative] & (accounts.direction == 0)
    if unknown.any():
        k = int(unknown.argmax())
        doubt(
            f"column {rows.header('p', k)!r} is read for {alternative=}, but it is two-sided and "
            f"the direction of the effect is unknown {rows.place(k)}. Give a signed z, or say "
            "which column holds the effect: read_results(file, columns={'its header': 'estimate'})"
        )


def _other_directions(
    accounts: Accounts, contrary: Bools, unsigned: Bools, alternative: Alternative
) -> Iterator[OtherReading]:
    """Read a small p as it stands if its effect points away, and as a harm if an unread one may."""
    rows, p = accounts.rows, accounts.p.value
    as_typed, as_harm = orient(-ndtri(p), alternative), orient(ndtri(p / 2), alternative)
    for sign in accounts.signs:
        both = f"is taken to speak against {alternative=}, but the p beside it may be for a margin"
        cure = "Give a signed 'z' or a column 'null', or head the p-values 'two-sided p'"
        z = np.where(contrary & sign.range.told, as_typed, np.nan)
        yield OtherReading(z, sign.roles[0], both, cure)
    for k, header in enumerate(rows.headers):
        if (here := unsigned & _may_be_effect(rows, k)).any():
            both = f"is taken as one-sided, but {header!r} may hold an effect that points away"
            cure = "Head it 'one-sided p', or give that as a number under 'difference' or 'ratio'"
            yield OtherReading(np.where(here, as_harm, np.nan), "p", both, cure)


def _may_be_effect(rows: Rows, k: int) -> Bools | bool:
    """Whether a column is headed like an effect, or is unread and has signs or intervals in it."""
    name, cells = rows.names[k], rows.cells[k]
    found = meaning(name)
    if found is not None and found.role in ("estimate", "ratio"):
        return is_filled(cells)
    known = {rows.label_position, *(column.position for column in rows.columns)}
    if k in known or str(name).endswith(SET_ASIDE):
        return False
    effect, lower, upper = numbers_in(cells, "number and limits")
    return bool((numbers_in(cells) < 0).any() or ((lower <= effect) & (effect <= upper)).any())
