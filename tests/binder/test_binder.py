"""Binder's recipe, followed without Docker, and chapters run in the JupyterLab that it gives."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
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
    run(checkout / "binder/postBuild", cwd=checkout, env=environment)
    return environment


def test_our_pins_leave_the_base_environment_whole(binder, run):
    assert "No broken requirements" in run("python", "-m", "pip", "check", env=binder)
    assert run("jupyter", "lab", "--version", env=binder).strip() == locked_versions()["jupyterlab"]
    extensions = run("jupyter", "labextension", "list", env=binder)
    assert "OK" in extensions and "compatible" not in extensions


@pytest.fixture(scope="module")
def lab(binder, checkout):
    """The address of Binder's JupyterLab, which runs on one core."""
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
            yield f"http://127.0.0.1:{json.loads(info.read_text())['port']}"
        finally:
            server.terminate()


CURRENT = "window.jupyterapp?.shell.currentWidget"
RUN_ALL = """async () => {
    await jupyterapp.commands.execute('notebook:clear-all-cell-outputs');
    await jupyterapp.commands.execute('notebook:run-all-cells');
    return jupyterapp.shell.currentWidget.model.toJSON().cells
        .filter(c => c.cell_type == 'code' && c.source);
}"""


def wait_for(page, name):
    page.wait_for_function(
        f"{CURRENT}?.context?.path.endsWith('-{name}.ipynb')"
        f" && {CURRENT}.sessionContext.session?.kernel?.status == 'idle'"
    )


def test_a_reader_opens_the_contents_and_runs_chapters(browser, binder, lab, tmp_path):
    page = browser.new_page(viewport={"width": 1200, "height": 14_000})
    page.set_default_timeout(240_000)
    page.goto(f"{lab}/lab?token={binder['JUPYTER_TOKEN']}")
    shown = page.locator(".jp-NotebookPanel:not(.lm-mod-hidden)")
    # One chapter reads a data file; the other has theorems, exercises and a simulation.
    for chapter, statement in ("recovery", "Exercise"), ("main-theorem", "Theorem"):
        page.locator(".lm-DockPanel-tabBar").get_by_text("00-contents.ipynb").click()
        wait_for(page, "contents")
        page.locator(".jp-DirListing-item", has_text="00b-quickstart.ipynb").wait_for()
        shown.locator(f"a[href*='-{chapter}.ipynb']").click()
        wait_for(page, chapter)
        cells = page.evaluate(RUN_ALL)
        outputs = [output for cell in cells for output in cell["outputs"]]
        assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
        assert [output for output in outputs if output["output_type"] == "error"] == []
        assert not any("Warning" in output.get("text", "") for output in outputs)
        assert any("image/png" in output.get("data", {}) for output in outputs)

        shown.locator("mjx-container").first.wait_for()
        page.screenshot(path=tmp_path / f"{chapter}.png")
        prose = "\n".join(shown.locator(".jp-RenderedMarkdown").all_inner_texts())
        assert re.search(rf"{statement} \d+\.1", prose) and re.search(r"Fig\. \d+\.1", prose)
        assert re.findall(r".{0,30}(?:\$|\\[a-z]|\*\*|`).{0,30}", prose) == []
        assert shown.locator("mjx-merror").count() == 0
        assert shown.locator("details:not([open])", has_text="Solution to").count() > 0
        assert shown.locator(".jp-InputPlaceholder", has_text="Run this first").count() == 1
    page.close()
