"""A clear table gets its answer without a word, and one that tells two stories gets none."""

import io
import re
from ast import literal_eval

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.stats import norm, t

import onlinefwer as of

DESIGN = of.OnlineGraph()


def read(text, **stated):
    return of.read_results(io.StringIO(text.replace(" / ", "\n")), **stated)


def tables(text):
    """Return a file as read_results gives it and, if it has one header, as others do."""
    lines = text.replace(" / ", "\n")
    if lines.count("\n") > 1:
        return [read(text)]
    return [read(text), pd.read_csv(io.StringIO(lines)), pl.read_csv(lines.encode())]


def wald(ratio, lower, upper, confidence=0.95, null=1):
    return np.log(ratio / null) / np.log(upper / lower) * 2 * norm.isf((1 - confidence) / 2)


HARM = norm.cdf(wald(1.45, 1.15, 1.83))
AT_90 = norm.cdf(wald(0.8, 0.65, 0.985, 0.9))
BOTH_EFFECTS = "arm,coef,exp(coef),coef lower 95%,coef upper 95%"
CLEAR = [
    ("Arm,HR (95% CI),P value / A,1.45 (1.15-1.83),0.002", "less", HARM),
    ("Arm,Adjusted HR (95% CI) / A,1·45 (1·15\u20131·83)*", "less", HARM),
    ('Arm,Hazard ratio for death (95% CI),P / A,"1.45 [1.15, 1.83]",<0.01', "less", HARM),
    ("Arm,HR\uff0895% CI\uff09,p / A,1.45\uff081.15-1.83\uff09,0.002", "less", HARM),
    ("Arm,HR / A,1.45 (95% CI 1.15 to 1.83)", "less", HARM),
    ('Arm,OR,95% CI / A,"1,45","1,15-1,83"', "less", HARM),
    ("Arm,HR,95% CI, / A,1.45,1.15,1.83 / B,1,0.5,2", "less", HARM),
    ("Arm,Mean difference (SE) / A,0.41 (0.14)", "greater", norm.sf(0.41 / 0.14)),
    ("Arm,Difference (mmHg) (95% CI) / A,-4.0 (-7.0 to -1.0)", "less", norm.cdf(-1.96 * 4 / 3)),
    ("Arm,Difference,Lower,Upper / A,10.2,9.8,10.6", "less", 1),
    # A t, with its degrees of freedom or its own two-sided p-value.
    (",Coef.,Std.Err.,t,P>|t| / A,2.1,1.0,2.1,0.0689", "greater", 0.03445),
    ("term,estimate,std.error,statistic,p.value / A,2.1,1.0,2.1,0.0689", "greater", 0.03445),
    ("arm,estimate,se,p / A,-2.1,1.0,0.0689", "less", 0.03445),
    ("arm,estimate,se,df / A,2.1,1.0,8", "greater", t.sf(2.1, 8)),
    ("arm,t,p / A,-3.4,0.002", "greater", 0.999),
    ("arm,t,p / A,2.1,0.0345", "greater", 0.0345),
    ("arm,Difference,se,p / A,-1.43,0.543,0.0233", "less", 0.0233),  # one-sided, on 5 df
    ("arm,Difference,se,p / A,0.410,0.140,0.0034", "greater", norm.sf(0.41 / 0.14)),
    ("arm,t,p / A,2.1,0.0689", "greater", 0.03445),
    ("arm,estimate,se,t,p / A,2.0,1,2.0,0.0462", "greater", 0.0462),
    ("arm,estimate,se,statistic,p,alternative / A,2.0,1,2.0,0.0462,greater", "greater", 0.0462),
    ("arm,p.value,alternative / A,0.004,less", "greater", 0.996),
    ("arm,estimate,SE,lower.CL,upper.CL / A,2.1,1,-0.206,4.406", "greater", norm.sf(1.7849)),
    ("arm,estimate,se,p / A,0.38,0.20,0.07", "greater", 0.035),
    ("arm,HR,lower,upper,p / A,0.70,0.49,1.00,0.08", "less", 0.04),
    ("arm,estimate,lower,upper / A,0.5,0.2,0.8", "greater", norm.sf(1.96 * 5 / 3)),
    ("arm,beta,Pr(>|z|) / A,0.4,0.05", "greater", 0.025),
    ("arm,coef,Pr(>|z|) / A,-0.4,0.002", "greater", 0.999),
    ("arm,One-Sided p / A,0.02", "two-sided", 0.04),
    # A p-value that the rounding of an estimate, or an exact interval, makes the better guide.
    ("arm,estimate,se,p / A,0.02,0.01,0.13", "greater", 0.065),
    ("arm,OR,lower,upper,p / A,4.1,1.1,22.9,0.04", "two-sided", 0.04),
    ('arm,OR,95% CI,p / A,2.84,"1.82, 4.52",0.001', "greater", 0.0005),
    ('arm,OR,95% CI,p / A,2.84,"1.82, 4.52",<0.001', "greater", 0.0005),
    ('arm,OR,95% CI,p / A,2.84,"1.82, 4.52",<0.001', "less", 0.9995),
    ("arm,Difference,lower,upper,p / A,4.0,2.0,9.0,<0.01", "two-sided", 0.01),
    # A p-value that says little, or that the rest of its row bears out.
    ("arm,estimate,se,p / A,1.1,1,NS", "greater", norm.sf(1.1)),
    ("arm,estimate,se,p / A,0.01,1,>0.99", "greater", norm.sf(0.01)),
    ("arm,estimate,se,p / A,3.4,1,0.001", "greater", norm.sf(3.4)),
    ("arm,z,p / A,4.5,0.001", "greater", norm.sf(4.5)),
    ("arm,Difference (95% CI),P / A,21.7 (10.3 to 33.1),<0.001", "greater", 9.543e-5),
    ("arm,Difference (95% CI),P,df / A,21.7 (10.3 to 33.1),0.001,16", "greater", 0.0004795),
    ("arm,Difference (95% CI),P / A,14.5 (3.0 to 26.0),0.0067", "greater", 0.0067),
    ("arm,Difference (95% CI),One-sided P / A,14.5 (3.0 to 26.0),0.02", "greater", 0.02),
    ("arm,Difference (95% CI),Two-sided P / A,14.5 (3.0 to 26.0),0.02", "greater", 0.006732),
    ("arm,Difference (95% CI),P / A,21.7 (10.3 to 33.1),0.001", "greater", 9.543308e-5),
    ("arm,Difference (95% CI),P / A,14.5 (3.0 to 26.0),0.02", "greater", 0.02),
    ("arm,HR (95% CI),p / A,0.7 (0.5-NE),0.04", "greater", 0.98),
    ("arm,B,SE,p / A,0.2,1,1", "greater", 0.5),
    ("arm,B,SE,Sig. (not used) / A,2.1,1,1", "greater", norm.sf(2.1)),
    # The interval beside two effects belongs to the one at its centre.
    (f"{BOTH_EFFECTS} / A,0.5,1.649,0.1,0.9", "greater", norm.sf(1.96 * 0.5 / 0.4)),
    (f"{BOTH_EFFECTS} / A,1.2,3.32,0.2,2.2", "greater", norm.sf(1.96 * 1.2)),
    ("arm,coef,exp(coef),lower,upper / A,0.372,1.45,1.15,1.83", "less", HARM),
    # A null value or a confidence level.
    ("arm,null.value,estimate,std.error / A,0.3,0.35,0.1", "greater", norm.sf(0.5)),
    ("arm,HR,lower,upper,null / A,1,0.8,1.25,1.3", "less", norm.cdf(wald(1, 0.8, 1.25, null=1.3))),
    ("arm,HR,lower,upper,conf.level / A,0.8,0.65,0.985,0.90", "less", AT_90),
    ("arm,HR,lower,upper,CI level / A,0.8,0.65,0.985,90%", "less", AT_90),
    ("arm,HR,90% CI lower,90% CI upper / A,0.8,0.65,0.985", "less", AT_90),
    ("arm,HR,5 %,95 % / A,0.8,0.65,0.985", "less", AT_90),
    ("arm,HR (90% CI) / A,0.8 (0.65-0.985)", "less", AT_90),
    ("arm,HR / A,0.8 (90% CI 0.65-0.985)", "less", AT_90),
    ("arm,HR,90% CI, / ,,Lower,Upper / A,0.8,0.65,0.985", "less", AT_90),
    (",Hazard ratio,90% CI, / arm,Estimate,Lower,Upper / A,0.8,0.65,0.985", "less", AT_90),
    ("Arm,Abandoned,Effect, / ,,Estimate,SE / A,yes,0.4,0.1", "greater", np.nan),
    # Made-up numbers under the headers of SPSS, Stata and SAS.
    (",B,S.E.,Wald,df,Sig.,Exp(B) / A,-.620,.250,6.150,1,.013,.538", "less", norm.cdf(-2.48)),
    ("arm,B,S.E.,Wald,Sig. / A,-0.500,0.500,1.000,0.317", "less", norm.cdf(-1)),
    ("arm,B,S.E.,Wald,Sig. / A,-0.510,0.500,1.040,0.308", "less", norm.cdf(-1.02)),
    ("arm,Wald,Sig.,Exp(B) / A,1.000,0.317,0.607", "less", 0.317 / 2),
    (
        ",,B,S.E.,Wald,df,Sig.,Exp(B),95% C.I.for EXP(B), / ,,,,,,,,Lower,Upper"
        " / Step 1a,A,1.240,.250,24.602,1,.000,3.456,2.117,5.641"
        " / ,Constant,.100,.200,.250,1,.617,1.105,, / a. Variable(s) entered on step 1: A.",
        "greater",
        norm.sf(4.96),
    ),
    (
        "Model,Unstandardized Coefficients,,Standardized Coefficients,t,Sig. / ,B,Std. Error,Beta,,"
        " / A,2.100,1.000,.596,2.100,.069",
        "greater",
        0.0345,
    ),
    (
        ",F,Sig.,t,df,Sig. (2-tailed),Mean Difference,Std. Error Difference"
        " / A,.104,.755,2.100,8,.069,4.2,2.0",
        "greater",
        t.sf(2.1, 8),
    ),
    (
        "_t,Haz. ratio,Std. err.,z,P>|z|,[95% conf.,interval]"
        " / A,.5379444,.1344861,-2.48,0.013,.3295614,.8780889",
        "less",
        norm.cdf(-2.48),
    ),
    (
        "y,Coefficient,Std. err.,t,P>|t|,[95% conf.,interval]"
        " / A,8,1,8.00,0.000,5.693996,10.306004",
        "greater",
        0.00025,  # all that a p of 0.000 tells
    ),
    (
        "Variable,DF,Parameter Estimate,Standard Error,t Value,Pr > |t| / A,1,2.1,1.0,2.10,0.0689",
        "greater",
        0.03445,
    ),
    (
        "Parameter,DF,Parameter Estimate,Standard Error,Chi-Square,Pr > ChiSq,Hazard Ratio"
        " / A,1,-1.24,0.25,24.6016,<.0001,0.289",
        "less",
        norm.cdf(-4.96),
    ),
    # Columns that only look like evidence.
    ("arm,t,p / A,12,0.001", "greater", 0.001),
    ("arm,HR (bpm),z / A,72,-3", "less", norm.sf(3)),
    ("arm,z,Age difference / A,2.5,-1.2", "greater", norm.sf(2.5)),
    ("arm,Sig,z / A,1,3", "greater", norm.sf(3)),
    ("arm,statistic,p.value,parameter / A,9.55,0.002,1", "two-sided", 0.002),
    ("arm,statistic,p / A,9.55,0.002 / B,1.0,0.317", "greater", 0.002),
    ("arm,confidence,HR,lower,upper / A,high,1.45,1.15,1.83", "less", HARM),
    # In a two-sided test, no sign matters.
    ("arm,HR,lower,upper,z / A,1.49,1.16,1.92,-3.1", "two-sided", 2 * norm.sf(3.1)),
    ("arm,estimate,p.value,conf.low,conf.high / A,0.32,0.005,0.14,0.73", "two-sided", 0.005),
]


