"""A reader's own procedure in a simulation: a function, or a subclass with a test of its own."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._procedures.procedure import Procedure
from .._procedures.result import Result
from .._types import Bools, Floats
from .draws import Draw

Method: TypeAlias = Procedure | Callable[[Draw], ArrayLike]


def is_stock(item: object) -> bool:
    """Whether its class is ours. A reader's subclass may do anything, and gets no short-cut."""
    return type(item).__module__.startswith("onlinefwer.")


def run_own(method: Method, draw: Draw) -> tuple[Bools, Floats]:
    """Return which hypotheses are rejected, and their levels, which a function leaves as NaN."""
    shape = np.shape(draw.false_null)
    its_own_draw = deepcopy(draw)  # so that whatever it does to the data stays with it
    if isinstance(method, Procedure):
        result = _call_test(method, its_own_draw)
        return _checked(method, result.rejected, shape), result.levels
    return _checked(method, method(its_own_draw), shape), np.broadcast_to(np.nan, shape)


def _call_test(design: Procedure, draw: Draw) -> Result:
    """Call ``test`` with no argument that it does not need, since it may take only a few."""
    arguments = {name: value for name, value in vars(draw).items() if value is not None}
    del arguments["false_null"]
    if draw.alternative == "greater":
        del arguments["alternative"]
    if not design._uses_interim:
        arguments.pop("interim", None)
    if not design._uses_weights:
        arguments.pop("weights", None)
    return design.test(**arguments)


def _checked(method: Method, returned: Any, shape: tuple[int, ...]) -> Bools:
    rejected: Bools = np.asarray(returned)
    if rejected.dtype != bool or rejected.shape != shape:
        got = f"{rejected.dtype} of shape {rejected.shape}"
        if rejected.ndim == 0:
            got = type(returned).__name__
        raise ValueError(
            f"the procedure {getattr(method, '__name__', method)} must return which hypotheses it "
            f"rejects, as booleans of shape {shape}, like Result.rejected; got {got}"
        )
    return rejected
