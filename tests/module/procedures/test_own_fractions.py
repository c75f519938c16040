"""A function as the fraction of GeometricSpending."""

import pickle

import numpy as np
import pytest
from designs import STREAK
from numpy.testing import assert_allclose, assert_array_equal

import onlinefwer as of

Z = np.array([2.9, 0.3, -1.2, 3.4, 2.2, 2.6, 0.1])


def test_the_levels_are_those_of_the_formula():
    result = STREAK.test(z=Z, n=100)
    fractions = (1 - np.append(0.5, result.weights)) ** 2 / 4
    left = 0.05 * np.cumprod([1, *(1 - fractions[:-1] * result.weights)])
    assert_allclose([*result.levels, result.next_level], 0.5 * fractions * left)


@pytest.mark.parametrize("shape", [(7,), (3, 7), (2, 3, 7)])
def test_it_sees_the_earlier_weights_and_no_others(shape):
    seen = []
    design = of.GeometricSpending(fraction=lambda w: seen.append(w.copy()) or 0.1)
    seen.clear()
    weights = np.random.default_rng(1).random(shape)
    design.test(p=np.ones(shape), weights=weights)
    rows = weights.reshape(-1, 7) if len(shape) > 1 else weights
    whole = [w for w in seen if w.ndim == rows.ndim]
    assert [w.shape[-1] for w in whole] == list(range(8))
    for i, w in enumerate(whole):
        assert_array_equal(w, rows[..., :i])


def test_it_cannot_overspend():
    greedy = of.GeometricSpending(fraction=lambda w: 1)
    result = greedy.test(z=Z, n=100)
    left = 0.05 * np.prod(1 - result.weights)
    assert (result.levels / 0.5 * result.weights).sum() == pytest.approx(0.05 - left)


def test_an_abandoned_arm_shows_the_weight_1():
    result = STREAK.test(z=[3, np.nan, 9], n=100, abandoned=[False, True, False])
    assert result.levels[2] == 0 and not result.rejected[2]


def test_a_stream_of_it_pickles_and_carries_on():
    stream = STREAK.stream()
    for z in Z:
        stream.test(z=z, n=100)
        stream = pickle.loads(pickle.dumps(stream))
    assert_allclose(stream.result.levels, STREAK.test(z=Z, n=100).levels)


def test_simulate_gives_what_testing_the_draws_gives():
    def plainly(draw):
        return np.array([STREAK.test(z=z, n=draw.n).rejected for z in draw.z])

    table = of.simulate(
        of.Autocorrelated(70, 0.5, 0.4), {"a": STREAK, "b": plainly}, runs=50, seed=1
    )
    assert table.power[0] == table.power[1] > 0.3


@pytest.mark.parametrize(
    "fraction",
    [
        lambda w: 1 / (2 + w.sum()),
        lambda w: 1 / (2 + len(w)),
        lambda w: 1 / (2 + w.size),
        lambda w: w[-1] / 2 if len(w) else 0.1,
        lambda w: w.max(initial=0.1) / 2,
        lambda w: 0.2 if w.shape[-1] and w[..., -1] < 0.5 else 0.1,
    ],
)
def test_one_that_mixes_up_series_is_refused_at_once(fraction):
    with pytest.raises(ValueError, match=r"w\[\.\.\., -1\], w\.sum\(axis=-1\)"):
        of.GeometricSpending(fraction=fraction)


def test_one_that_mixes_them_up_only_later_is_refused_then():
    design = of.GeometricSpending(fraction=lambda w: w.mean() if w.shape[-1] > 5 else 0.1)
    with pytest.raises(ValueError, match="weights of its own series alone"):
        design.test(z=[Z, -Z], n=100)


def scribble(w):
    w *= 0
    return 0.1


@pytest.mark.parametrize(
    ("fraction", "z", "message"),
    [
        (lambda w: w.shape[-1] / 2.5, Z, r"test at position 3 must be in \[0, 1\]; got 1.2$"),
        (lambda w: 0.4 - w.sum(axis=-1), [Z, -Z], r"position 1 must .* got -0.42\d* in series 1"),
        (lambda w: None, Z, "position 0 must not be missing"),
        (lambda w: w[..., -1], Z, "IndexError.* none for the first test"),
        (lambda w: w, Z, "one number for each series"),
        (scribble, Z, "leave w as it is.*read-only"),
        (lambda w: 1 / (7 - w.shape[-1]), Z, "also after the last test.*ZeroDivisionError"),
    ],
)
def test_bad_fractions_are_refused(fraction, z, message):
    with pytest.raises(ValueError, match=message):
        of.GeometricSpending(fraction=fraction).test(z=z, n=100)


def test_it_cannot_be_closed():
    with pytest.raises(ValueError, match=r"closed must be False; got True\. .* proof of its own"):
        of.GeometricSpending(fraction=STREAK.fraction, closed=True)
