"""The replication report, which has no code of its own, against the built chapters."""

import re
from functools import cache
from pathlib import Path

import pandas as pd
from bs4 import BeautifulSoup

import onlinefwer as of

PAGES = Path(__file__).parents[2] / "_build/html/book"


@cache
def article(name):
    return BeautifulSoup((PAGES / name).read_text("utf-8"), "html.parser").article


def evidence(part):
    """Yield the page and the element to which each link in a part of the report leads."""
    for link in part.select("a.internal[href*='.html']"):
        name, _, anchor = link["href"].partition("#")
        yield article(name), article(name).find(id=anchor) if anchor else article(name)


def test_every_row_leads_to_something_that_a_reader_can_see():
    rows = article("replication.html").select("tbody tr")
    assert len(rows) == 16 + 7
    for row in rows:
        targets = [target for _, target in evidence(row)]
        assert targets, row.text
        for target in targets:
            lineage = [target, *target.parents]
            classes = {name for tag in lineage for name in tag.get("class", [])}
            assert not classes & {"tag_check", "tag_hide-cell", "solution"}, row.text


def test_every_measured_number_stands_in_the_chapter_that_is_cited():
    found = []
    for part in article("replication.html").select(
        "#the-figures tbody tr, #where-we-differ li, #beyond-the-paper-s-scenarios li"
    ):
        words = part.select("td")[1].text if part.name == "tr" else part.text
        cited = " ".join(page.text for page, _ in evidence(part))
        for number in re.findall(r"0\.\d+|\d+%", words):
            found.append(number)
            assert re.search(rf"(?<![\d.]){re.escape(number)}(?!\d)", cited), (number, part.text)
    assert len(found) >= 14


def test_the_verdict_counts_the_points_of_the_reference_file():
    reference = pd.read_csv(PAGES.parents[2] / "book/data/authors_runs.csv")
    points = reference[reference.procedure == "Continuous-Graph"].runs.value_counts()
    verdict = article("replication.html").p.text
    assert f"at all {points.sum()} points" in verdict
    assert f"20,000 runs at {points[20_000]} points" in verdict
    assert f"first 200 at the other {points[200]}" in verdict


def test_the_report_names_its_version_also_in_the_citation():
    report = article("replication.html")
    assert (
        f"Version {of.__version__}" in report.select_one("#who-checked-and-how-to-repeat-it").text
    )
    assert f"{{Version {of.__version__}}}" in report.select_one(".highlight-bibtex").text
