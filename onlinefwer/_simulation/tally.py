"""Run designs side by side on one draw, and add up what happened."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._fast.buffers import by_step
from .._inputs.evidence import Evidence, from_arrays
from .._procedures.continuous import WeightedProcedure
from .._procedures.procedure import Procedure
from .._rules.run import TIE, lenient
from .._types import Bools, Floats
from .draws import Draw
from .own import Method, is_stock, run_own

TILE = 64  # hypotheses whose p-values and weights are held at a time; at most 255


@dataclass(frozen=True)
class Sums:
    """Sums over the runs, of some measures and of their squares.

    The axes of both are the design, the row of the table, and the measure.
    """

    values: Floats
    squares: Floats

    @classmethod
    def over_last_axis(cls, measures: Floats) -> "Sums":
        return cls(measures.sum(axis=-1), (measures**2).sum(axis=-1))

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(self.values + other.values, self.squares + other.squares)


class Tile(NamedTuple):
    """What one design decided about some hypotheses (rows) in all runs (columns)."""

    design: int
    hypotheses: slice
    rejected: Bools
    levels: Floats | None


def tally_families(draw: Draw, methods: list[Method], shape: tuple[int, int]) -> Sums:
    """Return one row for each design: any false rejection, power, and false rejections."""
    evidence, false_null = _checked(draw, methods, shape)
    true_rejections = np.zeros((len(methods), len(false_null)))
    false_rejections = np.zeros_like(true_rejections)
    for tile in _test(draw, evidence, methods, keep_levels=False):
        null_is_false = false_null[:, tile.hypotheses].T
        true_rejections[tile.design] += _count(tile.rejected & null_is_false)
        false_rejections[tile.design] += _count(tile.rejected & ~null_is_false)

    power = true_rejections / np.maximum(false_null.sum(axis=1), 1)
    measures = np.stack([false_rejections > 0, power, false_rejections], axis=1)
    return Sums.over_last_axis(measures[:, np.newaxis])


def tally_hypotheses(draw: Draw, methods: list[Method], shape: tuple[int, int]) -> Sums:
    """Return a row for each design and hypothesis: whether it was rejected, and its level."""
    evidence, _ = _checked(draw, methods, shape)
    values, squares = np.zeros((2, len(methods), shape[1], 2))
    for tile in _test(draw, evidence, methods, keep_levels=True):
        assert tile.levels is not None
        sums = Sums.over_last_axis(np.stack([tile.rejected, tile.levels], axis=1))
        values[tile.design, tile.hypotheses] = sums.values
        squares[tile.design, tile.hypotheses] = sums.squares
    return Sums(values, squares)


def _checked(draw: Draw, methods: list[Method], shape: tuple[int, int]) -> tuple[Evidence, Bools]:
    """Return the evidence and the truth of a draw, which should have ``(runs, hypotheses)``."""
    if not isinstance(draw, Draw):
        raise TypeError(f"scenario.draw must return a Draw; got {type(draw).__name__}")
    with_sizes = any(isinstance(method, Procedure) and method._uses_weights for method in methods)
    evidence = from_arrays(
        draw.z,
        draw.p,
        draw.alternative,
        abandoned=draw.abandoned,
        weights=draw.weights,
        n=draw.n if with_sizes else None,
        n_control=draw.n_control if with_sizes else None,
    )
    false_null = np.asarray(draw.false_null)
    if false_null.dtype != bool or false_null.shape != shape or evidence.shape != shape:
        raise ValueError(
            f"scenario.draw must give z or p, and a boolean false_null, of shape {shape}; got "
            f"shape {evidence.shape}, and false_null of {false_null.dtype} and {false_null.shape}"
        )
    return evidence, false_null


def _test(
    draw: Draw, evidence: Evidence, methods: list[Method], *, keep_levels: bool
) -> Iterator[Tile]:
    """Test a draw by every method: a reader's own one by one, and then our designs together."""
    designs = {}
    for k, method in enumerate(methods):
        if isinstance(method, Procedure) and not method._overrides("test"):
            designs[k] = method
        else:
            rejected, levels = run_own(method, draw)
            for hypotheses in _tiles(evidence):
                yield Tile(k, hypotheses, rejected.T[hypotheses], levels.T[hypotheses])
    if designs:
        yield from _test_side_by_side(draw, evidence, designs, keep_levels)


