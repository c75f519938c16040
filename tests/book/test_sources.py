"""The examples outside the notebooks, and the folder of the chapters' sources."""

import doctest
import re
import sys
from pathlib import Path

import pytest

import onlinefwer as of

BOOK = Path(__file__).parents[2] / "book"
DESIGN = of.ContinuousGraph(alpha=0.05)  # as in the README's example


def test_the_build_left_no_file_among_the_sources():
    others = {path.name for path in BOOK.glob("[!.]*") if path.suffix not in (".md", ".ipynb")}
    folders = {"_ext", "_static", "data", "booktables", "notebooks"}
    assert others == folders | {"references.bib", "ruff.toml"}


def test_every_page_is_in_the_table_of_contents(root):
    listed = re.findall(r"(?:root|file): book/(\S+)", (root / "_toc.yml").read_text("utf-8"))
    assert sorted(listed) == sorted(page.stem for page in BOOK.glob("*.md"))


def test_the_calls_in_the_readme_run_on_our_samples(root, monkeypatch):
    monkeypatch.chdir(root)
    readme = (root / "README.md").read_text("utf-8")
    calls = re.findall(r"\| `((?:of|design)\..*?)` \|", readme)
    table, report, simulation = (eval(call, {"of": of, "design": DESIGN}) for call in calls)
    assert table.to_frame().rejected["A"] and report.to_frame().rejected["A"]
    assert simulation.fwer[0] < 0.05 < simulation.power[0]


def run_example(page, folder, run):
    (code,) = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    (folder / "example.py").write_text(code)
    return code, run(sys.executable, "example.py", cwd=folder)


@pytest.mark.parametrize("page", ["README.md", "book/index.md"])
def test_an_example_prints_what_it_says(page, root, tmp_path, run):
    code, printed = run_example(root / page, tmp_path, run)
    assert printed.splitlines() == re.findall(r"  # (.*)", code) != []


def test_cluster_example(tmp_path, run):
    _, printed = run_example(BOOK / "performance.md", tmp_path, run)
    assert "[1 rows x" in printed


def test_the_table_of_the_module_has_every_name_once():
    rows = re.findall(r"(?m)^\| \{\w+\}`~onlinefwer\.(\w+)`", (BOOK / "api.md").read_text("utf-8"))
    assert sorted(rows) == sorted(of.__all__)


@pytest.mark.parametrize("name", of.__all__)
def test_an_example_of_the_module_defines_the_names_that_it_uses(name, run, tmp_path):
    examples = doctest.DocTestFinder().find(getattr(of, name))
    for k, docstring in enumerate(examples):
        (tmp_path / f"{k}.py").write_text("".join(line.source for line in docstring.examples))
    run(sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", tmp_path)


def test_the_citation_has_the_version(root):
    assert f"\nversion: {of.__version__}\n" in (root / "CITATION.cff").read_text("utf-8")


def test_readme_links_exist(root):
    links = re.findall(r"\]\((?!https:)(.*?)\)", (root / "README.md").read_text("utf-8"))
    assert links and [link for link in links if not (root / link).exists()] == []
