"""Which columns of a table are read, and as what."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from ..._types import Bools, Floats
from . import columns
from .cells import Cells, is_filled, numbers_in, p_values_in

SIDES = {"one-sided": 1, "two-sided": 2, "greater": 3, "less": 4}  # as numbers, like all roles
UNRIVALLED = -2  # a rank before that of any header
FAULTY_FORMULA = re.compile(r"=.*\(not calculated\)|#[A-Z/0]+[!?]|Err:[0-9]{3}")


@dataclass(frozen=True, eq=False)
class Column:
    """A column that we know, with the numbers that it gives for each role."""

    position: int
    meaning: columns.Meaning
    numbers: dict[str, Floats]
    filled: Bools
    certain: bool  # whether its header alone is reason to read it

    @property
    def claimed(self) -> Bools:
        """The rows that are reason to read it."""
        has_number: Bools = np.any([~np.isnan(found) for found in self.numbers.values()], axis=0)
        return self.filled if self.certain else has_number


def choose(headers: Sequence[Hashable], cells: Sequence[Cells], where: str = "") -> list[Column]:
    """Return the columns to read, best first. Equal rivals for a role are not among them.

    Two columns share a role only if no row has both, as when tables have been joined. A column
    that loses to a rival still serves the rows above the first that has both, as it did before
    that row was added.
    """
    known = _known(headers, cells)
    chosen: list[Column] = []
    undecided = []
    for role in dict.fromkeys(column.meaning.role for column in known):
        taken: list[Column] = []
        for column in known:
            if column.meaning.role != role:
                continue
            rivals = [other for other in taken if _compete(column, other)]
            if not rivals:
                taken.append(column)
            elif rivals[0].meaning.rank == column.meaning.rank:
                undecided.append([rivals[0], column])
                taken = []
                break
        chosen += taken

    has_evidence = columns.kinds(role for column in chosen for role in column.numbers)
    for first, second in undecided:
        if first.certain or first.meaning.role in ("null", "confidence") or not has_evidence:
            _refuse_rivals(headers, first, second, where)
    if not has_evidence:
        refuse_for_no_evidence(headers, where)
    chosen += _remnants(known, chosen)
    return sorted(chosen, key=_preference)


def refuse_for_no_evidence(headers: Sequence[Hashable], where: str) -> NoReturn:
    raise ValueError(
        f"a table must have columns for {columns.WANTED}; got {list(headers)}{where}. Say what a "
        "column is, as in read_results(file, columns={'its header': 'p'}), or rename it"
    )


def numbers_the_rows(cells: Cells) -> bool:
    """Whether a column merely counts 1, 2, 3, ... or 0, 1, 2, ..."""
    (values,) = numbers_in(cells)
    counts = np.arange(len(values))
    return len(values) > 0 and bool((values == counts).all() or (values == counts + 1).all())


def _preference(column: Column) -> tuple[bool, int]:
    """Put a column with one role before one, such as "HR (95% CI)", that has three."""
    return len(column.numbers) > 1, column.meaning.rank


def _known(headers: Sequence[Hashable], cells: Sequence[Cells]) -> list[Column]:
    """Return the columns whose header we know and whose cells bear it out, by rank."""
    standard = columns.standard_roles(headers)
    roles = columns.offered(map(columns.meaning, headers))
    known = []
    for position, header in enumerate(headers):
        meaning = columns.meaning(header)
        if meaning is None:
            continue
        if position == 0 and meaning.role == "n" and numbers_the_rows(cells[0]):
            continue
        if str(header).casefold() == "parameter" and "statistic" not in roles:
            continue  # only broom calls the degrees of freedom so
        certain = meaning.standard and meaning.role in standard
        numbers = _numbers(meaning, cells[position])
        column = Column(position, meaning, numbers, is_filled(cells[position]), certain)
        if certain or _is_borne_out(column) or _has_faulty_formula(cells[position]):
            known.append(column)
    return sorted(known, key=lambda column: column.meaning.rank)


def _numbers(meaning: columns.Meaning, cells: Cells) -> dict[str, Floats]:
    """Return the numbers in a column, by role."""
    role = meaning.role
    if role == "p":
        return dict(zip(("p", "p bound"), p_values_in(cells), strict=True))
    if role == "interval":
        return dict(zip(("lower", "upper"), numbers_in(cells, "limits"), strict=True))
    if role == "sides":
        return {role: np.array([_side(cell) for cell in cells], dtype=float)}
    if role == "confidence":
        (level,) = numbers_in(np.array([str(cell).rstrip("% ") for cell in cells]))
        return {role: np.where(level >= 50, level / 100, level)}

    (alone,) = numbers_in(cells)
    if role not in ("estimate", "ratio"):
        return {role: alone}
    (leading,) = numbers_in(cells, "number and more")
    _, lower, upper = numbers_in(cells, "number and limits")
    _, se = numbers_in(cells, "number and error")
    numbers = {role: np.where(np.isnan(alone), leading, alone)}
    if meaning.brackets == "interval" or (meaning.standard and not np.isnan(lower).all()):
        numbers |= {"lower": lower, "upper": upper}
    if meaning.brackets == "se":
        numbers["se"] = se
    return numbers


def _side(cell: object) -> float:
    """Read a side as R, SciPy or a person writes it: "two.sided", "less" or 2."""
    word = re.sub(r"[. _]", "-", str(cell).strip().casefold().removesuffix(".0"))
    word = {"1": "one-sided", "2": "two-sided"}.get(word, word.replace("tailed", "sided"))
    return SIDES.get(word, np.nan)


def _is_borne_out(column: Column) -> bool:
    """Whether a column holds what its header suggests: "Sig." may head stars, or yes and no."""
    if not column.filled.any():
        return True
    values = np.concatenate(list(column.numbers.values()))
    values = values[~np.isnan(values)]
    if column.meaning.role == "p":
        return bool(((values > 0) & (values < 1)).any())
    return len(values) > 0


def _has_faulty_formula(cells: Cells) -> bool:
    """Whether a cell should have a number from a spreadsheet's formula, which is missing."""
    texts = (cell for cell in cells if isinstance(cell, str))
    return any(FAULTY_FORMULA.fullmatch(text) for text in texts)


