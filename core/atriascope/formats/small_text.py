"""Reading a small hand-made table, such as a matrix or a list of positions."""

import re
from pathlib import Path

from atriascope.errors import AtriascopeError
from atriascope.formats import cells
from atriascope.formats.decoding import decode

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_lines(path: Path, most_bytes: int, content: str) -> list[str]:
    """`content` names what the file should hold, for the message if it is too large or a workbook."""
    try:
        with path.open("rb") as file:
            raw = file.read(most_bytes + 1)
    except OSError as error:
        raise AtriascopeError(f"Cannot read {path}: {error.strerror}. Check the path and its permissions.") from error
    if len(raw) > most_bytes or raw.startswith(_WORKBOOK_STARTS):
        raise AtriascopeError(f"{path.name} is not a small text file. Save {content} as CSV.")
    return re.split(r"\r*\n|\r", cells.tidy(decode(raw)))
