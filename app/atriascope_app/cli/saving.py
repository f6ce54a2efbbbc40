"""`--save DIR` for the verbs that add one result to a session."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from atriascope.errors import AtriascopeError
from atriascope.files import safe_name

if TYPE_CHECKING:
    from atriascope import Session


def add_save_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--save", metavar="DIR", type=Path, help="write the session with this result, DIR/<record>.h5")


def claim(record: str, written: set[str]) -> str:
    """The stem of this record's files. `written` holds those that this run has used."""
    name = safe_name(record)
    if name.casefold() in written:
        raise AtriascopeError(f"Results were just written for another file called {record}. Give each its own folder.")
    written.add(name.casefold())
    return name


def save(session: "Session", folder: Path | None, written: set[str]) -> None:
    if folder is not None:
        session.save(folder / f"{claim(session.recording.name, written)}.h5")
