"""Installing the module as a new user would. These tests need a package index."""

import json
import os
import re
import shutil
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import onlinefwer as of

PROGRAM = """\
import importlib.metadata, importlib.util
import booktables
import onlinefwer as of

booktables.prepare(of.__version__)
assert "site-packages" in of.__file__
assert importlib.metadata.version("onlinefwer") == of.__version__
assert not any(map(importlib.util.find_spec, ["IPython", "jupyter_core", "sphinx", "sklearn"]))
result: of.Result = of.ContinuousGraph().test(z=[2.9, 0.3, 3.4], n=100)
table = of.simulate(of.PlatformTrial(50, pi1=0.1), of.ContinuousGraph(), seed=1, workers=2)
of.plot_simulation(table)
print(of.__version__, result.rejected.tolist(), round(table["power"][0], 1))
"""


@pytest.fixture(scope="module")
def sources(checkout, uv, tmp_path_factory):
    dist = tmp_path_factory.mktemp("dist")
    uv("build", "--python", sys.executable, "--out-dir", dist, checkout)
    wheel, sdist = next(dist.glob("*.whl")), next(dist.glob("*.tar.gz"))
    return {"wheel": wheel, "sdist": sdist, "git": f"git+{checkout.as_uri()}"}


@pytest.fixture(scope="module")
def environment(root, tmp_path_factory, uv, run):
    """Return a function that makes an environment with pip and the module's dependencies."""
    needs = tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]

    def environment(*options):
        folder = tmp_path_factory.mktemp("env")
        python = folder / "bin/python"
        run(sys.executable, "-m", "venv", "--without-pip", folder)
        uv("pip", "install", "--python", python, "pip")
        uv("pip", "install", "--python", python, *needs, *options)  # pip would fetch the same
        return python

    return environment


@pytest.fixture(scope="module")
def pinned(environment, root):
    return environment("--constraint", root / "requirements.txt")


@pytest.fixture
def python(pinned, uv):
    """A Python that has the pinned dependencies, but not the module."""
    yield pinned
    uv("pip", "uninstall", "--python", pinned, "onlinefwer")


def install_and_use(python, source, folder, run):
    run(python, "-m", "pip", "install", source)
    (folder / "use.py").write_text(PROGRAM)
    assert f"{of.__version__} [True, False, True] 0.5" in run(python, "use.py", cwd=folder)


def check_types(python, folder, run):
    (folder / "typed.py").write_text(
        "import onlinefwer as of\nreveal_type(of.AlphaSpending().stream().test(p=0))"
    )
    cache = python.parents[1] / "mypy"
    mypy = sys.executable, "-m", "mypy", "--python-executable", python, "--cache-dir", cache
    assert re.search(r'is "(builtins\.)?bool"', run(*mypy, "typed.py", cwd=folder))


def installed_files(python):
    (packages,) = python.parents[1].glob("lib/python*/site-packages")
    files = [*packages.glob("onlinefwer/**/*.*"), *packages.glob("booktables/**/*.*")]
    return {file: file.read_bytes() for file in files if file.suffix != ".pyc"}


def test_every_source_installs_the_same_files_and_they_work(sources, python, uv, tmp_path, run):
    install_and_use(python, sources["wheel"], tmp_path, run)
    check_types(python, tmp_path, run)
    from_the_wheel = installed_files(python)
    for kind in "sdist", "git":
        uv("pip", "uninstall", "--python", python, "onlinefwer")
        assert installed_files(python) == {}
        run(python, "-m", "pip", "install", "--no-compile", sources[kind])
        assert installed_files(python) == from_the_wheel
        assert f"Version: {of.__version__}" in uv("pip", "show", "--python", python, "onlinefwer")


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="they have no wheels for this Python")
def test_install_and_use_with_the_oldest_dependencies(sources, environment, tmp_path, run):
    python = environment("--resolution", "lowest-direct", "--only-binary", ":all:")
    install_and_use(python, sources["wheel"], tmp_path, run)


def first_cell(root):
    notebook = json.loads((root / "book/notebooks/00b-quickstart.ipynb").read_text("utf-8"))
    return "".join(notebook["cells"][1]["source"])


