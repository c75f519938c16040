"""Bad input is refused by name, value and position; awkward but legal input works."""

import copy
import dataclasses
import io
import math
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import onlinefwer as of

GRAPH = of.ContinuousGraph()
PROCEDURES = [
    kind()
    for kind in vars(of).values()
    if isinstance(kind, type) and issubclass(kind, of.Procedure) and kind is not of.Procedure
]
TEXT_COLUMN = pd.read_csv(io.StringIO("p\n0.15\n<0.001\n0.6")).p


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (dict(p=[0.1, np.nan]), "p must not be missing; got nan at position 1"),
        (dict(z=[0.1, 2, None]), "z must not be missing; got None at position 2"),
        (dict(p=pd.Series([0.1, pd.NA], dtype="Float64")), "p must not be missing.*position 1"),
        (dict(p=np.ma.array([0.1, 0.2], mask=[0, 1])), "p must not be missing.*position 1"),
        (dict(p=[[0.1, 0.2], [0.3, 1.5]]), r"p must be in \[0, 1\]; got 1.5 at position \(1, 1\)"),
        (dict(p=[np.ma.array([0, 1], mask=[0, 1])]), r"not be missing.*position \(0, 1\)"),
        (dict(p=[-1e-9]), "p must .* got -1e-09 at position 0"),
        (dict(z=[0, np.inf]), "z must .* got inf at position 1"),
        (dict(z=[[1, 2], [3]]), "z must have rows of equal length; got 1 at position 1"),
        (dict(z=[1, 2], weights=[0, 1.1]), "weights must .* got 1.1 at position 1"),
        (dict(z=[1, 2], weights=[0.5]), r"weights must .* got shape \(1,\), while z has shape"),
        (dict(z=[1, 2], n=[5, 0.5]), "n must .* got 0.5 at position 1"),
        (dict(z=[1, 2], n=[5, 5, 5]), r"n must .* got shape \(3,\)"),
        (dict(z=[1, 2], n=None), "n .* is needed"),
        (dict(z=[1, 2], n_control=[9, 0]), "n_control must .* got 0.0 at position 1"),
        (dict(z=[1], alternative="both"), "alternative must .* got 'both'"),
    ],
)
def test_bad_values(arguments, message):
    with pytest.raises(ValueError, match=message):
        GRAPH.test(**{"n": 100} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (dict(p=[0.2, "<0.001"]), "p must be numeric; got '<0.001' at position 1"),
        (dict(p=TEXT_COLUMN), "p must be numeric; got '<0.001' at position 1"),
        (dict(p=[0.2, "0.01"]), "got '0.01' at position 1"),
        (dict(p=[0.2, True]), "got True at position 1"),
        (dict(p=np.array([False])), "got False at position 0"),
        (dict(p={0.1, 0.2}), "p must be numeric"),
        (dict(p=pd.DataFrame({"p": [0.02, 0.02]})), "p must be one column.* got a DataFrame"),
        (dict(z=np.array(["2020-01-01"], "M8[ns]")), "z must be numeric; got '2020-01-01"),
        (dict(z=[1j]), "z must be numeric; got 1j"),
        (dict(z=[1], p=[0.1]), "exactly one of z and p; got both"),
        (dict(), "exactly one of z and p; got neither"),
    ],
)
def test_bad_types(arguments, message):
    with pytest.raises(TypeError, match=message):
        GRAPH.test(n=100, **arguments)


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (of.AlphaSpending, dict(alpha=5), r"alpha must be in \(0, 1\); got 5"),
        (of.AlphaSpending, dict(alpha=0), "alpha must .* got 0"),
        (of.AlphaSpending, dict(gamma=[0.5, -0.1]), "gamma must .* got -0.1 at position 1"),
        (of.AlphaSpending, dict(gamma=[0.5, 0.75]), "gamma must .* got 1.25 at position 1"),
        (of.AlphaSpending, dict(gamma=[]), "gamma must .* at least one term"),
        (of.AlphaSpending, dict(gamma=0.5), "gamma must be a sequence"),
        (of.AlphaSpending, dict(gamma=[[0.5]]), "gamma must be one-dimensional"),
        (of.AdaptiveSpending, dict(lam=1), "lam must .* got 1"),
        (of.ContinuousGraph, dict(lam=[0.5, 0]), "lam must .* got 0.0 at position 1"),
        (of.ContinuousGraph, dict(tau=0.5), "lam must be below tau = 0.5; got 0.5"),
        (of.ContinuousGraph, dict(closed="no"), "closed must be True or False; got 'no'"),
        (of.ContinuousGraph, dict(weight_rule="bootstrap"), "weight_rule must .* got 'bootstrap'"),
        (of.OnlineGraph, dict(edges=[0.7, 0.8]), "edges must .* got 1.5 at position 1"),
        (of.OnlineGraph, dict(edges=[[0, 1.5], [0, 0]]), r"edges .* 1.5 at position \(0, 1\)"),
        (of.OnlineGraph, dict(edges=[[0, -1], [0, 0]]), r"edges .* -1.0 at position \(0, 1\)"),
        (of.OnlineGraph, dict(edges=[[0, 0], [1, 0]]), r"diagonal; got 1.0 at position \(1, 0\)"),
        (of.OnlineGraph, dict(edges=[[0, 1]]), r"square matrix; got shape \(1, 2\)"),
        (of.GeometricSpending, dict(fraction=[0.1, 1]), "fraction must .* 1.0 at position 1"),
        (of.ContinuousSpending, dict(gamma=[0.1, 0.2]), "gamma must not rise.* 0.2 at position 1"),
        (of.ContinuousSpending, dict(lam=[0.5, 0.5]), "lam must be a single number"),
        (of.ContinuousSpending, dict(f=lambda x: x * np.exp(-x / 9)), r"f must not rise; got f\("),
        (of.ContinuousSpending, dict(f=lambda x: 3 - x), r"f\(3.0.*\) must be in"),
        (of.ContinuousSpending, dict(f=lambda x: 1 / x), "f must have a finite integral"),
        (of.ContinuousSpending, dict(f=lambda x: 1), "f must have a finite integral"),
        (of.ContinuousSpending, dict(f=lambda x: 1 / math.cosh(x)), "OverflowError.* at x = 712"),
        (of.ContinuousSpending, dict(f=3), "f must be a function; got 3"),
        (of.ContinuousSpending, dict(f=lambda x: x**-2, gamma=[1]), "gamma or f, not both"),
        (of.AddisSpending, dict(lags=[0, 2]), "lags must .* got 2 at position 1"),
        (of.AddisSpending, dict(lags=[1, 1]), "lags must .* got 1 at position 0"),
        (of.AddisSpending, dict(lags=1, gamma=[0, 1]), "gamma must not rise.* 1.0 at position 1"),
        (of.AddisGraph, dict(lags=1.5), "lags must be whole; got 1.5"),
        (of.AddisGraph, dict(lam=0.5), "lam must be below tau"),
        (of.ExhaustiveAddisSpending, dict(lam=0.02), r"at least tau \* alpha = 0.025; got 0.02"),
        (of.PowerGamma, dict(exponent=1), "exponent must .* got 1"),
        (of.FlatGamma, dict(horizon=2.5), "horizon must be a whole number; got 2.5"),
        (of.BootstrapWeights, dict(m=0), "m must .* got 0"),
        (of.z_from_estimate, dict(estimate=[1, 2], se=[1, 0]), "se must .* 0.0 at position 1"),
        (of.z_from_estimate, dict(estimate=[1, 2], se=[1]), "must have equal lengths"),
        (of.z_from_ratio, dict(ratio=[2], lower=[0.5], upper=[1]), "ratio .* 2.0 at position 0"),
        (of.z_from_ratio, dict(ratio=1, lower=1.2, upper=0.8), "lower must be below upper"),
    ],
)
def test_bad_settings(call, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(**arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (dict(x=[1, np.nan, 2]), "x must not be missing; got nan at position 1"),
        (dict(x=[1]), "x must hold 2 or more"),
        (dict(x=[1, 2], paired=True), "y is needed"),
        (dict(x=[1, 2], y=[1, 2, 3], paired=True), r"y must match x.* got shape \(3,\)"),
        (dict(x=[1, 2], procedure=of.OnlineFallback()), "procedure must .* got OnlineFallback"),
    ],
)
def test_bad_raw_data(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        of.resampled_weights(**{"procedure": GRAPH, "seed": 1} | arguments)


def test_m_above_n():
    design = of.ContinuousGraph(weight_rule=of.BootstrapWeights(m=10))
    with pytest.raises(
        ValueError, match=r"m must be at most the size of its sample; got 10\.0 at position 1"
    ):
        design.test(z=[1, 2], n=[10, 9])


@pytest.mark.parametrize(
    "bad", [dict(p=2, n=9), dict(p="<0.001", n=9), dict(z=1), dict(z=[1, 2], n=9), dict(z=np.nan)]
)
def test_a_refused_value_leaves_the_stream_as_it_was(bad):
    stream = GRAPH.stream()
    stream.test(z=3, n=9)
    with pytest.raises((TypeError, ValueError), match="position 1 of the stream"):
        stream.test(**bad)
    stream.test(z=1, n=9)
    assert repr(stream.result) == repr(GRAPH.test(z=[3, 1], n=9))


def test_a_per_step_parameter_must_cover_the_series():
    design = of.ContinuousGraph(lam=[0.5, 0.4])
    assert np.isnan(design.test(z=[1, 2], n=9).next_level)
    with pytest.raises(ValueError, match=r"lam must .* got 2 for 3 hypotheses"):
        design.test(z=[1, 2, 3], n=9)


@pytest.mark.parametrize("design", PROCEDURES, ids=lambda design: type(design).__name__)
class TestEveryProcedure:
    def test_empty_series(self, design):
        result = design.test(p=[])
        assert result.levels.shape == (0,) and result.to_frame().empty
        assert result.next_level == design.stream().next_level == design.test(p=1, n=1).levels[0]
        assert design.test(z=np.empty((3, 0)), n=100).next_level.shape == (3,)

    @pytest.mark.parametrize("alternative", ["greater", "two-sided"])
    def test_p_of_0_and_1(self, design, alternative):
        result = design.test(p=[0, 1, 0], n=100, alternative=alternative)
        assert result.rejected.tolist() == [True, False, True]
        assert result.p.tolist() == [0, 1, 0] and result.next_level > 0

    def test_a_tie_rejects(self, design):
        level = design.stream().next_level
        assert design.stream().test(p=level, n=100)
        assert design.test(p=[[level], [np.nextafter(level, 1)]], n=100).rejected.sum() == 1

    def test_a_copy_of_a_stream_goes_its_own_way(self, design):
        stream = design.stream()
        for _ in range(70):
            stream.test(z=0.3, n=100)
        level = stream.next_level
        for other in copy.copy(stream), pickle.loads(pickle.dumps(stream)):
            other.test(z=0.3, n=100)
            assert other.next_level == design.test(z=[0.3] * 71, n=100).next_level
        assert stream.next_level == level and len(stream.result.p) == 70

    def test_designs_are_values(self, design):
        assert pickle.loads(pickle.dumps(design)) == eval(repr(design), vars(of)) == design
        with pytest.raises(dataclasses.FrozenInstanceError):
            design.alpha = 0.1
        with pytest.raises(TypeError):
            type(design)(0.05)


def test_a_large_z_keeps_its_p_value():
    assert GRAPH.test(z=9, n=100).p[0] == pytest.approx(1.1286e-19, rel=1e-4, abs=0)


def test_past_a_finite_gamma_there_is_a_warning_and_no_rejection():
    design = of.AlphaSpending(gamma=[0, 1])
    with pytest.warns(UserWarning, match="gamma covers 2 hypotheses") as caught:
        assert design.test(p=[0, 0, 0]).rejected.tolist() == [False, True, False]
    assert caught[0].filename == __file__
    stream = design.stream()
    assert [stream.test(p=0), stream.test(p=0)] == [False, True]
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning):
        stream.test(p=0)
    assert len(stream.result.p) == 2
    with pytest.warns(UserWarning, match="edges covers 2 hypotheses"):
        of.OnlineGraph(edges=of.horizon_edges(2)).test(p=[0, 0, 0])


