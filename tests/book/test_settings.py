"""Change a chapter's seeds and settings, as a reader may, and every later cell must follow.

Each stored notebook runs in an empty folder, with other seeds and few runs. A chapter that opens
with settings runs twice: as it is, and with each setting replaced as soon as the chapter has set
it. A later cell is at fault if it raises, sets the setting anew, leaves it to a default of the
module, writes its old value out, or shows the same as before. Any other chapter runs once, with
every alpha and lam that it writes out changed, and must not raise.
"""

import ast
import contextlib
import functools
import inspect
import io
import re
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from copy_notebooks import cells_to_run
from stored import STORED, page_name

import onlinefwer as of

BOOK = Path(__file__).parents[2] / "book"
BOTH = dict(alpha=0.1, lam=0.3)
GRID = dict(grid=[0.25, 0.55, 0.75])
FEW_RUNS = 200  # in place of any number of runs
MANY_TIMES = re.compile(r"(for (?:_|seed)) in range\(\d\d+\)")  # a loop that repeats a simulation
WITH_CODE = [
    page.stem for page in sorted(BOOK.glob("*.md")) if "{code-cell}" in page.read_text("utf-8")
]

# For each chapter: the changed settings, and a piece of each cell that need not follow them.
CHAPTERS = {
    "online-testing": (BOTH, []),
    "dependence": (BOTH, []),
    "weights": (dict(lam=0.3), ["r_squared"]),
    "main-theorem": (BOTH | dict(fraction=0.2), []),
    "exact-control": (BOTH, ["def mean_weight", "ratio = mean_weight"]),
    "graph": (BOTH | dict(n=50, z=np.array([3.0, 0.5, 1.0]), K=4), ["difference = "]),
    "spending": (BOTH | dict(K=6), ["def ramp", "green = ", "piece = ", "whole_area = "]),
    "closure": (
        BOTH | dict(z=np.array([3.0, 0.5, 2.0]), series=[2.1, 0.2, 2.9, 3.1, -0.5]),
        ["adjusted_p", "rising = "],
    ),
    "own-procedure": (BOTH | dict(N=23), []),
    "autocorrelation": (
        BOTH | GRID | dict(N=25, strong=0.6, moderate=-0.2),
        ["draw.z[0]", "0.002) ** 2"],
    ),
    "platform-trial": (
        BOTH | dict(n=50, effect=0.6, short=3, medium=15, long=4),
        ["entry_times"],
    ),
    "sample-size": (BOTH | dict(rho=0.3, pi1=0.2, lengths=[7], sizes=[30, 10]), []),
    "limits": (dict(alpha=0.1), []),
}


def readers_cells(name):
    (built,) = (p for p in BOOK.parent.glob("_build/notebooks/*.ipynb") if page_name(p) == name)
    cells = cells_to_run(nbformat.read(STORED / built.name, as_version=4))
    return [MANY_TIMES.sub(r"\1 in range(2)", cell.source) for cell in cells]


