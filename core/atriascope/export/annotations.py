"""Beats and marks as a WFDB annotation file, laid out like those of the QT Database: ( p ) ( N )."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from atriascope.arrays import Floats
from atriascope.errors import AtriascopeError
from atriascope.files import replacing
from atriascope.pipeline.result import Analysis
from atriascope.pwave.wave import cut

if TYPE_CHECKING:
    from atriascope.session.session import Session

_P_WAVE, _QRS = 0, 1
"""The `num` field of a bracket says which wave it bounds."""


def write_annotations(session: "Session", path: Path) -> None:
    """The note of each `p` is its P group's number."""
    import wfdb

    analysis, recording = session.analysis, session.recording
    if not len(analysis.beats):
        raise AtriascopeError(f"{recording.name} has no beats to annotate. Check its leads and the time range.")
    times_ms = [analysis.p_onset_ms, _p_peaks_ms(analysis), analysis.p_end_ms]
    times_ms += [analysis.qrs_onset_ms, analysis.beats.r_ms, analysis.qrs_end_ms]
    samples = np.round(np.column_stack(times_ms) * recording.fs / 1000)
    keep = (samples >= 0) & (samples < recording.samples)
    # A wave that is cut by the edge of the recording gets no half pair of brackets.
    keep[:, :3] = keep[:, :3].all(axis=1, keepdims=True)
    keep[:, [3, 5]] = keep[:, [3, 5]].all(axis=1, keepdims=True)
    keep[:, 4] = True
    symbols = np.tile(list("(p)(N)"), (len(samples), 1))
    symbols[:, 4] = list(analysis.codes)
    waves = np.tile([_P_WAVE, 0, _P_WAVE, _QRS, 0, _QRS], (len(samples), 1))
    notes = np.full(samples.shape, "", object)
    notes[:, 1] = analysis.p_numbers.astype(str).tolist()
    order = np.argsort(samples[keep], kind="stable")

    # wfdb takes only letters, digits and a few signs in a name, and the file does not contain its name.
    with replacing(path) as draft, TemporaryDirectory() as folder:
        wfdb.wrann(
            "record",
            "ann",
            samples[keep][order].clip(0).astype(np.int64),
            symbol=symbols[keep][order].tolist(),
            num=waves[keep][order],
            aux_note=notes[keep][order].tolist(),
            fs=recording.fs,
            write_dir=folder,
        )
        shutil.copyfile(Path(folder, "record.ann"), draft)


def _p_peaks_ms(analysis: Analysis) -> Floats:
    """For each beat, where its group's wave is largest over the analysis leads together."""
    peaks_ms = np.full(analysis.next_id, np.nan)
    for group in analysis.p_groups:
        marks = group.marks
        if marks.present:
            wave = cut(group.average, marks.onset_ms, marks.end_ms, analysis.preparation.analysis_leads)
            peaks_ms[group.id] = min(marks.onset_ms + np.square(wave.uv).sum(axis=0).argmax(), marks.end_ms)
    return analysis.beats.p_anchor_ms + peaks_ms[analysis.beats.p_group]
