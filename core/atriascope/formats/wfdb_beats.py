"""Beats from a WFDB annotation file in the MIT format, after annot(5) of the WFDB Applications Guide."""

import re
from pathlib import Path

import numpy as np

from atriascope.errors import AtriascopeError
from atriascope.formats import limits
from atriascope.formats.disk import damaged
from atriascope.formats.intervals import beat_recording
from atriascope.formats.wfdb_header import read_header
from atriascope.recording.recording import Recording

_BEATS = dict(enumerate("NLRaVFJASEj/Q", 1)) | {25: "B", 30: "?", 34: "e", 35: "n", 38: "f", 41: "r"}
_SKIP, _AUX = 59, 63


def read_beats(header_path: Path, annotator: str) -> Recording:
    """The beats of one annotator. The header may be absent if the annotation file states its own time resolution."""
    annotator = annotator.lstrip(".")
    if not re.fullmatch(r"[\w.-]+", annotator):
        raise AtriascopeError(f"'{annotator}' is not an annotator. Give the annotation file's suffix, such as atr.")
    path = header_path.with_name(f"{header_path.stem}.{annotator}")
    if not path.is_file():
        raise AtriascopeError(f"There is no annotation file {path}. Put it there, or name another annotator.")
    limits.check_bytes(path, limits.MAX_XML_BYTES, "an annotation file")
    ticks, codes, ticks_hz = _annotations(path)
    header = read_header(header_path) if header_path.is_file() else None
    if not ticks_hz:
        if header is None:
            raise AtriascopeError(f"{path.name} does not state its sampling rate. Put {header_path.name} beside it.")
        ticks_hz = header.frame_hz
    # A beat may be marked once per channel.
    times_ms, first = np.unique(np.array(ticks, np.float64) * (1000 / ticks_hz), return_index=True)
    if len(times_ms) < 2 or times_ms[0] < 0:
        raise AtriascopeError(f"{path.name} holds no series of beat annotations. Name another annotator.")
    duration_ms = header.frames * 1000 / header.frame_hz if header else 0
    return beat_recording(path, header_path.stem, times_ms, "".join(codes[n] for n in first), duration_ms)


def _annotations(path: Path) -> tuple[list[int], list[str], float | None]:
    raw = path.read_bytes()
    words = np.frombuffer(raw, "<u2", len(raw) // 2).tolist()
    ticks: list[int] = []
    codes: list[str] = []
    ticks_hz = None
    at = now = 0
    while at < len(words) and words[at]:
        code, value = divmod(words[at], 1024)
        at += 1
        if code == _SKIP:
            if at + 2 > len(words):
                raise damaged(path, "it ends in the middle of an annotation")
            now += ((words[at] << 16 | words[at + 1]) ^ 2**31) - 2**31
            at += 2
        elif code == _AUX:
            if stated := re.match(rb"## time resolution: (\d{1,9}\.?\d*)", raw[2 * at : 2 * at + value]):
                ticks_hz = float(stated[1])
            at += (value + 1) // 2
        elif code < _SKIP:
            now += value
            if code in _BEATS:
                ticks.append(now)
                codes.append(_BEATS[code])
    return ticks, codes, ticks_hz
