"""How often an honest table is warned of a second reading. The appendix on tables quotes this."""

import warnings

import numpy as np
import pandas as pd
from scipy import stats

import onlinefwer as of

DESIGN = of.AlphaSpending(alpha=0.025, gamma=[0.25] * 4)
# The headers of each layout, and whether its numbers are rounded as in a paper.
LAYOUTS = [
    ("estimate, se", True),
    ("t, df, p", True),
    ("estimate, se, lower, upper", True),
    ("HR, lower, upper, p", True),
    ("estimate, se, statistic, p", False),
    ("estimate, se, two-sided p", True),
    ("estimate, se, p", True),
    ("estimate, se, statistic, p", True),
    ("estimate, se, statistic", True),
]


def honest_table(rng: np.random.Generator, headers: str, rounded: bool) -> pd.DataFrame:
    """Draw four arms, each effective with chance 1/2. The index has their true one-sided p."""
    df = 1e9 if "HR" in headers else rng.choice([30, 100, 1000])
    se = rng.uniform(0.1, 0.3) * rng.uniform(0.8, 1.25, 4)
    t = rng.standard_t(df, 4) + rng.choice([0, 3], 4)
    reach = stats.t.isf(0.025, df) * se
    estimate, lower, upper = t * se, t * se - reach, t * se + reach
    if "HR" in headers:
        estimate, lower, upper = np.exp([estimate, lower, upper])
    p = 2 * stats.t.sf(abs(t), df)
    columns = dict(estimate=estimate, HR=estimate, se=se, lower=lower, upper=upper, df=df)
    table = pd.DataFrame(columns | {"t": t, "statistic": t, "p": p, "two-sided p": p})
    if rounded:
        table = table.round(3).round(dict.fromkeys(["HR", "lower", "upper", "t", "statistic"], 2))
        table["p"] = table["two-sided p"] = ["<0.001" if x < 0.001 else f"{x:.3f}" for x in p]
    return table[headers.split(", ")].set_axis(stats.t.sf(t, df))


def outcome(table: pd.DataFrame) -> dict[str, bool]:
    """Say whether a table gets a warning, and a rejection that its true p-values do not give."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        rejected = DESIGN.test(table).rejected
    wrong = (rejected & ~DESIGN.test(p=table.index.to_numpy()).rejected).any()
    return {"warned": bool(caught), "wrong": wrong, "wrong in silence": wrong and not caught}


if __name__ == "__main__":
    rng, rates = np.random.default_rng(1), {}
    for headers, rounded in LAYOUTS:
        outcomes = pd.DataFrame([outcome(honest_table(rng, headers, rounded)) for _ in range(1000)])
        rates[headers, "rounded" if rounded else "all digits"] = 100 * outcomes.mean()
    print(pd.DataFrame(rates).T.round(1))
