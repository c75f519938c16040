import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import binom, norm

import onlinefwer as of

Z = np.array([-3, -0.4, 0, 1.7, 4])
GRAPH = of.ContinuousGraph()


def with_rule(lam=0.5, tau=1, **rule):
    return of.ContinuousGraph(lam=lam, tau=tau, weight_rule=of.BootstrapWeights(**rule))


def test_default_m_is_floored_and_each_test_has_its_own_n():
    n, m = np.array([1, 3, 20, 99, 100]), np.array([1, 1, 4, 9, 10])
    assert_allclose(GRAPH.test(z=Z, n=n).weights, norm.cdf(-np.sqrt(m / n) * Z))
    assert_allclose(with_rule(m=math.sqrt).test(z=Z, n=n).weights, norm.cdf(-Z / n**0.25))
    assert_allclose(with_rule(m=math.isqrt).test(z=Z, n=n).weights, GRAPH.test(z=Z, n=n).weights)
    assert_allclose(with_rule(m=4).test(z=Z, n=16).weights, norm.cdf(-Z / 2))


def test_two_unbalanced_samples():
    r = np.sqrt((1 / 30 + 1 / 400) / (1 / 5 + 1 / 20))
    weights = with_rule(lam=0.3).test(z=Z, n=30, n_control=400).weights
    assert_allclose(weights, norm.cdf(norm.isf(0.3) - r * Z))


@pytest.mark.parametrize(
    ("design", "alternative"),
    [
        (with_rule(lam=0.2, calibrated=True), "greater"),
        (with_rule(lam=0.25, tau=0.5), "less"),
        (with_rule(lam=0.1, tau=0.9), "greater"),
        (with_rule(lam=0.3), "two-sided"),
        (with_rule(lam=0.3, tau=0.8), "two-sided"),
    ],
)
@pytest.mark.parametrize("n", [1, 20, 1000])
def test_calibrated_weights_have_mean_tau_minus_lam(design, alternative, n):
    z, mass = np.polynomial.hermite_e.hermegauss(80)
    weights = design.test(z=z, n=n, alternative=alternative).weights
    assert np.average(weights, weights=mass) == pytest.approx(design.tau - design.lam)


def test_calibration_can_be_switched_off():
    weights = with_rule(lam=0.25, tau=0.5, calibrated=False).test(z=Z, n=16).weights
    assert_allclose(weights, norm.cdf(norm.isf(0.25) - Z / 2) - norm.cdf(-Z / 2))


@pytest.mark.parametrize(
    ("alternative", "p"),
    [("greater", norm.sf(Z)), ("less", norm.cdf(Z)), ("two-sided", 2 * norm.sf(abs(Z)))],
)
@pytest.mark.parametrize("design", [GRAPH, with_rule(0.2, 0.6), of.AddisSpending(tau=0.7)])
def test_z_and_p_give_the_same_result(design, alternative, p):
    from_z, from_p = (design.test(**x, n=40, alternative=alternative) for x in ({"z": Z}, {"p": p}))
    assert_allclose(from_z.p, p)
    assert_allclose(from_z.weights, from_p.weights)


def test_threshold_weights():
    rule = of.ThresholdWeights(cutoff=lambda n: n / 10)
    design = of.ContinuousGraph(lam=0.25, weight_rule=rule)
    assert design.test(z=Z, n=50, n_control=17).weights.tolist() == [0.75] * 4 + [0]
    discarding = of.ContinuousGraph(lam=0.25, tau=0.5, weight_rule=rule)
    assert discarding.test(z=Z, n=10).weights.tolist() == [0, 0.25, 0.25, 0, 0]


