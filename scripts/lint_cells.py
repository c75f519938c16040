"""Run ruff on every cell of the chapters, which it cannot read in their Markdown."""

import subprocess
import sys
import tempfile
from pathlib import Path

import jupytext

BOOK = Path(__file__).parents[1] / "book"


def lint(pages: list[Path]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        for page in pages:
            if "{code-cell}" in page.read_text("utf-8"):
                notebook = jupytext.read(page, fmt="md:myst")
                jupytext.write(notebook, Path(folder, f"{page.stem}.ipynb"), fmt="ipynb")
        options = ["--no-cache", "--config", BOOK / "ruff.toml", *sorted(Path(folder).iterdir())]
        return max(
            subprocess.call([sys.executable, "-m", "ruff", *command, *options], cwd=folder)
            for command in (["check"], ["format", "--diff"])
        )


if __name__ == "__main__":
    sys.exit(lint([Path(name) for name in sys.argv[1:]] or sorted(BOOK.glob("*.md"))))
