"""Scenarios: random series of dependent tests in which we know which nulls are false."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import ROUNDING, Floats, FrozenArray, count, number, numbers, require, store
from ._evidence import Alternative


@dataclass(frozen=True, kw_only=True, eq=False)
class Draw:
    """Simulated series, one per row: the truth, and the arguments for :meth:`Procedure.test`.

    ``false_null`` is a boolean array of shape ``(runs, n_hypotheses)``, like ``z`` or ``p``. It
    is True where the alternative holds.
    """

    false_null: ArrayLike
    z: ArrayLike | None = None
    p: ArrayLike | None = None
    n: ArrayLike | None = None
    n_control: ArrayLike | None = None
    weights: ArrayLike | None = None
    alternative: Alternative = "greater"


class Scenario(Protocol):
    """What :func:`simulate` asks of a scenario of your own. There is no need to inherit from it.

    Public attributes that are numbers or text become columns of the table.

    Examples
    --------
    >>> import onlinefwer as of
    >>> class Noise:
    ...     n_hypotheses = 20
    ...
    ...     def draw(self, rng, runs):
    ...         p = rng.random((runs, self.n_hypotheses))
    ...         return of.Draw(p=p, false_null=np.zeros(p.shape, dtype=bool))
    >>> print(of.simulate(Noise(), of.AlphaSpending(), seed=1).fwer[0].round(2))
    0.05
    """

    @property
    def n_hypotheses(self) -> int:
        """The length of each series."""

    def draw(self, rng: np.random.Generator, runs: int) -> Draw:
        """Return ``runs`` independent series, taking all randomness from ``rng``."""


class _Normal(ABC):
    """One-sided z-tests, each null being false with probability pi1, independently."""

    n_hypotheses: int
    pi1: float
    effect: float
    n: int
    null_mean: float

    _two_samples: ClassVar[bool] = False

    def __post_init__(self) -> None:
        store(
            self,
            n_hypotheses=count("n_hypotheses", self.n_hypotheses),
            pi1=number("pi1", self.pi1, "[0, 1]"),
            effect=number("effect", self.effect, "(0, inf)"),
            n=count("n", self.n),
            null_mean=number("null_mean", self.null_mean, "(-inf, 0]"),
        )

    @abstractmethod
    def _noise(self, rng: np.random.Generator, runs: int) -> Floats:
        """Return correlated standard normals, with one *row* per hypothesis."""

    @property
    def _z_per_unit(self) -> float:
        """The mean of Z at an effect of 1."""
        return 1.0

    def draw(self, rng: np.random.Generator, runs: int) -> Draw:
        """Return ``runs`` independent series."""
        return next(draw_alike([self], rng, count("runs", runs)))

    def _add_effects(self, noise: Floats, uniform: Floats, z: Floats) -> Draw:
        """Write the statistics to z, with the null false wherever uniform is below pi1."""
        false_null = uniform < self.pi1
        means = self._z_per_unit * np.array([self.null_mean, self.effect])
        for i, false in enumerate(false_null):
            np.add(noise[i], means.take(false), out=z[i])
        n_control = self.n if self._two_samples else None
        return Draw(false_null=false_null.T, z=z.T, n=self.n, n_control=n_control)


def draw_alike(scenarios: Sequence[_Normal], rng: np.random.Generator, runs: int) -> Iterator[Draw]:
    """Yield what each of some scenarios with equal noise would draw. Each draw spoils the last."""
    noise = scenarios[0]._noise(rng, runs)
    uniform = rng.random(noise.shape)
    z = noise if len(scenarios) == 1 else np.empty_like(noise)
    for scenario in scenarios:
        yield scenario._add_effects(noise, uniform, z)


def noise_key(scenario: Any) -> Hashable:
    """Return a key that scenarios share only if they turn random numbers into the same noise."""
    if type(scenario) in (Autocorrelated, Equicorrelated):
        return type(scenario).__name__, scenario.n_hypotheses, scenario.rho
    return object()


@dataclass(frozen=True)
class Autocorrelated(_Normal):
    r"""The paper's first scenario: z-statistics with correlation :math:`\rho^{|i-j|}`.

    Parameters
    ----------
    n_hypotheses : int
        The length of a series.
    rho : float
        The correlation of neighbours, in [-1, 1].
    pi1 : float
        The probability that a null hypothesis is false.
    effect, null_mean : float
        The mean of Z where the null is false (positive) and where it is true (at most 0).
    n : int
        The sample size from which weights are computed. It does not change Z.
    """

    n_hypotheses: int
    rho: float
    pi1: float
    effect: float = 5.0
    n: int = 100
    null_mean: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        store(self, rho=number("rho", self.rho, "[-1, 1]"))

    def _noise(self, rng: np.random.Generator, runs: int) -> Floats:
        z = rng.standard_normal((self.n_hypotheses, runs))
        fresh = np.sqrt(1 - self.rho**2)
        for i in range(1, len(z)):
            z[i] *= fresh
            z[i] += self.rho * z[i - 1]
        return z


@dataclass(frozen=True)
class Equicorrelated(_Normal):
    """Z-statistics with one correlation ``rho`` for all pairs, as when tests share all controls.

    ``rho`` can be as low as ``-1 / (n_hypotheses - 1)``. The other arguments are those of
    :class:`Autocorrelated`.
    """

    n_hypotheses: int
    rho: float
    pi1: float
    effect: float = 5.0
    n: int = 100
    null_mean: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        lowest = -1 / max(self.n_hypotheses - 1, 1)
        store(self, rho=number("rho", self.rho, f"[{lowest}, 1]"))

    def _noise(self, rng: np.random.Generator, runs: int) -> Floats:
        z = rng.standard_normal((self.n_hypotheses, runs))
        # The mean and the deviations from it are the two eigenspaces of the correlation matrix.
        along, across = max(1 + (len(z) - 1) * self.rho, 0), 1 - self.rho
        mean = z.mean(axis=0)
        return np.asarray(np.sqrt(across) * (z - mean) + np.sqrt(along) * mean)


@dataclass(frozen=True)
class Correlated(_Normal):
    """Z-statistics of estimates with any ``covariance`` matrix.

    The matrix is symmetric and positive semi-definite. Each Z has variance 1, so only its
    correlations matter. The other arguments are those of :class:`Autocorrelated`.
    """

    covariance: ArrayLike
    pi1: float
    effect: float = 5.0
    n: int = 100
    null_mean: float = 0.0

    def __post_init__(self) -> None:
        matrix = numbers("covariance", self.covariance)
        if matrix.ndim != 2 or not 0 < matrix.shape[0] == matrix.shape[1]:
            raise ValueError(f"covariance must be a square matrix; got shape {matrix.shape}")
        require(matrix.diagonal() > 0, "covariance", matrix.diagonal(), "have a positive diagonal")
        correlation = matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
        require(abs(correlation - correlation.T) <= ROUNDING, "covariance", matrix, "be symmetric")
        values, vectors = np.linalg.eigh(correlation)
        ok = values[0] >= -ROUNDING * len(values)
        require(ok, "covariance", values[0], "give correlations with no negative eigenvalue")
        # The symmetric root is unique, so draws do not depend on the signs that eigh picks.
        root = (vectors * np.sqrt(np.where(values > ROUNDING, values, 0))) @ vectors.T
        store(self, covariance=FrozenArray(matrix), n_hypotheses=len(matrix), _root=root)
        super().__post_init__()

    def _noise(self, rng: np.random.Generator, runs: int) -> Floats:
        root: Floats = vars(self)["_root"]
        return root @ rng.standard_normal((self.n_hypotheses, runs))


@dataclass(frozen=True)
class PlatformTrial(_Normal):
    """The paper's second scenario: arms enter in turn and share their concurrent controls.

    Two z-statistics have a correlation of half the fraction of controls that they share.

    Parameters
    ----------
    n_hypotheses : int
        The number of treatment arms.
    pi1 : float
        The probability that a treatment works.
    effect, null_mean : float
        The mean *response* on a treatment that works (positive) and on one that does not (at
        most 0). Controls have mean 0.
    n : int
        The patients in each arm, and so the concurrent controls of each arm.
    sigma : float
        The known standard deviation of a response.
    rate : float
        The patients that each open arm, and the control arm, recruits per unit of time.
    spacing : float
        The time from the entry of one arm to that of the next.

    Examples
    --------
    >>> trial = PlatformTrial(n_hypotheses=7, pi1=0.1)
    >>> trial.duration, trial.lags.tolist()
    (10.0, [0, 1, 2, 3, 4, 4, 4])
    """

    n_hypotheses: int
    pi1: float
    effect: float = 0.5
    n: int = 100
    null_mean: float = 0.0
    sigma: float = 1.0
    rate: float = 10.0
    spacing: float = 2.0

    _two_samples = True

    def __post_init__(self) -> None:
        super().__post_init__()
        store(
            self,
            sigma=number("sigma", self.sigma, "(0, inf)"),
            rate=number("rate", self.rate, "(0, inf)"),
            spacing=number("spacing", self.spacing, "[0, inf)"),
        )

    @property
    def entry_times(self) -> Floats:
        """When each arm opens."""
        return self.spacing * np.arange(self.n_hypotheses, dtype=float)

    @property
    def duration(self) -> float:
        """How long each arm recruits."""
        return self.n / self.rate

    @property
    def lags(self) -> NDArray[np.int64]:
        """How many earlier arms share controls with each arm, as ADDIS procedures need it."""
        overlapping = np.count_nonzero(self.entry_times[1:] < self.duration * (1 - ROUNDING))
        return np.minimum(np.arange(self.n_hypotheses), overlapping)

    @property
    def _z_per_unit(self) -> float:
        return float(np.sqrt(self.n / 2)) / self.sigma

    @cached_property
    def _periods(self) -> tuple[Floats, NDArray[np.intp]]:
        """The times at which an arm opens or closes, in durations, and each arm's two indices."""
        opens = self.entry_times / self.duration
        times, where = np.unique(np.append(opens, opens + 1), return_inverse=True)
        return times, where.reshape(2, -1)

    def _noise(self, rng: np.random.Generator, runs: int) -> Floats:
        # Between two such times the controls matter only through their sum, which is normal.
        times, (opens, closes) = self._periods
        total = rng.standard_normal((len(times), runs))
        total *= np.sqrt(np.diff(times, prepend=0))[:, None]
        np.cumsum(total, axis=0, out=total)
        z = rng.standard_normal((self.n_hypotheses, runs))
        z -= total[closes] - total[opens]
        return z / float(np.sqrt(2))
