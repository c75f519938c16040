"""What holds for every log: random ones, with stale, stopped and overrunning arms."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

import onlinefwer as of

pytestmark = pytest.mark.filterwarnings(
    "ignore:arm .* (is charged in full|is stopped|may be the final)"
)

COLUMNS = ["arm", "date", "event", "information", "z"]
INTERIM_EVENTS = ["look"] * 4 + ["update", "stopped"]
GAMMA = np.array([0.4, 0.3, 0, 0.2, 0.1])
EDGES = 0.6 * np.eye(5, k=1) + 0.4 * np.eye(5, k=2)
DESIGNS = [
    of.InterimGraph(gamma=GAMMA, edges=EDGES, lam=0.3),
    of.InterimGraph(gamma=GAMMA, edges=EDGES, closed=False),
    of.OnlineGraph(gamma=GAMMA, edges=EDGES),
    of.OnlineFallback(gamma=GAMMA),
    of.AlphaSpending(gamma=GAMMA),
]
seeds = st.integers(0, 2**32)
spendings = st.sampled_from(["obrien-fleming", "pocock"])
each_design = pytest.mark.parametrize("design", DESIGNS, ids=range(len(DESIGNS)))
few = settings(max_examples=6)


def random_log(seed):
    """Five arms near their boundaries. The first two are slow, and raise levels late."""
    rng, rows = np.random.default_rng(seed), []
    for arm, date in enumerate(np.sort(rng.integers(0, 5, 5))):
        rows.append((arm, date, "opens", np.nan, np.nan))
        t = 0
        longest_wait, mean = (5, 2.6) if arm < 2 else (1, 2.2)
        for _ in range(rng.integers(2, 5)):
            date, t = date + rng.integers(longest_wait) + 1, t + rng.uniform(0.25, 0.6)
            event = "final" if t > 0.99 else rng.choice(INTERIM_EVENTS)
            z = np.nan if event == "stopped" else rng.normal(mean, 0.4) / min(t, 1) ** 0.5
            rows.append((arm, date, str(event), t, z))
            if event in ("final", "stopped"):
                break
    return pd.DataFrame(rows, columns=COLUMNS)


def test_the_random_logs_hold_the_hard_cases():
    reports = [of.monitor(random_log(seed), DESIGNS[k]) for seed in range(12) for k in (0, 2)]
    text = " ".join(report._repr_html_() for report in reports)
    for case in "in retrospect", "charged in full", "stopped on", "finished on", "running":
        assert text.count(case) >= 3, case


def plain_weight(log, j, opening, lam):
    own = log[(log.arm == j) & (log.date <= opening)]
    decided = own.date.max() if own.event.isin(["final", "stopped"]).any() else opening
    latest = own[own.event != "stopped"].iloc[-1]
    if (log.z.notna() & (log.date > latest.date) & (log.date <= decided)).any():
        return 1
    t, z = np.nan_to_num([latest.information, latest.z])
    return ndtr((np.sqrt(2) * ndtri(1 - lam) - np.sqrt(t) * z) / np.sqrt(2 - t))


def plain_verdicts(log, design, spending):
    """The rule as it is stated, with boundaries and no sequential p-values."""
    lam = getattr(design, "lam", 0)
    edges = {of.OnlineFallback: np.eye(5, k=1), of.AlphaSpending: 0 * EDGES}.get(
        type(design), EDGES
    )
    opening = log.groupby("arm").date.min()
    share, rejected = design.alpha * GAMMA[: len(opening)], []
    for j in opening.index:
        looks = log[(log.arm == j) & log.event.isin(["look", "final"])]
        information = [*looks.information] + ([] if "final" in set(looks.event) else [1])
        critical = of.boundaries((1 - lam) * share[j], information, spending)
        rejected.append(any(looks.z >= critical[: len(looks)]))
        for i in opening.index[j + 1 :]:
            weight = plain_weight(log, j, opening[i], lam) if lam else 1
            share[i] += (
                edges[j, i] * share[j] * (1 if rejected[j] and design.closed else 1 - weight)
            )
    return (1 - lam) * share, rejected


@each_design
@few
@given(seeds, spendings)
def test_the_report_follows_the_plain_rule(design, seed, spending):
    log = random_log(seed)
    table = of.monitor(log, design, spending).to_frame()
    levels, rejected = plain_verdicts(log, design, spending)
    assert table.level.tolist() == pytest.approx(levels, rel=1e-12)
    assert table.rejected.tolist() == rejected


@each_design
@settings(max_examples=3)
@given(seeds, spendings)
def test_later_rows_never_lower_a_level_or_undo_a_rejection(design, seed, spending):
    log = random_log(seed)
    last = of.monitor(log, design, spending).to_frame()
    before = last[:0]
    for date in np.unique(log.date):
        now = of.monitor(log[log.date <= date], design, spending).to_frame()
        assert (now.level[: len(before)] >= before.level * (1 - 1e-14)).all()
        assert (now.sequential_p[: len(before)] <= before.sequential_p).all()
        # The whole log tells what each meeting saw.
        assert now.rejected.tolist() == (last.rejected_on[: len(now)] <= date).tolist()
        opens = now.index[now.opened_on == date]
        assert now.level[opens].tolist() == pytest.approx(last.opening_level[opens].tolist())
        before = now


@each_design
@few
@given(seeds, spendings, st.floats(0.005, 0.3))
def test_adjusted_p_values_decide_as_the_report_does(design, seed, spending, alpha):
    log = random_log(seed)
    table = of.monitor(log, design, spending).to_frame()
    other = of.monitor(log, dataclasses.replace(design, alpha=alpha), spending).to_frame()
    assert table.rejected.tolist() == (table.adjusted_p <= design.alpha).tolist()
    assert other.rejected.tolist() == (table.adjusted_p <= alpha).tolist()


@each_design
@few
@given(seeds)
@pytest.mark.filterwarnings("ignore:arm .* as new as the follow-up")
def test_follow_up_changes_no_level_and_no_verdict(design, seed):
    log, rng = random_log(seed), np.random.default_rng(seed)
    ends = log[log.event.isin(["final", "stopped"])]
    follow_up = ends.assign(
        date=ends.date + 0.5, event="update", information=1.9, z=rng.normal(0, 5, len(ends))
    )
    expected, table = (
        of.monitor(rows, design).to_frame() for rows in (log, pd.concat([log, follow_up]))
    )
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


@few
@given(seeds)
def test_the_order_of_rows_on_one_date_does_not_matter(seed):
    log = random_log(seed)
    ends = log.groupby("arm").tail(1).query("event != 'stopped'").assign(event="stopped")
    log = pd.concat([log, ends], ignore_index=True)
    keys = np.where(log.event == "opens", log.arm / 5, np.random.default_rng(seed).random(len(log)))
    shuffled = log.iloc[np.lexsort([keys, log.date])]
    expected, table = (of.monitor(rows, DESIGNS[0]).to_frame() for rows in (log, shuffled))
    pd.testing.assert_frame_equal(table, expected, check_exact=True)


@pytest.mark.parametrize("design", DESIGNS[2:], ids=range(3))
@settings(max_examples=10)
@given(
    st.lists(st.sampled_from([0.02, 0.015, 0.027, 1]) | st.floats(1e-9, 1), min_size=1, max_size=5)
)
def test_final_looks_alone_give_the_ordinary_test(design, p):
    rows = [(arm, 0, "opens", None, None) for arm in range(len(p))]
    rows += [(arm, 9 - arm, "final", 1, value) for arm, value in enumerate(p)]
    table = of.monitor(pd.DataFrame(rows, columns=[*COLUMNS[:4], "p"]), design).to_frame()
    result = design.test(p=p)
    assert table.rejected.tolist() == result.rejected.tolist()
    assert table.level.tolist() == pytest.approx(result.levels, rel=1e-14)
    assert table.sequential_p.tolist() == pytest.approx(p, rel=1e-12)
    assert table.adjusted_p.tolist() == pytest.approx(design.adjusted_p(p=p), rel=1e-10)
