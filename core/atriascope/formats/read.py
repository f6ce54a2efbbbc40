"""Opening any recording: the format is recognised by content."""

import os
from collections.abc import Sequence
from pathlib import Path

from atriascope.errors import AtriascopeError
from atriascope.formats.disk import cannot_read
from atriascope.formats.wfdb_signal import read_wfdb, record_files
from atriascope.recording.recording import Recording


def read_file(
    path: str | os.PathLike[str],
    *,
    fs: float | None = None,
    unit: str | None = None,
    leads: Sequence[str] | None = None,
) -> Recording:
    try:
        return read_wfdb(_header(Path(path).absolute()))
    except OSError as error:
        raise cannot_read(Path(path), error) from error


def source_files(path: str | os.PathLike[str]) -> list[Path]:
    return record_files(_header(Path(path).absolute()))


def find_recordings(folder: str | os.PathLike[str]) -> list[Path]:
    return sorted(Path(folder).rglob("*.hea"))


def read_beat_annotations(path: str | os.PathLike[str], annotator: str) -> Recording:
    from atriascope.formats.wfdb_beats import read_beats

    return read_beats(_header(Path(path).absolute()), annotator)


def _header(path: Path) -> Path:
    for header in (path.with_name(f"{path.name}.hea"), path.with_suffix(".hea")):
        if header.is_file():
            return header
    raise AtriascopeError(f"Cannot read {path}.")
