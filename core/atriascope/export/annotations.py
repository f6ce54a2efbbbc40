"""Beats and marks as a WFDB annotation file, laid out like those of the QT Database: ( p ) ( N )."""

import struct
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from atriascope.arrays import Floats, Ints
from atriascope.files import replacing
from atriascope.pipeline.result import Analysis
from atriascope.pwave.wave import cut

if TYPE_CHECKING:
    from atriascope.session.session import Session

_BEAT_TYPES = {code: kind for kind, code in enumerate("NLRaVFJASEj/Q", 1)} | {
    "B": 25,
    "e": 34,
    "n": 35,
    "f": 38,
    "r": 41,
}
_NOTE, _P, _OPEN, _CLOSE, _SKIP, _NUM, _AUX = 22, 24, 39, 40, 59, 60, 63
_LARGEST_STEP = 1023
_P_WAVE, _QRS = 0, 1
"""The `num` field says which wave an annotation belongs to."""


def write_annotations(session: "Session", path: Path) -> None:
    """The note of each `p` is its P group's number."""
    analysis, recording = session.analysis, session.recording
    times_ms = [analysis.p_onset_ms, _p_peaks_ms(analysis), analysis.p_end_ms]
    times_ms += [analysis.qrs_onset_ms, analysis.beats.r_ms, analysis.qrs_end_ms]
    samples = np.round(np.column_stack(times_ms) * recording.fs / 1000)
    keep = (samples >= 0) & (samples < recording.samples)
    # A wave that is cut by the edge of the recording gets no half pair of brackets.
    keep[:, :3] = keep[:, :3].all(axis=1, keepdims=True)
    keep[:, [3, 5]] = keep[:, [3, 5]].all(axis=1, keepdims=True)
    keep[:, 4] = True
    types = np.tile([_OPEN, _P, _CLOSE, _OPEN, 0, _CLOSE], (len(samples), 1))
    types[:, 4] = [_BEAT_TYPES[code] for code in analysis.codes]
    waves = np.tile([_P_WAVE, _P_WAVE, _P_WAVE, _QRS, _QRS, _QRS], (len(samples), 1))
    groups = np.where(types == _P, analysis.p_numbers[:, None], 0)
    rows = np.column_stack([samples[keep].clip(0), types[keep], waves[keep], groups[keep]]).astype(np.int64)
    with replacing(path) as draft:
        draft.write_bytes(_encoded(rows[np.argsort(rows[:, 0], kind="stable")], recording.fs))


def _encoded(rows: Ints, fs: float) -> bytes:
    """The MIT format of rows of sample, type, `num` and P group, in time order.

    `wfdb.wrann` would refuse a file name with a space or an accent in it.
    """
    data = bytearray(_word(_NOTE, 0) + _note(f"## time resolution: {fs:.12g}"))
    last_sample = last_wave = 0
    for sample, kind, wave, group in rows.tolist():
        step = sample - last_sample
        while step > _LARGEST_STEP:
            skipped = min(step, 2**31 - 1)
            data += _word(_SKIP, 0) + struct.pack("<HH", *divmod(skipped, 2**16))
            step -= skipped
        data += _word(kind, step)
        if wave != last_wave:
            data += _word(_NUM, wave)
        if group:
            data += _note(str(group))
        last_sample, last_wave = sample, wave
    return bytes(data + _word(0, 0))


def _word(kind: int, value: int) -> bytes:
    return struct.pack("<H", kind << 10 | value)


def _note(text: str) -> bytes:
    return _word(_AUX, len(text)) + text.encode() + b"\0" * (len(text) % 2)


def _p_peaks_ms(analysis: Analysis) -> Floats:
    """For each beat, where its group's wave is largest over the analysis leads together."""
    peaks_ms = np.full(analysis.next_id, np.nan)
    for group in analysis.p_groups:
        marks = group.marks
        if marks.present:
            wave = cut(group.average, marks.onset_ms, marks.end_ms, analysis.preparation.analysis_leads)
            peaks_ms[group.id] = min(marks.onset_ms + np.square(wave.uv).sum(axis=0).argmax(), marks.end_ms)
    return analysis.beats.p_anchor_ms + peaks_ms[analysis.beats.p_group]
