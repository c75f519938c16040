"""Input that is probably a mistake gets a warning with its cure; ordinary input is read rightly."""

import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

import onlinefwer as of

GRAPH, SPENDING = of.ContinuousGraph(), of.AlphaSpending()
AB, BA = pd.Series({"A": 0.3, "B": 0.3}), pd.Series({"B": 0.1, "A": 0.3})
TABLES = pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
PAIRED = "paired by position, but their labels differ: 'B' and 'A' at position 0. Reindex"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SPENDING.test(p=[[0.02], [0.02]]), r"p has shape \(2, 1\).* ravel"),
        (lambda: GRAPH.adjusted_p(z=np.ones((3, 1)), n=9), r"z has shape \(3, 1\)"),
        (lambda: of.z_from_estimate(AB, BA), f"se and estimate are {PAIRED}"),
        (lambda: of.z_from_estimate(AB, 1, null=BA), f"null and estimate are {PAIRED}"),
        (lambda: of.z_from_ratio(AB, AB / 2, AB * 2, null=BA), f"null and ratio are {PAIRED}"),
        (lambda: GRAPH.test(z=AB, n=BA * 100), f"n and z are {PAIRED}"),
        (lambda: GRAPH.test(z=[1, 2], n=AB * 100, n_control=BA * 100), "n_control and n are"),
        (lambda: GRAPH.test(p=AB.to_frame(), weights=BA), f"weights and p are {PAIRED}"),
        (lambda: GRAPH.test(p=AB, weights=BA.reset_index(drop=True)), "differ: 0 and 'A'"),
        (lambda: of.resampled_weights(GRAPH, AB, BA, paired=True, seed=1), "y and x are paired"),
        (lambda: of.resampled_weights(GRAPH, pl.DataFrame(np.eye(3)), seed=1), "transpose it"),
        (lambda: of.z_from_ratio(0.72, 0.70, 1.05), "centre of its interval; got 0.72, further"),
        (lambda: of.z_from_ratio([1, 0.8], [0.5, 0.7], [2, 1.05]), "got 0.8 at position 1"),
        (lambda: of.z_from_ratio(1, 0.5, 2, confidence=0.05), "such as 0.95; got 0.05"),
        (lambda: of.OnlineFallback().test(p=[0, 1], weights=[0.9, 0.1]), "ignores .* set gamma"),
        (lambda: of.AddisGraph().stream().test(p=0, weights=0.9), "ignores .* set gamma"),
        (lambda: of.OnlineGraph(gamma=BA).test(p=AB), f"gamma and results are {PAIRED}"),
        (lambda: of.ContinuousGraph(lam=BA).test(AB[:1].to_frame("z"), n=9), "lam and results are"),
        (lambda: of.z_from_estimate(AB.set_axis(pd.array([None, "a"])), BA), "'B' and <NA>"),
        (lambda: SPENDING.test(z=AB.to_frame("P-value")), "z is given a column named 'P-value'"),
        (lambda: SPENDING.test(AB.to_frame("Pr(>|z|)")), "is read for alternative='greater'"),
        (
            lambda: SPENDING.test(pd.DataFrame({"HR": [0.5, 1.8], "p": 1e-3}), alternative="less"),
            "'HR' in row 1 is taken to speak against alternative='less'.* 'two-sided p'",
        ),
        (lambda: bool(SPENDING.test(p=0.9)), r"always true.* \.rejected"),
        (lambda: of.OnlineGraph(alpha=0.95), r"got 0.95. Did you mean 0.05\?"),
    ],
)
def test_a_probable_mistake_warns_once_at_the_users_line(call, message):
    with pytest.warns(UserWarning, match=message) as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_warns_keeps_its_released_value():
    assert SPENDING.test(p=[[0.02], [0.02]]).rejected.all()
    assert_allclose(of.z_from_estimate(AB, BA), [3, 1])
    assert of.z_from_ratio(0.72, 0.70, 1.05) == pytest.approx(-3.176, abs=0.001)
    assert SPENDING.test(p=0.9)


@TABLES
def test_one_column_is_read_as_its_column(table):
    result = GRAPH.test(p=table({"p": [0.02, 0.01, 0.5]}), n=table({"n": [9, 16, 25]}))
    assert_array_equal(result.levels, GRAPH.test(p=[0.02, 0.01, 0.5], n=[9, 16, 25]).levels)
    halves = table({"x": [0.5, 0.5]})
    assert of.OnlineGraph(gamma=halves, edges=halves) == of.OnlineGraph(
        gamma=[0.5, 0.5], edges=[0.5, 0.5]
    )


@TABLES
@pytest.mark.parametrize("name", ["p", "z"])
def test_a_wider_table_is_refused(table, name):
    with pytest.raises(TypeError, match=rf"{name} must be one column.* \['a', 'b'\].* test\(table"):
        SPENDING.test(**{name: table({"a": [0.1, 0.2], "b": [0.3, 0.4]})})


@pytest.mark.parametrize(
    "lazy", [iter, lambda v: (x for x in v), lambda v: dict(enumerate(v)).values()]
)
def test_generators_and_views_work(lazy):
    settings = dict(gamma=[0.5, 0.4], edges=[0.9], lam=[0.3, 0.4])
    design = of.ContinuousGraph(**{name: lazy(values) for name, values in settings.items()})
    result = design.test(p=lazy([0.01, 0.5]), n=lazy([9, 16]))
    assert repr(result) == repr(of.ContinuousGraph(**settings).test(p=[0.01, 0.5], n=[9, 16]))


@pytest.mark.parametrize("form", ["{:.1f}", "{:.2f}", "{:.3f}", "{:.2g}", "{:.3g}", "{!r}"])
def test_rounding_alone_never_warns(form):
    rng = np.random.default_rng(1)
    centre, se = rng.uniform(-0.5, 3, 3000), rng.uniform(0.1, 0.7, 3000)
    exact = np.exp(centre + np.outer([0, -1.96, 1.96], se))
    z = of.z_from_ratio(*[[float(form.format(x)) for x in row] for row in exact.tolist()])
    assert np.median(abs(z - centre / se)) < 0.1


def test_a_margin_for_non_inferiority():
    ratio, lower, upper = np.exp(0.1 + np.array([0, -1, 1]) * norm.isf(0.025) * 0.05)
    assert of.z_from_ratio(ratio, lower, upper, null=np.exp(0.25)) == pytest.approx(-3)
    assert of.z_from_ratio(ratio, lower, upper, null=upper) == pytest.approx(norm.ppf(0.025))


@pytest.mark.parametrize("df", [1, 2.5, 8, 200, 5000])
@pytest.mark.parametrize("t", [0.01, 2, 12, 39, 60, 1e4, 1e200])
def test_z_from_t_in_both_tails(t, df):
    z, minus = of.z_from_t([t, -t], df)
    with mpmath.workdps(40):
        x = df / (df + mpmath.mpf(t) ** 2)
        tail = mpmath.betainc(df / 2, 0.5, 0, x, regularized=True) / 2
        assert float(mpmath.log(mpmath.ncdf(-z)) / mpmath.log(tail)) == pytest.approx(1, rel=1e-11)
    assert minus == -z


def test_t_with_endless_degrees_of_freedom_is_z():
    assert_allclose(
        of.z_from_t([0, 3, -50, 3, 50], [3, np.inf, np.inf, 1e15, 1e15]), [0, 3, -50, 3, 50]
    )
