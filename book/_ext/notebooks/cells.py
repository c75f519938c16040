"""A chapter's code cells, as a reader's notebook shows them."""

import re
from copy import copy
from pathlib import Path

import nbformat
from bs4 import Tag
from execution import code_cells
from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_code_cell

from .prose import cut, plain

SHOWN = {"text/plain", "text/html", "text/latex", "text/markdown", "image/png"}
# Other pages show the figures of the cells with these tags, from book/_static/TAG.png.
STORED_FIGURES = {"agreement", "headline"}


def fold(cell: NotebookNode, label: str, *, outputs_too: bool = False) -> NotebookNode:
    """Fold a cell's code, of which JupyterLab then shows the first line."""
    cell.source = f"# {label}\n{cell.source}"
    hidden = {"source_hidden": True, "outputs_hidden": outputs_too}
    cell.metadata.update(from_dict({"jupyter": hidden, "cellView": "form"}))
    cell.metadata.collapsed = outputs_too
    return cell


def scroll_folded_table(cell: NotebookNode) -> None:
    """Give a folded table a box that scrolls, since running its cell unfolds it."""
    has_table = any("text/html" in output.get("data", {}) for output in cell.outputs)
    if has_table and cell.metadata.get("collapsed"):
        cell.metadata.scrolled = True


def without_label(cell: NotebookNode) -> str:
    """Return a cell's code without the label of its fold, which may hold a number."""
    if "jupyter" in cell.metadata:
        return cell.source.partition("\n")[2]
    return cell.source


def only_shown(formats: dict[str, object]) -> dict[str, object]:
    return {kind: value for kind, value in formats.items() if kind in SHOWN}


def tidy(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Join printed text that came in pieces, and drop the formats that are for the PDF."""
    kept: list[NotebookNode] = []
    for output in map(copy, outputs):
        if "data" in output:
            output.data = only_shown(output.data)
            output.metadata = only_shown(output.metadata)
        elif "name" in output and kept and kept[-1].get("name") == output.name:
            output.text = kept.pop().text + output.text
        kept.append(output)
    return kept


def for_reader(cell: NotebookNode, place: Tag) -> NotebookNode:
    """Copy an executed cell, folded as it is at its place on the page."""
    tags = cell.metadata.get("tags", [])
    new = new_code_cell(cell.source, outputs=tidy(cell.outputs))
    if stored := [tag for tag in tags if tag in STORED_FIGURES]:
        new.metadata.tags = stored
    if place.find_parent(class_="solution"):
        return new  # the solution's own fold will hold it
    if box := place.find_parent(class_="dropdown"):
        title = box.find(class_="admonition-title", recursive=False)
        return fold(new, plain(title), outputs_too=True)
    if "hide-cell" in tags:
        prompt = cell.metadata.get("mystnb", {}).get("code_prompt_show")
        return fold(new, prompt or "Show the code", outputs_too=True)
    if "hide-input" in tags and "print-input" not in tags:
        return fold(new, "Show the code")
    return new


def is_for_readers(cell: NotebookNode) -> bool:
    is_check = "check" in cell.metadata.get("tags", [])
    is_download = "download" in cell.metadata
    return not is_check and not is_download


def take_cells(article: Tag, executed: list[NotebookNode]) -> list[NotebookNode]:
    """Return the reader's cells, and leave a mark and any caption in the place of each."""
    on_page = [c for c in executed if "remove-cell" not in c.metadata.get("tags", [])]
    places = article.find_all(class_=["cell", "figure-data"])
    kept = []
    for cell, place in zip(on_page, places, strict=True):
        if not is_for_readers(cell):
            place.extract()
            continue
        mark = Tag(name="div")
        mark.extend([cut(len(kept)), *place.find_all("figcaption")])
        kept.append(for_reader(cell, place))
        place.replace_with(mark)
    article.smooth()  # or the gaps that the checks leave would add blank lines
    return kept


def stored_code(folder: Path, page: str) -> list[NotebookNode]:
    """Return the chapter's cells in its stored notebook, with those of its solutions."""
    for path in folder.glob(f"*-{page}.ipynb"):
        if re.fullmatch(rf"(\d\d[a-z]?|[A-Z])-{page}", path.stem):
            cells = []
            for cell in nbformat.read(path, as_version=4).cells:
                cells += [cell, *cell.metadata.get("solution", [])]
            code = code_cells(from_dict({"cells": cells}))
            return [cell for cell in code[1:] if cell.source]
    return []


def take_stored_outputs(cells: list[NotebookNode], stored: list[NotebookNode]) -> bool:
    """Take over the stored outputs if their code is still the same, and say if it is."""
    if list(map(without_label, cells)) != list(map(without_label, stored)):
        return False
    for cell, stored_cell in zip(cells, stored, strict=True):
        cell.outputs = stored_cell.outputs
    return True
