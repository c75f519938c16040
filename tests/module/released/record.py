"""Record what a release stores and computes, for later releases to be tested against.

Run it with that release installed: ``python record.py``. Never rerun it for an old version with a
newer module.
"""

import gzip
import inspect
import io
import json
import math
import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import booktables
import numpy as np
import pandas as pd
from booktables.chances import sharp_fwer

import onlinefwer as of

FOLDER = Path(__file__).parent
DATA = FOLDER.parents[2] / "book/data"

LENGTH = 300
Z = np.random.default_rng(1).normal(1, 2, LENGTH)

ARMS = pd.Index([f"arm {k}" for k in range(40)], name="arm")
INTERIM = np.random.default_rng(5).normal(1, 2, (len(ARMS), len(ARMS)))
INTERIM[range(0, len(ARMS), 2), range(1, len(ARMS), 2)] = np.nan  # pairs of arms open together

LOGS = {"committee-log": "greater", "log": "less"}  # with the alternative that each is tested for


def designs(erfc: Callable[[float], float] = math.erfc) -> dict[str, of.Procedure]:
    """Return designs of every kind. A pickled function of SciPy's would need that very SciPy."""
    rng = np.random.default_rng(2)
    steps, gamma = rng.uniform(0.1, 0.4, LENGTH), np.sort(rng.dirichlet(np.ones(LENGTH)))[::-1]
    kinds = "AlphaSpending OnlineFallback OnlineGraph AdaptiveSpending AddisSpending AddisGraph"
    kinds += " ExhaustiveAddisSpending ContinuousGraph ContinuousSpending GeometricSpending"
    return {kind: getattr(of, kind)() for kind in kinds.split()} | {
        "own gamma": of.OnlineFallback(alpha=0.1, gamma=gamma),
        "matrix": of.OnlineGraph(gamma=of.FlatGamma(LENGTH), edges=of.horizon_edges(LENGTH)),
        "geometric": of.ContinuousGraph(gamma=of.GeometricGamma(0.05), closed=False),
        "per step": of.ContinuousGraph(lam=steps, tau=0.8, edges=[0.5, 0, 0.5]),
        "threshold": of.ContinuousGraph(weight_rule=of.ThresholdWeights(cutoff=2)),
        "own m": of.GeometricSpending(fraction=steps, weight_rule=of.BootstrapWeights(m=np.cbrt)),
        "own f": of.ContinuousSpending(f=erfc, lam=0.3),
        "lags": of.AddisSpending(lags=np.arange(LENGTH) % 7, closed=True),
        "long lags": of.AddisGraph(lags=70, gamma=of.PowerGamma(1.5)),
        "geometric lags": of.AddisGraph(lags=3, edges=of.GeometricGamma(0.2)),
    }


def scenarios() -> list[of.Scenario]:
    return [
        of.Autocorrelated(70, 0.8, 0.1),
        of.Autocorrelated(70, 0.8, 0.5, effect=3, n=20, null_mean=-1),
        of.Equicorrelated(9, 0.5, 0.3),
        of.Correlated([[2, 1], [1, 3]], 0.5),
        of.PlatformTrial(50, 0.2),
        of.PlatformTrial(9, 0.5, n=25, rate=3, spacing=3, sigma=2, null_mean=-0.2),
    ]


def outputs(designs: dict[str, of.Procedure], scenarios: list[of.Scenario]) -> dict[str, object]:
    """Return seeded results as plain dictionaries and lists."""
    rng = np.random.default_rng(3)
    found = {
        "simulate": of.simulate(scenarios, designs, runs=5300, seed=1, workers=1).to_dict("list"),
        "draws": [np.ravel(case.draw(rng, 2).z).tolist() for case in scenarios * 2],
        "resampled": of.resampled_weights(of.ContinuousGraph(), Z.reshape(3, -1) - 1, seed=1),
    }
    for name, design in designs.items():
        for alternative in "greater", "less", "two-sided":
            result = design.test(z=Z, n=50, n_control=80, alternative=alternative)
            found[f"{name}, {alternative}"] = result.to_frame().reset_index().to_dict("list")
    return found


