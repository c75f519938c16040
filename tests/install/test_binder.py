"""Binder's recipe, followed without Docker, and a chapter run in the JupyterLab that it gives."""

import json
import os
import secrets
import subprocess
import sys
import time

import psutil
import pytest


def test_repo2docker_finds_the_recipe(checkout, run):
    recipe = run(sys.executable, "-m", "repo2docker", "--no-build", "--debug", checkout)
    for step in "python=3.11", "binder/requirements.txt", "binder/postBuild":
        assert step in recipe


@pytest.fixture
def lab(checkout, tmp_path, uv, run):
    """The address and the process of a JupyterLab in Binder's environment, on one core."""
    programs = tmp_path / "env/bin"
    run(sys.executable, "-m", "venv", programs.parent)
    uv(
        "pip",
        "install",
        "--python",
        programs / "python",
        "-r",
        checkout / "binder/requirements.txt",
    )
    token = secrets.token_hex()
    folders = {
        f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")
    }
    path = f"{programs}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | folders | {"PATH": path, "JUPYTER_TOKEN": token}
    run(checkout / "binder/postBuild", cwd=checkout, env=environment)

    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"]
    options += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    quiet = dict(stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    with psutil.Popen(
        [programs / "jupyter-lab", *options], cwd=checkout, env=environment, **quiet
    ) as server:
        try:
            if hasattr(server, "cpu_affinity"):
                server.cpu_affinity(server.cpu_affinity()[:1])
            info = tmp_path / "RUNTIME" / f"jpserver-{server.pid}.json"
            for _ in range(1200):
                if info.exists() and info.stat().st_size:
                    break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{json.loads(info.read_text())['port']}", token, server
        finally:
            server.terminate()


READY = "jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
RUN_ALL = """async () => {
    await jupyterapp.commands.execute('notebook:clear-all-cell-outputs');
    await jupyterapp.commands.execute('notebook:run-all-cells');
    return jupyterapp.shell.currentWidget.model.toJSON().cells.filter(c => c.cell_type == 'code');
}"""


def test_chapters_run_and_read_well_in_jupyterlab(browser, lab, tmp_path):
    address, token, server = lab
    # One chapter reads a data file; the other has theorems, exercises and a simulation.
    for chapter, statement in ("recovery", "Exercise"), ("main-theorem", "Theorem"):
        page = browser.new_page(viewport={"width": 1200, "height": 12_000})
        page.set_default_timeout(180_000)
        page.goto(f"{address}/lab/tree/book/{chapter}.ipynb?reset&token={token}")
        page.wait_for_function(f"window.jupyterapp && {READY}")
        cells = page.evaluate(RUN_ALL)
        outputs = [output for cell in cells for output in cell["outputs"]]
        assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
        assert [output for output in outputs if output["output_type"] == "error"] == []
        assert any("image/png" in output.get("data", {}) for output in outputs)

        page.locator(".myst .katex").first.wait_for()
        prose = "\n".join(page.locator(".jp-MarkdownCell .myst").all_inner_texts())
        page.screenshot(path=tmp_path / f"{chapter}.png")
        assert statement in prose
        for raw in (
            "{prf:",
            ":label:",
            "{exercise}",
            "solution-",
            "Unknown Directive",
            "Unknown Role",
        ):
            assert raw not in prose
        page.close()
    assert sum(p.memory_info().rss for p in [server, *server.children(recursive=True)]) < 1e9
