"""A log in any ordinary form gives the same report, and a faulty one is refused by its row."""

import io

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy.special import ndtr

import onlinefwer as of

FORMS = {
    "polars": pl.from_pandas,
    "pyarrow": pa.Table.from_pandas,
    "nullable": lambda log: log.convert_dtypes(),
    "categorical": lambda log: log.astype({"arm": "category", "event": "category"}),
    "arms in the index": lambda log: log.set_index("arm"),
    "arms and dates in the index": lambda log: log.set_index(["arm", "date"]),
    "a repeated index": lambda log: log.set_axis([0] * len(log)),
    "blank rows": lambda log: log.reindex(range(14)),
    "sorted by arm": lambda log: log.sort_values("arm", kind="stable"),
    "headers": lambda log: log.set_axis([" Arm", "DATE", "Event", "Info. fraction", "Z"], axis=1),
    "events in capitals": lambda log: log.assign(event=log.event.str.upper() + " "),
    "arms in lower case": lambda log: log.assign(
        arm=log.arm.where(log.event == "opens", log.arm.str.lower() + "\xa0")
    ),
    "information 0 at the opening": lambda log: log.fillna({"information": 0}),
    "notes": lambda log: log.assign(minutes="see annex"),
    "p": lambda log: log.assign(p=ndtr(-log.z)).drop(columns="z"),
    "estimate": lambda log: log.assign(estimate=log.z * 2, se=log.z * 0 + 2).drop(columns="z"),
    "a file": lambda log: io.StringIO(log.to_csv()),
    "a German file": lambda log: io.BytesIO(
        log.astype({"date": float}).to_csv(sep=";", decimal=",", index=False).encode("utf-16")
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_log_in_another_form(log, design, form):
    expected = of.monitor(log, design).to_frame()
    pd.testing.assert_frame_equal(of.monitor(FORMS[form](log), design).to_frame(), expected)


def test_a_workbook_with_real_dates(log, design, tmp_path):
    log["date"] = pd.Timestamp("2024-03-01") + pd.to_timedelta(log.date, "D")
    log["arm"] = log.arm.map(dict(A="001", B="01", C="NA", D="1"))
    log.to_excel(tmp_path / "log.xlsx", index=False)
    table = of.monitor(tmp_path / "log.xlsx", design).to_frame()
    assert table.rejected_on.dropna().astype(str).to_dict() == {
        "001": "2024-03-13",
        "NA": "2024-03-19",
    }


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("A,6,look", "A,6,lok", "got 'lok' on line 4. Did you mean 'look'"),
        ("B,6,stopped", "B,6,stop", "got 'stop' on line 6. Did you mean 'stopped'"),
        ("A,6,look", "A,6,", "event must not be blank.* on line 4"),
        ("A,6,look", ",6,look", "arm must not be blank.* on line 4"),
        ("A,6,look", "AA,6,look", "'AA' on line 4 never opens.*Did you mean 'A'"),
        ("D,12,opens", "a,12,opens", "'a' on line 10 opens a second time, after 'A' on line 2"),
        ("D,12,opens", "D,5,opens", "'D' on line 10 opens on date 5, but stands below 'C'.*stable"),
        ("D,12,opens,,", "D,12,opens,1,", "'D' on line 10 has data in the row in which it opens"),
        ("C,12,look", "C,5,look", "'C' on line 9 has the event 'look' on date 5, before it opens"),
        ("C,18,final", "C,11,final", "'C' on line 11 goes back in time.*kind='stable'"),
        ("D,18,look", "B,18,look", "'B' on line 12 has the event 'look' after it has ended"),
        ("D,18,look", "A,18,update", "'A' on line 12 has information that falls"),
        ("D,18,look,0.5", "A,12,update,1.1", "after it has ended.* update of a later date"),
        ("D,18,look,0.5,1.0", "A,18,stopped,,", "'stopped' after it has ended"),
        ("B,6,stopped,,", "B,6,stopped,0.5,1", "'B' on line 6 has another statistic on line 5"),
        ("B,6,stopped,,", "B,6,look,0.5,-0.4", "from look to look; got 0.5 for arm 'B' on line 6"),
        ("C,18,final,1", "C,18,final,0.4", "'C' on line 11 has information that falls"),
        ("C,18,final,1", "C,18,final,0.5", "from look to look; got 0.5 for arm 'C' on line 11"),
        ("C,18,final", "C,18,look", "below 1 before the final look.* on line 11"),
        ("C,18,final,1", "C,18,final,2", "fraction of the plan, below 2; got 2.0 on line 11"),
        ("A,6,look,0.5", "A,6,look,50", "fraction of the plan, below 2; got 50.0 on line 4"),
        ("A,6,look,0.5", "A,6,look,50%", "fraction of the plan; got '50%' on line 4"),
        ("A,6,look,0.5", "A,6,look,half", "numeric; got 'half' on line 4"),
        ("A,6,look,0.5", "A,6,look,-0.5", "got -0.5 on line 4"),
        ("A,6,look,0.5", "A,6,look,", "'A' on line 4 has a statistic, but no information"),
        ("0.5,1.9", "0.5,", "'A' on line 4 has the event 'look', but no statistic"),
        ("0.5,1.9", "0.5,>2", "'>2'.* line 4|'>2' in row 4"),
        ("date,", "day,", "one column each for arm, date, event and information; got 0 for date"),
    ],
)
def test_a_faulty_row_is_named(text, design, right, wrong, message):
    with pytest.raises((ValueError, TypeError), match=message):
        of.monitor(io.StringIO(text.replace(right, wrong)), design)


