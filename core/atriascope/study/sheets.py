"""The cells of a spreadsheet as text, from CSV as people save it and from XLSX."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any

from atriascope.errors import AtriascopeError
from atriascope.formats.decoding import decode, encoding_of

Sheet = list[list[str]]

_MOST_BYTES = 50_000_000
_MOST_ROWS, _MOST_COLUMNS = 20_000, 500
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad\x00]")
_CONTROL, _STRAY_CONTROLS = re.compile("[\x01-\x08\x0e-\x19]"), 5
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_sheets(path: Path) -> list[Sheet]:
    """Each sheet of a workbook, or a text file split at each separator that it may use. Rows are equally long."""
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise AtriascopeError(f"{path.name} is too large for a list of labels. Choose the spreadsheet.")
        raw = path.read_bytes()
    except OSError as error:
        raise AtriascopeError(f"Cannot read {path}: {error.strerror}. Check the path and its permissions.") from error
    if raw.startswith(_OLD_EXCEL):
        raise AtriascopeError(f"{path.name} is an old or password-protected workbook. Save it as XLSX or CSV.")
    sheets = _workbook(raw, path) if raw.startswith(b"PK\x03\x04") else _split(_decoded(raw), path)
    return [_padded(sheet, path) for sheet in sheets]


def tidy(text: str) -> str:
    """Without the differences that a person cannot see."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def _decoded(raw: bytes) -> str:
    """One stray byte in a UTF-8 file must not garble all its other accented letters, which here are data."""
    lenient = raw.decode("utf-8", "replace")
    unreadable = lenient.count("\ufffd")
    mostly_utf8 = sum(not letter.isascii() for letter in lenient) >= 2 * unreadable
    return lenient if encoding_of(raw) == "cp1252" and mostly_utf8 else decode(raw)


def _split(text: str, path: Path) -> list[Sheet]:
    # Some digit in any binary file names a record, and its "labels" would replace the true ones.
    if len(_CONTROL.findall(text[:10_000])) > _STRAY_CONTROLS:
        raise AtriascopeError(f"{path.name} is not a spreadsheet. Save the labels as CSV or XLSX.")
    try:
        return [
            list(islice(csv.reader(io.StringIO(text, None), delimiter=mark, skipinitialspace=True), _MOST_ROWS + 1))
            for mark in "\t;,|"
            if mark in text
        ]
    except csv.Error as error:
        raise AtriascopeError(f"{path.name} cannot be read as a table ({error}). Save it as CSV or XLSX.") from error


def _workbook(raw: bytes, path: Path) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > 4 * _MOST_BYTES:
            raise ValueError("it is too large")
        # openpyxl warns of every style and extension that it would not write back.
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(raw), data_only=True)
        return [_cells(sheet) for sheet in book.worksheets]
    except Exception as error:
        raise AtriascopeError(
            f"{path.name} cannot be read as an Excel workbook ({str(error)[:80]}). Save it again as XLSX or CSV."
        ) from error


def _cells(sheet: Any) -> Sheet:
    size = {"max_row": min(sheet.max_row, _MOST_ROWS + 1), "max_col": min(sheet.max_column, _MOST_COLUMNS)}
    rows = [[_text(value) for value in row] for row in sheet.iter_rows(values_only=True, **size)]
    # A label in cells that are merged downwards is meant for each of their rows.
    for merged in sheet.merged_cells.ranges:
        if merged.min_col <= size["max_col"]:
            for row in rows[merged.min_row : merged.max_row]:
                row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
    return rows


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def _padded(sheet: Sheet, path: Path) -> Sheet:
    if len(sheet) > _MOST_ROWS and any(sheet[-1]):
        raise AtriascopeError(f"{path.name} has over {_MOST_ROWS:,} rows. Keep one row for each session.")
    width = min(max(map(len, sheet), default=0), _MOST_COLUMNS)
    return [[*map(tidy, row[:width]), *[""] * (width - len(row))] for row in sheet]
