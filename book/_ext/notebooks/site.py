"""The built book: its pages in reading order, and where their links lead among notebooks."""

import re
from itertools import count
from pathlib import Path
from string import ascii_uppercase
from urllib.parse import unquote, urlsplit

import yaml
from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx

from .prose import cut, start_of

CONTENTS = "00-contents.ipynb"
# The landing page becomes the contents, and help() is the module's reference.
ELSEWHERE = {"index": CONTENTS, "api": f"{CONTENTS}#cell-id=the-module"}
FURNITURE = {"headerlink", "toctree-wrapper", "site-only", "print-only"}
# Where a link can land: below the title, a section, a statement or a term of the glossary.
LANDINGS = "section:has(> h2, > h3), section > .proof[id]:not(#proof), .glossary > dt"
LONGEST_CELL_ID = 64


def parts(root: Path) -> list[dict]:
    return yaml.safe_load((root / "_toc.yml").read_text("utf-8")).get("parts", [])


def pages_of(part: dict) -> list[str]:
    pages = [Path(entry["file"]).name for entry in part["chapters"]]
    return [page for page in pages if page not in ELSEWHERE]


def file_names(app: Sphinx) -> dict[str, str]:
    """Name each page's notebook, so that the names sort in reading order.

    The third chapter is 03-, and the appendices are A-, B- and so on. A page that is listed
    under ``notebook_numbers`` has its number from there, and is not counted.
    """
    chapters, appendices = count(1), iter(ascii_uppercase)
    names = {}
    for part in parts(Path(app.srcdir)):
        for page in pages_of(part):
            if page in app.config.notebook_numbers:
                prefix = app.config.notebook_numbers[page]
            elif part.get("numbered"):
                prefix = f"{next(chapters):02}"
            else:
                prefix = next(appendices)
            names[page] = f"{prefix}-{page}.ipynb"
    return names


def without_colours(listing: re.Match[str]) -> str:
    return re.sub(r"</?span[^>]*>", "", listing[0])


def parse_article(page: Path) -> Tag:
    """Return a page's article, without what only the site or the PDF shows."""
    text = page.read_text("utf-8")
    text = text[text.index("<article") : text.index("</article>")]
    # Most of a page's tags colour its code, and would only slow the parser.
    text = re.sub(r"(?s)<pre>.*?</pre>", without_colours, text)
    article = BeautifulSoup(text, "html.parser").article
    for tag in article.find_all():
        if tag.name in ("script", "style") or FURNITURE & set(tag.get("class", [])):
            tag.extract()
    return article


def mark_landings(article: Tag) -> dict[str, str]:
    """Start a cell wherever a link can land, and map each id to the last such cell.

    JupyterLab finds a cell by its id even in a notebook that it is still opening. A heading it
    finds only once that is displayed. It centres the cell, so we keep that short.
    """
    landings = {id(tag) for tag in article.select(LANDINGS)}
    anchors, anchor = {}, ""
    for tag in article.find_all(id=True):
        if id(tag) in landings:
            cell_id = re.sub(r"[^A-Za-z0-9]", "-", tag["id"])[:LONGEST_CELL_ID]
            tag.insert_before(start_of(cell_id))
            if tag.name != "dt":  # a term stays with its explanation
                opening = tag.find(["h2", "h3"]) if tag.name == "section" else tag
                opening.insert_after(cut())
            anchor = f"cell-id={cell_id}"
        anchors[tag["id"]] = anchor
    return anchors


class Site:
    """The pages' articles, each of which is taken apart as its notebook is made."""

    def __init__(self, app: Sphinx) -> None:
        self.title = app.config.html_title
        self.root = Path(app.srcdir)
        self.names = file_names(app)
        self.parts = {part["caption"]: pages_of(part) for part in parts(self.root)}
        self.articles = {
            page: parse_article(Path(app.outdir, "book", f"{page}.html"))
            for page in self.names
        }
        self.anchors = {
            page: mark_landings(article) for page, article in self.articles.items()
        }
        self.with_code = {page for page in self.names if has_code(app, f"book/{page}")}

    def link(self, href: str, here: str) -> str:
        """Turn a link of the page ``here`` into a link of its notebook."""
        url = urlsplit(href)
        if url.scheme:
            return href
        if "_downloads/" in url.path:
            return f"../data/{Path(url.path).name}"
        page = Path(url.path).stem or here
        if page in ELSEWHERE:
            return ELSEWHERE[page]
        anchor = self.anchors[page].get(unquote(url.fragment))
        if not anchor:
            return self.names[page]
        if page == here:
            return f"#{anchor}"
        return f"{self.names[page]}#{anchor}"


def has_code(app: Sphinx, page: str) -> bool:
    return "kernelspec" in app.env.metadata.get(page, {})
