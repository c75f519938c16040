"""What we write reads back, with the same verdicts or a message that says why not."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

import onlinefwer as of

ARMS = Path(__file__).parents[4] / "book/data/arms.csv"
SIDES = ["greater", "less", "two-sided"]
KINDS = ["z=", "p=", "z", "p", "t df", "estimate se", "ratio lower upper"]
DESIGNS = [
    of.AlphaSpending(),
    of.OnlineGraph(),
    of.AdaptiveSpending(),
    of.AddisSpending(),
    of.AddisGraph(),
    of.ContinuousGraph(),
    of.ContinuousGraph(lam=0.25, tau=0.8, weight_rule=of.ThresholdWeights()),
    of.ContinuousSpending(),
    of.GeometricSpending(),
]
GRAPH = of.ContinuousGraph()


@pytest.fixture
def saved(tmp_path):
    def saved(result, **options):
        result.to_excel(tmp_path / "verdicts.xlsx")
        return of.read_results(tmp_path / "verdicts.xlsx", **options)

    return saved


def random_result(rng, design, kind, alternative):
    z, abandoned = rng.normal(0, 2.5, 6), rng.random(6) < 0.15
    p = {"greater": norm.sf(z), "less": norm.cdf(z), "two-sided": 2 * norm.sf(abs(z))}[alternative]
    ratio, lower, upper = np.exp([z / 5, (z - 1.96) / 5, (z + 1.96) / 5])
    columns = dict(
        z=z, p=p, t=z, df=9, estimate=z / 5, se=0.2, ratio=ratio, lower=lower, upper=upper
    )
    sizes = {name: rng.integers(20, 500, 6) for name in ["n", "n_control"][: rng.integers(1, 3)]}
    if kind.endswith("="):
        given = {kind[0]: columns[kind[0]], "abandoned": abandoned}
        return design.test(**given, **sizes, alternative=alternative)
    table = pd.DataFrame({name: columns[name] for name in kind.split()} | sizes, [*"ABCDEF"])
    return design.test(table.assign(abandoned=abandoned), alternative=alternative)


@pytest.mark.parametrize("alternative", SIDES)
@pytest.mark.parametrize("k", range(len(DESIGNS)))
def test_a_workbook_gives_its_verdicts_again_or_names_its_side(saved, k, alternative):
    design, rng = DESIGNS[k], np.random.default_rng([k, SIDES.index(alternative)])
    kind = KINDS[k % len(KINDS)]  # so that every kind meets every side
    result = random_result(rng, design, kind, alternative)
    table = saved(result)
    again = design.test(table, alternative=alternative)
    assert_array_equal(again.rejected, result.rejected)
    for name in "p", "levels", "weights", "next_level":
        assert_allclose(getattr(again, name), getattr(result, name), rtol=1e-6)

    other = str(rng.choice([side for side in SIDES if side != alternative]))
    with pytest.warns(UserWarning) as caught:
        design.test(table, alternative=other)
    assert f"saved for alternative={alternative!r}" in str([str(w.message) for w in caught])


@pytest.mark.parametrize("design", [GRAPH, of.OnlineGraph()])
def test_the_table_of_the_template_keeps_its_levels(saved, design):
    result = design.test(of.read_results(ARMS))
    assert_allclose(design.test(saved(result)).levels, result.levels, rtol=1e-12)


def test_a_row_can_be_added_to_a_saved_table(saved):
    table = saved(GRAPH.test(z=pd.Series({"A": -3.0, "B": 1.0}), n=50, alternative="less"))
    longer = pd.concat([table, pd.DataFrame({"z": -2.9, "n": 80}, ["C"])])
    expected = GRAPH.test(z=[-3, 1, -2.9], n=[50, 50, 80], alternative="less")
    assert_allclose(GRAPH.test(longer, alternative="less").levels, expected.levels)


def test_sample_sizes_may_be_given_again(saved):
    result = GRAPH.test(z=[1, 2.5], n=[50, 60], n_control=70)
    assert_allclose(GRAPH.test(saved(result), n=[50, 60], n_control=70).levels, result.levels)


@pytest.mark.parametrize("given", [dict(weights=[0.9, 0.1]), dict(n=50.5)])
def test_weights_that_cannot_be_computed_again_are_asked_for(saved, given):
    result = GRAPH.test(z=[1, 2.5], **given)
    table = saved(result)
    with pytest.raises(ValueError, match=r"sample size.* weights=table\['weight'\]"):
        GRAPH.test(table)
    assert_allclose(GRAPH.test(table, weights=table["weight"]).levels, result.levels)


@pytest.mark.parametrize("header", ["weight", "Weights"])
def test_a_column_of_weights_is_not_passed_over_in_silence(header):
    table = pd.DataFrame({"p": [1, 0.005], header: [0.5, 0.2], "n": 400})
    with pytest.warns(UserWarning, match=rf"0.5 in row 0 .* weights=table\['{header}'\]"):
        computed = GRAPH.test(table)
    assert GRAPH.test(table, weights=table[header]).weights.tolist() == [0.5, 0.2]
    for harmless in computed.weights.round(3), [71.5, 80.2], ["light", "heavy"]:
        assert_array_equal(GRAPH.test(table.assign(**{header: harmless})).levels, computed.levels)
    assert of.OnlineGraph().test(table).weights.tolist() == [1, 1]


def test_interim_statistics_on_the_wrong_scale_are_noticed(saved):
    design, interim = of.InterimGraph(), np.array([[np.nan, 0.95], [np.nan, np.nan]])
    result = design.test(z=[1, 2.38], interim=interim)
    table = saved(result)
    assert result.rejected[1]
    assert_allclose(design.test(table, interim=norm.sf(interim)).levels, result.levels)
    with pytest.warns(UserWarning, match="row '2' is not the saved one.* as p-values"):
        design.test(table, interim=interim)


def test_a_stream_saves_the_side_of_each_test(saved):
    stream = of.OnlineGraph().stream()
    stream.test(z=3.4)
    stream.test(z=-3.4, alternative="less")
    table = saved(stream.result)
    with pytest.warns(UserWarning, match="saved for alternative='less'; got 'greater'"):
        assert of.OnlineGraph().test(table).rejected.tolist() == [True, False]


@pytest.mark.parametrize("sheet", [None, 0])
def test_an_old_workbook_has_its_side_only_among_its_notes(tmp_path, sheet):
    design = of.OnlineGraph()
    result = design.test(pd.DataFrame({"z": [-3.4]}, ["A"]), alternative="two-sided")
    with pd.ExcelWriter(path := tmp_path / "old.xlsx") as book:
        result.to_frame().to_excel(book)
        notes = pd.DataFrame({"Notes": ["next level: 0.026", "alternative: two-sided"]})
        notes.to_excel(book, sheet_name="Notes", index=False)
    table = of.read_results(path, sheet=sheet)
    assert design.test(table, alternative="two-sided").rejected[0]
    with pytest.warns(UserWarning, match="saved for alternative='two-sided'; got 'greater'"):
        design.test(table)
