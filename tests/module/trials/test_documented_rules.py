"""The rules for tables and files, as the book's appendix and template state them."""

import io

import pytest
from scipy.stats import norm, t

import onlinefwer as of

FROM_R = "term,estimate,std.error,statistic,p.value\nA,0.61,0.12,-4.12,0.00004"


def read(text, **options):
    return of.read_results(io.StringIO(text), **options)


def p_of(header, cells):
    return of.OnlineGraph().test(read(f"arm,{header}\nA,{cells}")).p[0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("z.ratio", "2"),
        ("Z score", "2"),
        ("t value,DoF", "2,1e9"),
        ("B,Std. Error", "0.4,0.2"),
        ("Difference,CI lower,conf.high", "0.4,0.008,0.792"),
        ("exp(coef),CI lower,conf.high", "1.4918,1.008,2.2078"),
        ("HR (95% CI)", "1.4918 (1.008-2.2078)"),
        ("Coef,Sig.", "0.4,0.0455"),
    ],
)
def test_a_listed_header_is_read(header, cells):
    assert p_of(header, cells) == pytest.approx(norm.sf(2), rel=0.01)


@pytest.mark.parametrize(
    "fault",
    [
        "p\nA,<0.001",
        "p\nA,0.000",
        "z,n\nA,1.5,2.400",
        "z\nA,1\nA,2",
        "z\nA,1\nTotal,1",
        "p,P-value\nA,0.1,0.2",
        "z,n\nA,1,50\nB,2",
    ],
)
def test_a_listed_fault_is_refused_with_its_line(fault):
    with pytest.raises(ValueError, match=r"line \d"):
        read("arm," + fault)


def test_a_t_statistic_is_not_a_z():
    assert p_of("t,df", "2.4,8") == pytest.approx(t.sf(2.4, 8))
    assert p_of("estimate,se", "2.4,1") == pytest.approx(norm.sf(2.4))


def test_a_lopsided_interval_gives_way_to_a_bound():
    assert p_of("OR,lower,upper,p", "2.84,1.82,4.52,<0.001") == pytest.approx(0.0005)


def test_a_p_of_one_in_a_thousand_gets_a_warning_if_a_verdict_hangs_on_it():
    table = read("arm,estimate,lower,upper,p\nA,21.7,10.3,33.1,0.001")
    assert of.AlphaSpending(alpha=0.002, gamma=[1]).test(table).p[0] < 0.0001
    with pytest.warns(UserWarning, match="other reading allows p = 0.001"):
        assert of.AlphaSpending(alpha=0.0002, gamma=[1]).test(table).rejected[0]


def test_a_row_that_contradicts_itself_is_refused_until_its_column_is_named():
    with pytest.raises(ValueError, match="suits a ratio"):
        of.OnlineGraph().test(read(FROM_R))
    assert of.OnlineGraph().test(read(FROM_R, columns={"estimate": "ratio"})).p[0] > 0.999


def test_a_title_blank_rows_and_decimal_commas_are_fine():
    text = "Results;;;\nArm;HR;CI lower;CI upper\n001;0,72;0,58;0,89\n;;;\n002;0,95;0,77;1,17\n"
    assert read(text).ratio.to_dict() == {"001": 0.72, "002": 0.95}


def test_a_stand_in_for_an_abandoned_arm_does_harm():
    for side in "less", "two-sided":
        assert of.OnlineGraph().test(z=-10, alternative=side).rejected[0]
    assert of.ContinuousGraph(lam=0.25, tau=0.5).test(z=-10, n=100).weights[0] < 0.01