def print_figure():
    """Stand in for plt.show, and print what was plotted, which is quicker than drawing it."""
    for ax in plt.gcf().axes:
        paths = [patch.get_verts() for patch in ax.patches]
        paths += [path.vertices for shapes in ax.collections for path in shapes.get_paths()]
        print([line.get_xydata().tobytes() for line in ax.lines], paths, list(ax.texts))
    plt.close("all")


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    """An empty folder, in which a notebook may leave only unchanged copies of the book's data."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", print_figure)
    with plt.rc_context():
        yield
    plt.close("all")
    assert {path.name for path in tmp_path.iterdir()} <= {"data"}
    for path in tmp_path.glob("data/*"):
        assert path.read_bytes() == (BOOK / "data" / path.name).read_bytes()


def literals(statement):
    """Yield the constants that could stand for a setting, each with that setting's name.

    That is an argument's name. Only alpha's value is rare enough to be known without one, where
    the code calculates or compares with it, or draws a line at it.
    """
    for node in ast.walk(statement):
        match node:
            case ast.keyword(name, value):
                found = [(name, value)]
            case ast.arguments(args=arguments, defaults=defaults):
                names = [argument.arg for argument in reversed(arguments)]
                found = zip(names, reversed(defaults), strict=False)
            case ast.BinOp(left, _, right) | ast.Compare(left, _, [right]):
                found = [("alpha", left), ("alpha", right)]
            case ast.Call(args=[only]):
                found = [("alpha", only)]
            case _:
                found = []
        yield from ((name, value.value) for name, value in found if isinstance(value, ast.Constant))


OTHER_RUNS = {
    "seed": lambda seed: seed + 100,
    "default_rng": lambda seed: seed + 100,
    "runs": lambda runs: min(runs, FEW_RUNS),
    "full_runs": lambda runs: min(runs, FEW_RUNS),
}
OTHER_LEVELS = {"alpha": lambda alpha: 0.8 * alpha, "lam": lambda lam: 1.1 * lam}


def named_values(node):
    """The pairs (name, value) of an assignment, a keyword argument, or a call's first argument."""
    match node:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
            return [(ast.unparse(t), value) for t, value in zip(targets, values, strict=False)]
        case ast.Assign([ast.Name(name)], value) | ast.keyword(name, value):
            return [(name, value)]
        case ast.Call(ast.Attribute(attr=name) | ast.Name(name), [value, *_]):
            return [(name, value)]
    return []


def edited(source, edits):
    """Return the statements of a cell, with the numbers that have these names changed."""
    tree = ast.parse(source)
    for name, value in [pair for node in ast.walk(tree) for pair in named_values(node)]:
        if name in edits and type(getattr(value, "value", None)) in (int, float):
            value.value = edits[name](value.value)
    return tree.body


def test_the_reader_does_change_things():
    before = "alpha, lam = 1, 1\nf(np.random.default_rng(1), runs=5000, seed=2, n=3)"
    after = ["alpha, lam = (0.8, 1.1)", "f(np.random.default_rng(101), runs=200, seed=102, n=3)"]
    assert list(map(ast.unparse, edited(before, OTHER_RUNS | OTHER_LEVELS))) == after


@dataclass
class Reader:
    """Runs cells, changes the settings, and notes each way in which a cell ignores one."""

    changes: dict
    edits: dict = field(default_factory=OTHER_RUNS.copy)
    originals: dict = field(default_factory=dict)  # of the settings that are changed so far
    names: dict = field(default_factory=dict)
    faults: list = field(default_factory=list)
    scenarios: list = field(default_factory=list)  # all that were simulated

    def watch(self, function):
        """Wrap a function or class of the module, to see which settings it is not given."""
        signature = inspect.signature(function)

        @functools.wraps(function, updated=())
        def watched(*arguments, **options):
            given = signature.bind(*arguments, **options).arguments
            for name in self.originals.keys() & signature.parameters.keys() - given.keys():
                self.faults.append(f"{function.__name__} is not given {name}")
            if function.__name__ == "simulate":
                options |= dict(runs=FEW_RUNS, workers=1)
                cases = given["scenarios"]
                self.scenarios += cases if isinstance(cases, list) else [cases]
            return function(*arguments, **options)

        return watched

    def watch_module(self):
        """Give the cells, and no other code, a copy of the module that is watched."""
        if self.names.get("of") is of:
            members = {name: getattr(of, name) for name in of.__all__}
            watched = {name: self.watch(each) for name, each in members.items() if callable(each)}
            del watched["Procedure"]  # which the chapters use only as a type
            self.names["of"] = SimpleNamespace(**members | watched, __version__=of.__version__)

    def note_old_values(self, statement):
        for name, value in literals(statement):
            if name in self.originals and np.array_equal(value, self.originals[name]):
                self.faults.append(f"{name} is written out in {ast.unparse(statement)}")

    def change_settings(self, statement):
        for name in self.changes.keys() & self.names.keys():
            if name not in self.originals:
                self.originals[name] = self.names[name]
            elif self.names[name] is not self.changes[name]:
                self.faults.append(f"{name} is set anew in {ast.unparse(statement)}")
            self.names[name] = self.changes[name]

    def run(self, source, independent=False):
        """Return what the cell shows."""
        with contextlib.redirect_stdout(io.StringIO()) as shown:
            statements = edited(source, self.edits)
            for statement in statements:
                if not independent:
                    self.note_old_values(statement)
                mode = "single" if statement is statements[-1] else "exec"  # "single" prints
                exec(compile(ast.unparse(statement) + "\n", "<cell>", mode), self.names)
                self.watch_module()
                self.change_settings(statement)
        return shown.getvalue()


