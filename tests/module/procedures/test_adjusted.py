"""Adjusted p-values: the least alpha that rejects."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from designs import DEFAULTS, STREAK
from numpy.testing import assert_allclose, assert_array_equal

import onlinefwer as of

N = 25
DESIGNS = [
    *DEFAULTS,
    STREAK,
    of.OnlineGraph(gamma=of.HorizonGamma(N, 1), edges="horizon"),
    of.AddisSpending(lags=2, closed=True),
    of.AddisGraph(lags=2),
    of.ContinuousGraph(lam=np.linspace(0.1, 0.6, N), tau=0.9),
    of.GeometricSpending(closed=True),
]


def evidence(seed, *batch):
    rng = np.random.default_rng(seed)
    return dict(z=rng.normal(2.5, 1.5, (*batch, N)), n=50, interim=rng.normal(size=(*batch, N, N)))


@pytest.mark.parametrize("design", DESIGNS, ids=lambda design: type(design).__name__)
class TestEveryDesign:
    def test_it_gives_the_decisions_at_every_alpha(self, design):
        data = evidence(1, 2, 3)
        adjusted = design.adjusted_p(**data)
        assert ((adjusted > 0) & (adjusted <= 1)).all()
        for alpha in 0.05, *np.geomspace(1e-6, 0.5, 12):
            rejected = replace(design, alpha=alpha).test(**data).rejected
            assert_array_equal(adjusted <= alpha, rejected)

    def test_it_is_the_least_such_alpha(self, design):
        data = evidence(2)
        adjusted = design.adjusted_p(**data)
        assert (adjusted < 0.5).sum() >= 5
        for i in np.flatnonzero(adjusted < 0.5):
            for factor, rejected in (1 + 1e-11, True), (1 - 1e-11, False):
                assert (
                    replace(design, alpha=adjusted[i] * factor).test(**data).rejected[i] == rejected
                )


def test_closed_forms():
    p = pd.Series([0.01, 0.03, 0.002, 0.6], index=[*"abcd"])
    bonferroni = of.AlphaSpending(gamma=of.FlatGamma(4)).adjusted_p(p=p)
    assert bonferroni.to_dict() == pytest.approx(dict(a=0.04, b=0.12, c=0.008, d=1))
    sequence = of.OnlineFallback(gamma=[1, 0, 0, 0]).adjusted_p(p=p)
    assert_allclose(sequence, np.maximum.accumulate(p))
    holm = of.OnlineGraph(gamma=of.HorizonGamma(4), edges="horizon").adjusted_p(p=np.sort(p))
    assert_allclose(holm, [0.008, 0.03, 0.06, 0.6])


def test_ties_zeros_and_nothing():
    design = of.OnlineFallback(alpha=0.2, gamma=[0.7, 0, 0.3, 0])
    adjusted = design.adjusted_p(p=[0.035, 0, 0, 1])
    assert_allclose(adjusted, [0.05, 0.05, 0, 1])
    assert adjusted[0] <= 0.05 and design.adjusted_p(p=[]).shape == (0,)


def test_more_hypotheses_than_are_searched_at_once():
    p = np.random.default_rng(3).random((60, 20)) / 20
    assert_allclose(of.AlphaSpending(gamma=of.FlatGamma(20)).adjusted_p(p=p), 20 * p, rtol=1e-11)
