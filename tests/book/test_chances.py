"""The sharper estimate of the FWER, against exact values and against counting."""

import numpy as np
import pytest
from booktables.chances import correlation, sharp_fwer
from designs import STREAK

import onlinefwer as of

SCENARIOS = [
    of.Autocorrelated(40, -0.6, pi1=np.arange(40) % 2, effect=3, n=20),
    of.Equicorrelated(40, 0.4, pi1=0.3, null_mean=-0.3, n=20),
    of.Correlated([[4, 1, -1], [1, 1, 0], [-1, 0, 2]], pi1=0.2),
    of.PlatformTrial(4, 0.3, n=[50, 200, 100, 30], spacing=[3, 1, 6], sigma=2, null_mean=-0.1),
]
each_scenario = pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda s: type(s).__name__)


@each_scenario
def test_the_correlations_are_those_that_a_scenario_draws(scenario):
    draw = scenario.draw(np.random.default_rng(1), 40_000)
    z, false_null = np.asarray(draw.z), np.asarray(draw.false_null)
    noise = z.copy()
    for part in false_null, ~false_null:
        noise -= part * (z * part).sum(axis=0) / np.maximum(part.sum(axis=0), 1)
    assert np.allclose(np.corrcoef(noise.T), correlation(scenario), atol=4.5 / 200)


@each_scenario
@pytest.mark.parametrize("full_runs", [None, 5000])
def test_it_agrees_with_counting(scenario, full_runs):
    """A large alpha and a flat gamma make second errors and late errors common."""
    settings = dict(alpha=0.5, gamma=of.FlatGamma(40))
    designs = {"graph": of.ContinuousGraph(**settings), "adaptive": of.AdaptiveSpending(**settings)}
    counted = of.simulate(scenario, designs, runs=40_000, seed=1, workers=1)
    sharp = sharp_fwer([scenario], designs, runs=10_000, full_runs=full_runs, seed=2)
    assert list(sharp.procedure) == list(counted.procedure)
    assert (abs(sharp.fwer - counted.fwer) <= 4 * np.hypot(sharp.fwer_se, counted.fwer_se)).all()


def test_its_errors_have_the_size_that_it_reports():
    scenario, design = of.Autocorrelated(40, 0, pi1=0), of.AlphaSpending(gamma=of.FlatGamma(40))
    exact = 1 - (1 - 0.05 / 40) ** 40
    distances = []
    for seed in range(100):
        row = sharp_fwer([scenario], {"": design}, runs=2000, full_runs=1000, seed=seed).iloc[0]
        distances.append((row.fwer - exact) / row.fwer_se)
    assert abs(np.mean(distances)) < 0.4 and 0.75 < np.std(distances) < 1.25


def test_a_scenario_with_unknown_correlations_is_refused():
    class Mine(of.Autocorrelated):
        pass

    with pytest.raises(TypeError, match="scenario must be one of onlinefwer's own"):
        sharp_fwer([Mine(5, 0.5, 0)], {"": of.AlphaSpending()}, runs=10, seed=1)


def test_a_readers_rule_gets_the_sharper_estimate():
    scenario = of.Equicorrelated(20, 0.5, 0.2)
    sharp = sharp_fwer(scenario, {"mine": STREAK}, runs=5000, seed=1).iloc[0]
    counted = of.simulate(scenario, STREAK, runs=50_000, seed=2, workers=1).iloc[0]
    assert abs(sharp.fwer - counted.fwer) < 4 * np.hypot(sharp.fwer_se, counted.fwer_se)


@pytest.mark.parametrize(
    ("designs", "cure"),
    [({"mine": lambda draw: draw.z > 3}, r"GeometricSpending\(fraction="), ([STREAK], "a dict")],
)
def test_what_has_no_levels_is_refused_with_the_cure(designs, cure):
    with pytest.raises(TypeError, match=cure):
        sharp_fwer([of.Equicorrelated(5, 0.5, 0)], designs, runs=9, seed=1)
