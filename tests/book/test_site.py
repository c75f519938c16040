"""The built book, as files and in a browser with no network."""

import doctest
import re
import threading
from collections import defaultdict
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import onlinefwer as of

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build/html"
PAGES = sorted(path.stem for path in (ROOT / "book").glob("*.md"))
each_page = pytest.mark.parametrize("name", PAGES)


def source(name):
    return (ROOT / "book" / f"{name}.md").read_text("utf-8")


@pytest.fixture(scope="module", autouse=True)
def built():
    assert (SITE / "book/index.html").exists(), "build the book first: make book"


@cache
def parse(path):
    # Most of a page's tags colour its code, and would only slow the parser.
    text = re.sub(r'<span class="[a-z]\w{0,2}">([^<]*)</span>', r"\1", path.read_text("utf-8"))
    return BeautifulSoup(text, "html.parser")


@cache
def ids(path):
    return {tag["id"] for tag in parse(path).find_all(id=True)}


def html(name):
    return parse(SITE / "book" / f"{name}.html")


@each_page
def test_links_and_images_lead_somewhere(name):
    page = SITE / "book" / f"{name}.html"
    for tag in html(name).select("a[href], link[href], [src]"):
        url = urlsplit(tag.get("href") or tag["src"])
        if url.scheme:
            assert tag.name == "a" or tag.get("rel") == ["canonical"], f"needs the network: {tag}"
            continue
        target = (page.parent / unquote(url.path)).resolve() if url.path else page
        assert target.is_file(), tag
        assert not url.fragment or unquote(url.fragment) in ids(target), tag


@each_page
def test_figures_have_captions_and_alt_text(name):
    for image in html(name).select("article img"):
        assert len(image["alt"].split()) >= 10, image
        if figure := image.find_parent("figure"):
            assert len(figure.select_one(".caption-text").text.split()) >= 5
        else:  # the replication report numbers only the paper's figures
            assert image.find_next("p").text.startswith("The plot shows")


@each_page
def test_no_heading_of_a_table_is_empty(name):
    assert [cell for cell in html(name).select("article th") if not cell.text.strip()] == []


def test_the_front_page_leads_on_to_the_quick_start():
    assert html("index").select_one("a.right-next")["href"] == "quickstart.html"


@each_page
def test_a_chapter_with_code_can_be_downloaded_as_a_notebook(name):
    buttons = html(name).select("a.btn-download-notebook-button")
    assert len(buttons) == ("{code-cell}" in source(name))
    for button in buttons:
        download = SITE / "book" / button["href"]
        offered, built = (
            [c for c in nbformat.read(path, as_version=4).cells if c.cell_type == "code"]
            for path in (download, ROOT / "_build/notebooks" / download.name)
        )
        # Only the download knows where the module is published, if the build did.
        offered[0].source = re.sub(r"(?m)^address = '.*'$", "address = None", offered[0].source)
        assert download.name.endswith(f"-{name}.ipynb") and offered == built
        assert (SITE / f"_sources/book/{name}.ipynb").read_bytes() == download.read_bytes()


def rounds_to(number, text):
    half_of_last_digit = 0.5 * 10.0 ** -len(text.partition(".")[2])
    return abs(number - float(text)) <= half_of_last_digit + 1e-12  # a tie may go either way


POWER_ALONE = {"interim", "planning"}  # whose tables show the power, and not the FWER


@pytest.mark.parametrize("name", [name for name in PAGES if ":download: " in source(name)])
def test_downloads_hold_the_numbers_on_the_page(name):
    links = [SITE / "book" / link["href"] for link in html(name).select(".figure-data a")]
    assert [link.name for link in links] == re.findall(r":download: (.*)", source(name))
    shown = set(re.findall(r"\d\.\d{3,}", html(name).article.get_text(" ")))
    for table in map(pd.read_csv, links):
        assert table.size > 1
        if "power_authors" in table:
            assert len(table) == 316 and table.errors.equals(table.errors_authors)
        if "fwer" in table:
            tabulated = table.power if name in POWER_ALONE else table.fwer
            absent = [x for x in tabulated if not any(rounds_to(x, text) for text in shown)]
            assert absent == []


