"""The PDF against the site and the edges of its pages. `make pdf` writes it and runs these."""

import re
import sys
import unicodedata
from functools import cache
from itertools import pairwise
from pathlib import Path

import jupytext
import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image

import onlinefwer as of

ROOT = Path(__file__).parents[2]
SITE, LATEX = ROOT / "_build/html", ROOT / "_build/latex"
PDF = SITE / "onlinefwer.pdf"
SITE_ONLY = "api", "performance", "tables"
CONTENTS = re.findall(r"(?:root|file): book/(\S+)", (ROOT / "_toc.yml").read_text())
PAGES = [name for name in CONTENTS if name not in SITE_ONLY]
each_page = pytest.mark.parametrize("name", PAGES)
if not PDF.exists():
    pytest.skip("there is no PDF: make pdf", allow_module_level=True)


def squeeze(text):
    """Keep letters and digits, so that it does not matter where lines break."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text))


def source_of(name):
    return (SITE / f"book/{name}.html").read_text("utf-8")


@cache
def html(name):
    """Return a page of the site, without the text that is for the site alone."""
    page = BeautifulSoup(source_of(name), "html.parser")
    for part in page.select(".site-only, .cell_output style, .tag_hide-cell figure"):
        part.decompose()
    for part in page.select("section[id$='derived-with-sympy']"):
        part.decompose()
    return page


@cache
def written(suffix):
    return (LATEX / f"book.{suffix}").read_text("utf-8", errors="replace")


@pytest.fixture(scope="module")
def text(run):
    return run("pdftotext", "-layout", PDF, "-")


@pytest.fixture(scope="module")
def letters(text):
    """Return the letters of the book, without the directions that it adds to links."""
    return squeeze(re.sub(r"(\(|,\s+)(Chap(-\s+)?ter|p\.)\s+\d+", "", text))


@pytest.fixture(scope="module")
def pages(text):
    return text.split("\f")


@pytest.fixture(scope="module")
def chapters(run):
    """Return the letters on each chapter's pages, of which the last may also start the next."""
    between_head_and_foot = "-x", 0, "-y", 62, "-W", 600, "-H", 724  # in points
    pages = run("pdftotext", "-raw", *between_head_and_foot, PDF, "-").split("\f")
    numbers = re.findall(r"\\contentsline \{chapter\}.*\{(\d+)\}\{chapter", written("toc"))
    preface = next(i for i, page in enumerate(pages) if page.startswith("Preface"))
    starts = [preface + int(number) - 1 for number in numbers]  # the last is the index's
    return {
        name: squeeze("".join(pages[start : end + 1]))
        for name, (start, end) in zip(PAGES, pairwise(starts), strict=True)
    }


def test_the_title_page_names_the_edition(text, run):
    title = text.split("\f")[0]
    assert f"Version {of.__version__}" in title
    if (ROOT / ".git").exists():
        commit, date = re.search(r"Commit (\w+) of ([\d-]+)", title).groups()
        assert run("git", "log", "-1", "--format=%cs", commit, cwd=ROOT).strip() == date


def test_the_contents_list_every_chapter_under_its_number(text):
    contents = squeeze("".join(text.split("\f")[1:3]))
    assert contents.startswith("Contents")
    titles = [squeeze(html(name).article.h1.text) for name in PAGES[1:]]
    assert [title for title in titles if title not in contents] == []


@each_page
def test_statements_exercises_and_figures_have_the_numbers_of_the_site(name, letters):
    for number in html(name).select("article .caption-number"):
        words = squeeze(re.split(r"\\\(", number.parent.text)[0])[:40]
        assert words in letters
    for solution in html(name).select("article .solution > .admonition-title"):
        assert squeeze(solution.text.partition("(")[0]) in letters


