"""Binder's recipe, followed without Docker, and chapters run in the JupyterLab that it gives."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from dataclasses import dataclass
from importlib.metadata import distribution

import psutil
import pytest

# What repo2docker's base environment asks for, under the names that PyPI has for it.
BASE = ["ipywidgets", "jupyter-offlinenotebook", "jupyter-resource-usage", "jupyterhub"]
BASE += ["jupyterlab", "notebook", "pip"]
RENAMED = {"jupyterhub-base": "jupyterhub", "nbconvert-core": "nbconvert"}
RENAMED |= {"python-fastjsonschema": "fastjsonschema"}


def test_repo2docker_finds_the_recipe(checkout, run):
    recipe = run(sys.executable, "-m", "repo2docker", "--no-build", "--debug", checkout)
    for step in "python=3.11", "binder/requirements.txt", "binder/postBuild":
        assert step in recipe


def locked_versions():
    """The Python packages in repo2docker's lock file. Conda's builds of them start with py."""
    name = "repo2docker/buildpacks/conda/environment.py-3.11-linux-64.lock"
    lock = distribution("jupyter-repo2docker").locate_file(name)
    found = re.findall(r"/([\w.-]+)-([\w.]+)-py\w+\.(?:conda|tar)", lock.read_text())
    return {RENAMED.get(name, name): version for name, version in found}


@pytest.fixture(scope="module")
def binder(checkout, tmp_path_factory, uv, run):
    """The variables of an environment in which our recipe has followed repo2docker's own."""
    if sys.version_info[:2] != (3, 11):
        pytest.skip("repo2docker's locked versions are for Binder's Python, 3.11")
    home = tmp_path_factory.mktemp("binder")
    programs = home / "env/bin"
    run(sys.executable, "-m", "venv", "--without-pip", programs.parent)
    (home / "lock.txt").write_text("\n".join(map("==".join, locked_versions().items())))
    install = "pip", "install", "--python", programs / "python"
    uv(*install, *BASE, "--constraint", home / "lock.txt")
    uv(*install, "-r", checkout / "binder/requirements.txt")
    folders = {f"JUPYTER_{name}_DIR": str(home / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    path = f"{programs}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | folders | {"PATH": path, "JUPYTER_TOKEN": secrets.token_hex()}
    environment["IPYTHONDIR"] = str(home / "ipython")
    for name in "PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "MALLOC_TOP_PAD_":
        environment.pop(name, None)
    run(checkout / "binder/postBuild", cwd=checkout, env=environment)
    return environment


def test_our_pins_leave_the_base_environment_whole(binder, run):
    assert "No broken requirements" in run("python", "-m", "pip", "check", env=binder)
    assert run("jupyter", "lab", "--version", env=binder).strip() == locked_versions()["jupyterlab"]
    extensions = run("jupyter", "labextension", "list", env=binder)
    assert "OK" in extensions and "compatible" not in extensions


@dataclass
class Lab:
    server: psutil.Process
    port: int
    token: str

    def url(self, path):
        return f"http://127.0.0.1:{self.port}/{path}?token={self.token}"

    def kernels(self, page):
        return len(page.request.get(self.url("api/kernels")).json())


@pytest.fixture(scope="module")
def lab(binder, checkout):
    """Binder's JupyterLab, which runs on one core."""
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"]
    options += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    quiet = dict(stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    with psutil.Popen(["jupyter-lab", *options], cwd=checkout, env=binder, **quiet) as server:
        try:
            if hasattr(server, "cpu_affinity"):
                server.cpu_affinity(server.cpu_affinity()[:1])
            info = checkout / binder["JUPYTER_RUNTIME_DIR"] / f"jpserver-{server.pid}.json"
            for _ in range(1200):
                if info.exists() and info.stat().st_size:
                    break
                time.sleep(0.1)
            yield Lab(server, json.loads(info.read_text())["port"], binder["JUPYTER_TOKEN"])
        finally:
            server.terminate()


CURRENT = "window.jupyterapp?.shell.currentWidget"
RUN_ALL = """async () => {
    await jupyterapp.commands.execute('notebook:clear-all-cell-outputs');
    await jupyterapp.commands.execute('notebook:run-all-cells');
    return jupyterapp.shell.currentWidget.model.toJSON().cells
        .filter(c => c.cell_type == 'code' && c.source);
}"""


IS_IN_VIEW = """element => {
    const top = element.getBoundingClientRect().top;
    return top > 50 && top < innerHeight * 0.6;  // below the tabs
}"""


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1200, "height": 800})
    page.set_default_timeout(120_000)
    yield page
    page.close()


def shown(page):
    return page.locator("#jp-main-dock-panel .jp-Document:not(.lm-mod-hidden)")


def wait_for(page, file):
    page.wait_for_function(f"{CURRENT}?.context?.path.endsWith('{file}')")
    if file.endswith(".ipynb"):
        page.wait_for_function(f"{CURRENT}.sessionContext.session?.kernel?.status == 'idle'")


def run_all(page):
    cells = page.evaluate(RUN_ALL)
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert [output for output in outputs if output["output_type"] == "error"] == []
    assert not any("Warning" in output.get("text", "") for output in outputs)
    return outputs


def close_tab(page, lab):
    """Close the current tab without saving, and wait until its kernel has ended."""
    before = lab.kernels(page)
    page.evaluate(f"const tab = {CURRENT}; tab.context.model.dirty = false; tab.close()")
    for _ in range(300):
        if lab.kernels(page) < before:
            return
        page.wait_for_timeout(100)
    raise AssertionError("the kernel outlived its tab")


def lands_on(page, target):
    """Check that the reader sees the target, once the page has stopped moving."""
    target.wait_for()
    page.wait_for_timeout(3000)
    assert target.evaluate(IS_IN_VIEW)


def test_binder_opens_on_the_contents_with_no_kernel_and_no_question(page, lab):
    page.goto(lab.url("lab"))
    wait_for(page, "00-contents.md")
    listed = page.locator(".jp-DirListing-itemText")
    listed.get_by_text("00b-quickstart.ipynb").wait_for()
    assert "00-contents.ipynb" not in listed.all_inner_texts()
    shown(page).get_by_role("link", name="Notation").click()
    wait_for(page, "notation.md")
    shown(page).locator("mjx-container").first.wait_for()
    assert lab.kernels(page) == 0
    assert page.locator(".Toastify__toast, .jp-Dialog").count() == 0


def test_a_reader_launches_the_quick_start_runs_it_and_follows_a_link(page, lab):
    page.goto(lab.url("lab/tree/book/notebooks/00b-quickstart.ipynb"))
    wait_for(page, "quickstart.ipynb")
    assert any("image/png" in output.get("data", {}) for output in run_all(page))

    page.evaluate(f"{CURRENT}.content.scrollToItem(0)")
    shown(page).get_by_role("link", name="platform trial", exact=True).click()
    wait_for(page, "glossary.md")
    lands_on(page, shown(page).locator("strong", has_text=re.compile("^platform trial$")))
    assert lab.kernels(page) == 1
    page.locator(".lm-DockPanel-tabBar").get_by_text("00b-quickstart.ipynb").click()
    close_tab(page, lab)


def test_the_first_click_on_a_theorem_lands_on_it(page, lab):
    page.goto(lab.url("lab/tree/book/notebooks/00a-replication.md"))
    wait_for(page, "replication.md")
    shown(page).locator("a[href*='thm-main']").first.click()
    wait_for(page, "main-theorem.ipynb")
    lands_on(page, shown(page).locator("strong", has_text="s Theorem 3.10)"))
    close_tab(page, lab)


# One chapter reads a data file, and the other has proofs and a long table under a fold.
@pytest.mark.parametrize("file", ["20-recovery.ipynb", "02-dependence.ipynb"])
def test_a_chapter_runs_and_looks_right(file, page, lab):
    page.set_viewport_size({"width": 1200, "height": 14_000})
    page.goto(lab.url(f"lab/tree/book/notebooks/{file}"))
    wait_for(page, file)
    run_all(page)

    chapter = shown(page)
    chapter.locator("details:not([open])", has_text="Solution to").first.wait_for()
    prose = "\n".join(chapter.locator(".jp-RenderedMarkdown").all_inner_texts())
    assert re.search(r"Exercise \d+\.1", prose) and re.search(r"Fig\. \d+\.1", prose)
    assert re.findall(r".{0,30}(?:\$|\\[a-z]|\*\*|`).{0,30}", prose) == []
    assert chapter.locator("mjx-container").count() > chapter.locator("mjx-merror").count() == 0
    assert chapter.locator(".jp-InputPlaceholder", has_text="Run this first").count() == 1
    for cell in chapter.locator(".jp-Cell", has_text="Show the numbers").all():
        assert cell.bounding_box()["height"] < 450
    close_tab(page, lab)
