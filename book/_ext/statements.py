"""Let the site's search find a statement by the number that it has in the paper."""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

IN_THE_PAPER = re.compile(r"[A-Z][a-z]+ \d\.\d+")


def add_to_index(app: Sphinx, tree: nodes.document) -> None:
    if app.builder.format != "html":  # the PDF compiles an index of its own
        return
    for box in list(tree.findall(nodes.Element)):
        title = box.next_node(nodes.title) if "proof" in box["classes"] else None
        if title is not None and box["ids"]:
            numbers = IN_THE_PAPER.findall(title.astext().partition("paper")[2])
            entries = [("single", n, box["ids"][0], "main", None) for n in numbers]
            box += addnodes.index(entries=entries)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", add_to_index, priority=400)  # before Sphinx collects
    return {"parallel_read_safe": True}
