"""Rewrite the given chapters' notebooks, with fresh outputs, from their Markdown."""

import base64
import sys
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient


def refresh(source: Path) -> None:
    notebook = jupytext.read(source)
    metadata = dict(notebook.metadata)
    resources = {"metadata": {"path": source.parent}}
    NotebookClient(
        notebook, resources=resources, record_timing=False, coalesce_streams=True
    ).execute()
    # Keep out what differs from run to run or machine to machine, so that a diff means something.
    notebook.metadata = nbformat.from_dict(metadata)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        if "headline" in cell.metadata.get("tags", []):
            picture = base64.b64decode(cell.outputs[0].data["image/png"])
            (source.parent / "_static" / "headline.png").write_bytes(picture)
    nbformat.write(notebook, source.with_suffix(".ipynb"))
    source.touch()  # Jupytext will not open a pair whose notebook is the newer file


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(name, flush=True)
        refresh(Path(name).with_suffix(".md"))