def test_no_two_chapters_offer_a_file_of_one_name():
    names = [file for name in PAGES for file in re.findall(r":download: (.*)", source(name))]
    assert len(names) == len(set(names)) > 0


def test_the_reference_covers_the_module():
    assert [name for name in of.__all__ if not html("api").find(id=f"onlinefwer.{name}")] == []
    assert f"version {of.__version__}" in html("reproducing").article.text


def test_no_two_works_are_cited_alike():
    works = defaultdict(set)
    for name in PAGES:
        for link in html(name).select(".bibtex-citation a"):
            words = link.text
            if re.fullmatch(r"\d{4}[a-z]?", words):  # the names stand before the link
                words = link.find_parent(class_="bibtex-citation").text
            works[tuple(re.findall(r"\w+", words))].add(link["href"].partition("#")[2])
    assert works and [words for words, entries in works.items() if len(entries) > 1] == []


def test_no_page_names_the_machine_that_built_it():
    files = [*SITE.glob("book/*.html"), *SITE.glob("_sources/**/*.*"), SITE / "searchindex.js"]
    assert [path.name for path in files if f"{ROOT}/" in path.read_text("utf-8")] == []


@pytest.fixture(scope="module")
def address():
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def window(browser):
    """One window for all tests, which loads and compiles the site's scripts once."""
    page, errors = browser.new_page(), []
    page.set_default_timeout(120_000)
    page.on(
        "console", lambda line: line.type == "error" and errors.append((line.text, line.location))
    )
    page.on("pageerror", errors.append)
    return page, errors


@pytest.fixture
def page(window):
    """The window at a phone's size. It must end the test with a clean console."""
    page, errors = window
    errors.clear()
    page.set_viewport_size({"width": 375, "height": 700})
    yield page
    page.goto("about:blank")
    assert errors == []


PROSE = """() => {
    const article = document.querySelector('article').cloneNode(true);
    article.querySelectorAll('pre, code, mjx-container, style').forEach(node => node.remove());
    return article.textContent;
}"""


# After a resize the sidebars slide into place, and until then the article is wider than it will be.
SETTLED = """async () => {
    const sliding = () => document.getAnimations().filter(move => move instanceof CSSTransition);
    do {
        await Promise.allSettled(sliding().map(move => move.finished));
        await new Promise(requestAnimationFrame);
    } while (sliding().length > 0);
}"""


# Both return the start of each element that cannot be read in full.
CLIPPED_CODE = """() => {
    document.querySelectorAll('article details').forEach(fold => fold.open = true);
    return [...document.querySelectorAll('article pre')]
        .filter(code => code.scrollWidth > code.clientWidth)
        .map(code => code.textContent.slice(0, 80));
}"""
CLIPPED_EQUATIONS = """() => [...document.querySelectorAll('article div.math')].filter(block => {
    const view = block.querySelector('mjx-container'), formula = view.querySelector('mjx-math');
    const edges = node => node.getBoundingClientRect();
    const startShows = edges(formula).left >= edges(block).left - 1;
    view.scrollLeft = view.scrollWidth;
    return !(startShows && edges(formula).right <= edges(block).right + 1);
}).map(block => block.id || block.textContent.slice(0, 80))"""

