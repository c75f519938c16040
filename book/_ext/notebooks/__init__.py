"""Write each page as a notebook for readers, and lead the page's buttons to it.

A notebook takes its prose from the finished page, so that its numbers and citations are the
site's, and its cells from the same build. ``make refresh`` stores them in book/notebooks.
"""

import shutil
from pathlib import Path

import nbformat
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from .assemble import chapter, contents
from .downloads import ask_for_button, lead_buttons, offer
from .site import CONTENTS, Site, file_names


def folder(app: Sphinx) -> Path:
    return Path(app.outdir).with_name("notebooks")


def discard(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """A notebook may cite any page, so none is kept once a page is read again."""
    if pages and app.builder.name == "html":
        shutil.rmtree(folder(app), ignore_errors=True)


def write(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html" or folder(app).exists():
        return
    pages = {f"book/{page}" for page in file_names(app)}
    if not pages <= app.env.found_docs:  # only a part of the book was built
        return
    site = Site(app)
    folder(app).mkdir()
    nbformat.write(contents(site), folder(app) / CONTENTS)
    for page, name in site.names.items():
        notebook = chapter(site, page)
        if notebook is None:
            continue
        nbformat.write(notebook, folder(app) / name)
        if page in site.with_code:
            offer(app, page, name, notebook)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("notebook_numbers", {}, rebuild="")
    app.connect("env-before-read-docs", discard, priority=100)
    app.connect("html-page-context", ask_for_button)
    app.connect("html-page-context", lead_buttons, priority=900)
    app.connect("build-finished", write)
    return {"parallel_read_safe": True}
