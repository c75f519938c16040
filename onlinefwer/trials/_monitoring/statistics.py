"""The statistic in each row of a log, from its columns of evidence."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._inputs.evidence import Alternative, orient
from .._tables import columns
from .._tables.ambiguity import Ambiguity
from .._tables.table import signed_z


def read_statistics(
    evidence: pd.DataFrame, alternative: Alternative, places: list[str]
) -> tuple[Ambiguity, tuple[str, ...]]:
    """Return each row's z with its other readings, and what was read."""
    meanings = {header: columns.meaning(header) for header in evidence.columns}
    roles = {meaning.role: header for header, meaning in meanings.items() if meaning is not None}
    if "abandoned" in roles:
        cure = "Give an arm that is dropped a row with the event stopped"
        raise ValueError(f"a log must have no column {roles['abandoned']!r}. {cure}")

    statistics, reading = signed_z(evidence, alternative)
    z = orient(statistics.z, alternative)
    if (z == np.inf).any():
        cure = "An early look may need less than a p-value that is rounded to 0. Give its z"
        raise ValueError(f"p must be above 0; got 0 {places[np.argmax(z == np.inf)]}. {cure}")
    return statistics, reading


def doubt_hazard_ratios(evidence: pd.DataFrame, alternative: Alternative) -> Iterator[str]:
    """Say so if a higher hazard counts as success."""
    if alternative != "greater":
        return
    for header in evidence.columns:
        if re.search(r"\bhr\b|hazard", str(header).replace("_", " "), re.IGNORECASE):
            yield (
                f"with alternative='greater', a ratio above 1 in column {header!r} counts as "
                "success. If a lower hazard is the benefit, say alternative='less'. If a higher "
                "one is, as for recovery, call the column ratio"
            )
            return