@each_page
def test_equations_have_the_numbers_of_the_site(name):
    pattern = rf"\\newlabel{{equation:book/{name}:(.*?)}}{{{{{{?([\d.]+)}}"
    printed = {label.lower(): number for label, number in re.findall(pattern, written("aux"))}
    assert printed == {
        number.parent["id"].removeprefix("equation-"): number.text.strip("()#")
        for number in html(name).select("article .eqno")
    }


def lines_of(output):
    """Yield the lines of text and the rows of tables in an output, without the headings."""
    for node in output.children:
        if node.name in ("pre", None):
            yield from node.text.splitlines()
        elif node.name in ("tr", "p"):
            yield node.text
        elif node.name != "thead":
            yield from lines_of(node)


@each_page
def test_no_printed_output_is_lost(name, chapters):
    position = 0
    for output in html(name).select(".cell:not(.tag_hide-cell) .cell_output .output"):
        if "math" in output["class"]:  # a formula, which the PDF typesets from the same TeX
            formula = re.sub(r"\\(begin|end){split}", "", output.text.strip()[2:-2])
            assert formula in written("tex")
            continue
        for heading in output.select("thead th"):
            assert squeeze(heading.text) in chapters[name][position:], heading.text
        for line in lines_of(output):
            found = chapters[name].find(squeeze(line), position)
            assert found >= 0, line
            position = found + len(squeeze(line))


def test_marked_entries_are_marked():
    marks = [
        html(name).select(".cell:not(.tag_hide-cell) .cell_output td strong") for name in PAGES
    ]
    assert written("tex").count(r"\bookmarked{") == sum(map(len, marks))


def test_each_edition_has_its_own_text(chapters):
    def openings(name, edition):
        whole_page = BeautifulSoup(source_of(name), "html.parser")
        paragraphs = whole_page.select(f"{edition} > p")
        return [squeeze(part.find(string=True))[:40] for part in paragraphs]

    for name in PAGES:
        assert [
            words for words in openings(name, ".print-only") if words not in chapters[name]
        ] == []
    assert "Thiscopywasbuiltwith" in "".join(openings("reproducing", ".site-only"))
    assert "Thiscopywasbuiltwith" not in chapters["reproducing"]


@each_page
def test_links_to_chapters_give_their_numbers(name, chapters):
    for link in html(name).select("article p > a.internal[href$='.html']"):
        target = Path(link["href"]).stem
        if target in SITE_ONLY:
            assert "onthewebsite" in chapters[name], link
        elif number := html(target).select_one("article h1 .section-number"):
            assert f"Chapter{squeeze(number.text)}" in chapters[name], link


def test_the_index_leads_to_its_subjects(pages):
    index = written("ind")
    assert re.search(r"(?m)^Index$", "".join(pages[-5:]))
    headwords = re.findall(r"(?m)^  \\item (.*?)(?:, \\hyper|$)", index)
    assert len(headwords) == len(set(headwords)) > 0
    for term in html("glossary").select("dl.glossary dt"):
        assert squeeze(term.text) in squeeze(index.replace(r"\sphinxhyphen", ""))
    numbered = {page.split()[-1]: squeeze(page) for page in pages if page.strip()}
    statements = re.findall(r"([A-Z][a-z]+ \d+\.\d+)\)?\},\s+\\hyperpage\{(\d+)\}", index)
    assert {squeeze(statement) for statement, _ in statements} == {
        squeeze(number.text)
        for name in PAGES
        for number in html(name).select("article .proof .caption-number")
    }
    assert [entry for entry in statements if squeeze(entry[0]) not in numbered[entry[1]]] == []


def test_checks_and_download_lines_are_left_out(text):
    checks = [
        cell.source.partition("\n")[0]
        for name in PAGES
        for cell in jupytext.read(ROOT / f"book/{name}.md").cells
        if "check" in cell.metadata.get("tags", [])
    ]
    comments = squeeze("".join(re.findall(r"^\s*# .*", text, re.MULTILINE)))
    assert checks and [label for label in checks if squeeze(label) in comments] == []
    assert re.findall(r"^\s*assert .*|Download the numbers.*", text, re.MULTILINE) == []