def trial_designs() -> dict[str, of.Procedure]:
    """Return designs that need release 0.2.0 or later."""
    horizon = of.HorizonGamma(len(ARMS), tilt=1)
    return {
        "interim": of.InterimGraph(),
        "open interim": of.InterimGraph(lam=0.25, tau=0.5, closed=False, edges=[0.5, 0.5]),
        "interim horizon": of.InterimGraph(gamma=horizon, edges="horizon"),
        "horizon": of.OnlineGraph(gamma=horizon, edges="horizon"),
        "labelled gamma": of.ContinuousGraph(gamma=pd.Series(1 / len(ARMS), ARMS)),
    }


def trial() -> of.PlatformTrial:
    """Return a scenario with settings for each arm, which needs release 0.2.0 or later."""
    arms = np.arange(12)
    return of.PlatformTrial(12, pi1=arms % 2, n=40 + 10 * arms, spacing=arms[1:] % 3)


def trial_outputs(designs: dict[str, of.Procedure], trial: of.PlatformTrial) -> dict[str, object]:
    """Return seeded results of labelled tables and of single arms, as dictionaries of lists."""
    by_arm = of.simulate(trial, designs, runs=300, seed=1, by_hypothesis=True)
    found = {"by arm": by_arm.drop(columns="spacing").to_dict("list")}
    table = pd.DataFrame({"z": Z[: len(ARMS)], "n": 50, "abandoned": ARMS == "arm 7"}, ARMS)
    for name, design in designs.items():
        verdicts = design.test(table, interim=INTERIM).to_frame()
        verdicts["adjusted_p"] = design.adjusted_p(table, interim=INTERIM)
        found[name] = verdicts.reset_index().to_dict("list")
    return found


def record_trial() -> dict[str, object]:
    made, streams = trial_designs(), {}
    for name, design in made.items():
        for length in 0, 1, 25:
            streams[name, length] = design.stream()
            for i in range(length):
                streams[name, length].test(z=Z[i], n=50, interim=INTERIM[:, i])
    return {
        "designs": made,
        "scenario": trial(),
        "outputs": trial_outputs(made, trial()),
        "streams": streams,
        "draw": trial().draw(np.random.default_rng(4), 2),
        "interim": np.asarray(trial().draw(np.random.default_rng(4), 2).interim),
    }


def record_template() -> of.Result:
    """Save the template's table and the workbook of its verdicts, and return the verdicts."""
    table = FOLDER / f"{of.__version__}-template.csv"
    table.write_bytes((DATA / "arms.csv").read_bytes())
    result = of.ContinuousGraph().test(of.read_results(table))
    result.to_excel(FOLDER / f"{of.__version__}-verdicts.xlsx")
    return result


def reports(version: str) -> dict[tuple[str, str], "of.Report"]:
    """Monitor the logs that a release stored, which needs release 0.3.0 or later."""
    graph = dict(alpha=0.025, gamma=[0.4, 0.2, 0.2, 0.2], edges=[0.5, 0.5])
    found = {}
    for name, alternative in LOGS.items():
        log = FOLDER / f"{version}-{name}.csv"
        found[name, "interim"] = of.monitor(log, of.InterimGraph(**graph), alternative=alternative)
        found[name, "pocock"] = of.monitor(log, of.OnlineGraph(**graph), "pocock", alternative)
    return found


def record_monitoring() -> dict[str, object]:
    """Save the book's logs and the workbook of a report, and return the reports."""
    for name in LOGS:
        (FOLDER / f"{of.__version__}-{name}.csv").write_bytes((DATA / f"{name}.csv").read_bytes())
    made = reports(of.__version__)
    made["committee-log", "interim"].to_excel(FOLDER / f"{of.__version__}-report.xlsx")
    return {"reports": made, "contents": {key: contents(report) for key, report in made.items()}}


