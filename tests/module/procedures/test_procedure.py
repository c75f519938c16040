"""What every design, result and stream does at the edges of its input."""

import copy
import dataclasses
import pickle
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from designs import WITHOUT_INTERIM

import onlinefwer as of

GRAPH = of.ContinuousGraph()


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


@pytest.mark.parametrize("design", WITHOUT_INTERIM, ids=lambda design: type(design).__name__)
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
        p = [[level * (1 + excess), 1] for excess in (0, 5e-13, 2e-12)]
        assert design.test(p=p, n=100).rejected[:, 0].tolist() == [True, True, False]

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
    with pytest.warns(UserWarning, match="paired by position"):
        result = GRAPH.test(z=z, n=n)
    assert result.to_frame().index.tolist() == ["b", "a"]
    assert result.weights.tolist() == GRAPH.test(z=[3, 1], n=[16, 100]).weights.tolist()
    assert ">b</td>" in result._repr_html_()


def test_a_batch_has_a_row_per_series_and_hypothesis():
    frame = GRAPH.test(p=[[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]], n=100).to_frame()
    assert frame.index.names == ["series", "hypothesis"] and frame.p[1, 2] == 0.5


@pytest.mark.parametrize("size", range(1, 61))
def test_a_tie_up_to_rounding_rejects(size):
    flat = of.AlphaSpending(gamma=of.FlatGamma(size))
    assert flat.test(p=[0.05 / size] * size).rejected.all() and flat.stream().test(p=0.05 / size)
    holm = of.OnlineGraph(gamma=of.HorizonGamma(size), edges="horizon")
    assert holm.test(p=0.05 / np.arange(size, 0, -1)).rejected.all()
    assert of.AlphaSpending(gamma=[0.7, 0.3]).test(p=[0.035, 0.015]).rejected.all()


@pytest.mark.parametrize("kind", [of.AddisSpending, of.AddisGraph])
def test_lags_are_cut_to_the_number_of_predecessors(kind):
    assert kind(lags=[1] * 15) == kind(lags=[0] + [1] * 14)
    assert kind(lags=[3, 3, 3, 3, 1]).lags == (0, 1, 2, 3, 1)


def test_a_stream_outlives_an_interrupt():
    armed = []

    def f(x):
        if armed:
            raise armed.pop()
        return x**-2

    design = of.ContinuousSpending(f=f)
    stream = design.stream()
    stream.test(z=1, n=9)
    armed.append(KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        stream.test(z=2, n=9)
    stream.test(z=2, n=9)
    assert repr(stream.result) == repr(design.test(z=[1, 2], n=9))


def test_labels_stay_text_in_a_workbook(tmp_path):
    labels = ["=1+1", "001", "#N/A", "NA", "@x", "<b>"]
    result = of.OnlineGraph().test(pd.DataFrame({"p": 0.01}, pd.Index(labels, name="=arm")))
    result.to_excel(tmp_path / "verdicts.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "verdicts.xlsx").active["A"]
    assert [(cell.value, cell.data_type) for cell in cells] == [(s, "s") for s in ["=arm", *labels]]
    assert of.read_results(tmp_path / "verdicts.xlsx").index.tolist() == labels
    assert "<b>" not in result._repr_html_()


def test_a_failed_export_leaves_the_old_workbook(tmp_path):
    GRAPH.test(z=1, n=9).to_excel(path := tmp_path / "verdicts.xlsx")
    before, days = path.read_bytes(), pd.date_range("2026-01-01", periods=1, tz="UTC")
    with pytest.raises(ValueError, match="timezones"):
        GRAPH.test(z=pd.Series(1, days), n=9).to_excel(path)
    with pytest.raises(ValueError, match=r"path must end in \.xlsx"):
        GRAPH.test(z=1, n=9).to_excel(path.with_suffix(".csv"))
    assert path.read_bytes() == before
