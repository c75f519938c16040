"""Compare a table that holds weights or verdicts, as a saved workbook does, with its new test."""

from collections.abc import Callable

import numpy as np

from ..._inputs.evidence import ALTERNATIVES, Evidence
from ..._inputs.messages import warn
from ..._procedures.result import Result
from .cells import numbers_in
from .rows import NO, YES, Rows

Test = Callable[[Evidence], Result]
PRINTED = 0.00051  # how far a weight may be from the three decimals that a Result prints


def check_weights(rows: Rows, evidence: Evidence, test: Test) -> None:
    """Warn of a column of weights, in [0, 1], that are not those which the design computes."""
    for name, cells in zip(rows.names, rows.cells, strict=True):
        if str(name).casefold() not in ("weight", "weights") or (numbers_in(cells) > 1).any():
            continue
        cure = f"If column {name!r} has the weights for this design, say weights=table[{name!r}]"
        if evidence.n is None:
            raise ValueError(f"n (the sample size) is needed to compute weights; got None. {cure}")
        (given,), used = numbers_in(cells), test(evidence).weights
        for k in np.flatnonzero((abs(given - used) > PRINTED) & ~rows.abandoned)[:1]:
            got = f"the weight {given[k]:.4g} {rows.place(k)} is passed over"
            warn(f"{got} for {used[k]:.4g}, which is computed from n. {cure}. If not, rename it")


def check_verdicts(rows: Rows, evidence: Evidence, test: Test) -> None:
    """Warn if saved verdicts were for another alternative, or do not come out again."""
    if not {"level", "rejected"} <= set(rows.names):
        return
    stated = {*map(str, rows.raw_cells("sides")), *rows.file_notes}
    sides = [side for side in ALTERNATIVES if stated & {side, f"saved for alternative: {side}"}]
    words = [str(cell).casefold() for cell in rows.cells[rows.names.index("rejected")]]
    differs = np.where(test(evidence).rejected, np.isin(words, NO), np.isin(words, YES))
    cure = "If this test is meant to differ, drop the column 'rejected'"
    if others := [side for side in sides if side != evidence.alternative]:
        warn(f"p was saved for alternative={others[0]!r}; got {evidence.alternative!r}. {cure}")
    elif differs.any():
        warn(
            f"the verdict {rows.place(int(differs.argmax()))} is not the saved one. Use the same "
            f"rows, design and weights=, and give any interim statistics as p-values. {cure}"
        )
