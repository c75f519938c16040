"""Settings for the PDF edition, and what the site's build does to prepare for it.

Every figure is drawn as PNG and as PDF when its chapter runs, so the PDF uses the outputs that
the site's build has kept, and executes nothing.

chapters.py lists the steps from pages to chapters, and onlinefwer.sty defines the commands that
they write. LaTeX numbers nothing but pages: all other numbers are the site's.
"""

from pathlib import Path

import matplotlib
from docutils import nodes
from provenance import edition
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.texescape import escape

import onlinefwer

from .chapters import Arrange, Finish

HERE = Path(__file__).parent
# scripts/pdf.py uncomments the link when the file exists, so a site without it has no dead link.
LINK = '<!--pdf <p class="book-pdf"><a href="{}">The whole book as a PDF</a></p> pdf-->'
PAGES_THAT_OFFER_IT = "book/index", "book/replication", "book/reproducing"


def configure(app: Sphinx, config: Config) -> None:
    config.latex_engine = "xelatex"
    config.latex_documents = [
        (config.root_doc, "book.tex", config.html_title, config.author, "manual")
    ]
    fonts = Path(matplotlib.get_data_path()).glob("fonts/ttf/DejaVuSansMono*.ttf")
    config.latex_additional_files = list(map(str, [HERE / "onlinefwer.sty", *fonts]))
    config.latex_toplevel_sectioning = "chapter"
    config.latex_table_style = ["booktabs"]
    config.latex_domain_indices = False
    config.latex_use_xindy = False
    config.latex_elements = {
        "papersize": "a4paper",
        "pointsize": "11pt",
        "extraclassoptions": "oneside,openany",
        "sphinxsetup": "hmargin=26mm, vmargin={28mm,23mm}, iconpackage=none",
        "passoptionstopackages": r"\PassOptionsToPackage{hypertexnames=false}{hyperref}",
        "preamble": r"\usepackage{onlinefwer}",
        "maketitle": r"\booktitlepage",
        "fvset": r"\fvset{fontsize=\small}",
        "printindex": r"\bookindex",
        "fontpkg": "",
        "fncychap": "",
    }


def title_lines(app: Sphinx) -> list[str]:
    """Return the version, the commit, and the addresses that the build knows."""
    lines = list(map(escape, edition(Path(app.srcdir))))
    addresses = {
        "Website": app.config.html_baseurl,
        "Repository": app.config.html_theme_options.get("repository_url"),
    }
    for name, address in addresses.items():
        if address:
            safe = address.replace("%", r"\%")
            lines.append(rf"{name}: \url{{{safe}}}")
    return lines


def name_edition(app: Sphinx) -> None:
    if app.builder.format == "latex":
        app.builder.context["date"] = r"\\ ".join(title_lines(app))
        app.builder.context.update(
            release=onlinefwer.__version__, releasename="version"
        )


def reserve_link(
    app: Sphinx, page: str, template: str, context: dict, tree: nodes.document | None
) -> None:
    link = LINK.format(context["pathto"]("onlinefwer.pdf", resource=True))
    context["theme_extra_footer"] = context.get("theme_extra_footer", "") + link
    if page in PAGES_THAT_OFFER_IT:
        context["body"] = context["body"].replace("</h1>", f"</h1>{link}", 1)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", configure, priority=950)  # once root_doc is known
    app.connect("builder-inited", name_edition)
    app.connect("html-page-context", reserve_link)
    app.add_post_transform(Arrange)
    app.add_post_transform(Finish)
    return {"parallel_read_safe": True}
