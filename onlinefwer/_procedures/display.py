"""Show a table of verdicts, with lines beneath it, as text or as HTML."""

import html
import math
import textwrap
from collections.abc import Sequence

import pandas as pd

SMALLEST_DECIMAL = 1e-8  # below this, nobody could count the zeros
WIDTH = 80
CONTROLS = {code: repr(chr(code))[1:-1] for code in [*range(0x20), *range(0x7F, 0xA0)]}


def decimal(x: float) -> str:
    """Write a p-value or a level with four decimals, or as many as two digits need.

    >>> [decimal(x) for x in (0.35, 0.00391, 0.0000412, 3.2e-15, 0)]
    ['0.3500', '0.0039', '0.000041', '3.2e-15', '0']
    """
    if math.isnan(x):
        return ""
    if x == 0:
        return "0"
    scientific = f"{x:.1e}"
    if x < SMALLEST_DECIMAL:
        return scientific
    exponent = int(scientific.partition("e")[2])
    return f"{x:.{max(4, 1 - exponent)}f}"


def p_value(p: float) -> str:
    """Write a p-value, or a bound on one that is too small for a float.

    >>> p_value(0.35), p_value(0)
    ('0.3500', '<1e-300')
    """
    return "<1e-300" if p < 1e-300 else decimal(p)


def as_text(frame: pd.DataFrame, notes: Sequence[str]) -> str:
    """Return a table of strings in aligned columns, with its labels and the notes beneath."""
    rows = _rows(frame)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        for k in range(frame.index.nlevels):
            cells[k] = row[k].ljust(widths[k])
        lines.append("  ".join(cells).rstrip())
    for note in notes:
        lines += textwrap.wrap(
            _printable(note), WIDTH, subsequent_indent="  ", break_on_hyphens=False
        )
    return "\n".join(lines)


def as_html(frame: pd.DataFrame, notes: Sequence[str]) -> str:
    """Return the same as :func:`as_text` in HTML that needs no style sheet."""
    headings, *body = _rows(frame)
    labels = frame.index.nlevels
    lines = ['<table class="dataframe booktable tex2jax_ignore mathjax_ignore">']
    lines += ["<thead>", _html_row(headings, labels, "th"), "</thead>", "<tbody>"]
    lines += [_html_row(row, labels, "td") for row in body]
    lines += ["</tbody>", "</table>"]
    for note in notes:
        opening = '<p class="tex2jax_ignore mathjax_ignore" style="margin: 0.15em 0">'
        lines.append(f"{opening}{_escaped(_printable(note))}</p>")
    return "\n".join(lines)


def _rows(frame: pd.DataFrame) -> list[list[str]]:
    """Return the headings and then each row, with its labels in front."""
    names = ["" if name is None else name for name in frame.index.names]
    labels = frame.index.to_frame().astype(object).to_numpy().tolist()
    rows = [[*names, *frame.columns]]
    for label, cells in zip(labels, frame.to_numpy().tolist(), strict=True):
        rows.append([*label, *cells])
    return [[_printable(cell) for cell in row] for row in rows]


def _printable(value: object) -> str:
    """Spell out control characters, which would break a line or command the terminal."""
    text = str(value)
    if isinstance(value, pd.Timestamp):
        text = text.removesuffix(" 00:00:00")
    return text.translate(CONTROLS)


def _html_row(row: list[str], labels: int, tag: str) -> str:
    cells = []
    for k, text in enumerate(row):
        side = "left" if k < labels else "right"
        name = tag if text else "td"  # a screen reader expects words in a th
        cells.append(f'<{name} style="text-align: {side}">{_escaped(text)}</{name}>')
    return f"<tr>{''.join(cells)}</tr>"


def _escaped(text: str) -> str:
    # Jupyter would typeset what stands between two bare dollar signs.
    return html.escape(text, quote=False).replace("$", "<span>$</span>")
