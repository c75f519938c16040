"""The build, tried on a book of two chapters."""

import json
import os
import re
import shutil
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest

import onlinefwer as of

ROOT = Path(__file__).parents[2]
EXAMPLE = "https://github.com/example/book"
WHEEL = f"onlinefwer-{of.__version__}-py3-none-any.whl"
ADDRESSES = "BOOK_REPOSITORY_URL", "BOOK_SITE_URL", "GITHUB_REPOSITORY", "GITHUB_SERVER_URL"
BORROWED = ["book/_ext", "book/_static", "book/data", "scripts", "_config.yml", "Makefile"]
BORROWED += ["book/references.bib", "book/booktables"]
BORROWED += ["pyproject.toml", "requirements.txt", "README.md", "LICENSE"]

FRONT = """\
---
jupytext:
  text_representation: {extension: .md, format_name: myst}
kernelspec: {display_name: Python 3, language: python, name: python3}
---
"""
# A small module stands in for ours, so that a build need not import SciPy.
MODULE = f'''\
"""A module."""

__version__ = "{of.__version__}"
__all__ = []
ANSWER = 42
'''
# Each chapter signs a log whenever it runs.
WEIGHTS = """\
# Weights

See [the graph](graph.md), {numref}`fig-b` and [its check](#check-sum).

```{div} print-only
Only on paper.
```

```{code-cell} ipython3
import os
import onlinefwer
print("weights", file=open(os.environ["LOG"], "a"), flush=True)
print(onlinefwer.ANSWER // 10, end="", flush=True)  # in pieces, as on a busy machine
print(onlinefwer.ANSWER % 10)
```

```{code-cell} ipython3
:download: sum.csv

print("a,", end="", flush=True)
print("b")
```
"""
GRAPH = """\
# Graph

```{code-cell} ipython3
---
mystnb:
  figure: {caption: A line., name: fig-b}
---
import os
from IPython.display import Image
print("graph", file=open(os.environ["LOG"], "a"), flush=True)
Image("data/dot.png")
```

```{code-cell} ipython3
:tags: [hide-cell]

from IPython.display import HTML
HTML("<table><tr><td>A number.</td></tr></table>")
```

## Exercises

```{exercise}
:label: ex-sum

Add two and two.
```

```{solution-start} ex-sum
:class: dropdown
```

Before.

```{code-cell} ipython3
print(2 + 2)
```

After.

(check-sum)=
```{code-cell} ipython3
:tags: [check]

# Two and two.
assert 2 + 2 == 4
```

```{solution-end}
```
"""
FIGURE = "\n```{figure} _static/headline.png\n:name: fig-a\n\nA picture.\n```\n"


class Book:
    def __init__(self, folder, run):
        self.folder, self._run = folder, run
        self.site = folder / "_build/html"
        self.stored = folder / "book/notebooks"

    def write(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text, "utf-8")

    def edit(self, name, old, new):
        """Change a file and keep its date, so that only its content can tell."""
        path = self.folder / name
        before, text = path.stat(), path.read_text("utf-8")
        assert old in text
        path.write_text(text.replace(old, new), "utf-8")
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def list_chapters(self, *names):
        chapters = [{"file": f"book/{name}"} for name in names]
        part = {"caption": "Part", "numbered": 1, "chapters": chapters}
        toc = {"format": "jb-book", "root": "book/index", "parts": [part]}
        self.write("_toc.yml", json.dumps(toc))

    def run(self, *command, **settings):
        """Run a command in the book, and note which chapters it executed."""
        log = self.folder / "log"
        log.write_text("")
        environment = {name: value for name, value in os.environ.items() if name not in ADDRESSES}
        environment |= {"LOG": str(log), "PYTHONPATH": str(self.folder), **settings}
        printed = self._run(*command, cwd=self.folder, env=environment)
        self.executed = sorted(log.read_text().split())
        return printed

    def build(self, *options, **settings):
        program = Path(sys.executable).with_name("jupyter-book")
        return self.run(program, "build", ".", "-W", "-n", "--keep-going", *options, **settings)

    def refresh(self, *chapters):
        return self.run(sys.executable, "scripts/refresh.py", *chapters)

    def page(self, name):
        return (self.site / f"book/{name}.html").read_text("utf-8")

    def download(self, name):
        return (self.site / "_sources/book/notebooks" / name).read_text("utf-8")

    def notebook(self, name):
        return (self.stored / name).read_text("utf-8")


