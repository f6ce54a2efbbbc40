"""Opening any recording, and finding the recordings in a folder."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from atriascope.errors import AtriascopeError
from atriascope.formats.aecg import read_aecg
from atriascope.formats.dicom import holds_waveforms, read_dicom
from atriascope.formats.disk import cannot_read, first_bytes
from atriascope.formats.edf import read_edf
from atriascope.formats.ep_lab import read_bard, read_prucka
from atriascope.formats.ishne import read_ishne
from atriascope.formats.matlab import read_matlab
from atriascope.formats.matrices import read_npy
from atriascope.formats.muse import read_muse
from atriascope.formats.philips import read_philips
from atriascope.formats.recognise import ARCHIVE_MARKS, HEAD_BYTES, Format, companion, recognise
from atriascope.formats.scp import read_scp
from atriascope.formats.text import holds_recording, read_text, unknown_format
from atriascope.formats.unknowns import Given
from atriascope.formats.wfdb_beats import read_beats
from atriascope.formats.wfdb_header import read_header
from atriascope.formats.wfdb_signal import read_wfdb, record_files
from atriascope.recording.names import ORTHOGONAL_LEADS, STANDARD_LEADS, listed, standard_names
from atriascope.recording.recording import Recording

_SELF_DESCRIBING: dict[Format, Callable[[Path], Recording]] = {
    "wfdb": read_wfdb,
    "dicom": read_dicom,
    "ishne": read_ishne,
    "scp": read_scp,
    "aecg": read_aecg,
    "muse": read_muse,
    "philips": read_philips,
    "bard": read_bard,
    "prucka": lambda path: read_prucka(path, _prucka_header(path)),
}
_MAY_ASK: dict[Format, Callable[[Path, Given], Recording]] = {
    "edf": read_edf,
    "npy": read_npy,
    "matlab": read_matlab,
    "text": read_text,
}
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".asc", ".dat", ".rr", ".ibi", ".ecg")
_RECORDING_SUFFIXES = (".edf", ".bdf", ".scp", ".ecg")
"""A file with such a name is listed even if it is not recognised, so that a damaged one is reported."""


def read_file(
    path: str | os.PathLike[str],
    *,
    fs: float | None = None,
    unit: str | None = None,
    leads: Sequence[str] | None = None,
) -> Recording:
    """The recording in a file of any format that we know.

    `fs`, `unit` and `leads` fill in what the file does not state. Where they are needed, `MissingFacts` says so.
    """
    if fs is not None and not 0 < fs < math.inf:
        raise AtriascopeError(f"The sampling rate is {fs}. Pass a positive rate in Hz.")
    given = Given(None if fs is None else float(fs), unit or None, None if leads is None else listed(leads))
    with _reading(path) as file:
        kind, main = recognise(file)
        if kind in _SELF_DESCRIBING:
            return _with_options(_SELF_DESCRIBING[kind](main), given, states_unit=True)
        if kind in _MAY_ASK:
            return _with_options(_MAY_ASK[kind](main, given), given, states_unit=False)
        raise _refusal(file)


def read_beat_annotations(path: str | os.PathLike[str], annotator: str) -> Recording:
    """The beats in a WFDB record's annotation file, as a recording without leads. No signal file is needed."""
    with _reading(path) as file:
        header = file.with_name(f"{file.name}.hea")
        is_stem = header.is_file() or file.with_name(f"{file.name}.{annotator}").is_file() or not file.suffix
        return read_beats(header if is_stem else companion(file, ".hea") or file.with_suffix(".hea"), annotator)


def source_files(path: str | os.PathLike[str]) -> list[Path]:
    """The files that a recording consists of, the main one first."""
    with _reading(path) as file:
        kind, main = recognise(file)
        if kind == "wfdb":
            return [part for part in record_files(main) if part.is_file()]
        return [main, _prucka_header(main)] if kind == "prucka" else [main]


def find_recordings(folder: str | os.PathLike[str]) -> list[Path]:
    """Each recording in a folder tree once, by its main file. Hidden files, prose and result tables are passed over."""
    if not Path(folder).is_dir():
        raise AtriascopeError(f"{folder} is not a folder. Name the folder that holds the recordings.")
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".") and name != "__MACOSX"]
        files = [Path(parent, name) for name in names if not name.startswith((".", "~$"))]
        parts = set()
        for header in (file for file in files if file.suffix.lower() == ".hea" and file.is_file()):
            with suppress(AtriascopeError, OSError):
                described = read_header(header)
                parts |= {f"{name}.hea" for name, _ in described.segments} | {s.file for s in described.signals}
        found += [file for file in files if file.name not in parts and file.is_file() and _is_recording(file)]
    return sorted(found)


@contextmanager
def _reading(path: str | os.PathLike[str]) -> Iterator[Path]:
    """An absolute path, since a lazy recording must outlive a change of the working folder."""
    if "\0" in os.fspath(path):
        raise AtriascopeError("The file's name has a zero byte in it. Check the name.")
    try:
        yield Path(os.path.abspath(path))  # noqa: PTH100 - resolve() would leave the folder of a linked header.
    except OSError as error:
        raise cannot_read(Path(path), error) from error


def _is_recording(path: Path) -> bool:
    try:
        kind, main = recognise(path)
        if kind == "text":
            return path.suffix.lower() in _TEXT_SUFFIXES and holds_recording(path)
        if kind == "dicom":
            return holds_waveforms(first_bytes(path, HEAD_BYTES))
    except AtriascopeError:
        return False
    except OSError:
        return path.suffix.lower() in (*_RECORDING_SUFFIXES, *_TEXT_SUFFIXES, ".dcm", ".xml", ".mat", ".npy")
    return main == path and (kind != "other" or path.suffix.lower() in _RECORDING_SUFFIXES)


def _prucka_header(path: Path) -> Path:
    return companion(path, ".inf") or path.with_suffix(".inf")


def _refusal(path: Path) -> AtriascopeError:
    head = first_bytes(path, 8)
    if not head:
        return AtriascopeError(f"{path.name} is empty. Copy or export it again.")
    if head.startswith(ARCHIVE_MARKS):
        return AtriascopeError(
            f"{path.name} is a workbook or an archive. Save the sheet as CSV, or unpack the archive."
        )
    return unknown_format(path)


def _with_options(recording: Recording, given: Given, states_unit: bool) -> Recording:
    """Name leads that have no standard names, and say which options the file has overruled."""
    if not recording.leads:
        return recording
    unused = []
    if given.fs and not math.isclose(given.fs, recording.fs, rel_tol=1e-4):
        unused.append(f"The file states a rate of {recording.fs:g} Hz, so --fs {given.fs:g} was not used.")
    if given.unit and states_unit:
        unused.append(f"The file states its unit, so --unit {given.unit} was not used.")
    if given.leads and (names := standard_names(given.leads)) != recording.leads:
        if len(names) == len(recording.leads) and not set(recording.leads) & {*STANDARD_LEADS, *ORTHOGONAL_LEADS}:
            recording = replace(recording, leads=names)
        else:
            unused.append(f"The file names its {len(recording.leads)} leads, so --leads was not used.")
    return replace(recording, warnings=(*recording.warnings, *unused))
