"""Tables that statistical software has written give the p-values of their fitted models."""

import io
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow.csv
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import onlinefwer as of

DESIGN = of.OnlineGraph()
FOLDER = Path(__file__).with_name("software")  # with the scripts that wrote these files
TRUTH = pd.read_csv(FOLDER / "r-truth.csv").groupby("table").greater
READERS = [of.read_results, pd.read_csv, pl.read_csv, pyarrow.csv.read_csv]
RATIOS = ["r-broom-coxph-exponentiated", "r-broom-fisher", "r-broom-glm-exponentiated"]


@pytest.mark.parametrize("name", sorted(set(TRUTH.groups) - set(RATIOS)))
def test_tables_of_r(name):
    for read in READERS:
        assert_allclose(DESIGN.test(read(FOLDER / f"{name}.csv")).p, TRUTH.get_group(name), 1e-8)


@pytest.mark.parametrize("name", RATIOS)
def test_ratios_that_broom_calls_estimates(name):
    path = FOLDER / f"{name}.csv"
    for read in READERS:
        with pytest.raises(ValueError, match=r"columns=\{'estimate': 'ratio'\}"):
            DESIGN.test(read(path))
    result = DESIGN.test(of.read_results(path, columns={"estimate": "ratio"}))
    # Fisher's p-value and the z of his interval are two tests, and differ a little.
    gap = 0.2 if name == "r-broom-fisher" else 1e-8
    assert_allclose(stats.norm.isf(result.p), stats.norm.isf(TRUTH.get_group(name)), atol=gap)


@pytest.mark.parametrize("name", ["lifelines", "lifelines-90"])
def test_summaries_of_lifelines(name):
    summary = pd.read_csv(FOLDER / f"{name}.csv", index_col=0)
    limits = summary.filter(regex=r"^exp\(coef\)")
    for table in summary, of.read_results(FOLDER / f"{name}.csv"), limits:
        frame = DESIGN.test(table, alternative="less").to_frame()
        assert_allclose(frame.p, stats.norm.cdf(summary.z), 1e-8)
        assert frame.index.tolist() == ["A", "B", "C"]


def test_summaries_of_statsmodels():
    rng = np.random.default_rng(1)
    x = sm.add_constant(rng.normal(size=(200, 3)))
    mean = x @ [0.1, 0.8, -0.5, 0]
    small = sm.OLS(mean[:12] + rng.normal(size=12), x[:12]).fit()
    logistic = sm.Logit(rng.logistic(mean) > 0, x).fit(disp=False)
    for fit, law in (small, stats.t(8)), (logistic, stats.norm):
        truth = law.sf(fit.tvalues)
        assert_allclose(DESIGN.test(fit.summary2(alpha=0.1).tables[1]).p, truth, 1e-8)
        assert_allclose(DESIGN.test(fit.t_test(np.eye(4)).summary_frame()).p, truth, 1e-8)
        printed = of.read_results(io.StringIO(fit.summary().tables[1].as_csv()))
        assert_allclose(DESIGN.test(printed).p, truth, atol=0.0005)

    cox = sm.PHReg(rng.exponential(np.exp(-mean)), x[:, 1:]).fit()
    assert_allclose(DESIGN.test(cox.summary().tables[1]).p, stats.norm.sf(cox.tvalues), 1e-8)


def t_tests(rng, size):
    df = rng.choice([4, 8, 20, 60, 500], size)
    se = np.exp(rng.uniform(-2, 2, size))
    t = rng.standard_t(df) + rng.choice([-3, 0, 0, 3], size)
    reach = stats.t.isf(0.025, df) * se
    columns = dict(estimate=t * se, se=se, t=t, df=df, lower=t * se - reach, upper=t * se + reach)
    return pd.DataFrame(columns | dict(p=2 * stats.t.sf(abs(t), df), truth=stats.t.sf(t, df)))


def odds_ratios(rng, size):
    """Wald's statistics, beside the p-values of the score, likelihood-ratio and exact tests."""
    n = rng.choice([30, 100, 400], size)
    a, c = rng.binomial(n, rng.uniform(0.2, 0.5, (2, size))).clip(3)
    cells = np.array([a, n - a, c, n - c])
    log_ratio, se = np.log(cells).T @ [1, -1, -1, 1], np.sqrt((1 / cells).sum(axis=0))
    expected = np.array([a + c, 2 * n - a - c] * 2) / 2
    null = stats.hypergeom(2 * n, a + c, n)
    columns = dict(
        estimate=log_ratio,
        se=se,
        z=log_ratio / se,
        OR=np.exp(log_ratio),
        lower=np.exp(log_ratio - 1.96 * se),
        upper=np.exp(log_ratio + 1.96 * se),
        score=stats.chi2.sf(((cells - expected) ** 2 / expected).sum(axis=0), 1),
        likelihood=stats.chi2.sf(2 * (cells * np.log(cells / expected)).sum(axis=0), 1),
        exact=np.minimum(2 * null.cdf(np.minimum(a, c)), 1),
        truth=stats.norm.sf(log_ratio / se),
    )
    return pd.DataFrame(columns)


SOUND = [
    *((t_tests, f"{names} p") for names in ["t df", "estimate se t", "estimate se"]),
    (t_tests, "estimate se t df lower upper p"),
    (t_tests, "estimate se t lower upper p"),
    *(
        (odds_ratios, f"{names} {p}")
        for names in ["OR lower upper", "estimate se z OR lower upper", "estimate se"]
        for p in ["score", "likelihood", "exact"]
    ),
]


@pytest.mark.parametrize("form", ["{:.2f}", "{:.3f}", "{:.3g}", "{!r}"])
@pytest.mark.parametrize(("fits", "names"), SOUND)
def test_sound_tables_are_accepted_however_they_are_rounded(fits, names, form):
    *names, p = names.split()
    exact = fits(np.random.default_rng(1), 500)
    table = exact[names].map(lambda number: float(form.format(number)))
    table["p"] = exact[p] if form == "{!r}" else exact[p].round(3)
    with warnings.catch_warnings():
        if not {"t", "z"} & {*names}:  # among so many rows, a verdict hangs on the side of some p
            warnings.filterwarnings("ignore", "'p' in row .* the other reading")
        found = DESIGN.test(table).p
    # Where a verdict is decided, z is as near to the truth as these tests are to each other.
    decisive = exact.truth.between(0.001, 0.1)
    assert abs(stats.norm.isf(found) - stats.norm.isf(exact.truth))[decisive].max() < 0.4


@pytest.mark.filterwarnings("ignore:'p' in row .* the other reading")
@pytest.mark.parametrize("one_sided", [False, True])
@pytest.mark.parametrize("names", ["t", "estimate se t", "estimate se", "estimate lower upper"])
def test_a_row_is_read_alike_alone_and_among_others(names, one_sided):
    exact = t_tests(np.random.default_rng(2), 12)
    table = exact[names.split()].assign(p=exact.truth if one_sided else exact.p).round(3)
    table = table.rename(columns={"estimate": "difference"})
    alone = [DESIGN.test(table[k : k + 1]).p[0] for k in range(len(table))]
    assert DESIGN.test(table).p.tolist() == alone
