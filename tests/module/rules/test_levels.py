"""The fast level rules against the formulas, written out the slow way."""

import math
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import onlinefwer as of


def direct_graph(gamma, into, cost, alpha=0.05):
    """Return the shares of a graph; into(i) gives g[j, i] for j < i."""
    shares, passed = np.empty((2, len(cost)))
    for i in range(len(cost)):
        shares[i] = alpha * gamma[i] + into(i) @ passed[:i]
        passed[i] = (1 - cost[i]) * shares[i]
    return shares


def test_matrix_edges_with_per_step_lam():
    rng = np.random.default_rng(4)
    g, lam, xi = np.triu(rng.random((300, 300)), 1) / 300, rng.random(300), rng.random(300)
    result = of.ContinuousGraph(edges=g, lam=lam).test(p=np.ones(300), weights=xi)
    direct = direct_graph(of.PowerGamma().first(300), lambda i: g[:i, i], xi)
    assert_allclose(result.levels, (1 - lam) * direct, rtol=1e-12)


def test_addis_with_lags_that_rise_and_fall():
    rng = np.random.default_rng(5)
    lags = np.concatenate([np.arange(k) for k in (3, 150, 1, 40, 106)])
    p, gamma = rng.random(300) ** 4, of.PowerGamma().first(300)
    cost = (p > 0.25) & (p <= 0.5)
    direct = direct_graph(gamma, lambda i: gamma[:i][::-1] * (np.arange(i) < i - lags[i]), cost)
    assert_allclose(of.AddisGraph(lags=lags).test(p=p).levels, direct / 4, rtol=1e-12)
    for closed in False, True:
        result = of.AddisSpending(lags=lags, closed=closed).test(p=p)
        assert result.rejected.any()
        window = ~(result.rejected & closed)
        t = [cost[: i - lag].sum() + window[i - lag : i].sum() for i, lag in enumerate(lags)]
        assert_allclose(result.levels, 0.05 / 4 * gamma[t], rtol=1e-12)


def test_geometric_recursion_with_per_step_parameters():
    fraction, lam, xi = np.random.default_rng(6).uniform(0.1, 0.9, (3, 20))
    a = of.GeometricSpending(fraction=fraction, lam=lam).test(p=np.ones(20), weights=xi).levels
    factor = fraction * (1 - lam)
    assert_allclose(a[1:], factor[1:] * (a * (1 - fraction * xi) / factor)[:-1])
    assert a[0] == pytest.approx(0.05 * factor[0])


@pytest.mark.parametrize(
    ("f", "area"),
    [
        (lambda x: 2 * x**-4, 2 / 3),
        (lambda x: x**-1.1, 10),
        (lambda x: math.exp(-x), math.exp(-1)),
        (lambda x: math.exp(-x / 1e7), 1e7 * math.exp(-1e-7)),
        (lambda x: max(0, 7.3 - x), 6.3**2 / 2),
        (lambda x: 1e-20 / x**2, 1e-20),
    ],
)
def test_own_f_is_scaled_by_its_integral(f, area):
    design = of.ContinuousSpending(f=f, lam=0.3)
    s = 0.7 * f(1) + area
    assert design.scaling_constant == pytest.approx(s, rel=1e-8, abs=0)
    levels = design.test(p=np.ones((2, 3)), weights=[0.2, 0.9, 0]).levels
    assert_allclose(levels, [[0.05 * 0.7 / s * f(t) for t in (1, 1.2, 2.1)]] * 2, rtol=1e-8)


def test_own_f_is_scaled_by_tau_minus_lam():
    design = of.ContinuousSpending(f=lambda x: x**-2, lam=0.25, tau=0.5)
    assert design.scaling_constant == pytest.approx(0.25 * 1 + 1)
    assert design.stream().next_level == pytest.approx(0.05 * 0.25 / 1.25)


def test_own_f_may_change_its_argument():
    def f(x):
        x += 1
        return x**-2

    series, batch = (of.ContinuousSpending(f=f).test(z=z, n=9) for z in ([0] * 5, [[0] * 5]))
    assert_allclose(batch.levels[0], series.levels)


