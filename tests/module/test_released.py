"""What each release stored still opens, and what it computed comes out the same."""

import copy
import gzip
import io
import json
import pickle
import runpy
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.special
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import onlinefwer as of

FOLDER = Path(__file__).with_name("released")
RECORD = runpy.run_path(FOLDER / "record.py")
RELEASES = sorted(FOLDER.glob("*.pickle.gz"))
EXPORTS = sorted(FOLDER.glob("*-exports.pickle"))
Z, SIZES = RECORD["Z"], dict(n=50, n_control=80)


class WithAnyScipy(pickle.Unpickler):
    """The first two records name a function by a private module that an older SciPy lacks."""

    def find_class(self, module, name):
        if module.startswith("scipy.special"):
            return getattr(scipy.special, name)
        return super().find_class(module, name)


def load(path):
    return WithAnyScipy(io.BytesIO(gzip.decompress(path.read_bytes()))).load()


def version_of(path):
    return path.name.removesuffix(".pickle.gz")


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def stored(request):
    return load(request.param)


@pytest.fixture(scope="module", params=RELEASES[1:], ids=lambda path: path.name)
def trial(request):
    """What was recorded of the features for platform trials, which 0.1.0 did not have."""
    return load(request.param)["trial"]


def test_designs_and_scenarios_load_as_equal_values(stored):
    assert stored["designs"] == RECORD["designs"](stored["designs"]["own f"].f)
    assert stored["scenarios"] == RECORD["scenarios"]()
    loaded = *stored["designs"].values(), *stored["scenarios"]
    assert [repr(item) for item in loaded] == stored["reprs"][: len(loaded)]


def test_loaded_results_hold_what_their_release_printed(stored):
    for result, printed in zip(stored["results"], stored["reprs"][-2:], strict=True):
        as_a_frame = repr(result.to_frame())  # as results printed before 0.3.0
        assert printed == repr(result) or printed.startswith(as_a_frame)
        assert "next level" in repr(result).lower()


def test_loaded_designs_and_scenarios_give_the_released_results(stored):
    now, then = RECORD["outputs"](stored["designs"], stored["scenarios"]), stored["outputs"]
    assert list(now) == list(then)
    assert_allclose(np.concatenate(now.pop("draws")), np.concatenate(then["draws"]), atol=1e-13)
    assert_array_equal(now.pop("resampled"), then["resampled"])
    for name, columns in now.items():
        assert_frame_equal(pd.DataFrame(columns), pd.DataFrame(then[name]), rtol=1e-11, atol=0)


def test_a_loaded_stream_carries_on(stored):
    for (name, length), stream in stored["streams"].items():
        assert len(stream.result.p) == length
        for z in Z[length:-1]:
            stream.test(z=z, **SIZES)
        then = pd.DataFrame(stored["outputs"][f"{name}, greater"]).set_index("hypothesis")
        assert_frame_equal(stream.result.to_frame(), then[:-1], rtol=1e-11, atol=0)
        assert stream.next_level == pytest.approx(then.level.iloc[-1], rel=1e-11, abs=0)


def test_a_loaded_result_and_draw_work(stored, tmp_path):
    labelled, batch = stored["results"]
    assert labelled.to_frame().index.tolist() == ["a", "b", "c"] and len(batch.to_frame()) == 12
    labelled.to_excel(tmp_path / "result.xlsx")
    assert_allclose(pd.read_excel(tmp_path / "result.xlsx").level, labelled.levels)
    fresh = stored["scenarios"][-1].draw(np.random.default_rng(4), 2)
    assert_allclose(stored["draw"].z, fresh.z, atol=1e-13)


@pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("*-exports.pickle")), ids=lambda path: path.name
)
def test_every_pickled_export_loads_as_itself(path):
    for name, pickled in pickle.loads(path.read_bytes()).items():
        assert pickle.loads(pickled) is getattr(of, name), name


def test_a_pickle_may_be_the_first_to_import_the_module(run):
    code = "import pickle; print(pickle.loads(b'conlinefwer._monitoring.report\\nReport\\n.'))"
    assert "onlinefwer.trials._monitoring.report.Report" in run(sys.executable, "-c", code)


def test_a_pickled_table_from_a_workbook_keeps_its_numeric_headers():
    pickled_by_0_3_0 = b"conlinefwer._files.grid\nExact\n(V2020\ntR."
    assert pickle.loads(pickled_by_0_3_0) == "2020"


def test_every_name_and_argument_is_still_there(stored):
    now = RECORD["parameters"]()
    for name, arguments in stored["parameters"].items():
        assert [argument for argument in now[name] if argument in arguments] == arguments, name


