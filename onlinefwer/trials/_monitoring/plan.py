"""Hold the looks and the stop of each arm to what its protocol planned."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr

from ..._inputs.messages import require
from ..._types import Floats
from .arms import Arm
from .log import Row, spelling, suggestion
from .looks import as_schedule
from .standing import Standing

FAR = 0.1  # a look may miss its planned information by this much
SHORT = 0.8  # a final look below this is far short of full information


def read_plans(looks: Any, arms: list[Arm]) -> list[Floats | None]:
    """Return the planned information of each arm's looks, or None if no plan is given."""
    if looks is None:
        return [None] * len(arms)
    if not isinstance(looks, Mapping):
        return [_plan("looks", looks)] * len(arms)

    labels = {spelling(arm.label): arm.label for arm in arms}
    plans = {}
    for label, planned in looks.items():
        if spelling(label) not in labels:
            cure = suggestion(label, labels.values()) or " Add an arm's plan when it opens"
            raise ValueError(f"looks must name only arms that the log opens; got {label!r}.{cure}")
        if spelling(label) in plans:
            raise ValueError(f"looks must name each arm once; got {label!r} a second time")
        plans[spelling(label)] = _plan(f"looks[{label!r}]", planned)
    for name, label in labels.items():
        if name not in plans:
            raise ValueError(
                f"looks must have a plan for every arm; got none for {label!r}. An arm with only "
                "a final look has the plan [1]"
            )
    return [plans[name] for name in labels]


def _plan(name: str, planned: Any) -> Floats:
    plan = as_schedule(name, planned)
    cure = "Count all the data up to each look, as in [0.25, 0.6, 1]"
    require(plan[-1] >= SHORT, name, plan[-1], "end with the final look, at about 1", cure)
    return plan


def doubt_looks(standing: Standing, plan: Floats | None) -> Iterator[str]:
    """Describe each look that departs from the plan. Without one, only a final look can."""
    arm = standing.arm
    if plan is None:
        if arm.had_final_look and arm.looks[-1].information < SHORT:
            yield _short(arm.looks[-1])
        return

    kept = _planned_looks(arm, plan)
    reached = _information_reached(standing)
    for k, planned in enumerate(plan):
        if k not in kept:
            if planned <= reached:
                yield _skipped(arm, planned, reached)
        elif round(abs(kept[k].information - planned), 9) > FAR:
            yield _far(kept[k], planned)
    for look in arm.looks:
        if look not in kept.values():
            yield _added(look)


def doubt_untested(standing: Standing, plan: Floats | None, alpha: float) -> Iterator[str]:
    """Say so if an arm is stopped, or nearly complete, on a promising statistic without a test."""
    last = standing.arm.latest
    may_be_final = last.information >= (1 if plan is None else plan[-1]) - FAR
    is_significant = last.event == "update" and ndtr(-last.z) <= standing.level
    if standing.status == "running" and may_be_final and is_significant:
        yield (
            f"arm {last.arm!r} {last.place} has an update at information {last.information:g}, "
            "which tests nothing, but may be the final analysis. If the protocol makes it that, "
            "whatever it shows, give it the event final"
        )
    if standing.status == "stopped" and last.event != "look" and ndtr(-last.z) <= alpha:
        yield (
            f"arm {last.arm!r} is stopped with a promising statistic {last.place}, which is not "
            "tested. A stop for success needs a row with the event look, and that look must be "
            "one that was planned"
        )


def _planned_looks(arm: Arm, plan: Floats) -> dict[int, Row]:
    """Return the look that stands for each planned one, by its position in the plan.

    If their numbers differ, an interim look stands for the nearest, unless another is nearer.
    """
    if arm.had_final_look and len(arm.looks) == len(plan):
        return dict(enumerate(arm.looks))
    kept: dict[int, Row] = {}
    for look in arm.looks:
        if look.event == "final":
            kept[len(plan) - 1] = look
        elif len(plan) > 1:
            distances = np.abs(plan[:-1] - look.information)
            k = int(distances.argmin())
            if k not in kept or distances[k] < abs(plan[k] - kept[k].information):
                kept[k] = look
    return kept


def _information_reached(standing: Standing) -> float:
    """Return how far an arm went while it still owed its looks: until its stop or its success."""
    arm = standing.arm
    ends = [date for date in (arm.ended_on, standing.rejected_on) if date is not None]
    before = [row for row in arm.statistics if all(row.date < end for end in ends)]
    return max((row.information for row in before + arm.looks), default=0)


def _short(final: Row) -> str:
    return (
        f"{_look(final)}, far short of 1, and it spends all of the level that is left. "
        "Information must count all data so far, not those of one stage. An arm that ends early "
        "because of its results is stopped, and has no final look"
    )


def _skipped(arm: Arm, planned: float, reached: float) -> str:
    return (
        f"arm {arm.label!r} has skipped the look planned at information {planned:g}, as it has "
        f"reached {reached:g} without it. That makes its later boundaries too easy. Log every "
        "planned test as a look or a final one, also if it did not cross"
    )


def _far(look: Row, planned: float) -> str:
    return (
        f"{_look(look)}, far from the planned {planned:g}. Information must count all data so "
        "far, not those of one stage. If it is right, the guarantee holds only if no result had "
        "a part in moving the look"
    )


def _added(look: Row) -> str:
    return (
        f"{_look(look)}, which was added to its plan. A statistic that was not planned as a test "
        "is an update"
    )


def _look(look: Row) -> str:
    kind = "its final look" if look.event == "final" else "a look"
    return f"arm {look.arm!r} {look.place} has {kind} at information {look.information:g}"
