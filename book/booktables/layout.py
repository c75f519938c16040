"""A finished table, as plain text and as HTML."""

import dataclasses
import html

from .entries import MISSING


@dataclasses.dataclass
class Column:
    heading: str
    entries: list[str]
    marked: list[bool]
    numeric: bool

    def take(self, rows: list[int | None], heading: str) -> "Column":
        """Return a column of these rows, with a dash for each None."""
        entries = [MISSING if i is None else self.entries[i] for i in rows]
        marked = [i is not None and self.marked[i] for i in rows]
        return Column(heading, entries, marked, self.numeric)

    def lines(self) -> list[str]:
        """Return plain text of one width, with a star after each marked entry."""
        texts = [self.heading, *self.entries]
        width = max(map(len, texts))
        align = str.rjust if self.numeric else str.ljust
        return [
            align(text, width) + ("*" if marked else " ")
            for text, marked in zip(texts, [False, *self.marked], strict=True)
        ]

    def cells(self) -> list[str]:
        """Return HTML that needs no style sheet, and suits a light or a dark page."""
        style = "text-align: right" if self.numeric else "text-align: left"
        tag = "th" if self.heading else "td"  # a screen reader expects words in a th
        cells = [f'<{tag} style="{style}">{_escape(self.heading)}</{tag}>']
        for entry, marked in zip(self.entries, self.marked, strict=True):
            if marked:
                opening = f'<td style="{style}; background: rgba(230, 159, 0, 0.22)">'
                cells.append(f"{opening}<strong>{_escape(entry)}</strong></td>")
            else:
                cells.append(f'<td style="{style}">{_escape(entry)}</td>')
        return cells


@dataclasses.dataclass
class Table:
    columns: list[Column]
    caption: str

    def __repr__(self) -> str:
        rows = zip(*(column.lines() for column in self.columns), strict=True)
        lines = [" ".join(row).rstrip() for row in rows]
        return "\n".join([self.caption, *lines] if self.caption else lines)

    def _repr_html_(self) -> str:
        rows = zip(*(column.cells() for column in self.columns), strict=True)
        head, *body = [f"<tr>{''.join(row)}</tr>" for row in rows] or [""]
        lines = ['<table class="dataframe booktable tex2jax_ignore mathjax_ignore">']
        if self.caption:
            lines.append(f"<caption>{_escape(self.caption)}</caption>")
        lines += [f"<thead>{head}</thead>", "<tbody>", *body, "</tbody>", "</table>"]
        return "\n".join(lines)


def _escape(text: str) -> str:
    # Jupyter would typeset what stands between two bare dollar signs.
    return html.escape(text).replace("$", "<span>$</span>")