@pytest.mark.parametrize(
    ("evidence", "cells", "message"),
    [
        ("p", "0", "p must be above 0; got 0 in row 1"),
        ("Pr(>|z|)", "0.001", "two-sided"),
        ("p(two-sided)", "0.001", "two-sided"),
        ("z abandoned", "1 yes", "no column 'abandoned'"),
        ("ratio lower upper", "0.5 0.3", "upper must not be missing.* in row 1"),
    ],
)
def test_faulty_evidence_is_refused(typed, design, evidence, cells, message):
    with pytest.raises(ValueError, match=message):
        of.monitor(typed(f"A 0 opens; A 1 look 0.5 {cells}", evidence), design)


def test_the_advice_for_two_sheets_works(log, design, tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        log.to_excel(book, sheet_name="1. Now", index=False)
        log[:4].to_excel(book, sheet_name="2. Before", index=False)
    with pytest.raises(
        ValueError, match=r"Before'\]. Save the sheet with the log as a file of its own$"
    ):
        of.monitor(tmp_path / "log.xlsx", design)
    log.to_excel(tmp_path / "log.xlsx", sheet_name="1. Now", index=False)
    assert of.monitor(tmp_path / "log.xlsx", design).to_frame().rejected.sum() == 2


def test_the_advice_for_a_hidden_sheet_works(log, design, tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        pd.DataFrame({"minutes": ["none"]}).to_excel(book, sheet_name="Cover", index=False)
        log.to_excel(book, sheet_name="Log", index=False)
        book.sheets["Log"].sheet_state = "hidden"
    with pytest.raises(
        ValueError, match=r"\['minutes'\]. If the log is on a hidden sheet, show it"
    ):
        of.monitor(tmp_path / "log.xlsx", design)
    with pd.ExcelWriter(tmp_path / "log.xlsx", mode="a") as book:
        book.sheets["Log"].sheet_state = "visible"
    assert of.monitor(tmp_path / "log.xlsx", design).to_frame().rejected.sum() == 2


def test_the_advice_for_a_hidden_column_works(log, design, tmp_path):
    def rejections_beside_hidden(header):
        with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
            table = log.assign(**{header: log.z * 0}).rename(columns={"z": "estimate"})
            table.assign(se=log.z * 0 + 1).to_excel(book, index=False)
            book.sheets["Sheet1"].column_dimensions["F"].hidden = True
        return of.monitor(tmp_path / "log.xlsx", design).to_frame().rejected.sum()

    with pytest.warns(UserWarning, match=r"'null' is hidden.* header with ' \(not used\)'$"):
        rejections_beside_hidden("null")
    assert rejections_beside_hidden("null (not used)") == 2


@pytest.mark.parametrize(("separator", "mark"), [(";", "."), ("\t", ",")])
def test_the_advice_for_an_ambiguous_number_works(design, separator, mark):
    def z_read_from(cell):
        text = f"arm;date;event;information;z\nA;0;opens;;\nA;6;look;0.5;{cell}"
        text = text.replace(";", separator).replace(".", mark)
        return of.monitor(io.StringIO(text), design).to_frame().z.item()

    with pytest.raises(ValueError, match=r"on line 3. Remove .* add a zero after the decimals$"):
        z_read_from("2.104")
    assert z_read_from("2.1040") == 2.104


def test_the_advice_for_half_a_statistic_works(typed, design):
    with pytest.raises(ValueError, match=r"column 'se'. Fill it in. A stopped row may leave all"):
        of.monitor(typed("A 0 opens; A 6 stopped 0.5 -1", "estimate se"), design)
    report = of.monitor(typed("A 0 opens; A 6 stopped 0.5", "estimate se"), design)
    assert report.to_frame().status.item() == "stopped"


def test_the_advice_for_an_unknown_header_names_no_other_reader(text, design):
    with pytest.raises(ValueError, match="In a log, give a column the header") as caught:
        of.monitor(io.StringIO(text.replace(",z", ",result")), design)
    assert "read_results" not in str(caught.value)


def test_a_log_without_rows_is_refused(log, design):
    with pytest.raises(ValueError, match="at least one arm"):
        of.monitor(log[:0], design)


def test_a_later_row_cannot_change_an_earlier_statistic(typed, design):
    """Alone, the first p-value fits a two-sided test too. The second shows that it is one-sided."""
    rows = "A 0 opens; A 1 look 0.4 0.96 0.93 1.0 0.027; A 2 look 0.6 1.0 0.96 1.04 0.48"
    log = typed(rows, "ratio lower upper p")
    first, second = (of.monitor(log[:k], design, alternative="less").history() for k in (2, 3))
    assert first.z[0] == second.z[0]
