"""The sheets of an .xlsx workbook (Office Open XML, ECMA-376).

openpyxl would serve, but only by loading every sheet whole and twice. When it streams, it tells
neither which rows are hidden nor whether a value is a formula's, and fills each row up to its
furthest cell.
"""

from __future__ import annotations

import posixpath
import re
from bisect import bisect_left, bisect_right
from string import ascii_uppercase
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from .grid import NOTES, Exact, Sheet
from .markup import Walk, attributes, name

TRUE = ("1", "true")
ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
DECIMALS = re.compile(r"\.(0+)(?![0-9#]*[Ee][-+])")  # in a number format
LOCAL_DATES = [*range(27, 37), *range(50, 59), *range(71, 82)]  # East Asian and Thai formats


def sheets(archive: ZipFile, wanted: str | int | None) -> list[Sheet]:
    """Return all sheets. Only the notes and the wanted one have cells, or else each visible one."""
    book = Workbook(Walk(archive))
    for position, (sheet, part) in enumerate(book.sheets):
        is_read_anyway = not sheet.hidden and (wanted is None or sheet.name == NOTES)
        if wanted in (position, sheet.name) or is_read_anyway:
            book.fill(sheet, part)
    return [sheet for sheet, _ in book.sheets]


class Workbook:
    """What the cells of all sheets refer to: shared texts, number formats and settings."""

    def __init__(self, walk: Walk) -> None:
        self.walk = walk
        main = dict(self._links("").values())["officeDocument"]
        links = self._links(main)
        parts = dict(links.values())

        self.sheets: list[tuple[Sheet, str]] = []
        self.is_from_1904 = self.is_stale = False
        for element in walk.elements(main, "sheet", "workbookPr", "calcPr"):
            given = attributes(element)
            self.is_from_1904 |= given.get("date1904") in TRUE
            # Programs that write a formula cannot calculate it: they ask Excel to, and store 0.
            self.is_stale |= given.get("fullCalcOnLoad") in TRUE
            if name(element) == "sheet" and "id" in given:
                hidden = given.get("state", "visible") != "visible"
                self.sheets.append((Sheet(given["name"], hidden), links[given["id"]][1]))

        self.texts: list[str] = []
        if walk.has(parts.get("sharedStrings", "")):
            self.texts = [_text(item) for item in walk.elements(parts["sharedStrings"], "si")]
        self.formats: dict[str, str] = {}
        if walk.has(parts.get("styles", "")):
            self.formats = self._formats(parts["styles"])

    def fill(self, sheet: Sheet, part: str) -> None:
        """Read a sheet's cells from its part."""
        line, merged = 0, []
        for element in self.walk.elements(part, "row", "col", "mergeCell"):
            hidden = element.get("hidden") in TRUE
            if name(element) == "row":
                line = int(element.get("r", line + 1))
                self.walk.add(sheet, line, self._cells(element), hidden)
            elif name(element) == "mergeCell":
                merged.append(element.attrib["ref"])
            elif hidden:
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                sheet.hidden_spans.append(range(first, last + 1))
        _drop_covered(sheet, merged)

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part to which a part refers, by their ids."""
        folder, file = posixpath.split(part)
        path = posixpath.join(folder, "_rels", f"{file}.rels")
        links = {}
        for link in self.walk.elements(path, "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
            links[link.attrib["Id"]] = posixpath.basename(link.attrib["Type"]), target.lstrip("/")
        return links

    def _formats(self, part: str) -> dict[str, str]:
        """Return the number format of each style that can change how a number reads."""
        # openpyxl is slow to import, and seldom needed.
        from openpyxl.styles.numbers import BUILTIN_FORMATS  # type: ignore[import-untyped]

        built_in = BUILTIN_FORMATS | dict.fromkeys(LOCAL_DATES, "yyyy-mm-dd")
        codes = {str(number): code for number, code in built_in.items()}
        for own_formats in self.walk.elements(part, "numFmts"):
            codes |= {item.attrib["numFmtId"]: item.attrib["formatCode"] for item in own_formats}

        formats = {}
        for styles in self.walk.elements(part, "cellXfs"):
            for position, style in enumerate(styles):
                code = codes.get(style.get("numFmtId", "0"), "General")
                if code != "General":
                    formats[str(position)] = code
        return formats

    def _cells(self, row: Element) -> dict[int, str]:
        cells, column = {}, 0
        for cell in row:
            address = cell.get("r")
            column = column + 1 if address is None else _column_number(address)
            text = self._shown(cell) if len(cell) else ""
            if text:
                cells[column] = text
        return cells

    def _shown(self, cell: Element) -> str:
        """Return a cell's content as text."""
        parts = {name(part): part for part in cell}
        kind = cell.get("t", "n")
        if "is" in parts:
            return _text(parts["is"])
        value = (parts["v"].text or "").strip() if "v" in parts else ""

        if "f" in parts:
            # A formula that gave the empty text has an empty value. No number is ever empty.
            lacks_number = kind == "n" and (not value or (self.is_stale and float(value) == 0))
            if lacks_number or "v" not in parts:
                return f"={parts['f'].text or ''} (not calculated)"
        if not value:
            return ""
        if kind == "n":
            return self._number(value, self.formats.get(cell.get("s", "0"), ""))
        if kind == "s":
            return self.texts[int(value)]
        if kind == "b":
            return str(value in TRUE)
        if kind == "d":
            return value.rstrip("Z").replace("T", " ").removesuffix(" 00:00:00")
        return _unescaped(value)  # a formula's text, or an error such as #DIV/0!

    def _number(self, value: str, code: str) -> str:
        """Write a number with all its digits. Its format counts only where it tells more."""
        number = int(value) if value.lstrip("-").isdigit() else float(value)
        if not code:
            return Exact(number)

        from openpyxl.styles.numbers import is_date_format
        from openpyxl.utils import datetime  # type: ignore[import-untyped]

        if is_date_format(code) and 0 <= number < 2_900_000:  # up to the year 9800
            epoch = datetime.MAC_EPOCH if self.is_from_1904 else datetime.WINDOWS_EPOCH
            return str(datetime.from_excel(number, epoch)).removesuffix(" 00:00:00")
        if isinstance(number, int) and set(code) == {"0"}:  # a label such as 007
            return Exact(str(number).zfill(len(code)))
        decimals = DECIMALS.search(code)
        if number == 0 and decimals:  # a p of 0.000 may have been typed so, and is only a bound
            return Exact(f"0.{decimals[1]}")
        return Exact(number)


