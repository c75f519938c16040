"""Verdicts on logs that can be followed by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri

import onlinefwer as of

CHAIN = dict(alpha=0.025, gamma=[1, 0, 0], edges=[1])


def test_the_small_log(log, design):
    report = of.monitor(log, design)
    table = report.to_frame()
    assert table.status.tolist() == ["rejected", "stopped", "rejected", "running"]
    for name, expected in dict(
        opening_level=[0.005, 0.00375, 0.0054255, 0.0062254],
        level=[0.005, 0.005, 0.0060217, 0.0065326],
        sequential_p=[0.0025623, 1, 0.0059023, 1],
        rejected_on=[12, np.nan, 18, np.nan],
    ).items():
        assert table[name].tolist() == pytest.approx(expected, abs=5e-8, nan_ok=True), name
    assert report.boundary("D", 1) == pytest.approx(2.48428, abs=5e-6)
    assert report.history().set_index("arm").weight["B"] == pytest.approx(0.59132, abs=5e-6)


@pytest.mark.parametrize("end", ["B 2 stopped", "B 2 final 1 0"])
def test_an_ended_arm_is_rejected_when_its_level_rises(typed, end):
    log = typed(f"A 0 opens; B 0 opens; B 1 look 0.5 3.1; {end}; A 3 final 1 2.5")
    design = of.OnlineFallback(alpha=0.025, gamma=[0.5, 0.5])
    assert not of.monitor(log[log.date < 3], design).to_frame().rejected.any()
    report = of.monitor(log, design)
    assert report.to_frame().loc["B", ["status", "rejected_on", "ended_on"]].tolist() == [
        "rejected",
        3,
        2,
    ]
    assert "'B' is rejected in retrospect: its look on date 1" in repr(report)


def test_a_rejection_stands_whatever_the_arm_shows_later(typed):
    log = typed("A 0 opens; A 1 look 0.5 4; A 2 look 0.7 0; A 3 final 1 -1")
    report = of.monitor(log, of.AlphaSpending())
    assert report.to_frame().rejected_on.tolist() == [1]
    assert report.history().crossed.tolist() == [True, False, False]
    assert "retrospect" not in repr(report)


def test_only_a_look_can_reject(typed):
    table = of.monitor(typed("A 0 opens; A 1 update 0.8 8"), of.AlphaSpending()).to_frame()
    assert (table.sequential_p.item(), table.rejected.item()) == (1, False)


@pytest.mark.parametrize("rows", ["A 1 stopped 0.9 {}", "A 1 update 0.9 {}; A 1 stopped"])
@pytest.mark.parametrize(("z", "alternative"), [(8, "greater"), (2, "greater"), (-8, "less")])
def test_a_stop_for_success_needs_a_look(typed, rows, z, alternative):
    design = of.AlphaSpending(alpha=0.025)
    with pytest.warns(
        UserWarning, match="'A' is stopped .* in row 1.* needs a row with the event look"
    ):
        report = of.monitor(typed(f"A 0 opens; {rows.format(z)}"), design, alternative=alternative)
    assert report.to_frame().status.item() == "stopped" and "Warning" in repr(report)


@pytest.mark.parametrize(
    "rows",
    [
        "A 1 stopped 0.5 1.5",
        "A 1 look 0.5 2.5; A 1 stopped 0.5 2.5",  # it was tested
        "A 1 look 0.5 5; A 2 stopped 0.6 5",  # it has succeeded already
        "A 1 stopped 0.5 0; A 2 update 0.9 5",
    ],
)
def test_other_stops_get_no_warning(typed, rows):
    assert "Warning" not in repr(of.monitor(typed(f"A 0 opens; {rows}"), of.AlphaSpending()))


def test_level_0_rejects_nothing_until_it_rises(typed):
    log = typed("A 0 opens; B 0 opens; B 1 look 0.5 60; A 2 final 1 3")
    early = of.monitor(log[:3], of.OnlineGraph(**CHAIN))
    assert early.to_frame().loc["B", ["level", "rejected"]].tolist() == [0, False]
    assert early.boundary("B", 1) == np.inf and "'B' has the level 0" in repr(early)
    assert of.monitor(log, of.OnlineGraph(**CHAIN)).to_frame().rejected_on.tolist() == [2, 2]


@pytest.mark.parametrize(("z", "rejected"), [(40, False), (70, False), (72, True), (1e200, True)])
def test_a_p_value_that_underflows_still_meets_its_own_boundary(typed, z, rejected):
    """At 1% of the information and the level 1e-12, the boundary is 71.3."""
    log = typed(f"A 0 opens; A 1 look 0.01 {z}")
    assert of.monitor(log, of.AlphaSpending(alpha=1e-12, gamma=[1])).to_frame().rejected.item() is (
        rejected
    )


@pytest.mark.parametrize("spending", ["obrien-fleming", "pocock"])
@pytest.mark.parametrize("level", [1e-12, 0.01, 0.29])
@pytest.mark.parametrize(("event", "t"), [("look", 0.8), ("final", 0.8), ("final", 1.3)])
def test_the_boundary_that_is_announced_is_the_one_that_decides(typed, spending, level, event, t):
    design = of.AlphaSpending(alpha=level, gamma=[1])
    log = typed(f"A 0 opens; A 1 look 0.3 -1; A 2 look 0.6 -1; A 3 {event} {t} 0")
    needed = of.monitor(log[:3], design, spending).boundary("A", t, final=event == "final")
    for z, rejected in (needed, True), (needed - 1e-7, False):
        log.loc[3, "z"] = z
        report = of.monitor(log, design, spending)
        assert report.to_frame().rejected.item() == report.history().crossed.any() == rejected
        assert report.to_frame().sequential_p.item() == pytest.approx(level, rel=1e-5, abs=0)


def test_a_large_sequential_p_value_is_1_unless_the_only_look_is_final(typed):
    log = typed("A 0 opens; B 0 opens; A 1 look 0.5 0; A 2 final 1 0; B 2 final 0.9 0")
    assert of.monitor(log, of.OnlineGraph()).to_frame().sequential_p.tolist() == [1, 0.5]


@pytest.mark.parametrize("lam", [0.1, 0.5, 0.8])
@pytest.mark.parametrize("t", [0.01, 1, 1.9])
@pytest.mark.filterwarnings("ignore:arm .* may be the final analysis")
def test_the_weight_of_a_boundary_null_has_the_mean_1_minus_lam(typed, lam, t):
    z, chance = np.polynomial.hermite_e.hermegauss(150)
    rows = [f"{k} 0 opens; {k} 1 update {t} {value}" for k, value in enumerate(z)]
    weights = of.monitor(typed(";".join(rows)), of.InterimGraph(lam=lam)).history().weight
    assert np.average(weights, weights=chance) == pytest.approx(1 - lam, abs=1e-5)


def test_a_stale_statistic_is_charged_in_full(typed):
    rows = "A 0 opens; B 0 opens; A 1 look 0.3 2; B 2 look 0.5 0; C 3 opens"
    design = of.InterimGraph(alpha=0.025, gamma=[1, 0, 0], edges=[0, 1])
    with pytest.warns(UserWarning, match="'A' is charged in full when arm 'C' opens on date 3"):
        stale = of.monitor(typed(rows), design)
    assert stale.to_frame().level["C"] == 0 and "charged in full" in repr(stale)

    fresh = of.monitor(typed(f"{rows}; A 2 update 0.4 2"), design)
    weight = ndtr(-np.sqrt(0.4) * 2 / np.sqrt(1.6))
    assert fresh.to_frame().level["C"] == pytest.approx(0.0125 * (1 - weight))


def test_a_rejected_arm_is_stale_only_in_an_open_design(typed):
    log = typed("A 0 opens; B 0 opens; A 1 look 0.3 9; B 2 look 0.5 0; C 3 opens")
    settings = dict(alpha=0.025, gamma=[1, 0, 0], edges=[0, 1])
    assert of.monitor(log, of.InterimGraph(**settings)).to_frame().level["C"] == 0.0125
    with pytest.warns(UserWarning, match="'A' is charged in full"):
        opened = of.monitor(log, of.InterimGraph(**settings, closed=False))
    assert opened.to_frame().level["C"] == 0


def test_a_stop_that_shows_no_statistic_gets_a_warning(typed):
    log = typed("A 0 opens; A 6 stopped; B 6 opens")
    with pytest.warns(UserWarning, match="'A' is stopped on date 6, but is charged by .* date 0"):
        assert of.monitor(log, of.InterimGraph(**CHAIN)).to_frame().level["B"] == 0.00625


def test_follow_up_is_shown_but_changes_nothing(log, design, typed):
    follow_up = typed("B 12 update 0.9 6; A 18 update 1.4 -1; B 20 update 1.1 7")
    report = of.monitor(pd.concat([log, follow_up]), design, looks=[0.5, 1])
    pd.testing.assert_frame_equal(report.to_frame(), of.monitor(log, design).to_frame())
    updates = report.history().query("event == 'update'")
    assert updates.z.tolist() == [-1, 6, 7] and not updates.crossed.any()
    assert updates[["boundary", "weight"]].isna().all(axis=None)
    assert "has z = 7.000 at information 1.10 on date 20" in report._repr_html_()


def test_follow_up_makes_no_statistic_stale_but_calls_for_an_update(typed):
    rows = "A 0 opens; B 0 opens; A 1 look 0.3 2; B 1 stopped 0.3 -1; C 3 opens"
    design = of.InterimGraph(alpha=0.025, gamma=[1, 0, 0], edges=[0, 1])
    without = of.monitor(typed(rows), design).to_frame()
    with pytest.warns(UserWarning, match="'A' has no statistic as new as the follow-up .* date 2"):
        table = of.monitor(typed(f"{rows}; B 2 update 0.4 0"), design).to_frame()
    pd.testing.assert_frame_equal(table, without)
    mended = of.monitor(typed(f"{rows}; B 2 update 0.4 0; A 2 update 0.4 2"), design)
    assert "Warning" not in repr(mended)


def test_dates_too_coarse_to_order_an_opening_are_refused(typed):
    log = typed("A 0 opens; A 1 final 1 1; B 1 opens; B 1 final 1 1")
    with pytest.raises(ValueError, match="'B' in row 3 has a statistic on its opening date"):
        of.monitor(log, of.InterimGraph())
    assert len(of.monitor(log, of.OnlineGraph()).to_frame()) == 2


def test_more_arms_than_gamma_covers(log):
    with pytest.warns(UserWarning, match="gamma covers 3 hypotheses") as caught:
        table = of.monitor(log, of.AlphaSpending(gamma=[0.3, 0.3, 0.3])).to_frame()
    assert len(caught) == 1 and table.level["D"] == 0


def test_hazard_ratios_have_negative_boundaries(log, design):
    hazard = np.exp(-0.1 * log.pop("z"))
    margin = np.exp(0.1 * ndtri(0.975))
    log = log.assign(HR=hazard, lower=hazard / margin, upper=hazard * margin)
    report = of.monitor(log, design, alternative="less")
    assert report.to_frame().z.tolist() == pytest.approx([-2.8, 0.4, -2.52, -1])
    assert report.to_frame().rejected.tolist() == [True, False, True, False]
    assert report.boundary("D", 1) == pytest.approx(-2.48428, abs=5e-6)
    assert (report.history().boundary < 0).all() and "at or below" in repr(report)
    with pytest.warns(UserWarning, match="a ratio above 1 in column 'HR' counts as success"):
        report = of.monitor(log, design)
    assert not report.to_frame().rejected.any() and "Warning: with alternative" in repr(report)


class OwnGraph(of.OnlineGraph):
    pass


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (dict(design=of.ContinuousGraph()), "got ContinuousGraph. Its guarantee needs"),
        (dict(design=of.AddisGraph()), "got AddisGraph. Its guarantee needs"),
        (dict(design=OwnGraph()), "got OwnGraph. A subclass may change"),
        (dict(design=of.OnlineGraph), "must be an instance"),
        (dict(design=of.InterimGraph(lam=0.25, tau=0.5)), "tau must be 1.*discarding"),
        (dict(design=of.OnlineGraph(alpha=0.4)), "alpha must be at most 0.3"),
        (dict(alternative="two-sided"), "for one-sided tests"),
        (dict(spending="linear"), "spending must be"),
        (dict(log=[1, 2]), "log must be a table, a path or an open file; got a list"),
    ],
)
def test_refusals(log, design, settings, message):
    with pytest.raises((ValueError, TypeError), match=message):
        of.monitor(**dict(log=log, design=design) | settings)


@pytest.mark.parametrize("spending", ["obrien-fleming", "pocock"])
def test_the_deciding_look_may_be_any_of_many(typed, spending):
    """The looks from the 5th on cross at 0.025, and only the 12th at 0.02."""
    t = np.arange(1, 21) / 20
    z = of.boundaries(0.024, t, spending) - (t < 0.25)
    z[11] = of.boundaries(0.015, t, spending)[11]
    rows = [f"B {k + 1} look {t[k]} {z[k]}" for k in range(19)]
    design = of.OnlineFallback(alpha=0.025, gamma=[0.2, 0.8])
    for level_rises_on, rejected_on in (2, 5), (8, 8), (15, 12):
        log = typed(";".join(["A 0 opens; B 0 opens", f"A {level_rises_on} final 1 4", *rows]))
        arm = of.monitor(log, design, spending).to_frame().loc["B"]
        assert arm.rejected_on == rejected_on
        assert arm.sequential_p == pytest.approx(0.015, rel=1e-10)


@pytest.mark.parametrize("lam", [0.2, 0.7])
def test_an_arm_is_rejected_just_above_its_adjusted_p_value_and_not_below(log, lam):
    """At lam = 1/2, the weights that the adjusted p-values use would not depend on q_lam."""

    def arms(alpha):
        design = of.InterimGraph(alpha=alpha, gamma=[0.4, 0.2, 0.2, 0.2], edges=[0.5, 0.5], lam=lam)
        return of.monitor(log.replace({"z": {2.8: 2.0}}), design).to_frame()

    adjusted = arms(0.025).adjusted_p.loc[lambda p: p < 0.29]
    assert {"A", "C"} <= set(adjusted.index)
    for arm, p in adjusted.items():
        assert arms(p * (1 + 1e-6)).rejected[arm] and not arms(p * (1 - 1e-6)).rejected[arm]