def test_z_from_ratio_inverts_a_wald_interval():
    ratio, lower, upper = np.exp(-0.3 + np.array([0, -1, 1]) * norm.isf(0.05) * 0.1)
    assert of.z_from_ratio(ratio, lower, upper, confidence=0.9) == pytest.approx(-3)
    assert of.z_from_estimate(1.5, 0.25, null=1) == 2


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
@pytest.mark.parametrize("design", [GRAPH, with_rule(lam=0.2, tau=0.7)])
@pytest.mark.parametrize("two_samples", [False, True])
def test_resampling_normal_data_gives_the_parametric_weights(design, alternative, two_samples):
    rng = np.random.default_rng(1)
    x = rng.normal([[-0.2], [0], [0.1], [0.4]], 2, (4, 900))
    y = rng.normal(0, 2, 400) if two_samples else None
    estimate, variance = x.mean(axis=1), x.var(axis=1) / 900
    if two_samples:
        estimate, variance = estimate - y.mean(), variance + y.var() / 400
    z, n_control = estimate / np.sqrt(variance), 400 if two_samples else None
    parametric = design.test(z=z, n=900, n_control=n_control, alternative=alternative).weights
    weights = of.resampled_weights(design, x, y, alternative=alternative, resamples=40_000, seed=1)
    assert_allclose(weights, parametric, atol=4 * 0.5 / np.sqrt(40_000))


def test_resampling_agrees_with_enumeration_of_all_resamples():
    x = np.array([-1.3, -0.2, 0.1, 0.7, 4.0])
    means = np.mean(list(itertools.product(x, repeat=3)), axis=1)
    exact = np.mean(norm.sf(means / x.std() * np.sqrt(3)) > 0.3)
    weight = of.resampled_weights(with_rule(lam=0.3, m=3), x, resamples=160_000, seed=1)
    assert weight == pytest.approx(exact, abs=4 * 0.5 / 400)


def test_resampled_weights_are_calibrated_in_a_small_sample():
    x = np.random.default_rng(1).normal(0.3, 1, 16)
    means = np.mean(list(itertools.product(x, repeat=4)), axis=1)
    z = means / x.std() * np.sqrt(4)
    calibrated, plain = (np.mean(z < c * norm.isf(0.2)) for c in (np.sqrt(1 + 4 / 16), 1))
    design = with_rule(lam=0.2, calibrated=True)
    weight = of.resampled_weights(design, x, resamples=160_000, seed=1)
    assert abs(weight - calibrated) < 4 * 0.5 / 400 < abs(weight - plain)


def test_a_tie_with_the_cutoff_counts_one_half():
    x = np.repeat([0.1, -0.1], [60, 40])
    exact = binom.cdf(4, 10, 0.6) + binom.pmf(5, 10, 0.6) / 2
    weight = of.resampled_weights(GRAPH, x, resamples=160_000, seed=1)
    assert weight == pytest.approx(exact, abs=4 * 0.5 / 400)


def test_binary_outcomes_may_be_boolean():
    x, y = np.random.default_rng(3).random((2, 50)) < 0.3
    assert of.resampled_weights(GRAPH, x, y, seed=1) == of.resampled_weights(
        GRAPH, 1 * x, 1 * y, seed=1
    )


def test_constant_samples():
    x = np.outer([0.1, 0, -0.1], np.ones(30))
    assert of.resampled_weights(with_rule(0.3), x, seed=1).tolist() == [0, 0.7, 1]
    assert of.resampled_weights(with_rule(0.25, 0.5), x, seed=1).tolist() == [0, 0.25, 0]
    assert of.resampled_weights(GRAPH, x, np.full(77, 0.1), seed=1).tolist() == [0.5, 1, 1]
    assert of.resampled_weights(GRAPH, x, alternative="two-sided", seed=1).tolist() == [0, 0.5, 0]


def test_a_resampled_weight_depends_on_its_own_data_and_the_seed():
    rng = np.random.default_rng(2)
    x, y = rng.normal(size=(2, 300, 25))
    design = with_rule(lam=rng.uniform(0.2, 0.8, 300))
    weights = of.resampled_weights(design, x, y, paired=True, seed=5)
    assert_array_equal(weights, of.resampled_weights(design, x - y, seed=5))
    assert weights[200] == of.resampled_weights(design, (x - y)[200], seed=5, position=200)
    assert (weights != of.resampled_weights(design, x - y, seed=6)).any()