def _text(item: Element) -> str:
    """Join the runs of a text, without its phonetic guide."""
    runs = [run for run in item if name(run) != "rPh"]
    text = "".join(t.text or "" for run in runs for t in run.iter() if name(t) == "t")
    return _unescaped(text)


def _unescaped(text: str) -> str:
    """Undo escapes such as _x000D_. They are in UTF-16, where an emoji takes two."""
    halves = ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace").strip()


def _drop_covered(sheet: Sheet, merged: list[str]) -> None:
    """Blank the cells of merged areas, such as "B2:B3", that differ from what the area shows."""
    lines = sorted(sheet.lines)
    for area in merged:
        corners = area.split(":")
        left, right = _column_number(corners[0]), _column_number(corners[-1])
        top, bottom = (int(corner.lstrip(ascii_uppercase)) for corner in (corners[0], corners[-1]))
        shown = sheet.lines.get(top, {}).get(left)
        for line in lines[bisect_left(lines, top) : bisect_right(lines, bottom)]:
            sheet.lines[line] = {
                column: text
                for column, text in sheet.lines[line].items()
                if text == shown or not left <= column <= right
            }
    sheet.lines = {line: cells for line, cells in sheet.lines.items() if cells}


def _column_number(address: str) -> int:
    """Return 1 for "A7", and 27 for "AA7"."""
    number = 0
    for letter in address.rstrip("0123456789"):
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
