"""Estimate the FWER and the power of procedures in scenarios."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from .._inputs.checks import count, entropy, flag, number
from .._inputs.messages import require
from .._procedures.procedure import Procedure
from .chunks import plan, run
from .doubts import warn_of_dependent_runs
from .draws import Scenario
from .own import Method, is_stock
from .table import Layout, describe, tabulate
from .tally import tally_families, tally_hypotheses


def simulate(
    scenarios: Scenario | Iterable[Scenario],
    procedures: Procedure | Iterable[Procedure] | Mapping[str, Method],
    *,
    runs: int = 20_000,
    seed: int | np.random.Generator | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    by_hypothesis: bool = False,
) -> pd.DataFrame:
    """Run every procedure on the same simulated series from every scenario.

    Parameters
    ----------
    scenarios : Scenario or list of Scenario
        Where the data come from.
    procedures : Procedure, list of Procedure, or dict
        The procedures to compare. A dict gives them names of your own, and may also hold
        functions, as in ``{"mine": procedure}``. A function gets its own copy of each
        :class:`Draw`, and returns which hypotheses it rejects: booleans with a row for each run.
        Our scenarios give it ``z``, and no ``p``. It sees all tests at once, and the truth, so
        nothing here vouches that it is online. A subclass that overrides ``test`` is run through
        that method.
    runs : int
        The number of series per scenario. Memory does not grow with it.
    seed : int or Generator, optional
        A seed fixes a scenario's numbers, whatever the workers and whatever else is in the call.
        All scenarios start from the same random numbers, so the errors along a sweep of one
        parameter are correlated: curves are smoother than their standard errors suggest.
    workers : int, optional
        The number of processes, or -1 for as many as joblib finds room for, which is the default.
        Inside ``joblib.parallel_config`` the work goes to its ``backend``, and its ``n_jobs`` is
        the default. Workers import your own files as they are saved, and start afresh after an
        edit. They do not see a variable of such a file that you change in memory.
    progress : bool, optional
        Whether to show a progress bar. By default it shows in a terminal or a live notebook, but
        not in a notebook that a program executes, and it erases itself at the end.
    by_hypothesis : bool
        Whether to give a row to each ``hypothesis``, numbered from 1, with its own parameters. The
        estimates are then its ``rejection_rate`` and ``mean_level``. Where its ``pi1`` is 1 the
        rate is its power, and where that is 0 its chance of a false rejection. A function has no
        ``mean_level``.

    Returns
    -------
    DataFrame
        One row per scenario and procedure: ``scenario`` and its parameters, ``procedure``,
        ``runs``, and three estimates, each followed by its standard error (``fwer_se`` and so
        on). ``fwer`` is the share of runs with a false rejection, ``power`` the mean of
        (true rejections) / max(1, false nulls), and ``false_rejections`` their mean number.
        If two scenarios would look alike, as with two ``covariance`` matrices, a column
        ``scenario_position`` gives each one's place in the list.

    Warns
    -----
    UserWarning
        If a scenario's draws repeat because it does not use ``rng``, if the runs of one draw are
        not independent, or if its ``weights`` take the place of the different ones that the
        designs ask for.

    See Also
    --------
    plot_simulation : Draws this table.
    Scenario : How to write a scenario of your own.

    Examples
    --------
    >>> import onlinefwer as of
    >>> trial = of.PlatformTrial(n_hypotheses=50, pi1=0.1)
    >>> table = of.simulate(trial, [of.OnlineFallback(), of.ContinuousGraph()], seed=1)
    >>> table[["procedure", "power"]].round(1)
              procedure  power
    0   Online-Fallback    0.4
    1  Continuous-Graph    0.5
    """
    cases = _scenarios(scenarios)
    named = _named(procedures)
    methods = list(named.values())
    layout = Layout(list(named), count("runs", runs), flag("by_hypothesis", by_hypothesis))
    descriptions = describe(cases, layout)
    workers = None if workers is None else _workers(workers)
    progress = None if progress is None else flag("progress", progress)
    seed = secrets.randbits(128) if seed is None else entropy(seed)
    for method in methods:
        if isinstance(method, Procedure):
            method._check_length(max(case.n_hypotheses for case in cases))

    chunks = plan(cases, layout.runs, seed)
    tally = tally_hypotheses if layout.by_hypothesis else tally_families
    sums = run(chunks, methods, tally, workers=workers, progress=progress)
    for k, case in enumerate(cases):
        if not is_stock(case):
            warn_of_dependent_runs(k, case, layout.runs, seed)
    return tabulate(descriptions, sums, layout)


def _workers(given: Any) -> int:
    workers = number("workers", given)
    allowed = workers == -1 or (workers >= 1 and workers.is_integer())
    require(allowed, "workers", given, "be 1 for no parallel work, more, or -1 for all cores")
    return int(workers)


def _one_or_several(given: Any) -> list[Any]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [given]


def _scenarios(given: Any) -> list[Scenario]:
    cases = [given] if hasattr(given, "draw") else _one_or_several(given)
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


def _named(given: Any) -> dict[str, Method]:
    """Return the procedures under the names of the user's dict, or else under their own."""
    designs = list(given.values()) if isinstance(given, Mapping) else _one_or_several(given)
    if not designs:
        raise ValueError(f"procedures must hold at least one procedure; got {given!r}")
    for k, design in enumerate(designs):
        is_function = callable(design) and not isinstance(design, type)
        if not (isinstance(design, Procedure) or (is_function and isinstance(given, Mapping))):
            raise TypeError(
                "procedures must each be a procedure, or a function under a name as in "
                f"{{'mine': procedure}}; got {design!r} at position {k}"
            )
    if isinstance(given, Mapping):
        return dict(given)

    named = {}
    for k, design in enumerate(designs):
        name = getattr(design, "_name", type(design).__name__)
        if name in named:
            raise ValueError(
                f"procedures must be named in a dict; got {name} again at position {k}"
            )
        named[name] = design
    return named