def test_every_figure_is_there_and_is_a_vector_drawing(run):
    files = re.findall(r"\\sphinxincludegraphics.*?{{.*?}(\.\w+)}", written("tex"))
    assert files == [".pdf"] * sum(len(html(name).select("article img")) for name in PAGES)
    # A matrix that a chapter shows as pixels is the only bitmap allowed inside a drawing.
    matrices = sum(html(name).article.text.count(".imshow(") for name in PAGES)
    assert len(re.findall(r"(?m)^ *\d+ +\d+ image", run("pdfimages", "-list", PDF))) <= matrices


def test_no_glyph_is_missing_and_no_markup_shows(text, run):
    assert re.findall("Missing character.*", written("log")) == []
    assert re.findall(r".*(?:\?\?|\ufffd|\{\w+(?::\w+)?\}`|\\[a-z]+\{|<Figure).*", text) == []
    fonts = run("pdffonts", PDF).splitlines()[2:]
    assert fonts and [font for font in fonts if font.split()[-5] != "yes"] == []  # embedded


def test_links_lead_somewhere(run):
    assert (
        re.findall(".*(?:undefined references|multiply.defined|Rerun to).*", written("log")) == []
    )
    anchors = dict(re.findall(r"\\newlabel{(.*?)}{.*{(.+?)}{}}$", written("aux"), re.MULTILINE))
    labels = re.findall(r"\\hyperref\[\\detokenize{(.*?)}\]", written("tex"))
    citations = re.findall(r"\\hyperlink{(.*?)}", written("tex"))
    assert labels and citations
    places = set(re.findall(r'"(.*)"', run("pdfinfo", "-dests", PDF)))
    assert {*(anchors.get(label, label) for label in labels), *citations} - places == set()


@pytest.fixture(scope="module")
def inks(tmp_path_factory, run):
    """Where each page has ink, by its place in the file, at two pixels to a millimetre."""
    folder, inks = tmp_path_factory.mktemp("pages"), {}
    run("pdftoppm", "-gray", "-r", 50.8, PDF, folder / "page")
    for number, page in enumerate(sorted(folder.iterdir()), 1):
        with Image.open(page) as image:
            inks[number] = np.array(image) < 250
    assert len(inks) > len(PAGES)
    return inks


def test_nothing_is_in_the_margin(inks):
    margin = np.ones_like(inks[1])
    margin[2 * 14 : -2 * 12, 2 * 24 : -2 * 24] = False  # the text, with its head and foot
    assert [number for number, ink in inks.items() if ink[margin].any()] == []


def test_the_book_stays_short(inks):
    assert len(inks) <= 205


def test_no_page_is_nearly_empty(inks):
    below_first_quarter = slice(2 * 90, -2 * 23)
    empty = [number for number, ink in inks.items() if not ink[below_first_quarter].any()]
    assert set(empty) <= {len(inks)}  # the index ends where it ends


def test_nothing_overflows_its_place_or_is_too_small_to_read():
    overflows = re.findall(r"(Overfull \\[hv]box \(([\d.]+)pt.*)", written("log"))
    assert [line for line, points in overflows if float(points) > 5] == []  # columns are 12 apart
    shrunk = re.findall(r"(Shrunk to (\d+) per cent.*)", written("log"))
    assert [line for line, size in shrunk if int(size) < 75] == []


@pytest.mark.parametrize("name", CONTENTS)
def test_the_site_offers_it(name):
    links = {(SITE / "book" / a["href"]).resolve() for a in html(name).select(".book-pdf a")}
    assert links == {PDF.resolve()}


def test_a_missing_tool_is_named(tmp_path, run):
    command = sys.executable, ROOT / "scripts/pdf.py", "--check-tools"
    assert run(*command) == ""
    advice = run(*command, check=False, env={"PATH": str(tmp_path)})
    assert "apt-get install" in advice and "texlive-xetex" in advice
