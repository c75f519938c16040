"""A page's HTML as plain Markdown and LaTeX, which every notebook viewer shows."""

import html
import re

from bs4 import Tag
from markdownify import MarkdownConverter

# Stands where one cell ends and the next begins, around the number of a marked cell if any.
CUT = re.compile(r"(␞\d*␞)")
CELL_ID = re.compile(r"␝([\w-]+)␝\s*")  # at the start of a cell to which links lead


def cut(number: int | str = "") -> str:
    return f"\n\n␞{number}␞\n\n"


def start_of(cell_id: str) -> str:
    return f"{cut()}␝{cell_id}␝\n\n"


def split_at_cuts(text: str) -> list[str | int]:
    """Return the stretches of prose, and between them the numbers of the marked cells."""
    pieces: list[str | int] = []
    for piece in CUT.split(text):
        if CUT.fullmatch(piece):
            if piece != "␞␞":
                pieces.append(int(piece.strip("␞")))
        elif piece.strip():
            pieces.append(piece.strip())
    return pieces


def formula(tag: Tag) -> str:
    """LaTeX on one line, because a quotation's ">" would otherwise become part of it."""
    source = "".join(tag.find_all(string=True, recursive=False)).strip()
    return " ".join(source[2:-2].split())


def plain(tag: Tag) -> str:
    return re.sub(r"\\[()]", "$", " ".join(tag.text.split()))


def quoted(text: str) -> str:
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())


def folded(title: str, text: str) -> str:
    title = html.escape(title, quote=False)
    return f"<details>\n<summary><b>{title}</b></summary>\n\n{text}\n\n</details>"


class Prose(MarkdownConverter):
    class Options(MarkdownConverter.DefaultOptions):
        heading_style = "atx"
        bullets = "-"
        sub_symbol, sup_symbol = "<sub>", "<sup>"

    def escape(self, text: str, parent_tags: set[str]) -> str:
        text = super().escape(text, parent_tags).replace("<", "&lt;")
        return text.replace("$", r"\$").replace("|", r"\|")

    def convert_span(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        if "math" not in el.get("class", []):
            return text
        if "table" in parent_tags:  # where a bar would end the column
            latex = formula(el).replace(r"\|", r"\Vert ").replace("|", r"\vert ")
            return f"${latex.strip()}$"
        return f"${formula(el)}$"

    def convert_div(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        classes = el.get("class", [])
        if "math" in classes:
            number = el.select_one(".eqno")
            tag = rf" \tag{{{number.text.strip('()')}}}" if number else ""
            text = f"$${formula(el)}{tag}$$"
        elif "citation" in classes:
            text = self.process_tag(el.p)
        elif "admonition" in classes:
            text = self.box(el, text.strip())
        return f"\n\n{text.strip()}\n\n"

    def box(self, el: Tag, text: str) -> str:
        """Quote a statement and fold a dropdown, in pieces if there are cells inside."""
        heading = el.find(class_="admonition-title", recursive=False)
        title = plain(heading) if heading else "Proof"
        if title == "Proof":
            text = re.sub(r"^Proof\.", "**Proof.**", text)
            text += " ∎" if text.endswith(".") else "\n\n∎"
        is_dropdown = "dropdown" in el["class"]
        pieces = [piece.strip() for piece in CUT.split(text)]
        for k in range(0, len(pieces), 2):  # the odd pieces are the cuts
            if is_dropdown and pieces[k]:
                label = title if k == 0 else f"{title}, continued"
                pieces[k] = folded(label, pieces[k])
            elif not is_dropdown and heading:
                opening = f"**{title}**\n\n" if k == 0 else ""
                pieces[k] = quoted(opening + pieces[k])
        return "\n\n".join(pieces)

    def convert_p(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        if "admonition-title" in el.get("class", []):
            return ""
        return super().convert_p(el, text, parent_tags)

    def convert_pre(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        box = el.find_parent(class_=re.compile("highlight-"))
        language = box["class"][0].removeprefix("highlight-") if box else ""
        code = el.text.strip("\n")
        return f"\n\n```{language}\n{code}\n```\n\n"

    def convert_dt(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        return f"\n\n**{text.strip()}**\n\n"

    def convert_dd(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        return f"\n\n{quoted(text.strip())}\n\n"

    def convert_figcaption(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        return re.sub(r"^(Fig\. [\d.]+) ", r"\n\n**\1** ", text.strip()) + "\n\n"
