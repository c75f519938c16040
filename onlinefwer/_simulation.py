"""Estimate the FWER and the power of procedures in scenarios."""

import sys
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import NDArray
from tqdm import tqdm

from ._checks import Bools, Floats, count, flag, number
from ._evidence import Evidence
from ._procedure import Procedure, Run
from ._scenarios import Draw, Scenario, draw_alike, noise_key

MEASURES = "fwer", "power", "false_rejections"
RESULTS = ["procedure", "runs", *(name + end for name in MEASURES for end in ("", "_se"))]
CHUNK_TESTS = 5_000_000  # bounds the memory of a worker
CHUNK_RUNS = 5000  # keeps one step of a chunk in the cache
TILE = 64  # hypotheses whose p-values and weights are held at a time; at most 255


def simulate(
    scenarios: Scenario | Iterable[Scenario],
    procedures: Procedure | Iterable[Procedure] | Mapping[str, Procedure],
    *,
    runs: int = 20_000,
    seed: int | None = None,
    workers: int = -1,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Run every procedure on the same simulated series from every scenario.

    Parameters
    ----------
    scenarios : Scenario or list of Scenario
        Where the data come from.
    procedures : Procedure, list of Procedure, or dict
        The procedures to compare. A dict gives them names of your own.
    runs : int
        The number of series per scenario. Memory does not grow with it.
    seed : int, optional
        A seed fixes a scenario's numbers, whatever the workers and whatever else is in the call.
        All scenarios start from the same random numbers, so the errors along a sweep of one
        parameter are correlated: curves are smoother than their standard errors suggest.
    workers : int
        The number of processes, or -1 for as many as joblib finds room for. Inside
        ``joblib.parallel_config(backend=...)`` the work goes to that backend.
    progress : bool, optional
        Whether to show a progress bar. By default it shows in a terminal or a live notebook, but
        not in a notebook that a program executes, and it erases itself at the end.

    Returns
    -------
    DataFrame
        One row per scenario and procedure: ``scenario`` and its parameters, ``procedure``,
        ``runs``, and three estimates, each followed by its standard error (``fwer_se`` and so
        on). ``fwer`` is the share of runs with a false rejection, ``power`` the mean of
        (true rejections) / max(1, false nulls), and ``false_rejections`` their mean number.

    Examples
    --------
    >>> import onlinefwer as of
    >>> trial = of.PlatformTrial(n_hypotheses=50, pi1=0.1)
    >>> table = simulate(trial, [of.OnlineFallback(), of.ContinuousGraph()], seed=1)
    >>> table[["procedure", "power"]].round(1)
              procedure  power
    0   Online-Fallback    0.4
    1  Continuous-Graph    0.5
    """
    cases, designs = _scenarios(scenarios), _named(procedures)
    parameters, runs = [_parameters(case) for case in cases], count("runs", runs)
    workers = -1 if number("workers", workers) == -1 else count("workers", workers)
    entropy = np.random.SeedSequence(None if seed is None else count("seed", seed, 0)).entropy
    show = _watched() if progress is None else flag("progress", progress)
    for design in designs.values():
        design._check_length(max(case.n_hypotheses for case in cases))

    # A sweep of pi1 or n draws its noise once. That changes no number: the division into chunks,
    # and each chunk's random numbers, depend on the scenario alone.
    sweeps: dict[Hashable, dict[int, Scenario]] = {}
    for k, case in enumerate(cases):
        sweeps.setdefault(noise_key(case), {})[k] = case
    sizes = [max(1, min(CHUNK_RUNS, CHUNK_TESTS // case.n_hypotheses)) for case in cases]
    tasks = (
        delayed(_chunk)(sweep, [*designs.values()], min(size, runs - start), entropy, start)
        for sweep in sweeps.values()
        for size in [sizes[min(sweep)]]
        for start in range(0, runs, size)
    )
    if len(sweeps) == 1 and runs <= sizes[0]:
        workers = 1  # one chunk is not worth starting a process
    sums = np.zeros((len(cases), 2, len(designs), len(MEASURES)))
    with tqdm(total=runs * len(cases), unit="run", leave=False, disable=not show) as bar:
        for members, done, chunk_sums in Parallel(workers, return_as="generator")(tasks):
            sums[members] += chunk_sums
            bar.update(done * len(members))

    rows = []
    for described, (means, squares) in zip(parameters, sums / runs, strict=True):
        errors = np.sqrt(np.maximum(squares - means**2, 0) / ((runs - 1) or np.nan))
        for name, mean, error in zip(designs, means, errors, strict=True):
            values = [name, runs, *np.column_stack([mean, error]).flat]
            rows.append(described | dict(zip(RESULTS, values, strict=True)))
    table = pd.DataFrame(rows)
    return table[[*table.columns.drop(RESULTS), *RESULTS]]


def _chunk(
    sweep: dict[int, Any], procedures: list[Procedure], runs: int, entropy: Any, start: int
) -> tuple[list[int], int, list[Floats]]:
    """Simulate some runs of one scenario, or of several that share their noise."""
    rng = np.random.Generator(np.random.SFC64(np.random.SeedSequence(entropy, spawn_key=[start])))
    first, *others = sweep.values()
    draws = draw_alike([first, *others], rng, runs) if others else [first.draw(rng, runs)]
    return [*sweep], runs, [_tally(draw, procedures, runs, first.n_hypotheses) for draw in draws]


def _tally(draw: Draw, procedures: list[Procedure], runs: int, length: int) -> Floats:
    """Return the sums over the runs of each procedure's measures, and of their squares."""
    if not isinstance(draw, Draw):
        raise TypeError(f"scenario.draw must return a Draw; got {type(draw).__name__}")
    arguments = dict(vars(draw))
    false_null = np.asarray(arguments.pop("false_null"))
    evidence = Evidence(**arguments, uses_n=any(design._uses_n for design in procedures))
    shape = runs, length
    if false_null.dtype != bool or not false_null.shape == evidence.shape == shape:
        raise ValueError(
            f"scenario.draw must give z or p, and a boolean false_null, of shape {shape}; got "
            f"shape {evidence.shape}, and false_null of {false_null.dtype} and {false_null.shape}"
        )

    under_way = [Run(procedure, shape) for procedure in procedures]
    # No level is above alpha, or above alpha / (1 - alpha) in the exhaustive procedure.
    highest_level = min(max(design.alpha / (1 - design.alpha) for design in procedures), 1)
    right, wrong = np.zeros((2, len(procedures), runs))
    for first in range(0, length, TILE):
        steps = slice(first, min(first + TILE, length))
        part, false = evidence.part(steps), false_null[:, steps]
        p = part.p_up_to(highest_level)
        for j, (procedure, run) in enumerate(zip(procedures, under_way, strict=True)):
            rejected = run.test_all(p, procedure._costs(part, steps))
            right[j] += _count(rejected & false)
            wrong[j] += _count(rejected & ~false)
    power = right / np.maximum(false_null.sum(axis=1), 1)
    outcomes = np.stack([wrong > 0, power, wrong], axis=1)
    return np.array([outcomes.sum(axis=2), (outcomes**2).sum(axis=2)])


def _count(tile: Bools) -> NDArray[np.uint8]:
    return tile.view(np.uint8).sum(axis=1, dtype=np.uint8)  # type: ignore[no-any-return]


def _scenarios(given: Any) -> list[Scenario]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    cases = list(given) if several and not hasattr(given, "draw") else [given]
    if not cases:
        raise ValueError(f"scenarios must hold at least one scenario; got {given!r}")
    for k, case in enumerate(cases):
        if isinstance(case, type) or not (hasattr(case, "draw") and hasattr(case, "n_hypotheses")):
            raise TypeError(
                f"scenarios must each have n_hypotheses and draw(); got {case!r} at position {k}"
            )
        size = case.n_hypotheses
        if not isinstance(size, Integral) or int(size) < 1:
            raise ValueError(f"n_hypotheses must be a positive int; got {size!r} at position {k}")
    return cases


def _named(given: Any) -> dict[str, Procedure]:
    if isinstance(given, Mapping):
        items = list(given.items())
    else:
        designs = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        items = [(getattr(design, "_name", None), design) for design in designs]
    if not items:
        raise ValueError(f"procedures must hold at least one procedure; got {given!r}")
    named: dict[str, Procedure] = {}
    for k, (name, design) in enumerate(items):
        if not isinstance(design, Procedure):
            raise TypeError(f"procedures must each be a procedure; got {design!r} at position {k}")
        if name in named:
            raise ValueError(
                f"procedures must be named in a dict; got {name} again at position {k}"
            )
        named[name] = design
    return named


def _parameters(scenario: Scenario) -> dict[str, Any]:
    """Return the public attributes that are numbers or text, except for computed properties."""
    kind = type(scenario)
    parameters: dict[str, Any] = {"n_hypotheses": scenario.n_hypotheses}
    for name in [*getattr(scenario, "__dict__", ()), *dir(kind)]:
        if name.startswith("_") or isinstance(getattr(kind, name, None), property):
            continue
        if isinstance(value := getattr(scenario, name, None), Real | str):
            parameters[name] = value
    if clash := {"scenario", *RESULTS} & {*parameters}:
        raise ValueError(
            f"scenarios must have no parameter named like a result; got {min(clash)!r}"
        )
    return {"scenario": kind.__name__} | parameters


def _watched() -> bool:
    """Whether someone is there to see a progress bar."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if kernel := getattr(shell, "kernel", None):
        # JupyterLab offers to answer input(); nbclient and nbval, which store outputs, do not.
        return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()
