"""Numbers in text, as people and spreadsheets write them."""

import csv
import io
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import numpy as np

from atriascope.arrays import Floats

Kind = Literal["number", "clock", "empty", "text"]
WHITESPACE = " "
"""As a delimiter: any run of blanks."""

_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--", "?", ".", "inf", "-inf", "+inf"}
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,' ’]\d{3})*(?:\.\d*|,\d+)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_CLOCK = re.compile(
    r"\[?(?:(?P<date>\d{1,4}[-./]\d\d?[-./]\d{1,4})[T ]+|(?P<days>\d{1,3}) days?,? )?"
    r"(?:(?P<hours>\d{1,4}):)?(?P<minutes>\d\d?):(?P<seconds>\d\d(?:[.,]\d+)?)"
    r" ?(?P<half>[AP]M)?(?:Z|[-+]\d\d:?\d\d| \d\d/\d\d/\d{4})?\]?",
    re.IGNORECASE,
)
_GARBLED = re.compile(r"#[A-Z/0]{3,8}[!?]|#{4,}|\(\d[\d.,]*\)|\d[\d.,]*-|[-+]?\d[\d.,]* ?(?:[muµμ]?[Vs]|sec)")
"""What stands for a number and is none: a spreadsheet's error, an accountant's minus, a unit in the cell."""
_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
_PLAIN |= {0xFEE0 + code: chr(code) for code in range(33, 127)}  # The full-width forms of East Asian keyboards.
_UNSEEN = str.maketrans(dict.fromkeys("\u200b\u200e\u200f\ufeff\x1a\0"))


def tidy(text: str) -> str:
    """Plain minus signs and blanks for the ones that word processors put in."""
    return text.replace("\x1a", "") if text.isascii() else text.translate(_PLAIN).translate(_UNSEEN)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == WHITESPACE:
        cells = re.findall(r"\"[^\"]*\"|'[^']*'|\S+", line)
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = line.split(delimiter)
    else:
        cells = line.split(delimiter)
    return [cell.strip().strip("\"'").strip() for cell in cells]


def kind_of(cell: str) -> Kind:
    """A garbled number counts as a number, so that reading it fails aloud and it is not passed over as a remark."""
    if len(cell) < 60 and (_NUMBER.fullmatch(cell) or _GARBLED.fullmatch(cell)):
        return "number"
    if cell.lower() in _MISSING:
        return "empty"
    return "clock" if _CLOCK.fullmatch(cell) else "text"


def clock_seconds(cell: str) -> float:
    """The time of day, or the time elapsed. Dates count only in ISO order, the one that is not ambiguous."""
    found = _CLOCK.fullmatch(cell)
    if not found:
        raise ValueError(cell)
    hours = 24 * int(found["days"] or 0) + int(found["hours"] or 0)
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].upper() == "PM")
    if found["date"] and re.fullmatch(r"\d{4}-\d\d-\d\d", found["date"]):
        hours += 24 * (datetime.fromisoformat(found["date"]) - datetime(2000, 1, 1)).days
    return 3600 * hours + 60 * int(found["minutes"]) + float(found["seconds"].replace(",", "."))


@dataclass
class Numbers:
    """Reads the rows of one file, and remembers whether its points and commas mark decimals or thousands."""

    delimiter: str
    is_decimal: dict[str, bool] = field(default_factory=dict)

    def learn(self, cells: Sequence[str]) -> None:
        """A mark groups thousands only if it does so in every number, and the unmarked numbers are large too."""
        numbers = [cell for cell in cells if kind_of(cell) == "number"]
        for mark, other in (".,", ",."):
            marked = [cell for cell in numbers if mark in cell]
            if marked and mark not in self.is_decimal:
                grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d*)?")
                is_large = any(re.match(rf"[-+]?[1-9]\d\d(?:$|[{other}])", cell) for cell in numbers)
                is_mixed = any(other in cell or cell.count(mark) > 1 for cell in marked)
                self.is_decimal[mark] = not ((is_large or is_mixed) and all(map(grouped.fullmatch, marked)))

    def value(self, cell: str) -> float:
        """Raises ValueError for text."""
        kind = kind_of(cell)
        if kind != "number":
            return math.nan if kind == "empty" else clock_seconds(cell)
        if _GARBLED.fullmatch(cell):
            raise ValueError(cell)
        for mark in ".,":
            cell = cell.replace(mark, "." if self.is_decimal.get(mark, True) else "")
        return float(re.sub("[' ’]", "", cell))

    def values(self, cells: Sequence[str]) -> Floats:
        """Like `value`, and much faster where all cells are plain numbers."""
        if self.is_decimal.get(".", True):
            with suppress(ValueError):
                return np.array(cells, np.float64)
        return np.array([self.value(cell) for cell in cells])

    def quickly(self, lines: Sequence[str], width: int, columns: Sequence[int]) -> Floats | None:
        """These columns as (rows, columns) if every line is a plain row of `width` cells; else None."""
        text = "\n".join(lines)
        for mark in ".,".replace(self.delimiter, ""):
            if mark in text and not self.is_decimal.get(mark):
                return None
        if self.delimiter == WHITESPACE:
            is_regular = len(text.split()) == width * len(lines)
        else:
            is_regular = text.count(self.delimiter) == (width - 1) * len(lines)
        if not is_regular:
            return None
        try:
            return np.loadtxt(
                io.StringIO(text if self.delimiter == "," else text.replace(",", ".")),
                delimiter=None if self.delimiter == WHITESPACE else self.delimiter,
                comments=None,
                quotechar='"',
                usecols=columns,
                ndmin=2,
            )
        except ValueError:
            return None
