"""Call a reader's function for a weight or a fraction, and hold it to what the theory allows.

Such a function gets many tests or series at once, and must treat each as if it were alone. So we
also call it on a few of them alone, and compare.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._inputs.checks import numbers
from .._inputs.messages import naming, warn
from .._types import Amount, Floats

WeightFunction: TypeAlias = Callable[[Floats, Amount, Amount], ArrayLike]  # of z, n and lam
FractionFunction: TypeAlias = Callable[[Floats], ArrayLike]  # of the earlier weights

WEIGHT = "weight_rule(z, n, lam)"
ALONG_THE_LAST_AXIS = (
    "Its w has the earlier weights along the last axis, and none for the first test. In a batch it "
    "has a row for each series, so write w[..., -1], w.sum(axis=-1), w.shape[-1] and np.where, "
    "not w[-1], w.sum(), len(w) and if"
)


def _differ(one: ArrayLike, other: ArrayLike) -> bool:
    return not np.allclose(one, other, rtol=1e-6, atol=1e-9)


def own_weights(weight: WeightFunction, z: Floats, n: Floats, lam: Floats) -> Floats:
    """Return the weight of each z, and refuse a function that looks at the other tests."""
    weights = numbers(WEIGHT, _call_weight(weight, z, n, lam), "[0, 1]")
    if z.size <= 1:
        return weights

    each = np.broadcast_arrays(z, n, lam)
    for k in z.argmin(), z.argmax(), *np.linspace(0, z.size - 1, min(z.size, 7), dtype=int):
        z_k, n_k, lam_k = (np.array(values.flat[k]) for values in each)
        with np.errstate(all="ignore"):  # z.std() is 0 now, for example
            alone = float(_call_weight(weight, z_k.reshape(1), n_k, lam_k).item())
        if not _differ(alone, weights.flat[k]):
            continue
        if (weights == weights.round()).all() and 0 < alone < 1:
            return _one_by_one(weight, z, n, lam)  # an integer array has cut off the decimals
        is_random = any(_differ(weights, _call_weight(weight, z, n, lam)) for _ in range(3))
        if is_random:  # as a resampled weight is, so there is nothing to compare
            break
        raise ValueError(
            f"weight_rule must compute each weight from its own z alone; got {alone:.6g} for "
            f"z = {z_k:.6g} alone, but {weights.flat[k]:.6g} among other tests. Use nothing "
            "that pools them, such as z.mean(), z.max() or len(z)"
        )
    return weights


def _call_weight(weight: WeightFunction, z: Floats, n: Floats, lam: Floats) -> Floats:
    if isinstance(weight, np.vectorize):  # which would give all results the type of the first
        return _one_by_one(weight, z, n, lam)
    try:
        # It gets copies, and [()] makes a single value a plain number.
        returned = np.asarray(weight(z.copy(), n.copy()[()], lam.copy()[()]))
    except (TypeError, ValueError):  # it may be written for one z, with `if` or `math`
        return _one_by_one(weight, z, n, lam)
    if returned.shape not in ((), lam.shape, n.shape, z.shape):
        raise ValueError(f"{WEIGHT} must have the shape of z, {z.shape}; got {returned.shape}")
    return np.broadcast_to(1.0 * returned if returned.dtype == bool else returned, z.shape)


def _one_by_one(weight: WeightFunction, z: Floats, n: Floats, lam: Floats) -> Floats:
    function = weight.pyfunc if isinstance(weight, np.vectorize) else weight
    return numbers(WEIGHT, np.vectorize(function, otypes=[float])(z, n, lam), "[0, 1]")


def warn_of_low_limit(weight: WeightFunction, lam: float) -> None:
    """Warn if a true null's weight is below 1 - lam, and does not approach it as n grows."""
    typical = np.linspace(-1, 1, 9)
    try:
        with np.errstate(all="ignore"):
            early, late = (
                1 - lam - _call_weight(weight, typical, np.array(n), np.array(lam)).max()
                for n in (1e4, 1e8)
            )
    except Exception:  # a function may know only the sample sizes of its own study
        return
    if late > 0.01 and late > 0.98 * early:
        warn(
            f"with this weight_rule, a true null's weight tends to about {1 - lam - late:.2f}, "
            f"which is less than 1 - lam = {1 - lam:g}. It is not consistent, and the FWER can "
            "exceed alpha at any sample size. Have lam and 1 - lam changed places?"
        )


def own_fractions(fraction: FractionFunction, weights: Floats) -> Amount:
    """Return the next fraction of one series, or of each row of a batch."""
    name = f"fraction(w) for the test at position {weights.shape[-1]}"
    with naming(lambda _, series: f"in series {series}"):
        return numbers(name, _call_fraction(fraction, weights), "[0, 1]")[()]


def _call_fraction(fraction: FractionFunction, weights: Floats) -> Floats:
    weights = weights.view()
    weights.flags.writeable = False
    try:
        fractions = np.broadcast_to(np.asarray(fraction(weights), dtype=float), weights.shape[:-1])
    except (ArithmeticError, IndexError, TypeError, ValueError) as error:
        raise ValueError(
            "fraction must return one number for each series, also after the last test, and leave "
            f"w as it is; got {error!r} for a w of shape {weights.shape}. {ALONG_THE_LAST_AXIS}"
        ) from error

    if weights.ndim > 1 and len(weights) > 0:
        series = weights.shape[-1] % len(weights)  # another one at each step
        alone = _call_fraction(fraction, weights[series])
        if np.isfinite(alone) and _differ(alone, fractions[series]):
            raise ValueError(
                f"fraction must depend on the weights of its own series alone; got {alone:.6g} for "
                f"a series alone, but {fractions[series]:.6g} in a batch. {ALONG_THE_LAST_AXIS}"
            )
    return fractions


def try_on_a_batch(fraction: FractionFunction) -> None:
    """Refuse a function that mixes up series before it meets data, even those of one series."""
    batch = np.linspace(0.05, 0.95, 28).reshape(7, 4)
    for length in range(5):
        try:
            _call_fraction(fraction, batch[0, :length])
        except ValueError:  # it may be meant for a shorter series
            return
        _call_fraction(fraction, batch[:, :length])
