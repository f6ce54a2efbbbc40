"""A transform from a small table: the leads along one side, and X, Y and Z along the other."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from atriascope.errors import AtriascopeError
from atriascope.formats import cells
from atriascope.formats.decoding import decode
from atriascope.leads.catalogue import TRANSFORMS
from atriascope.leads.transform import LIMB_ELECTRODES, Transform
from atriascope.recording.names import ORTHOGONAL_LEADS, standard_name

_MOST_BYTES = 1_000_000
_LARGEST_WEIGHT = 1000
"""Published weights are below 2. One this large has lost its decimal mark."""
_LIMB_NAMES = {"RA": "VR", "LA": "VL", "LL": "VF"} | {name: name for name in LIMB_ELECTRODES}
_LAYOUT = "Put the names of the leads in one row, and under it three rows that begin with X, Y and Z."
_Row = tuple[int, list[str]]


def named_transform(name: str) -> Transform:
    """The published transform of this name, else the matrix in the file of this name."""
    if name.lower() in TRANSFORMS:
        return TRANSFORMS[name.lower()]
    if not Path(name).suffix and not Path(name).is_file():
        raise AtriascopeError(
            f"There is no transform called {name}. Choose from {', '.join(TRANSFORMS)}, or name a CSV file."
        )
    return read_matrix(Path(name))


def read_matrix(path: Path) -> Transform:
    """The transform is named after the file. Titles, remarks and empty rows around the table are passed over."""
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise AtriascopeError(f"Cannot read {path}: {error.strerror}. Check the path and its permissions.") from error
    if len(raw) > _MOST_BYTES or raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise AtriascopeError(f"{path.name} is not a small text file. Save the matrix as CSV.")
    lines = re.split(r"\r*\n|\r", cells.tidy(decode(raw)))
    for delimiter in ("\t", ";", "|", ",", cells.WHITESPACE):
        rows = [
            (number, found)
            for number, line in enumerate(lines, 1)
            if not line.lstrip().startswith(("#", "%")) and any(found := cells.split(line, delimiter))
        ]
        if weights := _along_rows(rows, path) or _along_columns(rows, path):
            leads = [_LIMB_NAMES.get(lead.upper()) or standard_name(lead) for lead, _ in weights]
            matrix = np.transpose([xyz for _, xyz in weights])
            if flat := [axis for axis, row in zip(ORTHOGONAL_LEADS, matrix, strict=True) if not row.any()]:
                raise AtriascopeError(f"{path.name} has only zeros for {', '.join(flat)}. Fill in the weights.")
            return Transform.from_electrodes(path.name, leads, matrix, f"Read from {path.name}")
    raise AtriascopeError(f"{path.name} holds no matrix for X, Y and Z. {_LAYOUT}")


def _along_rows(rows: Sequence[_Row], path: Path) -> list[tuple[str, list[float]]]:
    """Rows that begin with X, Y and Z in any order, under the names of the leads."""
    found = [
        (place, column, axis)
        for place, (_, row) in enumerate(rows)
        for column, cell in enumerate(row)
        if (axis := standard_name(cell)) in ORTHOGONAL_LEADS and any(map(_is_number, row[column + 1 :]))
    ]
    if {axis for _, _, axis in found} != set(ORTHOGONAL_LEADS):
        return []
    if len(found) > 3:
        raise AtriascopeError(f"{path.name} has more than one row for X, Y or Z. Keep one matrix in each file.")
    first, column, _ = found[0]
    body = [rows[place] for place, _, _ in sorted(found, key=lambda one: one[2])]
    values = [(number, _trimmed(row[column + 1 :])) for number, row in body]
    width = max(len(row) for _, row in values)
    header = _trimmed(rows[first - 1][1]) if first else []
    # R and MATLAB write no cell above the row names.
    leads = header if len(header) == width and all(header) and not _is_corner(header[0]) else header[column + 1 :]
    if len(leads) < width or any(map(_is_number, leads)):
        raise AtriascopeError(f"{path.name} has {width} weights in a row, but not as many lead names. {_LAYOUT}")
    used = [place for place, lead in enumerate(leads) if lead or any(any(row[place : place + 1]) for _, row in values)]
    return [(_named(leads[at], path), [_weight(row, at, number, path) for number, row in values]) for at in used]


def _along_columns(rows: Sequence[_Row], path: Path) -> list[tuple[str, list[float]]]:
    """A header with X, Y and Z, over a row for each lead."""
    for place, (_, row) in enumerate(rows):
        header = [standard_name(cell) for cell in row]
        if all(header.count(axis) == 1 for axis in ORTHOGONAL_LEADS):
            columns = [header.index(axis) for axis in ORTHOGONAL_LEADS]
            if min(columns) == 0:
                columns = [column + 1 for column in columns]
            body = [(number, row) for number, row in rows[place + 1 :] if any(map(_is_number, row))]
            return [
                (_named(row[min(min(columns), len(row)) - 1], path), [_weight(row, at, number, path) for at in columns])
                for number, row in body
            ]
    return []


def _is_corner(cell: str) -> bool:
    return cell.lower() in ("lead", "leads", "axis", "name", "row")


def _is_number(cell: str) -> bool:
    return cells.kind_of(cell) == "number"


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((place + 1 for place, cell in enumerate(row) if cell), default=0)]


def _named(cell: str, path: Path) -> str:
    if not cell or _is_number(cell):
        raise AtriascopeError(f"{path.name} has weights without the name of a lead. {_LAYOUT}")
    return cell


def _weight(row: Sequence[str], column: int, line: int, path: Path) -> float:
    cell = row[column] if column < len(row) else ""
    try:
        # No weight has thousands, so a point and a comma both mark decimals.
        value = cells.Numbers("").value(cell) if _is_number(cell) else np.nan
    except ValueError:
        value = np.nan
    if not abs(value) < _LARGEST_WEIGHT:
        found = f"'{cell[:30]}'" if cell else "an empty cell"
        raise AtriascopeError(f"{path.name}, line {line}: {found} is not a weight. Write a number such as -0.13, or 0.")
    return value
