"""Divide a simulation into chunks of runs, and hand them to the workers."""

import os
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, TypeAlias, cast

import numpy as np
from joblib import Parallel, delayed, parallel_config
from joblib.externals.loky import get_reusable_executor
from tqdm import tqdm

from .doubts import Glimpse, warn_of_repeats, warn_of_shared_weights
from .draws import Draw, Scenario
from .own import Method
from .scenarios import Normal, draw_alike, noise_key
from .tally import Sums

MOST_TESTS = 5_000_000  # in a chunk, which bounds the memory of a worker
MOST_RUNS = 5000  # in a chunk, which keeps one of its steps in the cache
SAVED_AT: dict[str, int] = {}  # when each imported file was saved, as the workers may know it

Tally: TypeAlias = Callable[[Draw, list[Method], tuple[int, int]], Sums]


class Outcome(NamedTuple):
    """What a chunk found in one of its scenarios."""

    position: int
    runs: int
    sums: Sums
    glimpse: Glimpse


@dataclass(frozen=True)
class Chunk:
    """Some runs of one scenario, or of several that turn random numbers into the same noise."""

    scenarios: dict[int, Scenario]  # by their position in the call
    first_run: int
    runs: int
    seed: int

    def draws(self) -> Iterator[Draw]:
        """Yield a draw of each scenario. It depends on nothing but the seed and ``first_run``."""
        seed = np.random.SeedSequence(self.seed, spawn_key=[self.first_run])
        rng = np.random.Generator(np.random.SFC64(seed))
        scenarios = list(self.scenarios.values())
        if len(scenarios) == 1:
            yield scenarios[0].draw(rng, self.runs)
        else:
            yield from draw_alike(cast(list[Normal], scenarios), rng, self.runs)

    def simulate(self, methods: list[Method], tally: Tally) -> list[Outcome]:
        outcomes = []
        for (k, scenario), draw in zip(self.scenarios.items(), self.draws(), strict=True):
            sums = tally(draw, methods, (self.runs, scenario.n_hypotheses))
            outcomes.append(Outcome(k, self.runs, sums, Glimpse.of(draw)))
        return outcomes


def plan(scenarios: list[Scenario], runs: int, seed: int) -> list[Chunk]:
    """Return the chunks of a simulation.

    A sweep of pi1 or n draws its noise once. That changes no number, since the division into
    chunks, and each chunk's random numbers, depend on the scenario alone.
    """
    sweeps: dict[Hashable, dict[int, Scenario]] = {}
    for k, scenario in enumerate(scenarios):
        sweeps.setdefault(noise_key(scenario), {})[k] = scenario

    chunks = []
    for sweep in sweeps.values():
        n_hypotheses = next(iter(sweep.values())).n_hypotheses
        size = max(1, min(MOST_RUNS, MOST_TESTS // n_hypotheses))
        for first_run in range(0, runs, size):
            chunks.append(Chunk(sweep, first_run, min(size, runs - first_run), seed))
    return chunks


def run(
    chunks: list[Chunk],
    methods: list[Method],
    tally: Tally,
    *,
    workers: int | None,
    progress: bool | None,
) -> dict[int, Sums]:
    """Simulate the chunks, and return the sums for each scenario by its position."""
    if len(chunks) == 1:
        workers = 1  # one chunk is not worth starting a process
    tasks = (delayed(chunk.simulate)(methods, tally) for chunk in chunks)
    totals: dict[int, Sums] = {}
    glimpses: dict[int, list[Glimpse]] = {}
    with _progress_bar(chunks, progress) as bar:
        # Results come in the order of the chunks, so rounding does not depend on the workers.
        outcomes: Iterable[Outcome] = chain.from_iterable(_pool(workers)(tasks))
        for k, runs, sums, glimpse in outcomes:
            totals[k] = totals[k] + sums if k in totals else sums
            glimpses.setdefault(k, []).append(glimpse)
            bar.update(runs)

    for k, of_each_chunk in glimpses.items():
        warn_of_repeats(k, of_each_chunk)
        if of_each_chunk[0].has_weights:
            warn_of_shared_weights(k, methods)
    return totals


def _pool(workers: int | None) -> Parallel:
    """Return so many workers. The default is that of a ``parallel_config``, or else all cores."""
    if workers is None:
        with parallel_config() as settings:
            configured = settings["n_jobs"]
        workers = int(configured) if isinstance(configured, int | np.integer) else -1
    if workers != 1:
        _dismiss_outdated_workers()
    try:
        return Parallel(workers, return_as="generator")
    except ValueError:  # this backend can only return all its results at the end
        return Parallel(workers)


def _dismiss_outdated_workers() -> None:
    """Let joblib's workers go if a file has been edited, since they keep what they imported."""
    saved_at = {}
    for module in list(sys.modules.values()):
        with suppress(AttributeError, KeyError, OSError, TypeError):  # not every module has a file
            file = object.__getattribute__(module, "__dict__")["__file__"]  # wakes no lazy module
            saved_at[file] = os.stat(file).st_mtime_ns
    if any(SAVED_AT.get(file, time) != time for file, time in saved_at.items()):
        get_reusable_executor(reuse=True).shutdown()
    SAVED_AT.update(saved_at)


def _progress_bar(chunks: list[Chunk], wanted: bool | None) -> tqdm:
    """Return a bar, which by default shows only if someone is there to see it."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    kernel = getattr(shell, "kernel", None)
    if kernel:
        stream = sys.stdout  # a notebook would paint stderr as an error
        # JupyterLab offers to answer input(); nbclient and nbval, which store outputs, do not.
        watched = bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
    else:
        stream = sys.stderr
        watched = stream is not None and stream.isatty()
    shown = watched if wanted is None else wanted
    total = sum(chunk.runs * len(chunk.scenarios) for chunk in chunks)
    return tqdm(total=total, unit="run", leave=False, disable=not shown, file=stream)