def contents(report: "of.Report") -> dict[str, str]:
    """Return a report's tables as text, which any version of pandas can read."""
    return {"arms": report.to_frame().to_csv(), "history": report.history().to_csv()}


def p_values(table: str, alternative: str) -> list[float]:
    with warnings.catch_warnings(action="ignore"):
        results = of.read_results(io.StringIO(table))
        return of.AlphaSpending().test(results, alternative=alternative).p.tolist()


def record_tables() -> dict[tuple[str, str], list[float]]:
    """Return the p-values of each table in tables.txt, under each alternative that is accepted."""
    found = {}
    for table in (FOLDER / "tables.txt").read_text("utf-8").split("\n\n"):
        for alternative in "greater", "less", "two-sided":
            with suppress(ValueError, TypeError):
                found[table, alternative] = p_values(table, alternative)
    return found


def record_exports() -> None:
    """Save every public class and function, which a pickle names by its module."""
    exports = {name: pickle.dumps(getattr(of, name)) for name in of.__all__}
    (FOLDER / f"{of.__version__}-exports.pickle").write_bytes(pickle.dumps(exports))


def parameters() -> dict[str, list[str]]:
    found = {name: getattr(of, name) for name in of.__all__ if name != "Scenario"}
    found |= {"Procedure.test": of.Procedure.test, "Stream.test": of.Stream.test}
    found["Procedure.adjusted_p"] = of.Procedure.adjusted_p
    found["InterimGraph.opening_level"] = of.InterimGraph.opening_level
    return {name: list(inspect.signature(item).parameters) for name, item in found.items()}


def booktables_record() -> dict[str, object]:
    """Return the arguments and some results of what the notebooks use, from release 0.4.0 on."""
    used = booktables.prepare, booktables.show, sharp_fwer
    cases = [of.Autocorrelated(40, 0.5, 0.1), of.PlatformTrial(9, 0.3)]
    table = sharp_fwer(cases, {"graph": of.ContinuousGraph()}, runs=200, full_runs=50, seed=1)
    options = dict(headings={"pi1": "False"}, digits=3, mark=table.pi1 > 0.2, caption="Errors")
    shown = booktables.show(table), booktables.show(table, "fwer", rows="pi1", **options)
    return {
        "parameters": {item.__name__: list(inspect.signature(item).parameters) for item in used},
        "sharp": table[["fwer", "fwer_se"]].to_numpy().tolist(),
        "shown": list(map(repr, shown)),
    }


def record_booktables() -> None:
    text = json.dumps(booktables_record(), indent=2)
    (FOLDER / f"{of.__version__}-booktables.json").write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    made, cases, streams = designs(), scenarios(), {}
    for name, design in made.items():
        for length in 0, 3, 200:
            streams[name, length] = design.stream()
            for z in Z[:length]:
                streams[name, length].test(z=z, n=50, n_control=80)
    graph = of.ContinuousGraph()
    results = [
        graph.test(z=pd.Series(Z[:3], index=["a", "b", "c"]), n=50),
        graph.test(z=Z[:12].reshape(2, 2, 3), n=50),
    ]
    stored = {
        "outputs": outputs(made, cases),
        "parameters": parameters(),
        "designs": made,
        "reprs": [repr(item) for item in (*made.values(), *cases, *results)],
        "scenarios": cases,
        "draw": cases[-1].draw(np.random.default_rng(4), 2),
        "results": results,
        "streams": streams,
        "trial": record_trial(),
        "template": record_template(),
        "monitoring": record_monitoring(),
        "tables": record_tables(),
    }
    record_exports()
    record_booktables()
    path = FOLDER / f"{of.__version__}.pickle.gz"
    path.write_bytes(gzip.compress(pickle.dumps(stored), mtime=0))
