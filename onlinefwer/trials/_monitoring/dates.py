"""Read the dates of a log, as people and spreadsheets write them, and guess nothing.

Only their order matters, so plain numbers will do. All dates of a log are of one kind.
"""

import datetime
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import Any, NoReturn

import numpy as np
import pandas as pd

MONTHS = [  # in English, German and French, without accents
    "january januar janvier",
    "february februar fevrier",
    "march marz mrz mars",
    "april avril",
    "may mai",
    "june juni juin",
    "july juli juillet",
    "august aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember decembre",
]
NUMBER = re.compile(r"[-+]?(?!0\d{4})\d+(\.\d+)?")
THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")  # 1.200: about 1, or 1200?
MONTH_AND_YEAR = re.compile(r"(0[1-9]|1[0-2])\.(19|20)\d\d")
MONTHS_AS_NUMBERS = {  # by the order of their parts, when they are written with four decimals
    "myd": re.compile(r"([1-9]|1[0-2])\.((?:19|20)\d\d|[23]\d(?=00))(?:00)?"),  # 3.2024, 3.24
    "ymd": re.compile(r"((?:19|20)\d\d)\.(1[0-2]|0?[1-9])0+"),  # 2024.3, 2024.03
}
PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")  # 20240305
TIME = re.compile(r"[ t,]+(\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d(:?\d\d)?)?)$")
SAS_DAY = re.compile(r"^(\d\d?[a-z]{3}\d+):")  # with a colon before its time, 15JAN2025:00:00:00
WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b")
FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b|\bof\b")
CURE = "Write dates as 2024-03-05 or 5 March 2024, or count the days or months"


@dataclass(frozen=True, order=True)
class Date:
    """A number or a day of the calendar. It prints as "date 6" or as "2024-03-05"."""

    value: float | pd.Timestamp

    def __str__(self) -> str:
        if isinstance(self.value, pd.Timestamp):
            return f"{self.value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        return f"date {self.value:.12g}"

    @property
    def day(self) -> "Date":
        """The date without its time of day."""
        return Date(self.value.normalize()) if isinstance(self.value, pd.Timestamp) else self


@dataclass(frozen=True)
class Written:
    """One cell: its kind, and the date that it means in each order of its parts that is valid.

    ``other`` is its date in a reading that we only warn of: 24-01-15 with the year in front, or
    10.2024 as a month. A date such as 2024-01-15 means the same in that reading.
    """

    kind: str
    meanings: Mapping[str, float | pd.Timestamp]
    other: pd.Timestamp | None = None


def read_dates(cells: Sequence[Any], places: Sequence[str]) -> tuple[list[Date], list[str]]:
    """Return the date in each cell, and any doubts. ``places`` say where the cells stand."""

    def refuse(k: int, rule: str) -> NoReturn:
        raise ValueError(f"date must {rule}; got {cells[k]!r} {places[k]}. {CURE}")

    written = [_read(cell) for cell in cells]
    orders = list(written[0].meanings)
    for k, cell in enumerate(written):
        if not cell.meanings:
            refuse(k, "be a plain number or a day of the calendar")
        # A spreadsheet that has swapped day and month in some cells leaves the others as text.
        if cell.kind != written[0].kind:
            refuse(k, f"be written in one way, and {cells[0]!r} is {written[0].kind}")
        orders = [order for order in orders if order in cell.meanings]
        if not orders:
            refuse(k, "have day and month in the same order as the rows above")

    readings = {order: [cell.meanings[order] for cell in written] for order in orders}
    dates, *rivals = _plausible(readings)
    for k, date in enumerate(dates):
        for rival in rivals:
            if rival[k] != date:
                either = f"{Date(date)} or {Date(rival[k])}"
                refuse(k, f"show which part is the day and which the month ({either}?)")
    read = [Date(date) for date in _in_one_zone(dates)]
    return read, [*_doubt_order(written, read, places), *_doubt_future(read, places)]


def _doubt_order(written: list[Written], dates: list[Date], places: Sequence[str]) -> Iterator[str]:
    """Say so if all cells can be read in another way, which puts them in another order."""
    others = [cell.other for cell in written if cell.other is not None]
    if len(others) < len(dates):
        return
    rivals = [Date(other) for other in _in_one_zone(others)]
    for j, k in pairwise(sorted(range(len(dates)), key=dates.__getitem__)):
        if dates[j] < dates[k] and rivals[j] >= rivals[k]:
            yield (
                f"the dates {places[j]} and {places[k]} are read as {dates[j]} and {dates[k]}, but "
                f"could mean {rivals[j]} and {rivals[k]}, which is another order. {CURE}"
            )
            return


