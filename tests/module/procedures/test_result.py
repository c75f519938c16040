"""A Result reads well by itself: as text, as HTML and in a workbook."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import onlinefwer as of

DESIGN = of.AlphaSpending(gamma=[0.5, 0.25, 0.125, 0.125])


def test_the_printed_table():
    p = pd.Series([0.0000412, 0.35, 1e-20], pd.Index(["A", "long name", "C"], name="arm"))
    assert repr(DESIGN.test(p=p)).splitlines()[:5] == [
        "arm               p   level  rejected  weight",
        "A          0.000041  0.0250       yes   1.000",
        "long name    0.3500  0.0125        no   1.000",
        "C           1.0e-20  0.0063       yes   1.000",
        "next level: 0.0063",
    ]


def test_an_abandoned_arm_is_named():
    result = DESIGN.test(pd.DataFrame({"z": [None], "abandoned": True}))
    assert repr(result).splitlines()[1].split()[1:4] == ["abandoned", "0.0250", "no"]


@pytest.mark.parametrize("shape", [(1000,), (10, 100), (2, 5, 100)])
def test_a_long_result_shows_its_ends_and_counts_its_rejections(shape):
    p = np.full(shape, 0.5)
    p.flat[[50, 60]] = 0
    lines = repr(of.OnlineGraph().test(p=p)).splitlines()
    assert lines[6].split() == ["..."] * (4 + len(shape))
    assert lines[11].split()[: len(shape)] == [*(str(k - 1) for k in shape[:-1]), str(shape[-1])]
    assert "rejected: 2 of 1,000" in lines


def test_an_empty_result_shows_the_first_level():
    assert repr(DESIGN.stream().result).splitlines()[1] == "next level: 0.0250"


def test_labels_stay_text_when_shown():
    result = DESIGN.test(p=pd.Series(0.5, ["<b>", "$5 vs $10", "a\nb\x1b"]))
    page = result._repr_html_()
    assert "&lt;b&gt;" in page and "<span>$</span>5" in page and "next level" in page
    assert repr(result).splitlines()[3].startswith(r"a\nb\x1b ")


def test_a_workbook_holds_the_verdicts_with_their_side_and_then_the_notes(tmp_path):
    result = DESIGN.test(pd.DataFrame({"z": [3.0, 0.1]}, pd.Index(["A", "B"], name="arm")))
    result.to_excel(path := tmp_path / "verdicts.xlsx")
    saved = pd.read_excel(path, index_col=0)
    expected = result.to_frame().assign(alternative="greater")
    pd.testing.assert_frame_equal(saved, expected, check_dtype=False)
    notes = [cell.value for cell in openpyxl.load_workbook(path)["Notes"]["A"]]
    assert notes[1:] == repr(result).splitlines()[3:]
