"""Measure speed and memory, and print each figure beside its target. Run it on a quiet machine.

Name some of the benchmarks to run only those: cell, figures, series, scaling, fallback, trial,
monitor, memory, book.
"""

import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median

import joblib
import monitoring
import nbformat
import numpy as np
import psutil
from online_fdr.p_values.spending.online_fallback import OnlineFallback
from scipy.special import ndtr

import onlinefwer as of

ROOT = Path(__file__).parents[2]
FOUR = [of.OnlineFallback(), of.AdaptiveSpending(), of.ContinuousSpending(), of.ContinuousGraph()]
GRID = [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def report(name: str, value: float, unit: str, target: float | None = None) -> None:
    verdict = f"target {target:g}: {'met' if value <= target else 'MISSED'}" if target else ""
    print(f"{name:<58}{value:>10.4g} {unit:<8}{verdict}", flush=True)


def allocated(work: Callable[[], object]) -> float:
    """Return the most memory, in MB, that some work holds at one time."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def against(
    ours: Callable[[], object], theirs: Callable[[], object], pairs: int
) -> tuple[float, float]:
    """Return our median time, and the median ratio to theirs over alternating pairs."""
    times = [(seconds(ours), seconds(theirs)) for _ in range(pairs)]
    return median(a for a, _ in times), median(a / b for a, b in times)


def floor() -> None:
    """What one core needs to draw a cell's normals and evaluate Phi on them twice."""
    z = np.random.default_rng(1).standard_normal(20_000_000)
    ndtr(z)
    ndtr(z)


def cell() -> None:
    work = partial(
        of.simulate, of.Autocorrelated(1000, 0.8, 0.1), FOUR, seed=1, workers=2, progress=False
    )
    report("one cell, with the start of its workers", seconds(work), "s")
    pairs = [(seconds(floor), seconds(work)) for _ in range(9)]
    report("the floor", median(low for low, _ in pairs), "s")
    report("one cell", median(ours for _, ours in pairs), "s")
    report("one cell", median(ours / low for low, ours in pairs), "floors", 1)

    rng, (z, phi) = np.random.default_rng(1), np.ones((2, 20_000_000))

    def in_place() -> None:
        rng.standard_normal(out=z)
        ndtr(z, out=phi)
        ndtr(z, out=phi)

    ratios = [seconds(work) / seconds(in_place) for _ in range(9)]
    report("  against a floor that allocates no memory", median(ratios), "floors")


def figures() -> None:
    scenarios = [of.Autocorrelated(1000, rho, pi1) for rho in (0.8, 0.5) for pi1 in GRID]
    scenarios += [of.PlatformTrial(size, pi1) for size in (30, 50, 100) for pi1 in GRID]
    scenarios += [
        of.Autocorrelated(size, 0.8, 0.1, n=n)
        for size in (50, 100, 500, 1000)
        for n in (20, 50, 100, 200, 500, 1000)
    ]
    floors = [seconds(floor) for _ in range(3)]
    total = seconds(partial(of.simulate, scenarios, FOUR, seed=1, workers=2, progress=False))
    floors += [seconds(floor) for _ in range(3)]
    report("all six figures", total, "s")
    report("all six figures", total / median(floors), "floors", 40)


def feed(test: Callable[[float], bool], p: list[float]) -> None:
    for value in p:
        test(value)


def series() -> None:
    design, z = of.ContinuousGraph(), np.random.default_rng(1).standard_normal(10**6)
    short, long = (partial(design.test, z=z[:size], n=100) for size in (10**5, 10**6))
    time_taken, ratio = against(long, short, 5)
    report("a series of 1,000,000", time_taken, "s")
    report("  against 100,000", ratio, "times", 15)
    report("  peak memory at 100,000", allocated(short), "MB")
    report("  peak memory at 1,000,000", allocated(long), "MB")

    result = long()
    gamma = design.gamma.first(len(z))
    passed = np.maximum(1 - result.weights, result.rejected) * result.levels
    late = range(len(z) - 1, len(z) // 2, -997)
    direct = [0.025 * gamma[i] + (gamma[:i][::-1] * passed[:i]).sum() for i in late]
    report(
        "  late levels against the direct sum",
        abs(result.levels[late] / direct - 1).max(),
        "relative",
        1e-8,
    )

    stream, p = design.stream(), result.p[:30_000].tolist()
    tenths = [seconds(partial(feed, lambda x: stream.test(p=x, n=100), p)) for _ in range(10)]
    report("a stream of 300,000, per test in the first tenth", tenths[0] / len(p) * 1e6, "us")
    report("  and in the last tenth", tenths[-1] / len(p) * 1e6, "us")


def scaling() -> None:
    z = np.random.default_rng(1).standard_normal(10**6)
    for name, make in {
        "geometric": lambda size: of.ContinuousGraph(edges=of.GeometricGamma(0.01)),
        "horizon": lambda size: of.ContinuousGraph(gamma=of.HorizonGamma(size), edges="horizon"),
    }.items():
        short, long = (partial(make(size).test, z=z[:size], n=100) for size in (10**5, 10**6))
        report(f"{name} edges, ten times as many: time", against(long, short, 7)[1], "times", 12)
        report("  and memory", allocated(long) / allocated(short), "times", 12)

    own = of.GeometricSpending(fraction=lambda w: 1e-4 * w[..., -1] if w.shape[-1] else 1e-4)
    short, long = (partial(own.test, z=z[:size], n=100) for size in (10**4, 10**5))
    report("own fraction, ten times as many: time", against(long, short, 7)[1], "times", 12)


def fallback() -> None:
    p = np.random.default_rng(1).random(100_000)
    design, values = of.OnlineFallback(), p.tolist()

    def stream() -> None:
        live = design.stream()
        for value in values:
            live.test(p=value)

    def theirs() -> None:
        feed(OnlineFallback(alpha=0.05).test_one, values)

    report("online-fdr, per test", median(seconds(theirs) for _ in range(9)) * 10, "us")
    for name, work, target in [
        ("stream", stream, 3),
        ("series", partial(design.test, p=p), 1),
        ("batch of 1,000 series", partial(design.test, p=p.reshape(1000, 100)), None),
    ]:
        time_taken, ratio = against(work, theirs, 9)
        report(f"our Online-Fallback as a {name}, per test", time_taken * 10, "us")
        report("  against online-fdr", ratio, "times", target)


def trial() -> None:
    short, long = (
        partial(of.simulate, of.PlatformTrial(arms, 0.1), of.InterimGraph(), runs=5000, workers=1)
        for arms in (100, 1000)
    )
    time_taken, ratio = against(long, short, 5)
    report("Interim-Graph, 5,000 trials of 1,000 arms", time_taken, "s")
    report("  against 100 arms: time", ratio, "times")
    report("  and memory", allocated(long) / allocated(short), "times")

    rng = np.random.default_rng(1)
    data = dict(z=rng.normal(4, 1, 1000), n=100, interim=rng.normal(size=(1000, 1000)))
    for design in of.ContinuousGraph(), of.InterimGraph():
        work = partial(design.adjusted_p, **data)
        name = f"1,000 adjusted p-values, {type(design).__name__}"
        report(name, median(seconds(work) for _ in range(3)), "s")


def monitor() -> None:
    for figure in monitoring.figures():
        report(*figure)


def peak_memory(code: str, folder: str) -> float:
    """Return the peak resident memory, in MB, of a program and all its workers."""
    quiet = dict(stdout=subprocess.DEVNULL, cwd=folder)
    program = psutil.Popen(
        [sys.executable, "-c", f"import matplotlib; matplotlib.use('svg')\n{code}"],
        stderr=subprocess.DEVNULL,
        **quiet,
    )
    peak = 0
    while program.poll() is None:
        with suppress(psutil.NoSuchProcess):
            family = [program, *program.children(recursive=True)]
            peak = max(peak, sum(process.memory_info().rss for process in family))
        time.sleep(0.02)
    if program.returncode:
        raise RuntimeError(f"this program failed:\n{code}")
    return peak / 1e6


def script(path: Path) -> str:
    """Return the code of a notebook, followed by that of its solutions."""
    cells = nbformat.read(path, as_version=4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    solutions = [part for cell in cells for part in cell.metadata.get("solution", [])]
    return "\n\n".join(cell.source for cell in code + solutions)


def memory() -> None:
    one_core = "import os; os.environ['LOKY_MAX_CPU_COUNT'] = '1'\nimport ipykernel.ipkernel\n"
    with tempfile.TemporaryDirectory() as folder:
        for runs in 20_000, 200_000:
            call = f"simulate(Autocorrelated(1000, 0.8, 0.1), {FOUR}, runs={runs}, workers=2)"
            peak = peak_memory(f"from onlinefwer import *\n{call}", folder)
            report(f"peak memory of one cell with {runs:,} runs", peak, "MB", 1000)
        for chapter in sorted(ROOT.glob("book/notebooks/*.ipynb")):
            if code := script(chapter):
                peak = peak_memory(one_core + code, folder)
                report(f"peak memory of {chapter.stem}, on one core", peak, "MB", 450)


def book() -> None:
    """Time the command of `make book`, on a copy of the repository."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "onlinefwer")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "_build"))
        command = [Path(sys.executable).with_name("jupyter-book"), "build", copy, "-W", "-n"]
        build = partial(subprocess.run, command, check=True, capture_output=True)
        report("the book, from nothing", seconds(build) / 60, "min", 2.5)
        with (copy / "book/graph.md").open("a") as page:
            page.write("\nOne more sentence.\n")
        report("the book, after an edit of prose", seconds(build), "s", 20)


if __name__ == "__main__":
    works = cell, figures, series, scaling, fallback, trial, monitor, memory, book
    benchmarks = {work.__name__: work for work in works}
    print(
        platform.machine(), f"with {joblib.cpu_count()} cores, Python {platform.python_version()}"
    )
    for chosen in sys.argv[1:] or benchmarks:
        benchmarks[chosen]()
