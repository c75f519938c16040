"""Dates as people and spreadsheets write them."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import onlinefwer as of


def read(*dates):
    """Open an arm on each date, and return the dates as they were understood."""
    log = dict(arm=range(len(dates)), date=pd.Series(dates, dtype=object), event="opens")
    table = pd.DataFrame(log).assign(information=np.nan, z=np.nan)
    return of.monitor(table, of.AlphaSpending()).to_frame().opened_on.tolist()


@pytest.mark.parametrize(
    "written",
    [
        *["2024-03-05", "2024/3/5", "2024.03.05", " 2024\u201303\u201305 ", "20240305", 20240305],
        *[
            "2024-03-05 00:00:00",
            "2024-03-05T00:00:00Z",
            "2024-03-05T00:00:00+01:00",
            "2024-Mar-05",
        ],
        *[
            "5 March 2024",
            "March 5, 2024",
            "Mar. 5th 2024",
            "05-Mar-24",
            "05MAR2024",
            "5 mars 2024",
        ],
        *["05MAR2024:00:00:00", "05MAR24:00:00", "5MAR2024:0:00:00.000"],
        *["Tuesday, 5th of March 2024", "5. März 2024", "5 Mar 2024 12:00 AM"],
        *[datetime.date(2024, 3, 5), datetime.datetime(2024, 3, 5), np.datetime64("2024-03-05")],
        *[pd.Timestamp("2024-03-05", tz="Asia/Tokyo"), pd.Period("2024-03-05")],
    ],
)
def test_the_fifth_of_march(written):
    assert read(written) == [pd.Timestamp("2024-03-05")]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (["05/03/2024", "13/04/2024"], ["2024-03-05", "2024-04-13"]),
        (["3/5/2024", "4/13/2024"], ["2024-03-05", "2024-04-13"]),
        (["5.3.24", "13.4.24"], ["2024-03-05", "2024-04-13"]),
        (["3/5/24 2:30 PM", "4/13/24 0:00"], ["2024-03-05 14:30", "2024-04-13"]),
        (["15JAN2025:00:00:00", "15OCT2025:10:30"], ["2025-01-15", "2025-10-15 10:30"]),
        (["01/01/2024", "02/02/2024"], ["2024-01-01", "2024-02-02"]),
        (["2024-03-05", "1 Sept 2024"], ["2024-03-05", "2024-09-01"]),
        (["2023-11", "03.2024", "May 2024"], ["2023-11-01", "2024-03-01", "2024-05-01"]),
    ],
)
def test_a_column_of_dates(written, meant):
    assert read(*written) == list(map(pd.Timestamp, meant))


def test_numbers_are_ordered_as_numbers():
    assert read("-1", "9", 9.5, "10", 45356) == [-1, 9, 9.5, 10, 45356]


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (["01/01/2024", "05/03/2024"], r"which the month \(2024-03-05 or 2024-05-03\?\)"),
        (["01.01.2024", "05.03.2024"], "which the month"),
        (["24/03/24", "24/03/25"], "which the month"),
        (["13/01/2024", "02/13/2024"], "in the same order as the rows above"),
        ([datetime.date(2024, 5, 3), "13/06/2024"], "written in one way"),
        ([6, "2024-03-05"], "written in one way, and 6 is a number"),
        (["2024-03-05", "March 2024"], "written in one way"),
        (["2024-03-05", "2024-03-06T00:00Z"], "written in one way"),
        ([0, None], "not be blank"),
        ([0, pd.NaT], "not be blank"),
        ([0, " "], "not be blank"),
        *(
            ([0, odd], "a plain number or a day of the calendar")
            for odd in [
                *[
                    "2024-02-30",
                    "2024-13-01",
                    "5 March",
                    "Mar-24",
                    "5 Ma 2024",
                    "5 jui 2024",
                    "soon",
                ],
                *[
                    "1,200",
                    "1.200",
                    "050324",
                    5032024,
                    "2024-03-05 25:00",
                    "0224-03-05",
                    np.inf,
                    True,
                ],
            ]
        ),
    ],
)
def test_refusals_name_the_row(written, message):
    with pytest.raises(ValueError, match=f"date must .*{message}.* in row 1"):
        read(*written)


GRAPH = of.InterimGraph(alpha=0.025, gamma=[0.6, 0.4], edges=[1])


def two_arms(*dates):
    """Return a log in which A and B open, and then end, on these four dates."""
    rows = "A,{},opens,,\nB,{},opens,,\nA,{},final,1,2.3\nB,{},final,1,2.3".format(*dates)
    return io.StringIO(f"arm,date,event,information,z\n{rows}")


@pytest.mark.parametrize(
    "dates",
    [
        "24-01-15 24-09-15 25-03-15 25-10-15",
        "24-Jan-15 24-Sep-15 25-Mar-15 25-Oct-15",
        "2014-01-15 24-Sep-15 25-Mar-15 25-Oct-15",
        "1.2024 9.2024 3.2025 10.2025",
        "1.2019 9.2019 3.2020 10.2020",
        "1.24 9.24 3.25 10.25",
    ],
)
@pytest.mark.parametrize("form", [lambda file: file, pd.read_csv], ids=["file", "table"])
def test_a_reading_with_another_order_gets_a_warning(dates, form):
    with pytest.warns(UserWarning, match="could mean .* which is another order") as caught:
        report = of.monitor(form(two_arms(*dates.split())), GRAPH)
    assert len(caught) == 1 and "another order" in report._repr_html_()


def test_the_same_dates_in_full_leave_b_unrejected():
    log = two_arms("2024-01-15", "2024-09-15", "2025-03-15", "2025-10-15")
    arm = of.monitor(log, GRAPH).to_frame().loc["B"]
    assert arm.level == pytest.approx(0.00875) and not arm.rejected


@pytest.mark.parametrize(
    "dates",
    [
        "15/01/24 17/03/24 20/07/24 28/10/24",  # the same order in either reading
        "15-Jan-24 15-Mar-24 2024-07-15 2024-10-15",
        "15/01/2024 15/09/2024 15/03/2025 15/10/2025",
        "01.2024 09.2024 03.2025 10.2025",
        "1.2024 3.2024 7.2024 10.2024",
        "0 6.25 12.2 18.25",
    ],
)
def test_dates_with_one_order_get_no_warning(dates):
    assert "Warning" not in repr(of.monitor(two_arms(*dates.split()), GRAPH))


def test_a_doubt_about_the_dates_comes_before_the_refusal_that_it_explains():
    log = two_arms("10.2024", "12.2024", "11.2025", "1.2026")
    with (
        pytest.warns(UserWarning, match="another order"),
        pytest.raises(ValueError, match="before"),
    ):
        of.monitor(log, GRAPH)


def test_a_time_of_day_that_hides_a_look_from_an_opening(tmp_path):
    def report(look, opens):
        dates = pd.to_datetime(["2025-01-15", look, opens], format="ISO8601")
        log = dict(arm=list("AAB"), date=dates, event=["opens", "look", "opens"])
        table = pd.DataFrame(log).assign(information=[None, 0.5, None], z=[None, -1, None])
        table.to_excel(tmp_path / "log.xlsx", index=False)
        return of.monitor(tmp_path / "log.xlsx", GRAPH)

    with pytest.warns(UserWarning, match="'A' on line 3 has a time of day, .* unknown to arm 'B'"):
        hidden = report("2025-07-15 14:00", "2025-07-15")
    assert "Warning" in repr(hidden)
    # Either cure silences the warning.
    known = report("2025-07-15", "2025-07-15")
    unknown = report("2025-07-15 14:00", "2025-07-15 09:00")
    assert known.to_frame().level["B"] == pytest.approx(0.007114, abs=5e-7)
    assert unknown.to_frame().level["B"] == pytest.approx(0.00875)


def test_a_date_in_the_future_among_past_ones():
    def report(*days_from_now):
        today = datetime.date.today()
        dates = [today + datetime.timedelta(days) for days in days_from_now]
        return repr(of.monitor(two_arms(*dates), GRAPH))

    for days in 30, 27 * 365:
        with pytest.warns(UserWarning, match="on line 4 is in the future"):
            assert "Warning" in report(-300, -200, days, -100)
    assert "Warning" not in report(-300, -200, 0, 1)  # it is tomorrow somewhere
    assert "Warning" not in report(100, 200, 300, 400)


@pytest.mark.parametrize("end", ["2024.10", "2024.11"])
def test_a_month_after_its_year_is_not_taken_for_a_fraction_in_silence(typed, design, end):
    with pytest.warns(UserWarning, match="could mean 2024-1.-01 and 2024-09-01"):
        of.monitor(typed(f"A 2023.5 opens; B 2024.9 opens; A {end} final 1 2.3"), design)


@pytest.mark.parametrize(
    "dates", ["2024.01 2024.09 2024.10", "2024.0 2024.1 2024.5", "2024.25 2024.5 2025.1"]
)
def test_padded_months_and_fractions_of_years_bring_no_warning(typed, design, dates):
    rows = "A {} opens; B {} opens; A {} final 1 2.3".format(*dates.split())
    in_order = typed("A 0 opens; B 1 opens; A 2 final 1 2.3")
    levels = of.monitor(typed(rows), design).to_frame().level
    assert levels.equals(of.monitor(in_order, design).to_frame().level)