def read_twice(cells, changes, pieces=()):
    plain, reader = Reader({}), Reader(changes)
    for source in cells:
        independent = any(piece in source for piece in pieces)
        before, after = plain.run(source), reader.run(source, independent)
        if before and before == after and not independent:
            reader.faults.append(f"nothing changes in {source}")
    assert reader.originals.keys() == changes.keys(), "the chapter has no such setting"
    return reader


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_cell_follows_the_settings(name):
    reader = read_twice(readers_cells(name), *CHAPTERS[name])
    assert not reader.faults, "\n\n".join(reader.faults)

    names, scenarios = reader.names, reader.scenarios
    lengths = {case.n_hypotheses for case in scenarios}
    if name == "own-procedure":
        assert lengths == {23, 230}
    elif name == "autocorrelation":
        study = scenarios[1:]  # the first is the opening example
        assert {(case.n_hypotheses, case.rho) for case in study} == {(25, 0.6), (25, -0.2)}
    elif name == "platform-trial":
        assert lengths == {3, 15, 4} and {case.n for case in scenarios} == {50}
        assert set(names["rivals"]) == {"Bonferroni for 15", "Bonferroni for 150"}
    elif name == "sample-size":
        assert set(names["table"].n_hypotheses) == {7}
        assert {case.rho for case in scenarios} == {0.3}
        assert set(names["table"].n) == {10, 30} and names["hardest"].n == 10


@pytest.mark.filterwarnings("ignore::UserWarning")  # other data may well deserve a warning
@pytest.mark.parametrize("name", [name for name in WITH_CODE if name not in CHAPTERS])
def test_a_chapter_runs_with_other_seeds_and_levels(name):
    reader = Reader({}, OTHER_RUNS | OTHER_LEVELS)
    printed = "".join(map(reader.run, readers_cells(name)))
    assert printed
    if name == "authors-runs":  # with few runs, only the values for the first 200 still apply
        assert printed.count("their values do not apply") == 1
        assert printed.count("184 of 184 results") == 2


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ("of.AdaptiveSpending(alpha=alpha).test(p=0.2)", "AdaptiveSpending is not given lam"),
        ("of.AdaptiveSpending(alpha=alpha, lam=0.5).test(p=0.2)", "lam is written out"),
        ("def level(share, lam=0.5): return (1 - lam) * share", "lam is written out"),
        ("print(0.05 * (1 - lam))", "alpha is written out"),
        ("line = plt.axhline(0.05)\nplt.close()", "alpha is written out"),
        ("for lam in 0.1, 0.2: pass", "lam is set anew"),
        ("1 - 0.95**20", "nothing changes"),
        ("plt.plot([0, 1], [0.5, 0.5])\nplt.show()", "nothing changes"),
    ],
)
def test_a_cell_that_ignores_a_setting_is_found(cell, fault):
    opening = "import matplotlib.pyplot as plt\nimport onlinefwer as of\nalpha, lam = 0.05, 0.5"
    (found,) = read_twice([opening, cell], BOTH).faults
    assert found.startswith(fault)