# A table must fit, or else say that it scrolls, and reach its end with its first column in view.
CLIPPED_TABLES = """async () => {
    const edges = node => node.getBoundingClientRect();
    const nextFrame = () => new Promise(requestAnimationFrame);
    document.querySelectorAll('article details').forEach(fold => fold.open = true);
    await nextFrame().then(nextFrame);
    return [...document.querySelectorAll('article table')].filter(table => {
        const view = table.parentElement, cue = view.previousElementSibling;
        if (!table.checkVisibility()) return false;
        if (edges(view).right > innerWidth) return true;
        if (edges(table).width <= edges(view).width + 1) return cue.checkVisibility();
        view.scrollLeft = view.scrollWidth;
        const first = edges(table.tBodies[0].rows[0].cells[0]);
        const key = edges([...table.tBodies[0].rows[0].querySelectorAll('.key')].at(-1));
        const staysInView = Math.abs(first.left - edges(view).left) < 2;
        const leavesRoom = key.right - first.left < 0.7 * edges(view).width;
        const endShows = edges(table).right <= edges(view).right + 1;
        return !(cue.checkVisibility() && staysInView && leavesRoom && endShows);
    }).map(table => table.textContent.replace(/\\s+/g, ' ').slice(0, 80));
}"""

# The links in boxes whose contrast is below 4.5, as WCAG defines it. A canvas blends the tints.
FAINT_LINKS = """() => {
    const pen = document.createElement('canvas').getContext('2d', {willReadFrequently: true});
    function luminance(colours) {
        for (pen.fillStyle of colours) pen.fillRect(0, 0, 1, 1);
        const [r, g, b] = [...pen.getImageData(0, 0, 1, 1).data].map(value => value / 255)
            .map(x => x <= 0.04045 ? x / 12.92 : ((x + 0.055) / 1.055) ** 2.4);
        return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    }
    const behind = node => node
        ? [...behind(node.parentElement), getComputedStyle(node).backgroundColor] : ['white'];
    return [...document.querySelectorAll('article .admonition a.reference')].filter(link => {
        const ink = luminance([getComputedStyle(link).color]), paper = luminance(behind(link));
        return Math.max(ink / paper, paper / ink) < 4.5;
    }).map(link => link.textContent);
}"""


@each_page
def test_page_renders(name, page, address):
    page.goto(f"{address}/book/{name}.html")
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    assert page.locator("article .math:not(:has(mjx-container))").count() == 0
    # An unknown macro is no error to MathJax: it prints the name in red.
    assert page.locator("mjx-merror, mjx-mtext[style*=red], .problematic").count() == 0
    assert (
        re.findall(r".{0,30}(?:\$|\\[a-zA-Z(\[]|`|\{\w+:\w+\}).{0,30}", page.evaluate(PROSE)) == []
    )
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
    assert page.evaluate(CLIPPED_EQUATIONS) == []
    assert page.evaluate(CLIPPED_TABLES) == []
    assert page.evaluate(FAINT_LINKS) == []
    assert page.locator("[aria-label='Toggle hidden content']").count() == 0
    page.set_viewport_size({"width": 1200, "height": 700})  # the narrowest with both sidebars
    page.evaluate(SETTLED)
    assert page.evaluate(CLIPPED_CODE) == []


def test_the_menu_opens_on_a_phone(page, address):
    page.goto(f"{address}/book/index.html")
    page.locator(".primary-toggle:visible").click()
    page.locator(".bd-links").get_by_text("Quick start").click()
    page.wait_for_url("**/quickstart.html")


def test_a_wide_table_scrolls_by_the_keyboard_and_fades_until_its_end(page, address):
    page.goto(f"{address}/book/guarantees.html")
    view = page.locator(".table-frame.scrolls .table-view").first
    assert view.evaluate("view => getComputedStyle(view).maskImage") != "none"
    view.press("ArrowRight")
    page.wait_for_function("view => view.scrollLeft > 0", arg=view.element_handle())
    view.evaluate("view => view.scrollTo({left: view.scrollWidth, behavior: 'instant'})")
    at_end = "view => getComputedStyle(view).maskImage == 'none'"
    page.wait_for_function(at_end, arg=view.element_handle())
    assert page.url.endswith("guarantees.html")


