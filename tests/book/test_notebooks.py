"""The readers' notebooks in book/notebooks. nbval compares their outputs."""

import ast
import base64
import os
import re
import shutil
import sys
from functools import cache
from pathlib import Path

import jupytext
import nbformat
import pytest
from copy_notebooks import cells_to_run
from stored import is_ours, page_name

ROOT = Path(__file__).parents[2]
STORED, BUILT = ROOT / "book/notebooks", ROOT / "_build/notebooks"
# The folder may also hold a reader's own notebooks, which are not ours to test.
FILES = {page_name(path): STORED / path.name for path in sorted(BUILT.glob("*.ipynb"))}
CHAPTERS = [
    path.stem for path in sorted(ROOT.glob("book/*.md")) if "{code-cell}" in path.read_text("utf-8")
]
each_notebook = pytest.mark.parametrize("name", FILES)
each_chapter = pytest.mark.parametrize("name", CHAPTERS)


@cache
def read(path):
    return nbformat.read(path, as_version=4)


def code(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@cache
def prose(path):
    return "\n\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")


def test_every_page_has_its_notebook():
    assert BUILT.exists(), "build the book first: make book"
    ours = [path for path in sorted(STORED.glob("*.ipynb")) if is_ours(path)]
    assert ours == list(FILES.values()), "run: make refresh"
    assert set(CHAPTERS) < set(FILES)


