"""A reader's own procedure in simulate, and scenarios that would mislead."""

import sys
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import onlinefwer as of

GRAPH, SCENARIO = of.ContinuousGraph(), of.Equicorrelated(50, 0.5, 0.1)
MEASURES = ["fwer", "fwer_se", "power", "power_se", "false_rejections"]


def as_a_function(draw):
    return GRAPH.test(z=draw.z, n=draw.n, n_control=draw.n_control).rejected


def vandal(draw):
    draw.z[:] = 9
    draw.false_null[:] = True
    return draw.z > 0


@pytest.mark.parametrize("scenario", [of.Autocorrelated(300, 0.5, 0.9), of.PlatformTrial(9, 0.3)])
def test_a_function_sees_the_same_data_and_cannot_change_them(scenario):
    methods = {"vandal": vandal, "mine": as_a_function, "ours": GRAPH}
    table = of.simulate(scenario, methods, runs=200, seed=1)[MEASURES]
    alone = of.simulate(scenario, GRAPH, runs=200, seed=1)[MEASURES]
    assert table.iloc[1].tolist() == table.iloc[2].tolist() == alone.iloc[0].tolist()
    assert table.fwer[0] > 0.9


def test_functions_reach_the_workers_and_the_figure():
    def weight(z, n, lam):
        return norm.sf(z / n**0.25)

    methods = {"mine": lambda draw: draw.z > 3, "own": of.ContinuousGraph(weight_rule=weight)}
    scenarios = [of.Equicorrelated(5, 0, pi1) for pi1 in (0, 0.5)]
    one, two = (of.simulate(scenarios, methods, runs=10_000, seed=1, workers=k) for k in (1, 2))
    assert one.equals(two)
    assert abs(one.fwer[0] - (1 - norm.cdf(3) ** 5)) < 4 * one.fwer_se[0]
    legend = of.plot_simulation(one).legends[0]
    assert [text.get_text() for text in legend.get_texts()] == ["mine", "own"]


def test_a_function_has_rejection_rates_but_no_levels():
    methods = {"mine": as_a_function, "ours": GRAPH}
    table = of.simulate(SCENARIO, methods, runs=99, seed=1, by_hypothesis=True)
    mine, ours = (table[table.procedure == name] for name in methods)
    assert mine.rejection_rate.tolist() == ours.rejection_rate.tolist()
    assert mine.mean_level.isna().all()


@pytest.mark.parametrize(
    ("procedures", "message"),
    [
        ([as_a_function], r"under a name as in \{'mine': procedure\}; got <function"),
        ({"a": of.ContinuousGraph}, "got <class"),
        ({"a": lambda draw: norm.sf(draw.z)}, r"shape \(9, 50\).*got float64 of shape \(9, 50\)"),
        ({"a": lambda draw: draw.z[0] > 3}, r"got bool of shape \(50,\)"),
        ({"a": lambda draw: GRAPH.test(z=draw.z, n=9)}, "like Result.rejected; got Result"),
    ],
)
def test_bad_functions(procedures, message):
    with pytest.raises((TypeError, ValueError), match=message):
        of.simulate(SCENARIO, procedures, runs=9)


class Uncharged(of.ContinuousGraph):
    def test(self, *, z, n):
        return super().test(z=z, weights=0)


def test_a_subclass_is_simulated_by_its_own_test():
    with pytest.warns(UserWarning, match="not consistent"):
        methods = {"sub": Uncharged(), "zero": of.ContinuousGraph(weight_rule=lambda z, n, lam: 0)}
    table = of.simulate(SCENARIO, methods, seed=1, workers=1)
    assert table.fwer[0] == table.fwer[1] == pytest.approx(0.14, abs=4 * table.fwer_se[0])
    rows = of.simulate(SCENARIO, methods, runs=9, seed=1, by_hypothesis=True)
    assert_allclose(rows.mean_level[:50], rows.mean_level[50:])


def test_methods_that_bypass_a_subclass_say_so():
    with pytest.warns(UserWarning, match="Uncharged has a test of its own, which stream"):
        Uncharged().stream()
    with pytest.warns(UserWarning, match="which adjusted_p does not call"):
        Uncharged().adjusted_p(z=[1], n=9)


@dataclass
class Mine:
    """A scenario whose z is ``make(rng, shape)``."""

    make: object
    weights: object = None
    n_hypotheses: int = 4

    def draw(self, rng, runs):
        z = self.make(rng, (runs, self.n_hypotheses))
        return of.Draw(z=z, n=100, weights=self.weights, false_null=np.zeros(z.shape, bool))


def normal(rng, shape):
    return rng.normal(size=shape)


