"""What the chapters on Interim-Graph and on monitoring prove or warn of, but do not compute."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.stats import norm

import onlinefwer as of

CHAIN = dict(gamma=[1] + [0] * 15, edges=[1])


def weight_of(p, lam, tau):
    blank = np.full((len(p), len(p)), np.nan)
    return of.InterimGraph(lam=lam, tau=tau).test(p=p, interim=blank).weights


@pytest.mark.parametrize(("lam", "tau"), [(0.5, 1), (0.25, 0.5), (0.16, 0.8)])
def test_the_interim_weight_is_fair_for_z_tests_and_pooled_t_tests(lam, tau):
    cuts = np.linspace(-6, 6, 401)  # of the interim z-statistic
    w, xi = tau - lam, weight_of(norm.sf((cuts[1:] + cuts[:-1]) / 2), lam, tau)
    x = w * np.array([0.001, 0.05, 1])
    for effect, (early, late) in product([0, -0.3, -1], [(2, 2), (2, 9), (8, 9)]):
        means = effect * np.sqrt([early / 2, late / 2])
        df = 2 * early - 2, 2 * late - 2
        by_z = norm.sf(cuts - means[0]), norm.sf(norm.isf(x) - means[1])
        by_t = (
            stats.nct.sf(stats.t.isf(norm.sf(cuts), df[0]), df[0], means[0]),
            stats.nct.sf(stats.t.isf(x, df[1]), df[1], means[1]),
        )
        for tail, risk in by_z, by_t:
            ratio = risk / (x * (-np.diff(tail) @ xi) / w)
            assert np.allclose(ratio, 1, atol=1e-4) if effect == 0 else all(ratio < 1)


def test_the_interim_weight_is_fair_for_fishers_test():
    tables = np.array(list(product(range(5), range(8))))  # of 4 patients and 7 controls
    p = [stats.fisher_exact([[a, 4 - a], [c, 7 - c]], "greater").pvalue for a, c in tables]
    for lam, rate in product([0.1, 0.5, 0.9], [0.1, 0.5, 0.8]):
        chance = stats.binom.pmf(tables, [4, 7], rate).prod(axis=1)
        assert chance @ weight_of(p, lam, 1) >= 1 - lam


def test_p_values_that_are_rounded_up_break_the_fwer_only_with_discarding():
    def rounded_up(z):
        return np.where(np.asarray(z) < 0, 1, norm.sf(z))

    def misled(design):
        return lambda draw: (
            design.test(p=rounded_up(draw.z), interim=rounded_up(draw.interim)).rejected
        )

    discarding = of.InterimGraph(lam=0.25, tau=0.5, **CHAIN)
    ways = {
        "both": misled(discarding),
        "discarding": discarding,
        "rounding": misled(of.InterimGraph(**CHAIN)),
    }
    table = of.simulate(of.PlatformTrial(16, pi1=0), ways, seed=1, workers=1)
    assert table.fwer[0] > 0.05 + 5 * table.fwer_se[0]
    assert (table.fwer[1:] < 0.05).all()


def test_an_open_chain_spends_all_of_alpha_on_the_mean_number_of_errors():
    design = of.InterimGraph(closed=False, **CHAIN)
    row = of.simulate(of.PlatformTrial(16, pi1=0), design, seed=1, workers=1).iloc[0]
    assert abs(row.false_rejections - 0.05) < 3 * row.false_rejections_se


@pytest.mark.parametrize("closed", [False, True])
def test_a_larger_alpha_never_undoes_a_rejection(closed):
    rng = np.random.default_rng(1)
    data = dict(z=rng.normal(1.5, 1.5, (40, 8)), interim=rng.normal(1, 1, (40, 8, 8)))
    design, alphas = of.InterimGraph(closed=closed), np.geomspace(0.001, 0.5, 25)
    results = [replace(design, alpha=alpha).test(**data) for alpha in alphas]
    assert (np.diff([result.levels for result in results], axis=0) > 0).all()
    adjusted = design.adjusted_p(**data)
    for alpha, result in zip(alphas, results, strict=True):
        assert_array_equal(result.rejected, adjusted <= alpha)


def test_an_abandoned_arm_without_an_entry_leaves_the_next_at_its_floor():
    design, blank = of.InterimGraph(gamma=[0.4, 0.3], edges=[0.5]), np.full((2, 2), np.nan)
    result = design.test(p=[np.nan, 0.5], abandoned=[True, False], interim=blank)
    assert_allclose(result.levels[1], 0.05 * 0.3 / 2)
    assert result.levels[1] < design.opening_level(p=[np.nan], interim=blank)


@pytest.mark.parametrize(
    ("lam", "t", "step", "z"), [(0.5, 0.1, 0.3, 0), (0.1, 0.4, 0.6, 1.5), (0.8, 0.9, 0.5, -1)]
)
@pytest.mark.filterwarnings("ignore:arm .* may be the final analysis")
def test_the_monitoring_weight_is_a_martingale_under_no_effect(typed, lam, t, step, z):
    def weight(t, z):
        log = typed(f"A 0 opens; A 1 update {t} {z}")
        return of.monitor(log, of.InterimGraph(lam=lam)).history().weight[0]

    nodes, mass = np.polynomial.hermite_e.hermegauss(15)
    later = (np.sqrt(t) * z + np.sqrt(step) * nodes) / np.sqrt(t + step)
    mean = np.average([weight(t + step, each) for each in later], weights=mass)
    assert_allclose(mean, weight(t, z), rtol=1e-6)


@pytest.mark.parametrize("spending", ["obrien-fleming", "pocock"])
def test_a_drift_that_follows_the_results_raises_the_risk(spending):
    """The final look moves by 0.1, which brings no warning, after a look at t = 2/3."""
    first = of.boundaries(0.005, [2 / 3, 1], spending)[0]
    cuts = np.linspace(-5, first, 2001)
    mass, scores = np.diff(norm.cdf(cuts)), np.sqrt(2 / 3) * (cuts[1:] + cuts[:-1]) / 2
    crosses = []
    for t in 0.9, 1.1:
        needed = np.sqrt(t) * of.boundaries(0.005, [2 / 3, t], spending)[1]
        crosses.append(norm.sf(needed, scores, np.sqrt(t - 2 / 3)))

    assert_allclose(norm.sf(first) + np.array(crosses) @ mass, 0.005, rtol=1e-3)
    assert norm.sf(first) + np.max(crosses, axis=0) @ mass > 1.02 * 0.005


def test_bounds_hold_together_at_the_floors_but_not_at_the_arms_own_levels():
    z = of.PlatformTrial(24, pi1=1, effect=2).draw(np.random.default_rng(1), runs=20_000).z
    theta = 2 * np.sqrt(100 / 2)  # the mean of z, with 100 patients and 100 controls
    levels = of.OnlineGraph(gamma=of.FlatGamma(24), edges=[1]).test(z=z).levels
    assert (z - norm.isf(levels) >= theta).any(axis=1).mean() > 0.3
    assert (z - norm.isf(0.05 / 24) >= theta).any(axis=1).mean() < 0.05