def test_a_key_of_several_columns_stays_in_view(page, address):
    page.goto(f"{address}/book/planning.html")
    view = page.locator("#which-procedure-for-a-known-horizon .scrolls .table-view")
    view.evaluate("view => view.scrollTo({left: view.scrollWidth, behavior: 'instant'})")
    cells = view.locator("tbody tr").first.locator("td").all()
    boxes = [view.bounding_box() | {"width": 0}, *(cell.bounding_box() for cell in cells[:3])]
    for before, box in pairwise(boxes):
        assert abs(box["x"] - before["x"] - before["width"]) < 2


def test_no_name_in_the_modules_summary_is_broken(page, address):
    page.goto(f"{address}/book/api.html")
    names = page.locator("article table").first.locator("td:first-child .pre")
    assert set(names.evaluate_all("all => all.map(name => name.getClientRects().length)")) == {1}


@pytest.mark.parametrize("name", ["index", "monitoring"])
def test_a_figure_opens_at_full_size(name, page, address):
    page.goto(f"{address}/book/{name}.html")
    small, large = page.locator("article figure img").first, page.locator("dialog.full-size img")
    page.get_by_text("Open at full size").first.click()
    large.evaluate("image => image.decode()")
    assert large.bounding_box()["width"] == small.evaluate("image => image.naturalWidth") > 800
    large.evaluate("image => image.parentElement.scrollLeft = image.width")
    assert large.evaluate("image => image.getBoundingClientRect().right <= innerWidth + 1")
    page.get_by_role("button", name="Close", exact=True).click()
    large.wait_for(state="detached")


def search(page, address, query):
    """Return the results, once their snippets have arrived."""
    page.goto(f"{address}/search.html?q={quote(query)}")
    page.get_by_text("Search finished").wait_for()
    page.wait_for_function("!document.querySelector('ul.search > li > a:only-child')")
    return page.locator("ul.search > li")


def test_search_finds_words_in_the_text(page, address):
    links = search(page, address, "scaling constant").locator("a[href*='book/spending.html']")
    assert links.count() > 0


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("Continuous-Spending", "spending.html"),
        ("Continuous-Graph", "graph.html"),
        ("continuous Adaptive-Graph", "graph.html"),
        ("Adaptive-Graph", "graph.html"),
        ("Adaptive-Graph budget", "graph.html"),
        ("Theorem 3.10", "main-theorem.html#thm-main"),
        ("ContinuousGraph", "api.html#onlinefwer.ContinuousGraph"),
    ],
)
def test_search_puts_the_page_on_a_subject_first(query, first, page, address):
    assert search(page, address, query).locator("a").first.get_attribute("href") == f"book/{first}"


@pytest.mark.parametrize("query", ["Continuous-Spending", "lambda", "weight"])
def test_search_shows_no_tex(query, page, address):
    snippets = search(page, address, query).locator(".context").all_inner_texts()
    assert len(snippets) > 5 and all(snippets)
    assert re.findall(r".{0,30}(?:\\[a-zA-Z(\[]|[_^]\{).{0,30}", "\n".join(snippets)) == []


def test_an_example_is_copied_without_prompts_or_outputs(page, address):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(f"{address}/book/api.html")
    example = page.locator("article div.highlight:has(.go)").first
    example.locator("button.copybtn").click()
    copied = page.evaluate("navigator.clipboard.readText()")
    steps = doctest.DocTestParser().get_examples(example.locator("pre").inner_text())
    assert steps and copied.split() == "".join(step.source for step in steps).split()


def test_every_page_names_its_edition(run):
    (stamp,) = {html(name).select_one("footer .edition").text for name in PAGES}
    assert stamp.startswith(f"Version {of.__version__}.")
    if (ROOT / ".git").exists():
        commit, date = re.search(r"Commit (\w+) of ([\d-]+)", stamp).groups()
        assert run("git", "log", "-1", "--format=%cs", commit, cwd=ROOT).strip() == date


def test_the_site_opens_on_the_landing_page(page, address):
    assert (SITE / parse(SITE / "index.html").select_one("link[rel=icon]")["href"]).is_file()
    page.goto(f"{address}/index.html")
    page.wait_for_url("**/book/index.html")
    assert "Online FWER control" in page.locator("article h1").inner_text()