@pytest.fixture(scope="module")
def built(tmp_path_factory, run):
    """The book after its first build. Tests that change it take a copy, `book`."""
    book = Book(tmp_path_factory.mktemp("book"), run)
    for name in BORROWED:
        copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
        copy(ROOT / name, book.folder / name)
    shutil.copy(ROOT / "book/_static/headline.png", book.folder / "book/data/dot.png")
    book.list_chapters("weights", "graph")
    book.write("onlinefwer/__init__.py", MODULE)
    book.write(
        "book/index.md", "# Index\n\n{{wheel}}\n\n```{eval-rst}\n.. automodule:: onlinefwer\n```"
    )
    book.write("book/weights.md", FRONT + WEIGHTS)
    book.write("book/graph.md", FRONT + GRAPH)
    for stray in "notes.md", "venv/notes.md":
        book.write(stray, "A note, with [a dead link](nowhere.md).")
    cell = nbformat.v4.new_code_cell('print("stray", file=open(os.environ["LOG"], "a"))')
    for stray in "Untitled.ipynb", "book/Untitled.ipynb":
        book.write(stray, nbformat.writes(nbformat.v4.new_notebook(cells=[cell])))
    book.sources = set(book.folder.glob("book/*"))
    book.progress = book.build()
    return book


@pytest.fixture
def book(built, tmp_path, run):
    folder = shutil.copytree(built.folder, tmp_path / "copy", ignore=shutil.ignore_patterns("html"))
    return Book(folder, run)


def test_the_first_build_executes_each_chapter_once_and_says_so(built):
    assert built.executed == ["graph", "weights"]
    shown = re.findall(r"\[\d/2\] book/(\w+)\.md executed", built.progress)
    assert sorted(shown) == built.executed
    assert set(built.folder.glob("book/*")) == built.sources


def test_stray_files_are_neither_built_nor_linted(built):
    assert [*built.site.rglob("notes.*"), *built.site.rglob("Untitled.*")] == []
    linted = built._run(sys.executable, "-m", "ruff", "check", "--show-files", cwd=built.folder)
    assert "kernel.py" in linted and "Untitled" not in linted


def test_checks_are_folded_and_printed_pieces_are_joined(built):
    assert "Check: Two and two" in built.page("graph")
    assert "assert" not in built.download("02-graph.ipynb")
    assert (built.site / "_downloads/sum.csv").read_text() == "a,b\n"
    cells = nbformat.reads(built.download("01-weights.ipynb"), as_version=4).cells
    assert [output.text for cell in cells for output in cell.get("outputs", [])] == ["42\n"]
    assert ">42\n</pre>" in built.page("weights")


def test_without_an_address_nothing_leads_to_one(built):
    page, download = built.page("weights"), built.download("01-weights.ipynb")
    assert "mybinder" not in page and "colab" not in page and "github.com" not in page
    assert "../_sources/book/notebooks/01-weights.ipynb" in page
    assert "See the graph, Fig. 2.1 and its check." in download
    assert ".ipynb)" not in download and "address = None" in download


def test_the_site_offers_the_wheel(built):
    assert f'href="../{WHEEL}"' in built.page("weights") and f'href="../{WHEEL}"' in built.page(
        "index"
    )
    with zipfile.ZipFile(built.site / WHEEL) as wheel:
        assert wheel.read("onlinefwer/__init__.py").decode() == MODULE
        assert {"booktables/__init__.py", "booktables/book.mplstyle"} < set(wheel.namelist())


def test_the_download_addresses_of_earlier_releases_work(built):
    download = built.download("01-weights.ipynb")
    assert built.download("../weights.ipynb") == built.download("06-weights.ipynb") == download


def test_a_notebook_has_no_text_that_is_only_for_print(built):
    assert "Only on paper" not in built.download("01-weights.ipynb")


def test_a_solution_is_one_fold_after_an_empty_cell(built):
    *_, attempt, solution = nbformat.reads(built.download("02-graph.ipynb"), as_version=4).cells
    assert (attempt.cell_type, attempt.source) == ("code", "")
    assert solution.source == (
        "<details>\n<summary><b>Solution to Exercise 2.1</b></summary>\n\nBefore.\n\n"
        "```python\nprint(2 + 2)\n```\n\n```text\n4\n```\n\nAfter.\n\n</details>"
    )


def test_a_link_to_a_check_opens_it(built, browser):
    page = browser.new_page()
    page.goto((built.site / "book/graph.html").as_uri())
    assert not page.locator("#check-sum pre").is_visible()
    page.goto((built.site / "book/weights.html").as_uri())
    page.get_by_role("link", name="its check").click()
    page.locator(".solution:not(.toggle-hidden) #check-sum details[open] pre").wait_for()
    page.close()