def _tiles(evidence: Evidence) -> list[slice]:
    length = evidence.shape[-1]
    return [slice(first, min(first + TILE, length)) for first in range(0, length, TILE)]


def _test_side_by_side(
    draw: Draw, evidence: Evidence, designs: dict[int, Procedure], keep_levels: bool
) -> Iterator[Tile]:
    """Test a few hypotheses at a time by every design, while their numbers are in the cache."""
    n_runs, n_hypotheses = evidence.shape
    under_way = {
        k: design._start((n_hypotheses, n_runs), design._interim_costs(draw.interim, evidence))
        for k, design in designs.items()
    }
    highest_level = max(map(_highest_level, designs.values()))
    keys = {k: _cost_key(design) for k, design in designs.items()}

    for hypotheses in _tiles(evidence):
        part = evidence.part(hypotheses)
        p = _p_by_step(part, highest_level)
        costs: dict[Hashable, Floats] = {}
        for k, design in designs.items():
            if keys[k] not in costs:
                costs[keys[k]] = _costs_by_step(design, part, hypotheses)
            levels = np.empty(p.shape) if keep_levels else None
            yield Tile(k, hypotheses, under_way[k].test_all(p, costs[keys[k]], levels), levels)


def _p_by_step(part: Evidence, highest_level: float) -> Floats:
    """Return lenient p-values. To save time, those above every level may be left infinite."""
    if part.z is None:
        return lenient(by_step(np.asarray(part.p)))
    z = np.transpose(part.z)
    small = np.flatnonzero(~np.transpose(part.p_above(highest_level)))
    p = np.full(z.size, np.inf)
    p[small] = lenient(np.asarray(Evidence(part.alternative, z=z.take(small)).p_values()))
    return p.reshape(z.shape)


def _costs_by_step(design: Procedure, part: Evidence, hypotheses: slice) -> Floats:
    if not design._uses_weights:  # as in test(), whatever other designs there are
        part = replace(part, n=None, n_control=None)
    costs = np.asarray(design._costs(part, hypotheses))
    if part.abandoned is not None:
        costs = np.where(part.abandoned, 1.0, costs)
    if costs.ndim == 0:  # one number for each step serves all runs
        return np.full(part.shape[-1], costs)
    return by_step(np.broadcast_to(costs, part.shape))


def _highest_level(design: Procedure) -> float:
    """Return a bound on the levels: alpha, or alpha / (1 - alpha) in the exhaustive procedure."""
    if not is_stock(design):
        return 1.0
    return min(design.alpha / (1 - design.alpha) * (1 + 2 * TIE), 1.0)


def _cost_key(design: Procedure) -> Hashable:
    """Return a key that designs share only if their costs are equal, to compute those once."""
    if not isinstance(design, WeightedProcedure):
        return id(design)
    rule = design.weight_rule
    has_costs_of_family = type(design)._costs is WeightedProcedure._costs
    if not (has_costs_of_family and is_stock(rule)):
        return id(design)
    # A reader's function need not be hashable, so it counts by its identity.
    settings = tuple(("function", id(v)) if callable(v) else v for v in vars(rule).values())
    return type(rule).__name__, settings, np.asarray(design.lam).tobytes(), design.tau


def _count(tile: Bools) -> NDArray[np.uint8]:
    """Count the True in each column. Adding bytes is much faster than adding integers."""
    counts: NDArray[np.uint8] = tile.view(np.uint8).sum(axis=0, dtype=np.uint8)
    return counts
