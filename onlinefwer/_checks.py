"""Turn what a user typed into numbers, or say which argument, value and position is wrong."""

from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]

ROUNDING = 1e-9  # how far shares may sum above 1


def require(
    ok: Any, name: str, values: Any, rule: str, error: type[Exception] = ValueError
) -> None:
    """Raise for the first of ``values`` at which ``ok`` is false."""
    ok = np.asarray(ok)
    if ok.all():
        return
    index = tuple(int(i) for i in np.argwhere(~ok)[0])
    value = np.broadcast_to(values, ok.shape)[index]
    value = value.item() if isinstance(value, np.generic) else value
    where = f" at position {index[0] if len(index) == 1 else index}" if index else ""
    raise error(f"{name} must {rule}; got {value!r}{where}")


def numbers(name: str, values: Any, interval: str = "(-inf, inf)") -> Floats:
    """Return ``values`` as floats, all inside an interval written like ``"(0, 1]"``."""
    # NumPy would quietly read [0.5, True] as numbers and [0.5, "<0.001"] as two texts.
    typed = hasattr(values, "__array__") or isinstance(values, float)
    try:
        array = np.asarray(values, dtype=None if typed else object)
    except ValueError as error:
        raise ValueError(f"{name} must have rows of equal length; {error}") from None
    if np.ma.is_masked(values) or (array.ndim > 1 and not typed):
        require(~np.ma.getmaskarray(np.ma.array(values)), name, "masked", "not be missing")
    if array.dtype.kind not in "fiu":
        dates = array.dtype.kind in "mM"  # which would turn into counts of nanoseconds
        array = _objects_as_floats(name, (array.astype(str) if dates else array).astype(object))
    array = array.astype(float, copy=False)
    low, high = map(float, interval[1:-1].split(","))
    above = np.greater_equal if interval[0] == "[" else np.greater
    below = np.less_equal if interval[-1] == "]" else np.less
    if array.size and not (above(array.min(), low) and below(array.max(), high)):
        require(~np.isnan(array), name, array, "not be missing")
        require(above(array, low) & below(array, high), name, array, f"be in {interval}")
    return array


def _objects_as_floats(name: str, array: NDArray[Any]) -> Floats:
    if set(map(type, array.flat)) <= {float, int, np.float64, np.int64}:
        return array.astype(float)
    lengths = np.vectorize(lambda v: len(v) if pd.api.types.is_list_like(v) else 1)(array)
    require(lengths == lengths.flat[0], name, lengths, "have rows of equal length")
    require(~pd.isna(array.reshape(-1)).reshape(array.shape), name, array, "not be missing")
    # One "<0.001" turns a whole CSV column into text: name that entry before its neighbours.
    require(np.vectorize(_reads_as_number)(array), name, array, "be numeric", TypeError)
    real = np.vectorize(lambda v: isinstance(v, Real | Decimal) and not isinstance(v, bool))
    require(real(array), name, array, "be numeric", TypeError)
    return array.astype(float)


def _reads_as_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True


def series(name: str, values: Any, interval: str = "(-inf, inf)") -> Floats:
    """Like ``numbers``, for data that run along the last axis."""
    if isinstance(values, pd.DataFrame):
        # Read by position, each row would be a series of its own, with the whole of alpha.
        raise TypeError(
            f"{name} must be one column, or an array that runs along its last axis; "
            f"got a DataFrame with columns {list(values)}"
        )
    return numbers(name, values, interval)


def number(name: str, value: Any, interval: str = "(-inf, inf)") -> float:
    """Return one float inside ``interval``."""
    array = numbers(name, value, interval)
    if array.ndim:
        raise TypeError(f"{name} must be a single number; got {value!r}")
    return float(array)


def count(name: str, value: Any, least: int = 1) -> int:
    """Return one whole number, ``least`` or more."""
    whole = number(name, value, f"[{least}, inf)").is_integer()
    require(whole, name, value, "be a whole number")
    return int(value)


def flag(name: str, value: Any) -> bool:
    """Return True or False, and refuse stand-ins such as ``"no"``."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False; got {value!r}")
    return bool(value)


class Steps(tuple[Any, ...]):
    """One value for each hypothesis, printed briefly."""

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= 9 else f"<{len(self)} values>"


def per_step(name: str, values: Any, interval: str) -> float | tuple[float, ...]:
    """Return a constant, or a tuple with one value for each hypothesis."""
    array = numbers(name, values, interval)
    if array.ndim > 1 or array.size == 0:
        raise ValueError(f"{name} must be a number or one per hypothesis; got shape {array.shape}")
    return Steps(array.tolist()) if array.ndim else float(array)


def shares(name: str, values: Any) -> Floats:
    """Return non-negative floats whose rows sum to at most 1."""
    array = numbers(name, values, "[0, inf)")
    if array.ndim == 0 or array.size == 0:
        raise ValueError(f"{name} must be a sequence with at least one term; got {values!r}")
    total = array.cumsum(axis=-1)
    slack = 1e-6 if getattr(values, "dtype", None) == np.float32 else ROUNDING
    require(total <= 1 + slack, name, total, "have a running sum of at most 1")
    return array / np.where(total[..., -1:] > 1 + ROUNDING, total[..., -1:], 1)


def store(frozen: object, **checked: Any) -> None:
    """Replace the arguments of a frozen dataclass by their checked forms."""
    for name, value in checked.items():
        object.__setattr__(frozen, name, value)


class FrozenArray:
    """A read-only copy of an array that can be compared, hashed and printed in one line."""

    def __init__(self, values: Floats) -> None:
        self.values = values.copy()
        self.values.flags.writeable = False

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.values, dtype=dtype)

    def __getitem__(self, index: Any) -> Any:
        return self.values[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FrozenArray) and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash(self.values.shape)

    def __repr__(self) -> str:
        if self.values.size <= 9:
            return repr(self.values.tolist())
        return f"<array of shape {self.values.shape}>"