@pytest.mark.parametrize(("text", "alternative", "p"), CLEAR, ids=[case[0][:60] for case in CLEAR])
def test_a_clear_table_gets_its_answer_without_a_word(text, alternative, p):
    for table in tables(text):
        found = DESIGN.test(table, alternative=alternative).p[0]
        assert found == pytest.approx(p, rel=1e-3, abs=0, nan_ok=True)


TWO_STORIES = [
    ("term,estimate,std.error,statistic,p.value / A,0.61,0.12,-4.12,0.00004", "suits a ratio"),
    ("term,estimate,std.error,p.value / A,0.61,0.12,0.00004", "suits a ratio"),
    ("term,estimate,std.error,conf.low,conf.high / A,2.0,0.3,1.11,3.60", "suits a ratio"),
    ("term,estimate,conf.low,conf.high / A,1.05,1.01,1.09", "suits a ratio"),
    ("term,estimate,lower,upper / A,1.5,1.2,1.88", "suits a ratio"),
    ("term,estimate,lower,upper,p / A,1.5,1.2,1.88,<0.001", "suits a ratio"),
    ("arm,B,SE,statistic,p / A,-2.5,1,2.5,0.0124", "'statistic' = 2.5, but 'B' = -2.5"),
    ("arm,HR,lower,upper,z / A,1.49,1.16,1.92,-3.1", "'z' = -3.1, but 'HR' = 1.49 with 'lower'"),
    ("arm,Adjusted HR,z / A,0.7,3.1", "'z' = 3.1, but 'Adjusted HR' = 0.7"),
    ("arm,z,p / A,2.5,0.2", "'z' = 2.5, but 'p' = 0.2"),
    ("arm,z,p / A,0.5,<0.001", "'z' = 0.5, but 'p' = <0.001"),
    ("arm,estimate,SE,df,t.ratio,p.value / A,2,1,50,2,0.6", "as an adjusted p-value"),
    ("arm,t,p / A,1.1,0.002", "'t' = 1.1, but 'p' = 0.002"),
    ("arm,t,df,estimate,se / A,0.5,20,0.35,0.1", "'t' = 0.5, but 'estimate' = 0.35 with 'se'"),
    ("arm,Estimate,Std. Error,P / A,0.35,0.1,0.31", "'Std. Error' = 0.1, but 'P' = 0.31"),
    ("arm,z,estimate,lower,upper / A,2.5,0.5,0.6,0.9", "'estimate' = 0.5, but 'lower' = 0.6"),
    ("arm,coef,exp(coef),p / A,0.4,0.67,0.002", r"'exp\(coef\)' = 0.67, but 'coef' = 0.4"),
    ("arm,coef,se,HR,null / A,0.1,0.1,1.11,1.3", "null must be 0 in a row that has both"),
]


