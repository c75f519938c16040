"""Show the pages that have no code as Markdown, so that they start no kernel.

JupyterLab starts a kernel for every notebook that it opens, and Binder has little memory.
postBuild runs this in Binder's own copy of the repository.
"""

import json
import re
from pathlib import Path

import nbformat
from jupyter_core.paths import jupyter_config_dir

FOLDER = Path("book/notebooks")

notebooks = {path: nbformat.read(path, as_version=4) for path in FOLDER.glob("*.ipynb")}
text_pages = [
    path
    for path, notebook in notebooks.items()
    if all(cell.cell_type == "markdown" for cell in notebook.cells)
]
names = "|".join(re.escape(path.stem) for path in text_pages)


def with_new_links(text: str) -> str:
    text = re.sub(rf"\(({names})\.ipynb#cell-id=", r"(\1.md#", text)
    return re.sub(rf"\(({names})\.ipynb\)", r"(\1.md)", text)


for path, notebook in notebooks.items():
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = with_new_links(cell.source)
    if path in text_pages:
        parts = [f'<div id="{cell.id}"></div>\n\n{cell.source}' for cell in notebook.cells]
        text = "\n\n".join(parts).replace("(#cell-id=", "(#")
        path.with_suffix(".md").write_text(text, "utf-8")
    else:
        nbformat.write(notebook, path)

# Their notebooks keep their addresses, but leave the file browser.
hidden = {"ContentsManager": {"hide_globs": [path.name for path in text_pages]}}
Path(jupyter_config_dir(), "jupyter_server_config.json").write_text(json.dumps(hidden))
