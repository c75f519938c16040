"""A table in, a labelled table out."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm, t

import onlinefwer as of

GRAPH, _ = of.ContinuousGraph(), None
MIXED = {
    "arm": ["z", "t", "estimate", "ratio", "p"],
    "Z": [-2.5, _, _, _, _],
    "T": [-3.1, -3, _, _, _],
    "DF": [9.0, 8, _, _, _],
    "Estimate": [-0.9, -0.9, -0.6, -0.7, _],
    "SE": [0.29, 0.31, 0.2, _, _],
    "Ratio": [_, _, _, 0.5, _],
    "Lower": [_, _, _, 0.25, _],
    "Upper": [_, _, _, 1.0, _],
    "P": [_, _, _, _, 0.004],
    "N": [20, 5, 30, 40, 50],
    "note": ["left", "alone", _, "<0.001", "n"],
}


def labelled(**columns):
    return pd.DataFrame(columns, index=["A", "B"])


@pytest.mark.parametrize(
    "make", [lambda d: pd.DataFrame(d).set_index("arm"), pl.DataFrame, pa.table]
)
def test_each_row_uses_its_first_complete_evidence(make):
    p = [norm.cdf(-2.5), t.cdf(-3, 8), norm.cdf(-3), 0.025, 0.004]
    frame = GRAPH.test(make(MIXED), n_control=60, alternative="less").to_frame()
    expected = GRAPH.test(p=p, n=MIXED["N"], n_control=60).to_frame()
    assert frame.index.tolist() == MIXED["arm"] and frame.index.name == "arm"
    assert_allclose(frame.astype(float), expected.astype(float), rtol=1e-12)
    assert frame.p["p"] == 0.004


@pytest.mark.parametrize("index", [None, [7, 3, 5], pd.MultiIndex.from_product([["a"], [1, 2, 3]])])
def test_verdicts_join_to_their_own_rows(index):
    table = pd.DataFrame({"estimate": [0.1, 0.9, 0.1], "se": 0.2}, index)
    assert table.join(GRAPH.test(table, n=100).to_frame()).rejected.tolist() == [False, True, False]


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_p_is_not_moved_by_the_precision_that_it_is_stored_in(make):
    design = of.AddisSpending(lam=0.25, tau=0.8)
    single = design.test(make({"p": np.float32([0.8, 0.01])}))
    assert single.p.tolist() == [0.8, 0.01]
    assert_array_equal(single.levels, design.test(p=[0.8, 0.01]).levels)
    assert design.test(make({"p": [1 + 2**-52, 0.01]})).p.tolist() == [1, 0.01]
    assert design.test(make({"z": [0.0], "p": [1 + 2**-52]})).p.tolist() == [0.5]


def test_a_single_precision_p_among_texts_keeps_its_decimal_value():
    table = labelled(p=np.array([np.float32(0.8), "0.01"], dtype=object))
    assert of.AlphaSpending().test(table).p.tolist() == [0.8, 0.01]


def test_a_huge_z_beside_a_p_keeps_its_weight():
    weight = GRAPH.test(labelled(z=[-45, _], p=[_, 0.3]), n=1e8).weights[0]
    assert weight == GRAPH.test(z=-45, n=1e8).weights[0] < 0.7


@pytest.mark.parametrize("mark", [True, 1, "yes", " X ", "TRUE"])
@pytest.mark.parametrize("numbers", [(_, _), (9, 50), ("n/a", "-")])
@pytest.mark.parametrize(
    ("design", "full_cost"),
    [
        (of.ContinuousGraph(lam=0.2, tau=0.6), dict(p=[1, 0.01], weights=[1, 0])),
        (of.ContinuousSpending(weight_rule=of.BootstrapWeights(m=7)), dict(p=[1, 0.01], weights=1)),
        (of.AddisSpending(), dict(p=[0.4, 0.01])),
        (of.OnlineFallback(), dict(p=[1, 0.01])),
    ],
)
def test_an_abandoned_row_is_never_rejected_and_charged_in_full(design, full_cost, numbers, mark):
    table = labelled(z=[numbers[0], 2], n=[numbers[1], 50], abandoned=[mark, _])
    result = design.test(table)
    assert np.isnan(result.p[0]) and not result.rejected[0] and result.weights[0] == 1
    assert_array_equal(result.levels, design.test(**full_cost).levels)
    assert design.adjusted_p(table)["A"] == 1


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (labelled(estimate=1, SE=[1, _]), {}, "se must not be missing.* row 'B', column 'SE'"),
        (labelled(z=[_, 1], p=[_, 0.1]), {}, "z must not be missing.* row 'A', .* abandoned"),
        (labelled(z=[1, _], estimate=1, se=[1, 0]), {}, "se must be in .* row 'B', column 'se'"),
        (labelled(p=[0.1, "<0.001"]), {}, "got '<0.001' in row 'B', column 'p'"),
        (labelled(p=[0.1, 5]), {}, "got 5.0 in row 'B', column 'p'"),
        (
            labelled(HR=[1, 0.72], lower=[0.5, 0.7], upper=[2, 1.05]),
            {},
            "centre.* 'B', column 'HR'",
        ),
        (labelled(z=1, n=[9, 2.104]), dict(n=_), "n must be whole; got 2.104 in row 'B'"),
        (labelled(z=1, n=[9, _]), dict(n=_), "n must not be missing; got nan in row 'B'"),
        (labelled(z=1, n=9), {}, "give n once"),
        (labelled(z=1), dict(n=[9] * 3), r"got shape \(3,\), while the table has shape \(2,\)"),
        (labelled(z=1), dict(n=pd.Series({"B": 9, "A": 9})), "n and table are paired"),
        (labelled(z=1), dict(p=0.1), "give a table, z or p"),
        (
            labelled(z=1, abandoned=["no", "maybe"]),
            {},
            "got 'maybe' in row 'B', column 'abandoned'",
        ),
        (labelled(p=0.1, P=0.2), {}, "only one column may be p; got 'p' and 'P'"),
        (labelled(estimate=1), {}, r"must have columns for z; .* got \['estimate'\]"),
        (labelled(z=[-2, _], p=[0.0455, 0.001]), dict(alternative="less"), "'B'.* fit 'two-sided'"),
        (pd.DataFrame({"z": 1}, ["A", "A"]), {}, "label must not be repeated; got 'A'"),
        ([0.1, 0.2], {}, "table must be a pandas, .* got a list. Give numbers as z= or p="),
        ("arms.csv", {}, "read_results"),
    ],
)
def test_errors_name_the_row_and_the_column(table, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        GRAPH.test(table, **{"n": 100} | arguments)


def test_an_empty_table_gives_the_first_level():
    assert GRAPH.test(pd.DataFrame({"z": [], "n": []})).next_level == GRAPH.stream().next_level


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    "others",
    [
        {"site": ["Bremen", "Bremen"]},
        {"t": ["a", "b"], "T": [1, 2]},
        {"HR": [60, 72], "OR": ["theatre 1", _]},
        {"|z|": [9, 9], "N (%)": [40.5, 59.5], "p\u0302": [7, 7]},
        {"deaths_control": [3, 4], "adjusted p": [1, 1]},
    ],
)
def test_other_columns_are_left_alone(make, others):
    result = GRAPH.test(make(others | {"p": [0.001, 0.2]}), n=50)
    assert_array_equal(result.levels, GRAPH.test(p=[0.001, 0.2], n=50).levels)
    assert result.rejected.tolist() == [True, False]


@pytest.mark.parametrize(
    ("columns", "unread", "missed"),
    [
        (["z", "Arm abandoned"], "Arm abandoned", "abandoned"),
        (["z", "abandonned"], "abandonned", "abandoned"),
        (["z", "Control group size"], "Control group size", "n_control"),
        (["z", "NI margin"], "NI margin", "null"),
        (["z", "n_contrl"], "n_contrl", "n_control"),
    ],
)
def test_a_column_that_is_almost_recognised_is_not_dropped_silently(columns, unread, missed):
    with pytest.warns(UserWarning, match=f"'{unread}' is not read, as no column is named {missed}"):
        GRAPH.test(labelled(**dict.fromkeys(columns, 0.5)), n=50)


def test_an_unread_control_size_is_harmless_where_none_is_needed():
    table = labelled(z=[3, 0], control_size=7)
    assert of.OnlineGraph().test(table).rejected.tolist() == [True, False]
    assert GRAPH.test(table, n=50, n_control=50).rejected.tolist() == [True, False]


@pytest.mark.parametrize("sides", [1, 2])
def test_rounded_p_values_fit_their_z(sides):
    z = np.linspace(-6, 6, 241)
    p = (2 * norm.sf(abs(z)) if sides == 2 else norm.sf(z)).round(3).clip(0.001)
    assert_array_equal(GRAPH.test(pd.DataFrame({"z": z, "p": p}), n=50).p, norm.sf(z))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("order", [["arm", "z"], ["z", "arm"], ["site", "z", "arm"]])
def test_a_column_of_arms_gives_the_labels(make, order):
    columns = {"site": ["Bremen", "Bremen"], "arm": ["A", "B"], "z": [3.0, 0.1]}
    frame = GRAPH.test(make({name: columns[name] for name in order}), n=50).to_frame()
    assert frame.rejected.to_dict() == {"A": True, "B": False} and frame.index.name == "arm"


def test_joined_tables_keep_their_labels_or_are_numbered():
    first, second = (pd.DataFrame({"arm": [*arms], "z": [3.0, 0.1]}) for arms in ("AB", "CD"))
    both = pd.concat([first, second])
    assert GRAPH.test(both, n=50).to_frame().index.tolist() == ["A", "B", "C", "D"]
    assert GRAPH.test(both[["z"]], n=50).to_frame().index.tolist() == [1, 2, 3, 4]
    with pytest.raises(ValueError, match="must not be repeated; got 'A'"):
        GRAPH.test(pd.concat([first, first]), n=50)


def test_a_series_may_have_the_index_of_a_table_that_a_column_labels():
    table = pd.DataFrame({"arm": ["A", "B"], "z": [3.0, 0.1], "patients": [40, 60]})
    expected = GRAPH.test(z=[3.0, 0.1], n=[40, 60]).weights
    for sizes in table.patients, table.set_index("arm").patients:
        assert_array_equal(GRAPH.test(table, n=sizes).weights, expected)


def test_a_first_column_n_that_numbers_the_rows_is_no_sample_size():
    table = pd.DataFrame({"N": [1, 2, 3], "z": [0.5, 1.0, 3.0]})
    assert_array_equal(GRAPH.test(table, n=50).weights, GRAPH.test(z=table.z, n=50).weights)
    with pytest.raises(ValueError, match="the sample size"):
        GRAPH.test(table)


def test_the_result_says_what_it_read():
    lines = " ".join(repr(GRAPH.test(pd.DataFrame(MIXED), alternative="less")).split())
    assert lines.endswith(
        "alternative: less tested from: Z (row z); T, DF (row t); Estimate, SE (row estimate); "
        "Ratio, Lower, Upper (95% interval; row ratio); P (taken as one-sided; direction unknown; "
        "row p) also read: N not used: 'note'"
    )


def test_a_sample_size_that_the_design_ignores_is_listed_as_unused():
    result = of.OnlineGraph().test(labelled(**{"Z score": [3.0, 0.1], "n": 50, "<i>": "x"}))
    assert repr(result).endswith("tested from: 'Z score' as z\nnot used: 'n', '<i>'")
    assert "not used: 'n', '&lt;i&gt;'" in result._repr_html_()


@pytest.mark.parametrize(
    "dates",
    [
        ["2024-05-01", "2024-03-01", "2023-12-24"],
        ["01.05.2024", "01.03.2024", "24.12.2023"],
        pd.to_datetime(["2024-05-01", "2023-03-01", "2023-12-24"]),
    ],
)
def test_dates_that_run_backwards_get_a_warning(dates):
    table = pd.DataFrame({"id": [*"ABC"], "date": dates, "pval": [0.02, 0.5, 0.3]})
    with pytest.warns(UserWarning, match="the dates in column 'date' run backwards"):
        of.OnlineGraph().test(table)


def test_dates_that_explain_the_order_are_quiet():
    columns = {"opened": ["2024-05-01", "2024-03-01"], "closed": ["03/04/2025", "04/03/2025"]}
    assert of.OnlineGraph().test(labelled(**columns, p=[0.02, 0.5])).rejected[0]


@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_rows_sorted_by_p_get_a_warning(alternative):
    z = np.random.default_rng(1).normal(size=40)
    of.OnlineGraph().test(pd.DataFrame({"z": z}), alternative=alternative)
    for table in {"p": np.sort(norm.sf(z)).round(2)}, {"z": z[np.argsort(-abs(z))]}:
        with pytest.warns(UserWarning, match="sorted by their p-values"):
            of.OnlineGraph().test(pd.DataFrame(table), alternative=alternative)