@pytest.mark.parametrize(("text", "message"), TWO_STORIES)
def test_a_row_that_tells_two_stories_is_refused(text, message):
    for way in range(3):
        with pytest.raises(ValueError, match=message) as refusal:
            DESIGN.test(tables(text)[way])
        assert "in row 'A'" in str(refusal.value) and "columns={" in str(refusal.value)


@pytest.mark.parametrize(
    ("header", "effect"),
    [("exp(coef)", 1.45), ("Adjusted HR", 1.45), ("beta", 0.4), ("Difference", 0.4), ("HR", 1.45)],
)
def test_a_bare_p_takes_the_sign_of_the_effect_beside_it(header, effect):
    for table in tables(f"Arm,{header},p / A,{effect},0.002"):
        assert DESIGN.test(table, alternative="greater").p[0] == 0.002
        with pytest.warns(UserWarning, match="speak against alternative='less'"):
            assert DESIGN.test(table, alternative="less").p[0] == pytest.approx(0.999)


@pytest.mark.parametrize(
    ("text", "message", "p"),
    [
        ("arm,Pr(>|z|) / A,0.002", "direction of the effect is unknown", 0.002),
        ("arm,estimate,se,null / A,0.4,0.1,0.3 / B,0.4,0.1,", "blank in row 'B'", norm.sf(1)),
        ("arm,HR (95% CI),p / A,0.7 (0.5-NE),0.02", "speak against", 0.99),
        ("arm,Estimate (OR),SE,p / A,0.61,0.12,0.002", "speak against", 0.999),
        ("arm,HR,Alpha,Lower,Upper / A,1,0.1,0.5,2", "'Alpha' is not read", 0.5),
        ("arm,status,z / A,abandoned,0", "'status' is not read", 0.5),
        ("arm,B,SE,Sig. / A,2.1,1,0.069 / B,0.5,1,63", "63.0 in row 'B', column 'Sig.'", 0.0345),
        ("arm,estimate,se,p / A,2.1,1,6.9", "got 6.9 in row 'A', column 'p'", norm.sf(2.1)),
        ("arm,estimate,se,p / A,2.1,1,0.o69", "got '0.o69' in row 'A'", norm.sf(2.1)),
        ("arm,estimate,se,p / A,2.1,1,#REF!", "got '#REF!' in row 'A'", norm.sf(2.1)),
        ("arm,estimate,se,p / A,2.1,1,<0", "got '<0' in row 'A'", norm.sf(2.1)),
        ("arm,B,SE,Sig. / A,2.1,1,6.9", "'Sig.' is not read", norm.sf(2.1)),
        ("arm,B,SE,Sig. / A,2.1,1,1", "'Sig.' is not read", norm.sf(2.1)),
    ],
)
def test_what_is_only_suspicious_gets_one_warning(text, message, p):
    for table in tables(text):
        with pytest.warns(UserWarning, match=message) as caught:
            assert DESIGN.test(table).p[0] == pytest.approx(p)
        assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "p"),
    [
        ("term,estimate,std.error,statistic,p.value / A,0.61,0.12,-4.12,0.000038", norm.cdf(-4.12)),
        ("arm,HR,lower,upper,z / A,1.49,1.16,1.92,-3.1", None),
        ("arm,p,P-value / A,0.01,0.2", 0.01),
        ("term,estimate,lower,upper,p / A,1.5,1.2,1.88,<0.001", norm.cdf(wald(1.5, 1.2, 1.88))),
        ("arm,p,p / A,0.01,0.2", 0.01),
        ("arm,Crude HR (95% CI),Adjusted HR (95% CI) / A,1.45 (1.15-1.83),1 (0.5-2)", HARM),
    ],
)
def test_the_call_that_a_complaint_shows_settles_it(text, p):
    with pytest.raises((ValueError, UserWarning)) as complaint:
        DESIGN.test(read(text), alternative="less")
    stated = literal_eval(re.search(r"columns=(\{.*?\})", str(complaint.value))[1])
    found = DESIGN.test(read(text, columns=stated), alternative="less").p[0]
    assert found == pytest.approx(p or norm.cdf(wald(1.49, 1.16, 1.92)))


