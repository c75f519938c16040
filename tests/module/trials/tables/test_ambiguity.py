"""If two ordinary readings fit a row, we warn exactly when a verdict hangs on which we take."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import onlinefwer as of


def at(level):
    return of.AlphaSpending(alpha=2 * level, gamma=[0.5, 0.5])


def read(text):
    return of.read_results(io.StringIO(text.replace(" / ", "\n")))


# A table, the p-value that we test and that of its other reading, and some words of the warning.
TWO_READINGS = [
    ("arm,estimate,se,p / A,1.45,0.5,0.0099", 0.00495, 0.0099, "'one-sided p' or 'two-sided p'"),
    ("arm,estimate,se,p / A,2.6,1,0.0072", 0.00466, 0.0072, "one-sided, from a small"),
    ("arm,estimate,se,p / A,1.45,0.5,0.01", 0.005, 0.01, "one-sided, from a small"),
    ("arm,estimate,se,statistic,p / A,2.9,1,2.9,0.0099", 0.00495, 0.0099, "as two-sided"),
    (
        "contrast,estimate,std.error,statistic,adj.p.value / low - ctl,1.62,0.577,2.81,0.037",
        0.00248,
        0.0336,
        "'statistic' in row 'low - ctl' is taken to be normal.* 'df'",
    ),
    ("arm,estimate,se,statistic,p / A,4,1,4,<0.01", 3.17e-05, 0.005, "t-test of a small"),
    ("arm,Estimate,SE,t value / A,2.1,1.0,2.1", 0.0179, 0.0633, "'t value' .* 'df'"),
    ("arm,estimate,SE,lower,upper / A,3.3,1,0.994,5.606", 0.00252, 0.00543, "t-test of a small"),
    (
        "term,estimate,std.error,conf.low,conf.high / A,0.98,0.03,0.92,1.04",
        2.32e-234,
        0.75,
        "difference, but may be a ratio.* 'difference' or 'ratio'",
    ),
    ("term,estimate,std.error,p.value / A,0.58,0.20,0.0065", 0.00325, 0.997, "may be a ratio"),
    ("arm,estimate,se,p / A,5,1,0.0001", 2.87e-07, 0.0001, "'p' in row 'A'"),
    ("arm,HR,lower,upper,p / A,1.500,1.100,2.045,0.0140", 0.00519, 0.007, "passed over"),
    ("arm,OR,lower,upper,p / A,4.1,1.1,22.9,0.04", 0.02, 0.04, "may be one-sided"),
    ("arm,Wirkung,p / A,-3.1,0.002", 0.002, 0.999, "'Wirkung' may hold an effect"),
    ("arm,Wirkung,p / A,0.7 (0.6-0.9),0.002", 0.002, 0.999, "'Wirkung' may hold an effect"),
    ("arm,Crude HR,Adjusted HR,p / A,1.2,0.8,0.002", 0.002, 0.999, "'Crude HR' may hold"),
    ("arm,B,SE,p / A,(3.0),1,0.003", 0.003, 0.999, "'B' may hold an effect"),
    ("arm,HR,p / A,0.5-,0.003 / B,1.2,0.9", 0.003, 0.999, "'HR' may hold an effect"),
    ("arm,HR,p / A,0.7,0.002", 0.999, 0.002, "'HR' .* speak against alternative='greater'"),
]


@pytest.mark.parametrize(("text", "ours", "other", "words"), TWO_READINGS)
def test_only_a_level_between_two_readings_brings_a_warning(text, ours, other, words):
    table, (low, high) = read(text), sorted([ours, other])
    with pytest.warns(UserWarning, match=words) as caught:
        assert at(min(0.95 * high, 0.2)).test(table).p[0] == pytest.approx(ours, rel=0.005, abs=0)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert f"p = {ours:.3g}, but the other reading allows p = {other:.3g}" in str(caught[0].message)

    assert not at(0.9 * low).test(table).rejected[0]
    if high < 0.2:
        assert at(1.1 * high).test(table).rejected[0]


@pytest.mark.parametrize(
    ("text", "p"),
    [
        ("arm,estimate,se,one-sided p / A,1.45,0.5,0.0099", 0.0099),
        ("arm,estimate,se,two-sided p / A,1.45,0.5,0.0099", 0.00495),
        ("arm,estimate,se,statistic,df / A,1.62,0.577,2.81,9", stats.t.sf(2.81, 9)),
        ("arm,estimate,se,z / A,1.62,0.577,2.81", stats.norm.sf(2.81)),
        ("arm,ratio,se,lower,upper / A,0.98,0.03,0.92,1.04", 0.7408),
        ("arm,difference,se,lower,upper / A,0.98,0.03,0.92,1.04", stats.norm.sf(0.98 / 0.03)),
        ("arm,Wirkung,one-sided p / A,-3.1,0.002", 0.002),
        # Rows that have only one reading.
        ("arm,HR,lower,upper,p / A,1.50,1.10,2.05,0.011", 0.005338),
        ("arm,estimate,se / A,0.98,0.03", stats.norm.sf(0.98 / 0.03)),
        ("arm,estimate,se / A,1.3,0.5", stats.norm.sf(2.6)),
        ("arm,estimate,se,lower,upper / A,0.98,0.2,0.588,1.372", stats.norm.sf(4.9)),
        (f"arm,estimate,se,p / A,1.3,0.5,{2 * stats.norm.sf(2.6)}", stats.norm.sf(2.6)),
        (f"arm,estimate,se,p / A,1.45,0.5,{2 * stats.t.sf(2.9, 20)}", stats.t.sf(2.9, 20)),
    ],
)
def test_a_row_that_its_headers_or_digits_settle_is_quiet(text, p):
    assert at(0.00625).test(read(text)).p[0] == pytest.approx(p, rel=1e-3, abs=0)


@pytest.mark.parametrize("digits", [3, 17])
@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_no_one_sided_t_test_is_wrongly_rejected_in_silence(alternative, digits):
    rng, level = np.random.default_rng(1), 0.00625
    df, p = rng.uniform(3, 30, 8), rng.uniform(level, 2 * level, 8)
    t = stats.t.isf(p, df) * (1 if alternative == "greater" else -1)
    table = pd.DataFrame({"estimate": t / 2, "se": 0.5, "p": p})
    table = table.map(lambda number: float(f"{number:.{digits}g}"))
    understated = of.AlphaSpending(alpha=1e-9).test(table, alternative=alternative).p <= level
    assert understated.sum() >= 4
    for k in np.flatnonzero(understated):
        with pytest.warns(UserWarning, match="'one-sided p' or 'two-sided p'"):
            at(level).test(table[k : k + 1], alternative=alternative)


def test_a_row_can_decide_a_later_one_through_its_weight():
    def table(last_level, header="p"):
        z = stats.norm.isf(last_level)
        return read(f"arm,estimate,se,{header},n / A,0.1,1,,9 / B,2.2,1,0.0463,9 / C,{z},1,,9")

    design = of.ContinuousGraph()
    ours, other = (design.test(table(0.5, f"{k}-sided p")).levels[2] for k in ("two", "one"))
    for method in design.test, design.adjusted_p:
        with pytest.warns(UserWarning, match="'p' in row 'B' .* the outcome for 'C'"):
            method(table((ours + other) / 2))
    assert design.test(table(0.99 * other)).rejected.tolist() == [False, False, True]


def test_the_row_that_is_named_is_one_that_matters():
    table = pd.DataFrame({"estimate": [9, 2, 2.81, 1], "se": 1}, [*"ABCD"])
    with pytest.warns(UserWarning, match="in row 'C' .* the outcome for 'C'"):
        of.AlphaSpending(alpha=0.025, gamma=[0.25] * 4).test(table.assign(statistic=table.estimate))


def test_the_level_of_a_new_arm_can_hang_on_a_reading():
    with pytest.warns(UserWarning, match="'one-sided p' or 'two-sided p'"):
        of.InterimGraph(alpha=0.025, gamma=[0.5, 0.5]).opening_level(
            read("arm,estimate,se,p / A,1.45,0.5,0.0099"), interim=[[np.nan, -1]]
        )


@pytest.mark.parametrize("design", [of.AlphaSpending, of.InterimGraph])
@pytest.mark.parametrize(("alternative", "sign"), [("greater", ""), ("less", "-")])
def test_a_log_is_held_to_the_same_principle(design, alternative, sign):
    def report(level):
        log = f"arm,date,event,information,estimate,se,p\nA,0,opens,,,,\nA,6,final,1,{sign}"
        alpha = level if design is of.AlphaSpending else 2 * level
        chosen = design(alpha=alpha, gamma=[1])
        return of.monitor(io.StringIO(f"{log}1.45,0.5,0.0099"), chosen, alternative=alternative)

    with pytest.warns(UserWarning, match="'p' on line 3 is taken as two-sided.* outcome for 'A'"):
        assert "Warning: 'p' on line 3" in repr(report(0.00625))
    assert [report(level).to_frame().rejected.item() for level in (0.004, 0.011)] == [False, True]


def test_in_a_log_the_sign_of_a_running_arm_counts_too():
    log = "arm,date,event,information,Wirkung,p\nA,0,opens,,,\nA,6,look,0.3,-2,0.02"
    with pytest.warns(UserWarning, match="'Wirkung' may hold an effect that points away"):
        assert of.monitor(io.StringIO(log), at(0.01)).to_frame().status.item() == "running"