@pytest.mark.parametrize(
    "designs",
    [
        [GRAPH, of.ContinuousSpending(lam=0.3)],
        [GRAPH, of.ContinuousSpending(tau=0.8)],
        [GRAPH, of.ContinuousSpending(weight_rule=of.ThresholdWeights())],
        [of.ContinuousGraph(weight_rule=lambda z, n, lam: 1)],
    ],
)
def test_weights_of_a_draw_that_replace_those_asked_for(designs):
    with pytest.warns(UserWarning, match="gives weights, .* weight_rule, lam and tau"):
        of.simulate(Mine(normal, weights=0.5), designs, runs=5001, workers=2)
    of.simulate(Mine(normal), designs, runs=9)


def test_weights_of_a_draw_may_serve_designs_that_agree():
    designs = [GRAPH, of.ContinuousSpending(), of.AdaptiveSpending(lam=0.3)]
    assert len(of.simulate(Mine(normal, weights=0.5), designs, runs=9)) == 3


def own_rng():
    return np.random.default_rng(2)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng, shape: own_rng().normal(size=shape),
        lambda rng, shape: own_rng().normal(size=shape[::-1]).T,
        lambda rng, shape: own_rng().integers(2, size=shape),
        lambda rng, shape: own_rng().normal(size=shape) * [0, 1, 1, 1],
        lambda rng, shape: own_rng().normal(size=shape) + 3 * (rng.random(shape) < 0.2),
    ],
)
def test_draws_that_repeat(make):
    with pytest.warns(UserWarning, match="draws of the scenario at position 1 repeat.* rng"):
        of.simulate([SCENARIO, Mine(make)], of.AlphaSpending(), runs=7000, seed=1, workers=1)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng, shape: np.zeros(shape),
        lambda rng, shape: 3.0 * (rng.random(shape) < 0.001),
        lambda rng, shape: rng.integers(15, size=shape),
    ],
)
def test_discrete_draws_are_not_taken_for_repeats(make):
    assert len(of.simulate(Mine(make), of.AlphaSpending(), runs=200_000, seed=1, workers=1)) == 1


@pytest.mark.parametrize("runs", [500, 20_000])
@pytest.mark.parametrize(
    "make",
    [
        lambda rng, shape: rng.normal() + rng.normal(size=shape),
        lambda rng, shape: rng.normal() * np.array([1, -1, 1, -1]) + rng.normal(size=shape),
        lambda rng, shape: 3 * (rng.random(shape[1]) < 0.5) + rng.normal(size=shape),
    ],
)
def test_runs_that_share_something_random(make, runs):
    with pytest.warns(UserWarning, match=r"position 1 are not independent.*size=\(runs, 1\)"):
        of.simulate([SCENARIO, Mine(make)], of.AlphaSpending(), runs=runs, seed=1, workers=1)


@pytest.mark.parametrize(
    "make",
    [
        lambda rng, shape: rng.normal(size=(shape[0], 1)) + np.zeros(shape),
        lambda rng, shape: rng.standard_cauchy(shape),
        lambda rng, shape: np.where(rng.random(shape) < 0.01, 9, 0.1),
    ],
)
def test_independent_runs_get_no_warning(make):
    for seed in range(20):
        table = of.simulate(Mine(make), of.AlphaSpending(), runs=2000, seed=seed)
        assert table.fwer[0] > 0


OWN_FILE = """\
import numpy as np
import onlinefwer as of

def rule(draw):
    return draw.z > 3 - EDIT

def weight(z, n, lam):
    return 1 - EDIT / 2

class Scenario:
    n_hypotheses = 5

    def draw(self, rng, runs):
        z = rng.normal(EDIT, size=(runs, 5))
        return of.Draw(z=z, n=100, false_null=np.zeros(z.shape, bool))
"""
EDIT_AND_RELOAD = """\
import importlib, pathlib
import onlinefwer as of
import mine

def fwer(workers):
    methods = {"rule": mine.rule, "weight": of.ContinuousGraph(weight_rule=mine.weight)}
    scenarios = [of.Autocorrelated(5, 0, 0), mine.Scenario()]
    return of.simulate(scenarios, methods, seed=1, workers=workers).fwer

before = fwer(workers=2)
file = pathlib.Path("mine.py")
file.write_text(file.read_text().replace("EDIT = 0", "EDIT = 1.0"))
importlib.reload(mine)
after = fwer(workers=2)
print((after > before).all(), after.equals(fwer(workers=1)))
"""


def test_workers_run_the_new_code_after_an_edit(tmp_path, run):
    (tmp_path / "mine.py").write_text(OWN_FILE + "EDIT = 0")
    (tmp_path / "main.py").write_text(EDIT_AND_RELOAD)
    assert run(sys.executable, "main.py", cwd=tmp_path) == "True True\n"


def test_a_new_procedure_of_ours_keeps_its_own_costs():
    class New(of.GeometricSpending):
        __module__ = "onlinefwer._procedures.new"

        def _costs(self, evidence, steps):
            return 1.0

    beside = of.simulate(SCENARIO, {"first": GRAPH, "new": New()}, runs=200, seed=1)
    assert beside.power[1] == of.simulate(SCENARIO, New(), runs=200, seed=1).power[0]
