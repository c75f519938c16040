"""A log is held to the looks that its protocol planned."""

import numpy as np
import pandas as pd
import pytest

import onlinefwer as of

ALONE = of.AlphaSpending(alpha=0.025, gamma=[1])


@pytest.mark.parametrize(
    "looks", [[0.5, 1], np.array([0.5, 1]), dict.fromkeys(["d", "C ", "B", "A"], (0.5, 1))]
)
def test_a_plan_that_is_kept_changes_nothing(log, design, looks):
    assert repr(of.monitor(log, design, looks=looks)) == repr(of.monitor(log, design))


@pytest.mark.parametrize(
    ("rows", "looks"),
    [
        ("", [0.5, 1]),
        ("; A 1 look 0.4 1; A 2 final 1.1 1", [0.5, 1]),
        ("; A 1 update 0.45 1", [0.5, 1]),  # the look is still to come
        ("; A 1 update 0.3 1; A 2 look 0.55 1; A 3 update 0.8 1", [0.5, 1]),
        ("; A 1 stopped 0.52 -1", [0.5, 1]),
        ("; A 1 update 0.52 -1; A 1 stopped", [0.5, 1]),
        ("; A 1 look 0.5 4; A 2 update 1 4", [0.5, 0.75, 1]),  # a success owes no more looks
        ("; A 1 look 0.5 1; A 2 look 0.98 1; A 3 final 0.99 1", [0.5, 0.95, 1]),
        ("; A 1 final 0.95 1", [1]),
        ("; A 1 look 0.5 1; A 2 update 0.98 1.5", [0.5, 1]),  # as a final look, it would fail too
        ("; A 1 look 0.5 1; A 2 update 0.85 3.5", [0.5, 1]),
        ("; A 1 look 0.5 1; A 2 update 0.95 3.5; A 3 final 1 1", [0.5, 1]),
        ("; A 1 look 0.5 1; A 2 final 0.85 1", None),
    ],
)
def test_ordinary_use_gets_no_warning(typed, rows, looks):
    assert "Warning" not in repr(of.monitor(typed(f"A 0 opens{rows}"), ALONE, looks=looks))


@pytest.mark.parametrize(
    ("rows", "looks", "message"),
    [
        ("A 1 update 0.5 1; A 2 final 1 2", [0.5, 1], "skipped the look planned at .* 0.5"),
        ("A 1 update 0.5 1", [0.5, 1], "skipped the look planned at .* 0.5"),
        ("A 2 final 1 2", [0.5, 1], "skipped the look planned at .* 0.5"),
        ("A 1 look 0.1 1; A 2 look 0.3 1", [0.1, 0.2, 0.3, 1], "skipped .* 0.2, .* reached 0.3"),
        ("A 1 look 0.5 1; A 2 update 1 1", [0.5, 1], "skipped the look planned at .* 1,"),
        ("A 1 look 0.3 1; A 2 look 0.5 1", [0.5, 1], "in row 1 .* 0.3, which was added"),
        ("A 1 look 0.5 1; A 2 look 0.55 1", [0.5, 1], "in row 2 .* 0.55, which was added"),
        ("A 1 look 0.5 1", [1], "in row 1 .* 0.5, which was added"),
        ("A 1 look 0.65 1", [0.5, 1], "in row 1 has a look .* 0.65, far from the planned 0.5"),
        ("A 1 look 0.5 1; A 2 final 0.85 2", [0.5, 1], "final look .* far from the planned 1"),
        ("A 1 look 0.5 1; A 2 final 1.3 2", [0.5, 1], "final look .* far from the planned 1"),
        ("A 1 look 0.5 1; A 2 update 0.98 3.5", [0.5, 1], "in row 2 .* may be the final analysis"),
        ("A 1 update 1.02 3.5", None, "in row 1 .* 1.02, .* may be the final analysis"),
        ("A 1 final 0.5 2", None, "in row 1 has its final look at information 0.5, far short"),
    ],
)
def test_each_departure_gets_one_warning_and_a_note(typed, rows, looks, message):
    with pytest.warns(UserWarning, match=f"arm 'A' .*{message}") as caught:
        report = of.monitor(typed(f"A 0 opens; {rows}"), ALONE, "pocock", looks=looks)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert f"Warning: {caught[0].message}" in " ".join(repr(report).split())


@pytest.mark.parametrize("looks", [None, [0.25, 0.6, 1]])
def test_information_that_is_given_stage_by_stage(typed, looks):
    log = typed("A 0 opens; A 1 look 0.25 1.1; A 2 look 0.35 1.9; A 3 final 0.4 1.98")
    with pytest.warns(UserWarning, match="not those of one stage|which was added"):
        wrong = of.monitor(log, ALONE, looks=looks)
    assert "not those of one stage" in wrong._repr_html_()
    right = of.monitor(log.assign(information=log.information.cumsum()), ALONE, looks=looks)
    both = pd.concat([wrong.to_frame(), right.to_frame()])
    assert both.sequential_p.tolist() == pytest.approx([0.0239, 0.0251], abs=5e-5)


def test_each_arm_is_held_to_its_own_plan(typed):
    log = typed("1 0 opens; 2 0 opens; 1 6 final 1 2; 2 6 final 1 2")
    with pytest.warns(UserWarning, match="arm 2 has skipped"):
        of.monitor(log, of.OnlineGraph(), looks={"2": [0.5, 1], 1: [1]})


@pytest.mark.parametrize(
    ("looks", "message"),
    [
        ([], "looks must have one number per look"),
        ([[0.5, 1], [0.5, 1]], "looks must have one number per look"),
        (3, "looks must be a fraction of the plan"),
        ([50, 100], "looks must be a fraction of the plan, below 2; got 50.0 at position 0"),
        ([0, 0.5, 1], "looks must be positive.* at position 0"),
        ([0.5, 0.5], "looks must rise .* at position 1"),
        ([0.5, np.nan], "looks must not be missing"),
        ("half", "looks must be numeric"),
        ([0.25, 0.35, 0.4], "looks must end with the final look, at about 1; got 0.4"),
        (dict(A=[1, 1.5]), r"looks\['A'\] must be below 1 before the final look"),
        (dict(AA=[1]), "only arms that the log opens; got 'AA'. Did you mean 'A'"),
        (dict(E=[1]), "got 'E'. Add an arm's plan when it opens"),
        (dict(A=[1], a=[1]), "each arm once; got 'a'"),
        (dict(A=[1], B=[1], D=[1]), "a plan for every arm; got none for 'C'"),
    ],
)
def test_a_faulty_plan_is_refused(log, design, looks, message):
    with pytest.raises((ValueError, TypeError), match=message):
        of.monitor(log, design, looks=looks)
