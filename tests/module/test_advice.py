"""Claims of the book's chart and its chapters on practice that no cell there confirms."""

import numpy as np
import pytest

import onlinefwer as of


@pytest.mark.parametrize(
    ("procedure", "divisor", "arms"),
    [(of.ContinuousGraph, 30, 200), (of.OnlineGraph, 5, 200), (of.InterimGraph, 30, 50)],
)
def test_the_rule_of_thumb_is_near_the_best_shift(procedure, divisor, arms):
    designs = {k: procedure(gamma=of.PowerGamma(shift=arms / k)) for k in (300, 100, 30, 10, 5, 3)}
    assert (regret(designs, arms)[divisor] < 0.04).all()


@pytest.mark.parametrize("arms", [20, 200])
def test_a_larger_lam_does_about_as_well_as_the_shift(arms):
    designs = {k: of.ContinuousGraph(gamma=of.PowerGamma(shift=arms / k)) for k in (300, 30, 10)}
    designs["lam"] = of.ContinuousGraph(lam=1 - 1.5 / arms**0.5)
    worst = regret(designs, arms).max()
    assert abs(worst["lam"] - worst[30]) < 0.02


def regret(designs, arms):
    """What each design loses to the best of them, for each pi1."""
    trials = [of.PlatformTrial(arms, pi1) for pi1 in (0.1, 0.5, 0.9)]
    table = of.simulate(trials, designs, runs=1000, seed=1, workers=1)
    power = table.pivot(index="pi1", columns="procedure", values="power")
    return power.rsub(power.max(axis=1), axis=0)


@pytest.mark.parametrize(
    ("procedure", "divisor"), [(of.ContinuousGraph, 30), (of.InterimGraph, 30), (of.OnlineGraph, 5)]
)
def test_the_default_gamma_suits_about_ten_hypotheses(procedure, divisor):
    def gain_from_a_shift(arms):
        designs = {
            "none": procedure(),
            "rule": procedure(gamma=of.PowerGamma(shift=arms / divisor)),
        }
        table = of.simulate(of.PlatformTrial(arms, 0.1), designs, runs=5000, seed=1, workers=1)
        return table.power[1] - table.power[0]

    assert gain_from_a_shift(10) < 0.05 < gain_from_a_shift(50)


def test_past_the_horizon_nothing_is_rejected_and_a_warning_says_so():
    design = of.OnlineGraph(gamma=of.HorizonGamma(6), edges="horizon")
    with pytest.warns(UserWarning, match="gamma covers 6 hypotheses"):
        result = design.test(p=np.zeros(7))
    assert result.rejected.tolist() == [True] * 6 + [False] and result.levels[6] == 0
