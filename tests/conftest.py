import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

# Kernels run side by side, one on each core. No test compares their pictures, so these are small.
KERNEL_PROFILE = """\
import os
os.environ.update(LOKY_MAX_CPU_COUNT="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
c.InlineBackend.print_figure_kwargs = {"bbox_inches": None, "dpi": 30}
"""


def pytest_configure(config):
    home = tempfile.TemporaryDirectory()
    config.add_cleanup(home.cleanup)
    profile = Path(home.name, "profile_default")
    profile.mkdir()
    (profile / "ipython_kernel_config.py").write_text(KERNEL_PROFILE)
    os.environ["IPYTHONDIR"] = home.name
    if config.getoption("numprocesses", None):  # each of pytest's workers has one core
        os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    os.environ["MALLOC_TOP_PAD_"] = str(2**28)  # for speed, as in book/_ext/kernel.py


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.suffix == ".ipynb":  # nbval leaves files open, which is no fault of ours
            item.add_marker(pytest.mark.filterwarnings("ignore::ResourceWarning"))


@pytest.fixture(scope="session")
def root(pytestconfig):
    return pytestconfig.rootpath


@pytest.fixture(scope="session")
def run():
    """Run a command and return what it printed. Unless check=False, it must succeed."""

    def run(*command, check=True, **options):
        pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        done = subprocess.run(list(map(str, command)), **pipes, **options)
        assert not (check and done.returncode), done.stdout
        return done.stdout

    return run


@pytest.fixture(scope="session")
def uv(run):
    return lambda *arguments, **options: run(sys.executable, "-m", "uv", *arguments, **options)


@pytest.fixture(scope="session")
def checkout(root, tmp_path_factory, run):
    """A fresh repository with the working tree's files."""
    folder = tmp_path_factory.mktemp("checkout") / "onlinefwer"
    ignore = shutil.ignore_patterns(".*", "__pycache__")
    for name in ".ci", "binder", "book", "onlinefwer", "scripts", "tests":
        shutil.copytree(root / name, folder / name, ignore=ignore)
    for path in filter(Path.is_file, root.iterdir()):
        if path.name != ".git":
            shutil.copy(path, folder)
    author = "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=no"
    for command in ["init"], ["add", "."], [*author, "commit", "-m", "Copy"]:
        run("git", *command, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium, which can resolve no host but this machine."""
    names = os.environ.get("BOOK_BROWSER", ""), "google-chrome", "chromium", "chromium-browser"
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("no browser: install Chromium, or name one in BOOK_BROWSER")
    from playwright.sync_api import sync_playwright

    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    variables = dict(os.environ)
    if len(variables.get("TMPDIR", "")) > 50:  # too long for the path of Chromium's socket
        del variables["TMPDIR"]
    with sync_playwright() as playwright:
        options = [offline, "--disable-quic", "--disable-gpu"]
        yield playwright.chromium.launch(executable_path=program, args=options, env=variables)
