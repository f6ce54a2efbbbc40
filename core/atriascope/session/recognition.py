"""Telling a session from a recording, without loading the HDF5 library."""

from pathlib import Path

FORMAT = "atriascope-session"
_HDF5 = b"\x89HDF\r\n\x1a\n"


def is_session(path: Path) -> bool:
    """True also of a damaged session, and of any other plain HDF5 file; a MATLAB file starts with text."""
    try:
        with path.open("rb") as file:
            return file.read(len(_HDF5)) == _HDF5 or path.suffix.lower() == ".h5"
    except (OSError, ValueError):
        return False
