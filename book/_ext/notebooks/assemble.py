"""Put a notebook together: its opening and first cell, then its prose and code."""

from pathlib import Path

import nbformat
from execution import code_cells, is_left_out, outputs_file
from myst_nb.core.read import read_myst_markdown_notebook
from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from .cells import (
    fold,
    is_for_readers,
    scroll_folded_table,
    stored_code,
    take_cells,
    take_stored_outputs,
)
from .exercises import take_exercises
from .first_cell import preparation
from .prose import CELL_ID, Prose, plain, split_at_cuts
from .site import CONTENTS, Site

FOLDER = "book/notebooks"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
FIRST_CELL = (
    "Run the folded cell below first. If the module `onlinefwer` is missing, the cell "
    "installs it. It may ask for the module's wheel: the download button at the top of "
    "any chapter on the book's site offers it. On Colab, upload that file."
)
WELCOME = """\
Each chapter of the book is a notebook that runs on its own. Open one, choose *Run All Cells*,
then change a number and run it again. The code of figures is folded: a click opens it.

On Binder, **close each chapter's tab when you have finished**. That ends its kernel, and frees
its part of the 2 GB of memory that you have. The pages without code start no kernel there.

Each exercise has an empty cell for your attempt, and a folded solution. To run a solution, paste
its code into that cell. Some solutions use names from the ones before them."""
MODULE = """\
␝the-module␝
## The module

Every public name explains itself, with its formula and an example. After
`import onlinefwer as of`, try `help(of.ContinuousGraph)`, or `of.__all__` for the list."""


def executed_cells(site: Site, page: str) -> list[NotebookNode]:
    """Return the page's code cells as they are written now, with their kept outputs."""
    if page not in site.with_code:
        return []
    text = (site.root / "book" / f"{page}.md").read_text("utf-8-sig")
    cells = code_cells(read_myst_markdown_notebook(text))
    if not is_left_out(page):
        kept = nbformat.read(outputs_file(site.root, page), as_version=4)
        for cell, executed in zip(cells, code_cells(kept), strict=True):
            cell.outputs = executed.outputs
    return cells


def relink(site: Site, page: str) -> set[str]:
    """Rewrite a page's links and image paths for its notebook, in place.

    Return the ids of the works that the page cites.
    """
    cited = set()
    for link in site.articles[page].find_all("a", href=True):
        file, _, anchor = link["href"].partition("#")
        link.attrs = {"href": site.link(link["href"], page)}
        if file == "api.html" and anchor.startswith("onlinefwer"):
            link.unwrap()
        elif file == "bibliography.html" and anchor:
            cited.add(anchor)
            link["href"] = "#References"
    for image in site.articles[page].find_all("img"):
        image["src"] = f"../_static/{Path(image['src']).name}"
    return cited


def references(site: Site, cited: set[str]) -> str:
    lines = ["## References", ""]
    for entry in site.articles["bibliography"].find_all(class_="citation"):
        if entry["id"] in cited:
            lines.append(f"- {Prose().process_tag(entry).strip()}")
    return "\n".join(lines)


def opening(site: Site, page: str, written: list[NotebookNode]) -> list[NotebookNode]:
    """Return the title and, for a page with code, the cell that prepares for it."""
    title = Prose().process_tag(site.articles[page].h1.extract()).strip()
    text = f"{title}\n\nThis notebook is part of [{site.title}]({CONTENTS})."
    if not written:
        return [new_markdown_cell(text)]
    code = "\n".join(cell.source for cell in written if is_for_readers(cell))
    first = new_code_cell(preparation(site.root / "book", page, code))
    label = "Run this first: it sets up the module, the book's style and any data"
    return [new_markdown_cell(f"{text} {FIRST_CELL}"), fold(first, label)]


def prose_cell(text: str) -> NotebookNode:
    cell = new_markdown_cell(CELL_ID.sub("", text))
    if named := CELL_ID.match(text):
        cell.metadata.landing = named[1]
    return cell


def set_count(cell: NotebookNode, count: int) -> None:
    cell.execution_count = count
    for output in cell.outputs:
        if "execution_count" in output:
            output.execution_count = count


def finish(cells: list[NotebookNode]) -> NotebookNode:
    """Number the cells, so that a diff shows only what has changed."""
    count = 0
    for number, cell in enumerate(cells):
        cell.id = cell.metadata.pop("landing", f"cell-{number}")
        if cell.cell_type == "code" and cell.source:
            count += 1
            set_count(cell, count)
        for step, inner in enumerate(cell.metadata.get("solution", []), 1):
            inner.id = f"{cell.id}-{step}"
            set_count(inner, step)
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return new_notebook(cells=cells, metadata=from_dict(metadata))


def chapter(site: Site, page: str) -> NotebookNode | None:
    """Return the page's notebook, or None if a draft lacks the outputs of its code."""
    article = site.articles[page]
    written = executed_cells(site, page)
    marked = take_cells(article, written)
    if marked and is_left_out(page):
        stored = stored_code(site.root / FOLDER, page)
        if not take_stored_outputs(marked, stored):
            return None
    for cell in marked:
        scroll_folded_table(cell)
    cited = relink(site, page)
    take_exercises(article, marked)
    cells = opening(site, page, written)
    for piece in split_at_cuts(Prose().process_tag(article)):
        if isinstance(piece, str):
            cells.append(prose_cell(piece))
        else:
            cells.append(marked[piece])
    if cited:
        cells.append(new_markdown_cell(references(site, cited)))
    return finish(cells)


def contents(site: Site) -> NotebookNode:
    lines = [f"# {site.title}", "", WELCOME]
    for part, pages in site.parts.items():
        lines += ["", f"## {part}", ""]
        for page in pages:
            lines.append(f"- [{plain(site.articles[page].h1)}]({site.names[page]})")
    return finish([new_markdown_cell("\n".join(lines)), prose_cell(MODULE)])
