"""The notebooks that the site offers, and the buttons that lead to them."""

import re
from pathlib import Path

import nbformat
from addresses import earlier_downloads
from module_wheel import WHEEL
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.config import Config

from .assemble import FOLDER
from .first_cell import NO_ADDRESS
from .site import file_names, has_code

# A Markdown link to another notebook or a data file. Its text may hold a pair of brackets.
LINK_TO_NEIGHBOUR = re.compile(
    r"\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]"
    r"\((?P<path>(?:[\w-]+\.ipynb|\.\./data/)[^ )]*)\)"
)


def module_address(config: Config) -> str | None:
    """Return an address from which pip can install the module, if the build knows one."""
    if config.html_baseurl:
        return f"{config.html_baseurl.rstrip('/')}/{WHEEL}"
    if repository := config.html_theme_options.get("repository_url"):
        return f"git+{repository}"
    return None


def take_away(notebook: NotebookNode, config: Config) -> None:
    """A downloaded notebook has no neighbours: its links lead to the repository, or go."""
    repository = config.html_theme_options.get("repository_url")

    def new_link(link: re.Match[str]) -> str:
        if not repository:
            return link["text"]
        path = f"{FOLDER}/{link['path']}".replace("notebooks/../", "")
        return f"[{link['text']}]({repository}/blob/main/{path})"

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = LINK_TO_NEIGHBOUR.sub(new_link, cell.source)
    first = notebook.cells[1]
    address = f"address = {module_address(config)!r}"
    first.source = first.source.replace(NO_ADDRESS, address, 1)


def offer(app: Sphinx, page: str, name: str, notebook: NotebookNode) -> None:
    """Write a chapter's download, also where earlier releases had it."""
    take_away(notebook, app.config)
    text = nbformat.writes(notebook) + "\n"
    folder = Path(app.outdir, "_sources", FOLDER)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, "utf-8")
    for path in earlier_downloads(page, app.config.retired_pages):
        (folder.parent / path).write_text(text, "utf-8")


def ask_for_button(
    app: Sphinx, page: str, template: str, context: dict, tree: object
) -> None:
    """Without this, the theme has a download button only beside launch buttons."""
    if has_code(app, page):
        context["ipynb_source"] = f"{page}.ipynb"


def lead_buttons(
    app: Sphinx, page: str, template: str, context: dict, tree: object
) -> None:
    """The theme would launch the Markdown, and offer a notebook of raw directives."""
    if not has_code(app, page):
        return
    path = f"{FOLDER}/{file_names(app)[Path(page).name]}"
    for group in context["header_buttons"]:
        for button in list(group.get("buttons", [])):
            if group["label"] == "launch-buttons":
                button["url"] = button["url"].replace(f"{page}.md", path)
            elif button.get("label") == "download-notebook-button":
                button["url"] = f"../_sources/{path}"
                group["buttons"].append(wheel_button(button))


def wheel_button(notebook_button: dict[str, str]) -> dict[str, str]:
    return notebook_button | {
        "url": f"../{WHEEL}",
        "text": ".whl",
        "tooltip": "Download the module, which the notebook needs",
        "icon": "fas fa-box",
        "label": "download-wheel-button",
    }