def test_with_an_address_the_buttons_and_links_lead_there(book):
    book.build(BOOK_REPOSITORY_URL=EXAMPLE)
    page, download = book.page("weights"), book.download("01-weights.ipynb")
    binder = "https://mybinder.org/v2/gh/example/book/main?urlpath=lab/tree"
    assert f"{binder}/book/notebooks/01-weights.ipynb" in page and "colab" not in page
    assert f"address = 'git+{EXAMPLE}'" in download
    assert f"[the graph]({EXAMPLE}/blob/main/book/notebooks/02-graph.ipynb)" in download

    book.build(BOOK_SITE_URL="https://example.org/book/")
    assert f"address = 'https://example.org/book/{WHEEL}'" in book.download("01-weights.ipynb")


def test_the_pdf_gives_the_addresses_that_are_known(book):
    book.build("--builder", "latex", BOOK_SITE_URL="https://example.org/our%20book")
    source = (book.folder / "_build/latex/book.tex").read_text("utf-8")
    assert r"Website: \url{https://example.org/our\%20book}" in source
    assert "Repository:" not in source


def test_a_failed_check_names_its_chapter_and_shows_the_traceback(book):
    book.edit("book/graph.md", "2 + 2 == 4", "2 + 2 == 5")
    report = r"(?s)book/graph\.md: CellExecutionError.*----> 2 assert 2 \+ 2 == 5.*AssertionError"
    with pytest.raises(AssertionError, match=report):
        book.build()


def test_a_check_must_say_what_it_confirms(book):
    book.edit("book/graph.md", "# Two and two.\n", "")
    with pytest.raises(AssertionError, match="a check must open with a comment"):
        book.build()


def test_a_warning_stops_every_build_until_it_is_mended(book):
    book.edit("book/weights.md", "import os", "import os, warnings; warnings.warn('careful')")
    book.edit("book/graph.md", "Before.", "{prf:ref}`nowhere`")
    for _ in range(2):
        with pytest.raises(AssertionError, match=r"(?s)stderr was found.*nowhere"):
            book.build()


def test_a_message_on_stderr_is_forgotten_with_its_cause(book):
    noisy = "import os, sys; print(end=os.environ.get('NOISE', ''), file=sys.stderr)"
    book.edit("book/weights.md", "import os", noisy)
    with pytest.raises(AssertionError, match="stderr was found"):
        book.build(NOISE="only once")
    book.build()
    assert book.executed == ["weights"]


# On one core the chapters run in turn, so this edit falls between the other's fingerprint and run.
MEDDLE = """import os
for name in "book/data/answer.txt", "onlinefwer/__init__.py":
    with open(os.path.join(os.environ["BOOK"], name), "a") as file:
        file.write("ANSWER = 77")
"""


def test_an_edit_during_the_build_reaches_no_output(book):
    book.write("book/data/answer.txt", "")
    book.edit("book/graph.md", "import os\n", MEDDLE)
    book.edit("book/weights.md", 'print("b")', 'print("b" + open("data/answer.txt").read())')
    book.build(BOOK=str(book.folder), LOKY_MAX_CPU_COUNT="1")
    assert (book.folder / "log").read_text().split() == ["graph", "weights"]
    assert ">42\n</pre>" in book.page("weights")
    assert (book.site / "_downloads/sum.csv").read_text() == "a,b\n"


def test_prose_executes_nothing_and_leaves_no_page_stale(book):
    book.build("--builder", "latex")
    book.build()
    (book.site / "onlinefwer.pdf").touch()
    book.build()
    assert (book.site / "onlinefwer.pdf").exists()  # since nothing has changed

    book.edit("book/graph.md", "A line.", "A new caption.")
    book.edit("book/graph.md", "# Graph\n", "# Graph\n" + FIGURE)
    book.build()
    assert book.executed == [] and not (book.site / "onlinefwer.pdf").exists()
    assert "A new caption." in book.page("graph") and "A new caption." in book.download(
        "02-graph.ipynb"
    )
    assert "Fig. 2.2" in book.page("weights") and "Fig. 2.2" in book.download("01-weights.ipynb")


def test_code_executes_only_its_chapter(book, tmp_path):
    temporary = tmp_path / ("long" * 30)  # too long for the name of a kernel's socket
    temporary.mkdir()
    book.edit("book/weights.md", "// 10", "// 7")
    book.build(TMPDIR=str(temporary))
    assert book.executed == ["weights"] and ">62\n</pre>" in book.page("weights")


def test_the_module_executes_every_chapter(book):
    book.edit("onlinefwer/__init__.py", "42", "1234")
    book.edit("onlinefwer/__init__.py", "A module.", "A new docstring.")
    book.build()
    assert book.executed == ["graph", "weights"] and ">1234\n</pre>" in book.page("weights")
    assert "A new docstring." in book.page("index")