@pytest.mark.parametrize("p", [">0.001", "\u22650.001", "NS", "6.9", "<0"])
def test_only_a_p_value_or_its_upper_bound_stands_in_for_a_lopsided_interval(p):
    with pytest.raises(ValueError, match="ratio must lie at the centre"):
        DESIGN.test(read(f"arm,OR,lower,upper,p / A,2.84,1.82,4.52,{p}"))


def test_a_p_value_is_not_halved_beside_an_estimate_that_may_be_a_ratio():
    table = read("term,estimate,lower,upper,p / A,1.5,1.2,1.88,0.0004")
    assert DESIGN.test(table).p[0] == 0.0004


def test_a_chi_square_of_any_size_leaves_the_z_of_its_estimate():
    z = np.linspace(-3, 3, 601)
    columns = {"B": z / 2, "S.E.": 0.5, "Wald": z**2, "Sig.": 2 * norm.sf(abs(z))}
    p = DESIGN.test(pd.DataFrame(columns).round(3)).p
    np.testing.assert_allclose(norm.isf(p), z, atol=0.025)  # a Wald near 1 may pass for a z


def test_the_user_may_say_what_each_column_is():
    text = "Trial 7 / Nr,Gruppe,Wirkung (90% CI),Fallzahl,p / 7,A,0.8 (0.65-0.985),100,0.9"
    stated = {"Gruppe": "label", "Wirkung (90% CI)": "ratio", 4: "n", "p": None}
    result = of.ContinuousGraph().test(read(text, columns=stated), alternative="less")
    assert result.to_frame().p.to_dict() == {"A": pytest.approx(AT_90)}
    assert repr(result).endswith(
        "tested from: 'Wirkung (90% CI)' as ratio (90% interval)\n"
        "also read: 'Fallzahl' as n\nnot used: 'Nr', 'p'"
    )


