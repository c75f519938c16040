"""Warn of a scenario's draws that would give wrong numbers in silence."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from .._inputs.messages import warn
from .._procedures.continuous import WeightedProcedure
from .._types import Floats
from .draws import Draw, Scenario

RUNS = 200  # of each chunk, by which it is compared with the first
HYPOTHESES = 50  # among which we look for one whose statistic varies
BEYOND_CHANCE = 30  # so many agreements are no coincidence
CALLS = 10  # of a scenario's draw, which are compared with each other
BEYOND_INDEPENDENCE = 80  # which a chi-square with 9 degrees of freedom passes once in 10^12


def _first_statistics(draw: Draw) -> Floats:
    first_runs = np.asarray(draw.p if draw.z is None else draw.z)[:RUNS, :HYPOTHESES]
    return np.asarray(np.nan_to_num(first_runs.astype(float)))


@dataclass(frozen=True)
class Glimpse:
    """The little that a worker reports of a draw, since only the caller's process can warn."""

    statistics: Floats  # of one hypothesis, in the first runs
    has_weights: bool

    @classmethod
    def of(cls, draw: Draw) -> "Glimpse":
        statistics = _first_statistics(draw)
        first_that_varies = np.argmax(np.ptp(statistics, axis=0) > 0)
        return cls(statistics[:, first_that_varies].copy(), draw.weights is not None)

    def repeats(self, other: "Glimpse") -> bool:
        """Whether two chunks agree, run for run, in more ways than chance explains."""
        runs = min(len(self.statistics), len(other.statistics))
        ours = self.statistics[:runs]
        same = ours == other.statistics[:runs]
        if same.all():  # this is no proof if the statistic hardly ever changes
            changes = int(np.count_nonzero(np.diff(ours)))
            return changes >= BEYOND_CHANCE
        # A discrete statistic often agrees by chance, but only on a few different values.
        return len(np.unique(ours[same])) >= BEYOND_CHANCE


def warn_of_repeats(position: int, chunks: list[Glimpse]) -> None:
    if any(chunks[0].repeats(later) for later in chunks[1:]):
        warn(
            f"the draws of the scenario at position {position} repeat, so there are fewer runs "
            "than it seems, and the standard errors are too small. Its draw is called many times, "
            "and must take all its random numbers from the rng that it is given"
        )


def warn_of_dependent_runs(position: int, scenario: Scenario, runs: int, seed: int) -> None:
    """Draw a few more small batches, and warn if the runs of one are more alike than others."""
    rng, size = np.random.default_rng(seed), min(max(runs // 20, 20), 100)
    try:
        spare = deepcopy(scenario)
        draws = np.stack([_first_statistics(spare.draw(rng, size)) for _ in range(CALLS)])
    except Exception:  # a scenario may have no more data than it was asked for
        return

    # An analysis of variance, of each statistic, of its size, and of their means in a run.
    measures = [draws, abs(draws)]
    measures += [values.mean(axis=-1, keepdims=True) for values in measures]
    values = np.concatenate(measures, axis=-1)  # by call, run and measure
    between_calls = CALLS * size * values.mean(axis=1).var(axis=0)
    if (between_calls > BEYOND_INDEPENDENCE * values.var(axis=(0, 1)) + 1e-12).any():
        warn(
            f"the runs of the scenario at position {position} are not independent: those from one "
            "call of its draw share something random, so the standard errors are too small. Draw "
            "every random number once for each run, as in rng.normal(size=(runs, 1))"
        )


def warn_of_shared_weights(position: int, procedures: Iterable[object]) -> None:
    """Warn if the weights of a draw take the place of others that the designs ask for."""
    designs = [design for design in procedures if isinstance(design, WeightedProcedure)]
    asked_for = [(design.weight_rule, design.lam, design.tau) for design in designs]
    differ = any(settings != asked_for[0] for settings in asked_for)
    if differ or any(callable(design.weight_rule) for design in designs):
        warn(
            f"the scenario at position {position} gives weights, which every design uses in place "
            "of those of its own weight_rule, lam and tau. To compare such settings, give the "
            "Draw n and no weights"
        )
