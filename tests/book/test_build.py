"""The build's settings, tried on a book of one page."""

import os
import runpy
import shutil
import sys
from pathlib import Path

import pytest

EXAMPLE = "https://github.com/example/book"
SETTINGS = "BOOK_REPOSITORY_URL", "GITHUB_REPOSITORY", "GITHUB_SERVER_URL"


@pytest.fixture(autouse=True)
def no_address(monkeypatch):
    for name in SETTINGS:
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def build(root, tmp_path, run):
    def build(cell="print(6 * 7)", text="", **environment):
        shutil.copy(root / "_config.yml", tmp_path)
        shutil.copytree(root / "book/_ext", tmp_path / "book/_ext")
        shutil.copytree(root / "book/_static", tmp_path / "book/_static")
        shutil.copy(root / "book/references.bib", tmp_path / "book")
        shutil.copy(root / "book/quickstart.ipynb", tmp_path / "book/page.ipynb")
        front = (root / "book/quickstart.md").read_text("utf-8").partition("# Quick start")[0]
        page = f"{front}# Page\n\n{text}\n\n```{{code-cell}} ipython3\n{cell}\n```\n"
        (tmp_path / "book/page.md").write_text(page)
        (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/page\n")
        program = Path(sys.executable).with_name("jupyter-book")
        run(program, "build", "-W", "-n", tmp_path, env=os.environ | environment)
        return (tmp_path / "_build/html/book/page.html").read_text("utf-8")

    return build


def test_with_an_address_there_is_a_binder_button(build):
    page = build(BOOK_REPOSITORY_URL=EXAMPLE)
    assert "https://mybinder.org/v2/gh/example/book/main?urlpath=lab/tree/book/page.ipynb" in page
    assert "_sources/book/page.ipynb" in page


def test_without_an_address_there_is_only_the_download(build):
    page = build()
    assert "mybinder" not in page and "github.com" not in page
    assert "_sources/book/page.ipynb" in page


@pytest.mark.parametrize(
    ("fault", "report"),
    [
        (dict(cell="assert 1 + 1 == 3"), "CellExecutionError"),
        (dict(cell="import warnings; warnings.warn('careful')"), "stderr was found"),
        (dict(text="{prf:ref}`nowhere`"), "nowhere"),
    ],
)
def test_a_fault_stops_the_build(build, fault, report):
    with pytest.raises(AssertionError, match=report):
        build(**fault)


@pytest.fixture
def repository_url(root, tmp_path, run):
    run("git", "init", tmp_path)
    find = runpy.run_path(root / "book/_ext/provenance.py")["repository_url"]
    return lambda: find(tmp_path)


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("git@github.com:example/book.git", EXAMPLE),
        ("ssh://git@github.com/example/book", EXAMPLE),
        ("https://name:secret@github.com/example/book.git", EXAMPLE),
        ("https://gitlab.com/example/book/", "https://gitlab.com/example/book"),
        ("../a/local/clone", None),
        ("https://git.example.org/example/book", None),
    ],
)
def test_address_from_the_git_remote(repository_url, tmp_path, run, remote, address):
    run("git", "remote", "add", "origin", remote, cwd=tmp_path)
    assert repository_url() == address


def test_the_setting_comes_before_the_workflow(repository_url, monkeypatch):
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://github.com")
    monkeypatch.setenv("GITHUB_REPOSITORY", "example/fork")
    assert repository_url() == "https://github.com/example/fork"
    monkeypatch.setenv("BOOK_REPOSITORY_URL", EXAMPLE)
    assert repository_url() == EXAMPLE
    monkeypatch.setenv("BOOK_REPOSITORY_URL", "nonsense")
    with pytest.raises(ValueError, match=r"BOOK_REPOSITORY_URL .* got 'nonsense'"):
        repository_url()
