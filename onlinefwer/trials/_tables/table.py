"""Evidence from a table with one row per hypothesis."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._inputs.checks import same_labels
from ..._inputs.evidence import RANGES, STAND_INS, Alternative, Evidence, one_each, orient, sides
from ..._inputs.messages import refuse, require, warn
from ..._types import Bools, Floats
from . import columns, saved, suspicions
from .accounts import Accounts
from .agreement import check_rows
from .ambiguity import Ambiguity
from .bare import check_direction
from .basis import Choice
from .choice import choose
from .complete import first_accounts
from .reading import Reading
from .rows import Rows

SIZES = ("n", "n_control")
# Some words of a cure that is of no use in a log, and the cure that takes its place.
CURES_IN_A_LOG = {
    "ask for a hidden sheet": "If the log is on a hidden sheet, show it. If not, correct a header",
    "read_results(file, sheet=": "Save the sheet with the log as a file of its own",
    "read_results(file, decimal=": "Remove a mark of thousands, or add a zero after the decimals",
    "mark it in a column abandoned": "Fill it in. A stopped row may leave all its evidence blank",
}


def from_table(table: Any, alternative: Alternative, running: bool, **beside: Any) -> Evidence:
    """Return the evidence in a table, with the sample sizes and weights named in ``beside``.

    With ``running``, a row may be without evidence.
    """
    rows = Rows(table)
    _check_labels(rows)
    accounts, choice = _read(rows, alternative, running, warn)
    z, p = _both_scales(choice, alternative)
    finished = ~np.isnan(p)

    needed = ["abandoned", "null"]
    if "n_control" in beside and beside["n_control"] is None:
        needed.append("n_control")
    suspicions.check_unread(rows, needed, warn)
    suspicions.check_order(rows, p, warn)

    checked = one_each("the table", z.shape, **beside)
    _check_pairing(table, rows, beside)
    sizes = [name for name in SIZES if name in beside and name in rows]
    for name in sizes:
        in_column = _sizes(rows, name, finished)
        if name in checked and (checked[name] != in_column)[finished].any():
            header = rows.headers[rows.positions(name, np.full(len(rows), True))[0]]
            raise TypeError(f"give {name} once; got a keyword and column {header!r}")
        checked[name] = in_column

    lines = Reading(accounts).lines(choice.bases, [*sizes, "abandoned"])
    evidence = Evidence(
        alternative,
        z,
        p,
        n=checked.get("n"),
        n_control=checked.get("n_control"),
        weights=checked.get("weights"),
        abandoned=rows.abandoned,
        labels=rows.labels,
        has_p_column="p" in rows,
        all_rows_use_p=_is_on_the_scale_of_p(rows, choice, finished),
        reading=(f"alternative: {alternative}", *lines),
    )
    ambiguity = Ambiguity(rows, z, choice.others, alternative)
    weighted = "n" in beside  # only a design with weights asks for sample sizes
    return replace(evidence, review=partial(_review, evidence, ambiguity, weighted))


def _review(evidence: Evidence, ambiguity: Ambiguity, weighted: bool, test: saved.Test) -> None:
    """Warn of what shows only when the design's ``test`` is run."""

    def verdicts(z: Floats) -> Bools:
        unchanged_p = np.where(z == ambiguity.z, evidence.p_values(), np.nan)
        z, p = _both_scales(Choice(z, unchanged_p), evidence.alternative)
        return test(replace(evidence, z=z, p=p)).rejected

    if weighted and evidence.weights is None:
        saved.check_weights(ambiguity.rows, evidence, test)
    saved.check_verdicts(ambiguity.rows, evidence, test)
    for doubt in ambiguity.doubts(verdicts, ambiguity.rows.labels.tolist()):
        warn(doubt)


def signed_z(table: Any, alternative: Alternative) -> tuple[Ambiguity, tuple[str, ...]]:
    """Return each row's checked z with its other readings, and what was read. A blank is NaN.

    Labels may repeat, and the order is not checked. Most of what ``test`` warns of is refused.
    """
    try:
        rows = Rows(table)
        accounts, choice = _read(rows, alternative, True, refuse)
        suspicions.check_unread(rows, ["null"], refuse)
    except ValueError as error:
        raise ValueError(for_a_log(str(error))) from None
    z, _ = _both_scales(choice, alternative)
    lines = Reading(accounts).lines(choice.bases, ["abandoned"])
    return Ambiguity(rows, z, choice.others, alternative), lines


