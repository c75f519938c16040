"""A function as weight_rule."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit, logit
from scipy.stats import norm

import onlinefwer as of

Z = np.array([2.9, 0.3, -1.2, 3.4, 2.2])
KINDS = [of.ContinuousGraph, of.ContinuousSpending, of.GeometricSpending]


def bootstrap(z, n, lam):
    return norm.cdf(norm.isf(lam) - np.sqrt(np.floor(np.sqrt(n)) / n) * z)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "evidence",
    [
        dict(z=Z),
        dict(z=[Z, -Z]),
        dict(p=norm.sf(Z)),
        dict(z=-Z, alternative="less"),
        dict(p=norm.sf(Z), alternative="less"),
        dict(p=[0, 1, 0.5, 0.001, 1]),
        dict(z=[np.nan, *Z[1:]], abandoned=np.arange(5) == 0),
    ],
)
def test_the_bootstrap_as_a_function_is_the_bootstrap(kind, evidence):
    mine, ours = kind(lam=0.3, weight_rule=bootstrap), kind(lam=0.3)
    evidence = evidence | dict(n=[9, 20, 50, 100, 400])
    assert_allclose(mine.test(**evidence).levels, ours.test(**evidence).levels)
    assert_allclose(mine.adjusted_p(**evidence), ours.adjusted_p(**evidence))


def test_a_stream_and_a_simulation_give_it_each_lam():
    lam = np.linspace(0.1, 0.9, 100)
    mine, ours = of.ContinuousGraph(lam=lam, weight_rule=bootstrap), of.ContinuousGraph(lam=lam)
    stream = mine.stream()
    for z in Z:
        stream.test(z=z, n=50)
    assert_allclose(stream.result.levels, ours.test(z=Z, n=50).levels)
    table = of.simulate(of.PlatformTrial(100, 0.3), {"a": mine, "b": ours}, runs=99, seed=1)
    assert table.power[0] == table.power[1]


def test_n_is_the_smaller_of_two_samples():
    design = of.ContinuousGraph(weight_rule=lambda z, n, lam: 1 - 1 / n)
    assert design.test(z=[0, 0], n=[4, 10], n_control=5).weights.tolist() == [3 / 4, 4 / 5]


def test_it_may_return_an_indicator_and_change_its_arguments():
    def hard(z, n, lam):
        z[z > 0] = 9
        return z < 9

    z, design = Z.copy(), of.ContinuousGraph(weight_rule=hard)
    result = design.test(z=z, n=9)
    assert result.weights.tolist() == [0, 0, 1, 0, 0] and z.tolist() == Z.tolist()
    assert design.stream().test(z=1.0, n=9) is False


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        (lambda z, n, lam: z, r"lam\) must be in \[0, 1\]; got 2.9 at position 0"),
        (lambda z, n, lam: np.where(z > 0, 0.5, np.nan), "not be missing; got nan at position 2"),
        (lambda z, n, lam: [0.5, 0.5], r"shape of z, \(5,\); got \(2,\)"),
        (lambda z, n, lam: None, "not be missing; got None"),
    ],
)
def test_bad_weights_are_refused(weight, message):
    with pytest.raises(ValueError, match=message):
        of.ContinuousGraph(weight_rule=weight).test(z=Z, n=9)


def test_what_a_function_cannot_know_of_is_refused():
    with pytest.raises(ValueError, match=r"tau must be 1; got 0\.8\. A function"):
        of.ContinuousGraph(weight_rule=bootstrap, tau=0.8)
    with pytest.raises(ValueError, match=r"got 'two-sided'\. A function"):
        of.ContinuousGraph(weight_rule=bootstrap).test(z=Z, n=9, alternative="two-sided")
    with pytest.raises(TypeError, match=r"weight_rule must be .* got <class"):
        of.ContinuousGraph(weight_rule=of.BootstrapWeights)


def threshold(z, n, lam):
    return 0 if z > n**0.25 else 1 - lam


def with_math(z, n, lam):
    return (1 - lam) * (1 - math.copysign(1, z - n**0.25)) / 2


@pytest.mark.parametrize(
    "weight",
    [
        threshold,
        with_math,
        np.vectorize(threshold),
        lambda z, n, lam: np.vectorize(threshold)(z, n, lam),
    ],
)
def test_a_function_of_single_numbers_works(weight):
    z = [3.4] + [0] * 8 + [2.6]
    result = of.ContinuousGraph(weight_rule=weight).test(z=z, n=100)
    assert result.weights.tolist() == [0] + [0.5] * 9 and not result.rejected[-1]


@pytest.mark.parametrize(
    "pooled",
    [lambda z: z - z.mean(), lambda z: (z - z.mean()) / z.std(), np.flip, lambda z: z / len(z)],
)
def test_a_weight_that_looks_at_other_tests_is_refused(pooled):
    design = of.ContinuousGraph(weight_rule=lambda z, n, lam: norm.sf(pooled(z) / n**0.25))
    with pytest.raises(ValueError, match=r"from its own z alone; got .* for z = 1\.5 alone"):
        design.test(z=[1.5, 2.42], n=100)
    with pytest.raises(ValueError, match="from its own z alone"):
        of.simulate(of.Autocorrelated(9, 0, 0), design, runs=9)


@pytest.mark.parametrize(
    "weight",
    [
        lambda z, n, lam: expit(logit(lam) - z / n**0.25),
        lambda z, n, lam: np.where(z > n**0.25, 0, lam),
        lambda z, n, lam: lam * (1 - 1 / np.sqrt(n)),
    ],
)
def test_a_limit_that_is_too_low_gets_a_warning(weight):
    with pytest.warns(
        UserWarning, match=r"tends to about 0\.20, which is less than 1 - lam = 0\.8"
    ):
        of.ContinuousGraph(lam=0.2, weight_rule=weight)


RNG = np.random.default_rng(1)


@pytest.mark.parametrize("lam", [0.2, 0.5, 0.8])
@pytest.mark.parametrize(
    "weight",
    [
        lambda z, n, lam: expit(logit(1 - lam) - z / np.log(np.log(n))),
        lambda z, n, lam: (1 - lam) * (1 - 1 / np.log(np.log(n))),
        lambda z, n, lam: (1 - lam) * (1 - n**-0.01),
        lambda z, n, lam: np.where(z > np.sqrt(np.log(np.log(n))), 0, 1 - lam),
        lambda z, n, lam: {100: 1}[n],
        lambda z, n, lam: RNG.binomial(2000, bootstrap(z, n, lam)) / 2000,
        lambda z, n, lam: bootstrap(z, n, lam).astype(np.float32),
        lambda z, n, lam: expit(logit(1 - lam) - z),  # with which a chapter breaks the theorem
    ],
)
def test_other_functions_are_left_in_peace(weight, lam):
    assert of.ContinuousGraph(lam=lam, weight_rule=weight).test(z=Z, n=100).rejected[0]