def test_a_notebook_asks_for_the_sites_wheel_and_then_installs_it(python, root, tmp_path, run):
    (wheel,) = root.glob("_build/html/*.whl")
    (tmp_path / "onlinefwer").mkdir()  # an empty folder of that name is not the module
    command = python, "-c", first_cell(root)
    refusal = run(*command, check=False, cwd=tmp_path)
    assert f"ImportError: Download {wheel.name} from the book's site to {tmp_path}" in refusal
    shutil.copy(wheel, tmp_path)
    assert run(*command, cwd=tmp_path) == f"Installed {wheel.name}\n"
    assert run(*command, cwd=tmp_path) == ""


def test_a_notebook_installs_the_module_from_its_address(python, root, tmp_path, run):
    (wheel,) = root.glob("_build/html/*.whl")
    cell = first_cell(root).replace("address = None", f"address = {wheel.as_uri()!r}")
    assert run(python, "-c", cell, cwd=tmp_path) == f"Installed {wheel.as_uri()}\n"


def test_a_notebook_installs_the_module_from_the_repository_around_it(python, checkout, run):
    printed = run(python, "-c", first_cell(checkout), cwd=checkout / "book/notebooks")
    assert printed == "Installed ../..\n"


def test_a_notebook_replaces_a_release_without_the_books_helpers(python, root, tmp_path, run):
    old = tmp_path / "old"
    (old / "onlinefwer").mkdir(parents=True)
    (old / "onlinefwer/__init__.py").write_text('__version__ = "0.1.0"')
    (old / "pyproject.toml").write_text('[project]\nname = "onlinefwer"\nversion = "0.1.0"')
    run(python, "-m", "pip", "install", old)
    (wheel,) = root.glob("_build/html/*.whl")
    shutil.copy(wheel, tmp_path)
    assert run(python, "-c", first_cell(root), cwd=tmp_path) == f"Installed {wheel.name}\n"


def pins(text):
    lines = [
        line for line in text.splitlines() if line.strip() and not line.strip().startswith("#")
    ]
    return {(pin.name, str(pin.specifier)) for pin in map(Requirement, lines)}


@pytest.mark.parametrize(
    ("python", "platform"),
    [("3.11", "linux"), ("3.12", "macos"), ("3.13", "windows"), ("3.13", "aarch64-manylinux_2_28")],
)
def test_the_pins_are_complete_on_other_systems(python, platform, root, uv):
    """Resolving the project with all its groups under the pins must add nothing to them."""
    groups = [f"--group={name}" for name in ("notebooks", "book", "test", "bench")]
    target = (
        f"--python={sys.executable}",
        f"--python-version={python}",
        f"--python-platform={platform}",
    )
    target += ("--constraint=requirements.txt",)
    resolved = uv("pip", "compile", "pyproject.toml", *groups, *target, cwd=root)
    found = pins(re.sub(r"(?m)^(warning|Resolved).*", "", resolved))
    assert len(found) > 100 and found <= pins((root / "requirements.txt").read_text())


def test_binder_has_the_same_pins_without_the_test_tools(root):
    binder = pins((root / "binder/requirements.txt").read_text())
    assert binder < pins((root / "requirements.txt").read_text())
    names = {name for name, _ in binder}
    assert {"sympy", "scikit-learn", "statsmodels", "joblib"} <= names
    assert not names & {"jupyterlab", "notebook", "ipykernel"}  # Binder's base image has its own
    assert not names & {"pytest", "nbval", "ruff", "mypy", "playwright", "distributed", "sphinx"}


def test_citation_file_is_valid(root, uv):
    # cffconvert needs a jsonschema too old for Jupyter, so it gets an environment of its own.
    tool = "tool", "run", "--python", sys.executable, "cffconvert==2.0.0"
    assert "are valid" in uv(*tool, "--validate", cwd=root)


def test_a_clone_that_converts_line_ends_has_the_same_bytes(checkout, tmp_path, run):
    run("git", "-c", "core.autocrlf=true", "clone", checkout, tmp_path / "clone")
    names = run("git", "ls-files", cwd=checkout).splitlines()
    assert ".ci/run" in names
    for name in names:
        assert (tmp_path / "clone" / name).read_bytes() == (checkout / name).read_bytes(), name


def test_make_names_the_cure_for_a_python_that_will_not_do(checkout, run):
    alone = {name: value for name, value in os.environ.items() if not name.startswith("MAKE")}
    advice = run("make", "book", "PYTHON=no-python", check=False, cwd=checkout, env=alone)
    assert "needs Python 3.11 or later" in advice and "make book PYTHON=python3" in advice
    assert not (checkout / ".venv").exists()
