"""What is printed of a page's cells, and what is left to the site."""

from docutils import nodes

from .outputs import typeset
from .trees import having, tags, tex

LONGEST_UNBROKEN_CELL = 12  # lines
START_OF_OUTPUT = 3  # lines that stay on the page of their cell
SECOND_DERIVATION = (
    ", derived with SymPy"  # ends the heading of a proof that is run again
)


def drop_site_only(page: nodes.Element) -> None:
    """Drop checks, download lines, folded code, second derivations and site-only text."""
    for node in list(page.findall(nodes.Element)):
        if {"figure-data", "site-only"} & set(node["classes"]):
            node.parent.remove(node)
    for section in list(page.findall(nodes.section)):
        if section[0].astext().endswith(SECOND_DERIVATION):
            section.parent.remove(section)
    for cell in having(page, nb_element="cell_code"):
        if tags(cell) & {"check", "hide-cell"}:
            cell.parent.remove(cell)
        elif "hide-input" in tags(cell) and "print-input" not in tags(cell):
            for source in having(cell, nb_element="cell_code_source"):
                cell.remove(source)


def print_cells(page: nodes.Element) -> None:
    """Keep each short cell on one page, and typeset the outputs that are HTML."""
    for source in having(page, nb_element="cell_code_source"):
        lines = min(len(source.astext().splitlines()), LONGEST_UNBROKEN_CELL)
        source.insert(0, tex(rf"\bookcell{{{lines + START_OF_OUTPUT}}}"))
    for output in having(page, mime_type="text/html"):
        all_formats = output.parent
        all_formats.replace_self(tex(typeset(output.astext())))


def use_vector_originals(book: nodes.Element) -> None:
    """A page may show _static/TAG.png, a stored copy of the figure of the cell with that tag.

    Print the original, which is a vector drawing.
    """
    drawings = {
        f"book/_static/{tag}.png": output[0]
        for cell in having(book, nb_element="cell_code")
        for tag in tags(cell)
        for output in having(cell, mime_type="application/pdf")
    }
    for image in book.findall(nodes.image):
        if image["uri"] in drawings:
            drawing = drawings[image["uri"]]
            image["uri"], image["candidates"] = drawing["uri"], drawing["candidates"]
