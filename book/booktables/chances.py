"""A sharper estimate of the FWER, which the chapter "Autocorrelation" derives.

It adds up the chances of a first false rejection, where ``simulate`` counts them.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz
from scipy.special import ndtr, ndtri

import onlinefwer as of

Scenario = of.Autocorrelated | of.Equicorrelated | of.Correlated | of.PlatformTrial

FIRST_TESTS = 30  # which hold nearly all the variance if gamma falls steeply
TESTS_AT_ONCE = 1_000_000  # which bounds the memory
SETTINGS = "n_hypotheses", "rho", "pi1", "effect", "n", "null_mean"


def correlation(scenario: Scenario) -> np.ndarray:
    """Return the correlation matrix of a scenario's z-statistics."""
    kind, size = type(scenario), scenario.n_hypotheses
    if kind is of.Autocorrelated:
        return toeplitz(scenario.rho ** np.arange(size))
    if kind is of.Equicorrelated:
        return np.where(np.eye(size), 1.0, scenario.rho)
    if kind is of.Correlated:
        covariance = np.asarray(scenario.covariance)
    elif kind is of.PlatformTrial:
        opens = scenario.entry_times
        closes = opens + scenario.duration
        overlap = np.minimum.outer(closes, closes) - np.maximum.outer(opens, opens)
        # An arm shares its controls with the arms that it overlaps, but not its patients.
        covariance = np.maximum(overlap, 0) + np.diag(closes - opens)
    else:
        raise TypeError(
            f"scenario must be one of onlinefwer's own; got {scenario!r}. Give its "
            "covariance matrix to of.Correlated, or count the errors with of.simulate"
        )
    deviations = np.sqrt(covariance.diagonal())
    return covariance / np.outer(deviations, deviations)


def draw(
    scenario: Scenario, factor: np.ndarray, runs: int, rng: np.random.Generator
) -> tuple[of.Draw, np.ndarray]:
    """Return some runs, and the mean of each statistic given those before it.

    ``factor`` is the Cholesky factor for as many of the first tests as are wanted.
    """
    size = len(factor)
    n, pi1, effect, null_mean = (
        np.broadcast_to(getattr(scenario, name), scenario.n_hypotheses)[:size]
        for name in ("n", "pi1", "effect", "null_mean")
    )
    is_trial = isinstance(scenario, of.PlatformTrial)
    scale = np.sqrt(n / 2) / scenario.sigma if is_trial else 1

    false_null = rng.random((runs, size)) < pi1
    fresh = rng.standard_normal((runs, size))
    z = np.where(false_null, scale * effect, scale * null_mean) + fresh @ factor.T
    data = of.Draw(false_null=false_null, z=z, n=n, n_control=n if is_trial else None)
    return data, z - factor.diagonal() * fresh


def chances(
    design: of.Procedure, data: of.Draw, mean: np.ndarray, deviation: np.ndarray
) -> np.ndarray:
    """Return each test's chance, given the past, of being the first false rejection."""
    result = design.test(z=data.z, n=data.n, n_control=data.n_control)
    wrong = result.rejected & ~data.false_null
    no_error_before = wrong.cumsum(axis=1) == wrong
    chance = ndtr((mean + ndtri(result.levels)) / deviation)
    return chance * (no_error_before & ~data.false_null)


def first_error_among(
    tests: range,
    scenario: Scenario,
    designs: Iterable[of.Procedure],
    runs: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Estimate each design's chance of a first error at these tests, and its SE."""
    factor = np.linalg.cholesky(correlation(scenario)[: tests.stop, : tests.stop])
    at_once = max(TESTS_AT_ONCE // tests.stop, 1)
    designs = list(designs)
    sums = np.empty((len(designs), runs))
    for done in range(0, runs, at_once):
        data, mean = draw(scenario, factor, min(at_once, runs - done), rng)
        for k, design in enumerate(designs):
            chunk = chances(design, data, mean, factor.diagonal())
            sums[k, done : done + at_once] = chunk[:, tests.start :].sum(axis=1)
    return sums.mean(axis=1), sums.std(axis=1, ddof=1) / np.sqrt(runs)


def require_designs(designs: object) -> None:
    if not isinstance(designs, Mapping):
        raise TypeError(
            f"designs must be a dict, as in {{'mine': design}}; got {designs!r}"
        )
    for name, design in designs.items():
        if not isinstance(design, of.Procedure):
            raise TypeError(
                f"designs must each be a procedure, which has levels; got {design!r} under "
                f"{name!r}. Write your rule as of.GeometricSpending(fraction=...), or "
                "count the errors of a function with of.simulate"
            )


def sharp_fwer(
    scenarios: Scenario | Iterable[Scenario],
    designs: Mapping[str, of.Procedure],
    *,
    runs: int,
    seed: int,
    full_runs: int | None = None,
) -> pd.DataFrame:
    """Estimate the FWER with a far smaller standard error than ``simulate`` does.

    Every scenario starts from the same seed, and all designs see the same data.

    Parameters
    ----------
    scenarios : scenario or list of scenarios
        The module's own, with a correlation matrix that is invertible.
    designs : dict
        Procedures by name. Interim-Graph and functions of a ``Draw`` need ``simulate``.
    runs, seed : int
        The number of series for each scenario, and the seed of their random numbers.
    full_runs : int, optional
        This saves time on a long series. The ``runs`` then stop after 30 tests, and so many
        other runs of full length give the chance that the first error comes later.

    Returns
    -------
    DataFrame
        ``fwer`` and ``fwer_se`` for each scenario and design, as from ``simulate``.
    """
    require_designs(designs)
    rows = []
    for scenario in scenarios if isinstance(scenarios, Iterable) else [scenarios]:
        size = scenario.n_hypotheses
        parts = {range(size): runs}
        if full_runs is not None and size > FIRST_TESTS:
            parts = {range(FIRST_TESTS): runs, range(FIRST_TESTS, size): full_runs}
        row = {"scenario": type(scenario).__name__}
        row |= {
            key: getattr(scenario, key) for key in SETTINGS if hasattr(scenario, key)
        }

        rng = np.random.default_rng(seed)
        fwer, variance = np.zeros((2, len(designs)))
        for tests, count in parts.items():
            part, error = first_error_among(
                tests, scenario, designs.values(), count, rng
            )
            fwer += part
            variance += error**2
        for k, name in enumerate(designs):
            estimate = {"fwer": fwer[k], "fwer_se": np.sqrt(variance[k])}
            rows.append(row | {"procedure": name, "runs": runs} | estimate)
    return pd.DataFrame(rows)