def test_loaded_trial_designs_give_the_released_results(trial):
    assert trial["designs"] == RECORD["trial_designs"]()
    assert trial["scenario"] == RECORD["trial"]()
    now = RECORD["trial_outputs"](trial["designs"], trial["scenario"])
    for name, then in trial["outputs"].items():
        assert_frame_equal(pd.DataFrame(now[name]), pd.DataFrame(then), rtol=1e-11, atol=1e-9)
    assert_allclose(trial["draw"].interim, trial["interim"], atol=1e-13)


@pytest.mark.parametrize("dropped", [False, True])
def test_a_loaded_stream_of_a_trial_carries_on(trial, dropped):
    interim = RECORD["INTERIM"].copy()
    if dropped:  # an arm that had shown statistics before the stream was stored
        interim[20, 25:] = np.nan
    for (name, length), stream in copy.deepcopy(trial["streams"]).items():
        for i in range(length, len(interim)):
            stream.test(z=Z[i], n=50, interim=interim[:, i])
        whole = trial["designs"][name].test(z=Z[: len(interim)], n=50, interim=interim)
        assert_allclose(stream.result.levels, whole.levels, rtol=1e-11)


@pytest.mark.parametrize("path", RELEASES[1:], ids=lambda path: path.name)
def test_a_template_table_and_its_workbook_open(path):
    version, then = version_of(path), load(path)["template"].to_frame()
    table = of.read_results(FOLDER / f"{version}-template.csv")
    assert_frame_equal(of.ContinuousGraph().test(table).to_frame(), then, rtol=1e-11, atol=0)
    saved = of.read_results(FOLDER / f"{version}-verdicts.xlsx")
    assert saved.index.tolist() == then.index.tolist() and list(saved)[:4] == list(then)
    assert_allclose(saved[["p", "level", "weight"]], then[["p", "level", "weight"]], rtol=1e-12)
    assert saved.rejected.astype(str).tolist() == then.rejected.astype(str).tolist()


@pytest.mark.parametrize("path", RELEASES[2:], ids=lambda path: path.name)
def test_logs_reports_and_their_workbook_open(path):
    then, afresh = load(path)["monitoring"], RECORD["reports"](version_of(path))
    for key, tables in then["contents"].items():
        for report in then["reports"][key], afresh[key]:
            assert "A" in repr(report)
            for name, text in RECORD["contents"](report).items():
                now, released = (pd.read_csv(io.StringIO(csv)) for csv in (text, tables[name]))
                assert_frame_equal(now[released.columns], released, rtol=1e-8, atol=0)

    loaded, fresh = then["reports"]["committee-log", "interim"], afresh["committee-log", "interim"]
    assert loaded.boundary("D", 1) == pytest.approx(fresh.boundary("D", 1))
    saved = pd.read_excel(FOLDER / f"{version_of(path)}-report.xlsx", None, index_col=0)
    assert_allclose(saved["arms"].adjusted_p, fresh.to_frame().adjusted_p, rtol=1e-8)
    assert_allclose(saved["history"].boundary, fresh.history().boundary, rtol=1e-8)


def test_tables_that_a_release_accepted_give_its_p_values():
    read = cache(RECORD["p_values"])  # most tables were recorded by several releases
    for path in RELEASES[2:]:
        for (table, alternative), released in load(path)["tables"].items():
            assert_allclose(read(table, alternative), released, 1e-10, err_msg=table)


def test_what_the_notebooks_use_of_booktables_is_still_there():
    records = sorted(FOLDER.glob("*-booktables.json"))
    now = RECORD["booktables_record"]()
    for then in (json.loads(path.read_text("utf-8")) for path in records):
        for name, arguments in then["parameters"].items():
            assert [given for given in now["parameters"][name] if given in arguments] == arguments
        assert now["shown"] == then["shown"]
        assert_allclose(now["sharp"], then["sharp"], rtol=1e-9)
    assert records


def test_the_first_template_table_opens():
    path, design = FOLDER / "0.1.0-template.csv", of.ContinuousGraph()
    old = pd.read_csv(path, index_col="arm")
    z = pd.Series(of.z_from_estimate(old.estimate, old.se), old.index)
    assert_frame_equal(of.read_results(path), old)
    from_arrays = design.test(z=z, n=old.n, n_control=old.n_control)
    assert_frame_equal(design.test(old).to_frame(), from_arrays.to_frame())


def test_odd_uses_that_a_release_allowed():
    design = of.AlphaSpending()
    stream = design.stream()
    stream.name = "mine"
    assert pickle.loads(pickle.dumps(stream)).name == "mine"
    assert of.AlphaSpending(**vars(design)) == design
    assert of.PlatformTrial(5, 0.3, n=1e19).draw(np.random, 3).z.shape == (3, 5)