def test_gamma_may_sum_above_1_by_rounding():
    gamma = np.full(9, 1 / 9)
    assert gamma.cumsum()[-1] > 1
    assert of.ContinuousSpending(gamma=gamma).stream().next_level > 0


def test_single_precision_gamma_is_scaled_back_to_1():
    gamma = of.AlphaSpending(gamma=np.full(10, 0.1, dtype=np.float32)).gamma
    assert gamma[:].sum() == pytest.approx(1, abs=1e-15)


def test_procedures_without_weights_ignore_n():
    assert of.AlphaSpending().test(p=[0, 1], n=[100, np.nan]).rejected.tolist() == [True, False]


def test_arrays_are_copied():
    gamma, p = np.array([0.5, 0.5]), np.array([0.1, 0.2])
    design = of.ContinuousGraph(gamma=gamma)
    result = design.test(p=p, weights=p)
    gamma[:] = p[:] = 0
    assert design == of.ContinuousGraph(gamma=[0.5, 0.5])
    assert result.p.tolist() == result.weights.tolist() == [0.1, 0.2]


def test_series_are_read_by_position_and_label_the_rows():
    z, n = pd.Series([3.0, 1.0], index=["b", "a"]), pd.Series([16, 100], index=["a", "b"])
    result = GRAPH.test(z=z, n=n)
    assert result.to_frame().index.tolist() == ["b", "a"]
    assert result.weights.tolist() == GRAPH.test(z=[3, 1], n=[16, 100]).weights.tolist()
    assert "<th>b</th>" in result._repr_html_()


def test_a_batch_has_a_row_per_series_and_hypothesis():
    frame = GRAPH.test(p=[[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]], n=100).to_frame()
    assert frame.index.names == ["series", "hypothesis"] and frame.p[1, 2] == 0.5