def test_a_level_that_only_the_title_states_gets_a_warning():
    with pytest.warns(UserWarning, match="line 1 speaks of 90% intervals"):
        read("Hazard ratios with 90% confidence intervals / arm,HR,lower,upper / A,1,0.5,2")


def test_the_user_may_state_the_decimal_mark():
    text = "arm\testimate\tse / A\t950\t1.200 / B\t2.400\t800"
    assert read(text, decimal=",").estimate.tolist() == [950, 2400]
    assert read(text, decimal=".").se.tolist() == [1.2, 800]


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        (dict(columns={"Score": "zed"}), "must map a header to 'z', .* got 'zed' for 'Score'"),
        (dict(columns={"Scor": "z"}), r"among the headers \['Arm', 'Score'\]; got 'Scor'"),
        (dict(columns={"Score": "z", "Arm": "z"}), "one column for z"),
        (dict(columns=["z"]), "columns must map headers to roles"),
        (dict(sheet="A"), "no workbook; got 'A'"),
        (dict(decimal=";"), "decimal must be '.' or ','; got ';'"),
    ],
)
def test_a_statement_that_makes_no_sense_is_refused(stated, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read("Arm,Score / A,2.5", **stated)


def test_what_was_stated_survives_slicing_and_joining():
    parts = [
        read("arm,X,z / A,2.5,9 / skipped,1,9", columns={"X": "z"})[:1],
        read("arm,HR,lower 90%,upper 90% / B,0.8,0.65,0.985"),
        read("arm,HR,lower,upper / C,1.45,1.15,1.83"),
        read("arm,HR (95% CI) / D,1.45 (1.15-1.83)"),
        read("arm,beta,Pr(>|z|) / E,-0.4,0.05"),
        read("arm,p / F,0.05"),
    ]
    expected = [norm.cdf(2.5), AT_90, HARM, HARM, 0.025, 0.05]
    np.testing.assert_allclose(DESIGN.test(pd.concat(parts), alternative="less").p, expected)


def test_a_header_of_the_file_is_not_quoted_once_its_column_is_renamed():
    table = read("arm,Z score,other / A,2.5,1.5 / B,0.1,0.2")
    assert "tested from: 'Z score' as z" in repr(DESIGN.test(table[:1].assign(note="x")))
    result = DESIGN.test(table.rename(columns={"z": "old", "other": "z"}))
    assert repr(result).endswith("tested from: z\nnot used: 'old'")


@pytest.mark.parametrize("numbers", ["0.58,0.20,0.0065", "0.600,0.2200,0.0202"])
def test_a_ratio_that_almost_passes_for_a_difference_is_doubted(numbers):
    text = f"term,estimate,std.error,p.value\nA,{numbers}"
    with pytest.warns(UserWarning, match="may be a ratio.* 'ratio'"):
        of.OnlineGraph().test(of.read_results(io.StringIO(text)))
    stated = {"estimate": "ratio", "p.value": "two-sided p"}
    result = of.OnlineGraph().test(of.read_results(io.StringIO(text), columns=stated))
    assert result.p[0] == pytest.approx(1 - float(numbers.split(",")[-1]) / 2)