def test_short_gamma_keeps_the_closed_form_and_interpolates_to_zero():
    design = of.ContinuousSpending(gamma=[0.4, 0.2], lam=0.25, tau=0.5)
    assert design.scaling_constant == pytest.approx(0.9)
    with pytest.warns(UserWarning, match="gamma covers 2"):
        levels = design.test(p=np.ones(5), weights=0.75).levels
    assert_allclose(levels, 0.05 * 0.25 / 0.9 * np.array([0.4, 0.25, 0.1, 0, 0]))


def test_infinite_gamma_has_no_length_limit():
    result = of.AlphaSpending().test(p=np.ones(150_000))
    assert result.next_level == pytest.approx(0.3 / (np.pi * 150_001) ** 2, rel=1e-12, abs=0)


@pytest.mark.parametrize("gamma", [of.PowerGamma(3.5), of.GeometricGamma(0.01), of.FlatGamma(7)])
def test_gamma_sums_to_one(gamma):
    assert gamma.first(100_000).sum() == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize("gamma", [of.FlatGamma(9), np.arange(1, 10) / 45])
def test_horizon_edges_lose_nothing(gamma):
    design = of.ContinuousGraph(gamma=gamma, edges=of.horizon_edges(9, gamma))
    result = design.test(p=np.zeros(9), n=100)
    assert result.levels[-1] == pytest.approx(0.025)
    assert result.next_level == 0


@pytest.mark.parametrize("tilt", [0, 1e-12, 1, -3, 100])
def test_horizon_gamma(tilt):
    terms = np.exp(-tilt * np.arange(1, 51) / 50)
    assert_allclose(of.HorizonGamma(50, tilt).first(52), [*terms / terms.sum(), 0, 0], rtol=1e-13)


@pytest.mark.parametrize("gamma", [of.HorizonGamma(200, 60), [0.5, 0, 0.2, 0, 0], [0, 1], [1]])
@pytest.mark.parametrize(
    "make", [of.OnlineGraph, of.ContinuousGraph, partial(of.AddisGraph, lags=2), of.InterimGraph]
)
def test_horizon_by_name_is_the_matrix(make, gamma):
    size = getattr(gamma, "horizon", None) or len(gamma)
    rng = np.random.default_rng(7)
    data = dict(z=rng.normal(2, 3, size), n=50, interim=rng.normal(size=(size, size + 1)))
    named, matrix = (
        make(gamma=gamma, edges=edges).test(**data)
        for edges in ("horizon", of.horizon_edges(size, gamma))
    )
    assert_allclose(named.levels, matrix.levels, rtol=1e-12)
    assert named.next_level == matrix.next_level == 0


@pytest.mark.parametrize(("exponent", "shift"), [(2, 0), (2, 10), (3, 0.5), (4, 1000)])
def test_a_shifted_power_law_has_its_shape_and_sums_to_one(exponent, shift):
    terms = of.PowerGamma(exponent, shift=shift).first(10**5)
    j = np.arange(1, 10**5 + 1) + float(shift)
    constant = terms[0] * j[0] ** exponent
    assert_allclose(terms, constant * j**-exponent)
    tail = constant * (j[-1] + 0.5) ** (1 - exponent) / (exponent - 1)  # by the midpoint rule
    assert terms.sum() + tail == pytest.approx(1, abs=1e-12)


def test_a_shift_is_checked_and_shown():
    assert repr(of.PowerGamma(shift=4)) == "PowerGamma(exponent=2.0, shift=4.0)"
    with pytest.raises(ValueError, match=r"shift must be in \[0, inf\); got -1"):
        of.PowerGamma(shift=-1)
    with pytest.raises(ValueError, match="exponent must be smaller with shift = 100; got 200"):
        of.PowerGamma(200, 100)


def test_a_slow_tail_is_not_called_infinite():
    with pytest.raises(ValueError, match="we could not compute the integral of f"):
        of.ContinuousSpending(f=lambda x: 1 / ((x + 1) * np.log(x + 1) ** 2))


def test_the_default_gamma_is_the_papers_to_the_last_digit():
    assert of.PowerGamma().first(1)[0] == 1 / (np.pi**2 / 6)