def test_the_notebooks_sort_in_reading_order():
    pages = re.findall(r"file: book/(\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
    in_order = [page for page in pages if page not in ("api", "replication")]
    assert list(FILES) == ["contents", "replication", *in_order]
    assert FILES["contents"].stem in (ROOT / "binder/workspace.json").read_text("utf-8")


def test_every_launch_address_of_the_last_release_remains():
    launched = """
        00-contents 00a-replication 00b-quickstart 00c-playground 00d-choosing 01-online-testing
        02-dependence 03-weights 04-main-theorem 05-exact-control 06-graph 07-spending 08-closure
        09-own-procedure 10-autocorrelation 11-platform-trial 12-sample-size 13-discarding 14-addis
        15-beyond-normal 16-limits 17-interim 18-planning 19-monitoring 20-recovery
        21-model-updates 22-template A-glossary B-notation C-guarantees D-tables E-performance
        F-reproducing G-bibliography
    """
    assert set(launched.split()) <= {path.stem for path in FILES.values()}


def without_outputs(cell):
    """A solution's pictures may differ between machines, like those of any other cell."""
    solution = [inner.source for inner in cell.metadata.get("solution", [])]
    return cell.cell_type, cell.source, cell.metadata | {"solution": solution}


@each_notebook
def test_no_notebook_is_stale(name):
    stored, built = (
        list(map(without_outputs, read(path).cells))
        for path in (FILES[name], BUILT / FILES[name].name)
    )
    assert stored == built, f"run: make refresh CHAPTERS=book/{name}.ipynb"


@each_chapter
def test_the_cells_are_the_chapters_without_its_checks(name):
    wanted = [
        cell.source.strip()
        for cell in code(jupytext.read(ROOT / f"book/{name}.md"))
        if "check" not in cell.metadata.get("tags", []) and "download" not in cell.metadata
    ]
    _, *cells = cells_to_run(read(FILES[name]))
    for cell, source in zip(cells, wanted, strict=True):
        assert cell.source.endswith(source)


@each_chapter
def test_stored_outputs_are_complete_and_clean(name):
    notebook = read(FILES[name])
    nbformat.validate(notebook)
    outputs = [output for cell in cells_to_run(notebook) for output in cell.outputs]
    for output in outputs:
        assert output.output_type != "error" and output.get("name") != "stderr"
        text = output.get("text") or output.data["text/plain"]
        assert not re.search(r"run/s|site-packages| at 0x|^\.\.\. ", text, re.MULTILINE)
    pictures = sum("image/png" in output.get("data", {}) for output in outputs)
    assert outputs and pictures == len(re.findall(r"\*\*Fig\. [\d.]+\*\*", prose(FILES[name])))


@each_notebook
def test_prose_is_plain_markdown(name):
    text = re.sub(r"(?m)^<(table|div|p)\b.*>$", "", prose(FILES[name]))  # a solution's output
    assert re.findall(r"```\{|:::|\{[\w:-]+\}`|^:\w+:|␞", text, re.MULTILINE) == []
    words = re.sub(
        r"(?s)```.*?```|`.*?`|\\\$|\$\$.*?\$\$|\$.*?\$",
        "",
        text,
    )
    assert re.findall(r".{0,30}(?:\$|\\[a-zA-Z(\[]|\{\{).{0,30}", words) == []
    assert set(re.findall(r"</?(\w+)", words)) <= {"details", "summary", "b", "sub", "sup"}


@each_chapter
def test_statements_and_equations_are_all_there_and_solutions_are_folded(name):
    source, text = (ROOT / f"book/{name}.md").read_text("utf-8"), prose(FILES[name])
    for kind in "theorem", "lemma", "proposition", "corollary", "definition", "assumption":
        found = re.findall(rf"(?:> \*\*|<summary><b>){kind.title()} \d", text)
        assert len(found) == source.count(f"{{prf:{kind}}}")
    assert text.count("∎") == source.count("{prf:proof}") + source.count("{admonition} Proof\n")
    assert text.count(r"\tag{") == len(re.findall(r"\$\$ \([\w-]+\)", source))
    exercises = set(re.findall(r"> \*\*(Exercise [\d.]+\d)", text))
    assert len(exercises) == source.count("{exercise")
    assert set(re.findall(r"<summary><b>Solution to (Exercise [\d.]+\d)", text)) == exercises


@each_chapter
def test_each_exercise_has_an_empty_cell_and_then_one_fold(name):
    cells = read(FILES[name]).cells
    attempts = [k for k, cell in enumerate(cells) if cell.cell_type == "code" and not cell.source]
    text = prose(FILES[name])
    assert len(attempts) == text.count("> **Exercise ") == text.count("<summary><b>Solution")
    for k in attempts:
        solution = cells[k + 1]
        assert solution.source.startswith("<details>\n<summary><b>Solution")
        assert solution.source.endswith("</details>")
        assert all(cell.source in solution.source for cell in solution.metadata.get("solution", []))


@each_notebook
def test_links_lead_somewhere(name):
    for link in re.findall(
        r"\]\((?!https?:|attachment:)([^ )]*)\)", re.sub(r"\$.*?\$", "", prose(FILES[name]))
    ):
        file, _, anchor = link.partition("#")
        target = STORED / file if file else FILES[name]
        assert target.is_file(), link
        if anchor == "References":
            assert "\n## References\n" in prose(target)
        elif anchor:
            assert anchor in [f"cell-id={cell.id}" for cell in read(target).cells], link


def test_a_link_to_a_term_or_a_theorem_names_the_cell_that_starts_with_it():
    glossary = {cell.id: cell.source for cell in read(FILES["glossary"]).cells}
    assert glossary["term-FWER"].startswith("**FWER**")
    text = "".join(map(prose, FILES.values()))
    links = re.findall(r"\[([^][]*)\]\(A-glossary.ipynb(.*?)\)", text)
    assert len(links) > 300
    assert {words.lower() for words, anchor in links if not anchor} == {"glossary"}
    (theorem,) = (cell for cell in read(FILES["main-theorem"]).cells if cell.id == "thm-main")
    assert theorem.source.startswith("> **Theorem") and "Suppose that" in theorem.source


@each_chapter
def test_the_first_cell_installs_all_that_is_imported(name):
    cells = cells_to_run(read(FILES[name]))
    source = "\n".join(cell.source for cell in cells)
    imported = set(re.findall(r"(?m)^ *(?:import|from) (\w+)", source)) - sys.stdlib_module_names
    imported -= {"onlinefwer", "numpy", "scipy", "pandas", "matplotlib", "joblib", "IPython"}
    imported -= {"booktables", "openpyxl"}
    needs = re.search(r"needs=(\[.*?\])", cells[0].source)
    assert imported == set(ast.literal_eval(needs[1]) if needs else [])


@each_chapter
def test_the_first_cell_is_short(name):
    source = code(read(FILES[name]))[0].source
    without_data = re.sub(r'(?s)b""".*?"""', "", source)
    assert len(without_data.splitlines()) <= 24 and len(source.splitlines()) <= 40


@pytest.mark.parametrize(
    ("tag", "name"), [("agreement", "authors-runs"), ("headline", "what-weights-buy")]
)
def test_a_figure_that_other_pages_show_is_the_stored_one(tag, name):
    cells = read(FILES[name]).cells
    (cell,) = (cell for cell in cells if tag in cell.metadata.get("tags", []))
    picture = base64.b64decode(cell.outputs[0].data["image/png"])
    assert (ROOT / f"book/_static/{tag}.png").read_bytes() == picture


def test_nbval_notices_a_changed_level_formula(tmp_path, run):
    """A notebook has no assertions, so only its stored outputs can catch the change."""
    module = shutil.copytree(ROOT / "onlinefwer", tmp_path / "onlinefwer")
    rules = module / "_rules/levels.py"
    changed, count = re.subn(
        r"\(1 - (\w+)\) \* share", r"(1 - 0.99 * \1) * share", rules.read_text()
    )
    assert count > 0
    rules.write_text(changed)
    notebook = shutil.copy(FILES["quickstart"], tmp_path)
    command = sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", notebook
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    report = run(*command, check=False, cwd=tmp_path, env=environment)
    assert "Cell outputs differ" in report and " passed" in report, report
