"""What must hold for all data and all settings."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
from designs import STREAK, WITHOUT_INTERIM
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import onlinefwer as of

LONGEST = 290  # past the first block of one series, and the first pieces of a batch
rng = np.random.default_rng(1)
LAM = rng.uniform(0.1, 0.6, LONGEST + 1)
MATRIX = np.triu(rng.random((LONGEST, LONGEST)), 1)
MATRIX /= np.maximum(MATRIX.sum(axis=1, keepdims=True), 1e-9)

GRAPHS = [
    of.ContinuousGraph(),
    of.ContinuousGraph(lam=LAM, edges=MATRIX),
    of.ContinuousGraph(lam=0.25, tau=0.5, gamma=of.PowerGamma(1.1), edges=[0.2, 0, 0.8]),
    of.ContinuousGraph(gamma=of.FlatGamma(LONGEST), edges=of.horizon_edges(LONGEST)),
    of.ContinuousGraph(weight_rule=of.ThresholdWeights(), gamma=of.GeometricGamma(0.1)),
    of.ContinuousGraph(gamma=of.HorizonGamma(LONGEST, tilt=2), edges="horizon"),
    of.GeometricSpending(fraction=LAM / 3, lam=LAM[::-1]),
]
CLOSABLE = [
    *GRAPHS,
    of.ContinuousSpending(lam=0.3),
    of.ContinuousSpending(f=lambda x: 2 * x**-4, lam=0.2, tau=0.7),
    of.AddisSpending(lags=5),
]
VARIANTS = [*CLOSABLE, STREAK, of.OnlineGraph(edges=MATRIX), of.AddisGraph(lags=40)]
ALL = VARIANTS + [design for design in WITHOUT_INTERIM if design not in VARIANTS]


@st.composite
def series(draw):
    """Extreme values chosen by Hypothesis, shuffled into a stretch of ordinary ones."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    chosen = draw(st.lists(st.floats(-40, 40), min_size=1, max_size=10))
    return rng.permutation([*chosen, *rng.normal(1, 3, draw(st.integers(0, LONGEST - 10)))])


@pytest.mark.parametrize("design", GRAPHS)
@given(z=series())
def test_budget_condition_holds_on_every_prefix(design, z):
    for closed in False, True:
        result = replace(design, closed=closed).test(z=z, n=50)
        cost = result.weights * ~(result.rejected & closed)
        spent = np.cumsum(result.levels * cost / (design.tau - np.resize(design.lam, len(z))))
        assert spent.max() <= design.alpha * (1 + 1e-12)


@pytest.mark.parametrize("design", ALL)
@given(z=series(), data=st.data())
def test_a_level_depends_only_on_earlier_data(design, z, data):
    i = data.draw(st.integers(0, len(z) - 1))
    levels = design.test(z=z, n=50).levels
    changed = design.test(z=np.append(z[:i], 3 - z[i:]), n=[50] * i + [7] * (len(z) - i))
    assert_array_equal(changed.levels[: i + 1], levels[: i + 1])
    assert design.test(z=z[:i], n=50).next_level == levels[i]


@pytest.mark.parametrize("design", ALL)
@given(z=series())
def test_stream_series_and_batch_agree(design, z):
    whole, stream = design.test(z=z, n=50), design.stream()
    for value, level, rejected in zip(z, whole.levels, whole.rejected, strict=True):
        assert stream.next_level == pytest.approx(level, rel=1e-12, abs=0)
        assert stream.test(z=value, n=50) is bool(rejected)
    assert_allclose(stream.result.to_frame().astype(float), whole.to_frame().astype(float), 1e-12)
    with pytest.warns(UserWarning, match="each row is a series") if len(z) == 1 else nullcontext():
        batch = design.test(z=[[-z, z[::-1]], [z, z + 1]], n=50)
    assert_allclose(batch.levels[1, 0], whole.levels, rtol=1e-12)
    assert_allclose(batch.next_level[1, 0], whole.next_level, rtol=1e-12)
    assert_array_equal(batch.rejected[1, 0], whole.rejected)


@pytest.mark.parametrize("design", CLOSABLE)
@given(z=series())
def test_closed_levels_are_never_below_open_ones(design, z):
    opened, closed = (replace(design, closed=c).test(z=z, n=50).levels for c in (False, True))
    assert (closed >= opened * (1 - 1e-12)).all()


@given(z=series(), fraction=st.floats(0.01, 0.9), closed=st.booleans())
def test_graph_with_geometric_gamma_is_the_geometric_procedure(z, fraction, closed):
    graph = of.ContinuousGraph(gamma=of.GeometricGamma(fraction), lam=LAM, closed=closed)
    geometric = of.GeometricSpending(fraction=fraction, lam=LAM, closed=closed)
    assert_allclose(graph.test(z=z, n=50).levels, geometric.test(z=z, n=50).levels, rtol=1e-10)


@pytest.mark.parametrize("design", ALL)
@given(z=series())
def test_no_level_is_above_the_bound_that_simulate_relies_on(design, z):
    levels = design.test(z=z, n=50).levels
    assert levels.min() >= 0 and levels.max() <= design.alpha / (1 - design.alpha)