def for_a_log(message: str) -> str:
    """Reword a cure for a table that read_results cannot read, because its labels repeat."""
    for words, cure in CURES_IN_A_LOG.items():
        if words in message:
            start_of_cure = message.rindex(". ", 0, message.index(words))
            return f"{message[:start_of_cure]}. {cure}"

    reworded = re.sub(r"read_results\(file, columns=(\{.*?\})\)", r"\1", message)
    if reworded == message:
        return message
    advice = "In a log, give a column the header shown here, or remove it where that is None"
    return f"{reworded.replace('columns={', '{')}. {advice}"


def check_cells(table: pd.DataFrame, lines: Sequence[int]) -> Bools:
    """Check the labels and cells of a table from a file, and return which rows are abandoned.

    Whether a row agrees with itself is left to the test, so that the table can still be mended.
    """
    rows = Rows(table, lines)
    _check_labels(rows)
    with np.errstate(all="ignore"):
        first, bare = first_accounts(Accounts(rows), running=True)
    finished = np.any([bare, *(account.range.told for account in first)], axis=0)
    for name in SIZES:
        _sizes(rows, name, finished & rows.filled(name))
    return rows.abandoned


def _read(
    rows: Rows, alternative: Alternative, running: bool, doubt: Callable[[str], None]
) -> tuple[Accounts, Choice]:
    sides(alternative)
    with np.errstate(all="ignore"):  # a row without some number gets NaN for all that needs it
        accounts = Accounts(rows)
        first, bare = first_accounts(accounts, running)
        check_rows(accounts, alternative)
        suspicions.check_unread_p(accounts)
        suspicions.check_blanks(rows, doubt)
        if any("lower" in account.roles for account in first):
            suspicions.check_unread_level(rows, doubt)
        check_direction(accounts, bare, alternative, doubt)
        return accounts, choose(accounts, first, bare, alternative)


def _both_scales(choice: Choice, alternative: Alternative) -> tuple[Floats, Floats]:
    """Return z and p for every row, each worked out from the other where it is missing."""
    z_from_p = orient(np.asarray(Evidence(alternative, p=choice.p).score()), alternative)
    p_from_z = Evidence(alternative, z=choice.z).p_values()
    z = np.where(np.isnan(choice.z), z_from_p, choice.z)
    return z, np.where(np.isnan(choice.p), p_from_z, choice.p)


def _check_labels(rows: Rows) -> None:
    cure = "Give each hypothesis one row, with a label of its own in a single column"
    with rows.naming():
        require(~rows.labels.duplicated(), "a label", rows.labels, "not be repeated", cure)


def _check_pairing(table: Any, rows: Rows, beside: dict[str, Any]) -> None:
    """Refuse a Series beside the table that has neither its labels nor its pandas index."""
    for name, given in beside.items():
        is_labelled = isinstance(given, pd.Series | pd.DataFrame)
        if is_labelled and isinstance(table, pd.DataFrame) and given.index.equals(table.index):
            continue
        same_labels(refuse, table=pd.DataFrame(index=rows.labels), **{name: given})


def _sizes(rows: Rows, name: str, finished: Bools) -> Floats:
    """Return the sample sizes in a column. Rows that need none get one that any m fits in."""
    given = rows.checked(name, finished, RANGES[name])
    with rows.naming(finished):
        require(given % 1 == 0, name, given, "be whole", "Leave out any thousands separator")
    sizes = np.full(len(rows), given.max() if finished.any() else STAND_INS[name])
    sizes[finished] = given
    return sizes


def _is_on_the_scale_of_p(rows: Rows, choice: Choice, finished: Bools) -> bool:
    """Whether the results were given as p-values, as any interim statistics then must be."""
    if "p" not in rows:
        return False
    if not finished.any():
        return columns.kinds(map(columns.role, rows.names)) == [("p",)]
    for kind in columns.KINDS[:-1]:
        if rows.certain(*kind).any():
            return False
    return bool(rows.certain("p")[finished].all() or np.isnan(choice.z).all())
