"""The chapters' sources and stored outputs, and the examples outside the notebooks."""

import base64
import os
import re
import shutil
import sys
from pathlib import Path

import jupytext
import nbformat
import pytest

BOOK = Path(__file__).parents[2] / "book"
CHAPTERS = sorted(
    {path.stem for path in BOOK.glob("*.ipynb")}
    | {path.stem for path in BOOK.glob("*.md") if "{code-cell}" in path.read_text("utf-8")}
)


def stored(chapter):
    return nbformat.read(BOOK / f"{chapter}.ipynb", as_version=4)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_markdown_and_notebook_agree(chapter):
    source, notebook = (
        [(cell.cell_type, cell.source, cell.metadata) for cell in version.cells]
        for version in (jupytext.read(BOOK / f"{chapter}.md"), stored(chapter))
    )
    assert source == notebook, f"run: make refresh CHAPTERS=book/{chapter}.ipynb"


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_stored_outputs_are_complete_and_clean(chapter):
    cells = [cell for cell in stored(chapter).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for output in (output for cell in cells for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
        text = output.get("text") or output.data["text/plain"]
        assert not re.search(r"run/s|site-packages| at 0x|^\.\.\. ", text, re.MULTILINE)


def test_the_headline_figure_is_the_stored_one():
    cells = stored("platform-trial").cells
    (cell,) = (cell for cell in cells if "headline" in cell.metadata.get("tags", []))
    picture = base64.b64decode(cell.outputs[0].data["image/png"])
    assert (BOOK / "_static" / "headline.png").read_bytes() == picture


def run_example(page, folder, run):
    (code,) = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    (folder / "example.py").write_text(code)
    return code, run(sys.executable, "example.py", cwd=folder)


def test_readme_example_prints_what_it_says(root, tmp_path, run):
    code, printed = run_example(root / "README.md", tmp_path, run)
    assert printed.splitlines() == re.findall(r"  # (.*)", code) != []


def test_cluster_example(tmp_path, run):
    _, printed = run_example(BOOK / "performance.md", tmp_path, run)
    assert "[1 rows x" in printed


def test_readme_links_exist(root):
    links = re.findall(r"\]\((?!https:)(.*?)\)", (root / "README.md").read_text("utf-8"))
    assert links and [link for link in links if not (root / link).exists()] == []


@pytest.mark.parametrize(
    ("formula", "changed", "passes"),
    [
        ("(1 - cost) * share", "(1 - cost) * share", True),
        ("(1 - cost) * share", "(1 - 0.99 * cost) * share", False),
    ],
)
def test_nbval_notices_a_changed_level_formula(formula, changed, passes, root, tmp_path, run):
    """The quick start has no assertions, so only its stored outputs can catch the change."""
    ledgers = shutil.copytree(root / "onlinefwer", tmp_path / "onlinefwer") / "_ledgers.py"
    assert ledgers.read_text().count(formula) == 1
    ledgers.write_text(ledgers.read_text().replace(formula, changed))
    shutil.copy(BOOK / "quickstart.ipynb", tmp_path)
    command = sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "quickstart.ipynb"
    report = run(
        *command, check=False, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}
    )
    assert ("Cell outputs differ" not in report and "failed" not in report) == passes, report
    assert ("Cell outputs differ" in report) != passes and " passed" in report