def _doubt_future(dates: list[Date], places: Sequence[str]) -> Iterator[str]:
    """Name a date to come among past ones. A log that is all in the future is a rehearsal."""
    if not isinstance(dates[0].value, pd.Timestamp):
        return
    tomorrow = Date(pd.Timestamp.now().normalize() + pd.Timedelta(days=1))  # today, further east
    last = max(dates)
    if min(dates) < tomorrow < last.day:
        yield (
            f"the date {last} {places[dates.index(last)]} is in the future, so that row counts as "
            "later than all others. Correct its year, or leave out what has not happened yet"
        )


def _plausible(readings: dict[str, list[Any]]) -> list[list[Any]]:
    """Drop the reading of 15/03/24 as a day of 2015 if the dates then spread over more time."""
    spans = {order: max(dates) - min(dates) for order, dates in readings.items()}
    if "ymd" in spans and spans["ymd"] > min(spans.values()):
        del spans["ymd"]
    return [readings[order] for order in spans]


def _in_one_zone(dates: list[Any]) -> list[Any]:
    """Return times that have a zone as the clock of the first one's zone shows them."""
    zone = getattr(dates[0], "tz", None)
    if zone is None:
        return dates
    return [date.tz_convert(zone).tz_localize(None) for date in dates]


def _read(cell: Any) -> Written:
    if isinstance(cell, datetime.date | np.datetime64):
        return _calendar("a full date", {"ymd": pd.Timestamp(cell)})
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        return _number(float(cell))
    if not isinstance(cell, str | pd.Period):
        return Written("unknown", {})
    text = _plain(str(cell))
    if THOUSANDS.fullmatch(text):
        return Written("unknown", {})
    if NUMBER.fullmatch(text) and not MONTH_AND_YEAR.fullmatch(text):
        return _number(float(text))
    return _text(text)


def _plain(text: str) -> str:
    """Return text in lower case, without accents, odd dashes or extra spaces."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.sub("[\u2010-\u2015\u2212]", "-", text).split())


def _number(number: float) -> Written:
    if not np.isfinite(number):
        return Written("unknown", {})
    if number.is_integer() and 1e6 <= number < 1e8:  # a date without separators
        packed = PACKED.fullmatch(str(int(number)))
        return _calendar("a full date", {"ymd": _day(packed.groups(), "ymd") if packed else None})
    return Written("a number", {"number": number}, other=_as_month(number))


def _as_month(number: float) -> pd.Timestamp | None:
    """Return the month that a number may stand for. 2024.1 may be all that is left of 2024.10."""
    for order, form in MONTHS_AS_NUMBERS.items():
        if parts := form.fullmatch(f"{number:.4f}"):
            return _day([*parts.groups(), "1"], order)
    return None


def _text(text: str) -> Written:
    text = SAS_DAY.sub(r"\1 ", text)
    time = TIME.search(text)
    clock = time[1] if time else ""
    text = FILLER.sub(" ", WEEKDAY.sub("", TIME.sub("", text)))
    if not re.fullmatch(r"[a-z0-9 ,./-]+", text):
        return Written("unknown", {})
    parts = re.findall(r"[0-9]+|[a-z]+", text)

    if len(parts) == 2 and any(re.fullmatch(r"\d{4}", part) for part in parts):
        months = {order: _day([*parts, "1"], order) for order in ("ymd", "myd")}
        return _calendar("a month", {"month": months["ymd"] or months["myd"]})
    if len(parts) != 3:
        return Written("unknown", {})
    days = {order: _day(parts, order, clock) for order in ("dmy", "mdy", "ymd")}
    if len(parts[0]) == 4:
        return _calendar("a full date", {"ymd": days["ymd"]})
    if any(part.isalpha() for part in parts):
        written = _calendar("a full date", {"ymd": days["dmy"] or days["mdy"]})
    else:
        written = _calendar("in digits, with no year in front", days)
    if len(parts[2]) == 4 or parts[0].isalpha():
        return written
    return replace(written, other=days["ymd"])  # a year of two digits may stand in front


def _calendar(kind: str, days: dict[str, pd.Timestamp | None]) -> Written:
    valid = {order: day for order, day in days.items() if day is not None}
    if any(day.tz is not None for day in valid.values()):
        kind = f"{kind} with a time zone"
    return Written(kind, valid, other=days.get("ymd"))


def _day(parts: Sequence[str], order: str, clock: str = "") -> pd.Timestamp | None:
    """Return the day that the parts mean in an order such as "dmy", if there is one."""
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if not re.fullmatch(r"(19|20)?\d\d", year) or not re.fullmatch(r"\d\d?", day):
        return None
    if len(year) == 2:
        year = f"19{year}" if int(year) >= 69 else f"20{year}"
    try:
        date = datetime.date(int(year), _month(month), int(day))
        return pd.Timestamp(f"{date} {clock.upper()}".strip())
    except ValueError:
        return None


def _month(text: str) -> int:
    """Return the number of a month, from its name or at least three letters of it; or else 0."""
    if text.isdigit():
        return int(text)
    found = [k for k, names in enumerate(MONTHS, 1) if f" {text}" in f" {names}"]
    return found[0] if len(found) == 1 and len(text) >= 3 else 0