# Appends a line to each file in turn, and prints what that change would invalidate.
INVALIDATED = """\
import json, sys, tempfile
from pathlib import Path
from types import SimpleNamespace

sys.path.append("book/_ext")
import execution, fingerprints, freshness

def state():
    fingerprints.software.cache_clear()
    root = Path.cwd()
    config = SimpleNamespace(nitpicky=True, html_theme_options={}, html_baseurl="")
    found = {"pages": freshness.fingerprint(root, config)}
    with tempfile.TemporaryDirectory() as folder:
        copies = execution.Copies(root / "book", Path(folder))
    for name in "graph", "weights":
        source = root / f"book/{name}.md"
        notebook = execution.read_myst_markdown_notebook(source.read_text())
        found[name] = execution.Chapter(root, source, notebook, copies).fingerprint
    return found

report = {}
for name in sys.argv[1:]:
    before = state()
    with open(name, "a") as file:
        file.write("\\n# a change\\n")
    report[name] = " ".join(key for key, value in state().items() if value != before[key])
print(json.dumps(report))
"""


def test_each_input_invalidates_what_depends_on_it(book):
    wanted = {
        "onlinefwer/new.py": "pages graph weights",
        "requirements.txt": "pages graph weights",
        "book/booktables/book.mplstyle": "pages graph weights",
        "book/booktables/tables.py": "pages graph weights",
        "book/_ext/kernel.py": "pages graph weights",
        "book/_ext/execution.py": "pages graph weights",
        "book/data/arms.csv": "pages graph",  # the only chapter that reads data
        "book/_ext/cells.py": "pages",
        "book/_static/book.css": "pages",
        "book/references.bib": "pages",
        "_config.yml": "pages",
        "_toc.yml": "pages",
        "Makefile": "",
    }
    assert json.loads(book.run(sys.executable, "-c", INVALIDATED, *wanted)) == wanted


def test_refreshing_one_chapter_executes_no_other_and_renumbers_all(book):
    book.refresh()
    graph = book.notebook("02-graph.ipynb")
    assert graph.count('"scrolled": true') == 1
    assert "[its check](02-graph.ipynb#cell-id=exercises)" in book.notebook("01-weights.ipynb")

    shutil.rmtree(book.folder / "_build")
    book.edit("book/weights.md", "// 10", "// 7")
    book.list_chapters("graph", "weights")
    book.refresh("book/notebooks/06-weights.ipynb")
    assert book.executed == ["weights"]
    weights = book.notebook("02-weights.ipynb")
    assert '"62\\n"' in weights and "[Fig. 1.1](01-graph.ipynb)" in weights
    before, after = json.loads(graph), json.loads(book.notebook("01-graph.ipynb"))
    renumbered = re.sub(r"(Fig\.|Exercise|#) 2\.", r"\1 1.", json.dumps(before["cells"]))
    assert json.dumps(after["cells"]) == renumbered
    assert len(list(book.stored.iterdir())) == 3


def test_a_removed_page_goes_and_a_readers_work_stays(book):
    book.refresh()
    ours = book.notebook("01-weights.ipynb")
    edited = ours.replace("// 10", "// 3")
    work = {"my-trial.ipynb": ours, "07-weights.ipynb": ours, "03-gone.ipynb": ours}
    work |= {"01-weights-edited-1.ipynb": "not JSON", "data/arms.csv": "arm,z\nmine,3\n"}
    for name, text in (work | {"01-weights.ipynb": edited}).items():
        book.write(f"book/notebooks/{name}", text)

    book.build()
    book.edit(
        "book/weights.md",
        "See [the graph](graph.md), {numref}`fig-b` and [its check](#check-sum).",
        "",
    )
    (book.folder / "book/graph.md").unlink()
    book.list_chapters("weights")
    book.build()
    assert [*book.site.rglob("graph.*"), *book.site.rglob("*-graph.*")] == []
    assert "kept as 01-weights-edited-2.ipynb" in book.refresh()
    book.run(sys.executable, "scripts/copy_notebooks.py")
    rerun = [path.name for path in book.folder.glob("_build/rerun/*-weights/*")]
    assert rerun == ["01-weights.ipynb"]  # without the reader's data beside it
    book.run("make", "clean")

    work["01-weights-edited-2.ipynb"] = edited
    assert {name: book.notebook(name) for name in work} == work
    left = {path.relative_to(book.stored).as_posix() for path in book.stored.rglob("*.*")}
    assert left - set(work) == {"00-contents.ipynb", "01-weights.ipynb"}