def _compete(one: Column, other: Column) -> bool:
    if one.filled.any() and other.filled.any():
        return bool((one.filled & other.filled).any())
    return one.certain and other.certain


def _remnants(known: list[Column], chosen: list[Column]) -> list[Column]:
    """Return what is still read of the columns that were not chosen."""
    claims: dict[str, Floats] = {}  # for each role, how many columns claim each row
    for column in known:
        role = column.meaning.role
        claims[role] = claims.get(role, np.zeros(len(column.filled))) + column.claimed
    losers = [column for column in known if column not in chosen]
    remnants = [_above_rivals(column, claims[column.meaning.role]) for column in losers]
    return [column for column in remnants if column.filled.any()]


def _above_rivals(column: Column, claims: Floats) -> Column:
    """Return the part of a column above the first row that another claims for its role too."""
    is_above = np.cumsum(column.claimed & (claims > 1)) == 0
    numbers = {role: np.where(is_above, found, np.nan) for role, found in column.numbers.items()}
    unrivalled = replace(column.meaning, rank=UNRIVALLED)
    return replace(column, meaning=unrivalled, numbers=numbers, filled=column.claimed & is_above)


def _refuse_rivals(
    headers: Sequence[Hashable], first: Column, second: Column, where: str
) -> NoReturn:
    role, one, other = first.meaning.role, headers[first.position], headers[second.position]
    key = first.position + 1 if one == other else one
    raise ValueError(
        f"only one column may be {role}; got {one!r} and {other!r}{where}. Say which, as in "
        f"read_results(file, columns={{{key!r}: {role!r}}}), or rename one"
    )
