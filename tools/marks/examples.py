"""Annotated beats from the public databases, stacked by record and QRS shape."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb
from scipy import signal

from atriascope.arrays import Floats
from atriascope.pwave.traces import resample

STEP_MS = 2
TIMES_MS = np.arange(-1100.0, 700.0, STEP_MS)
ZERO = int(np.searchsorted(TIMES_MS, 0))
LUDB_LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")
SAME_SHAPE = 0.8
"""The correlation of QRS slopes above which two beats share a stack."""
SAME_PQ_MS = 30
MOST_BEATS = 40
FOLDS = 4


@dataclass(frozen=True, eq=False)
class Example:
    """Aligned beats. Marks are P onset, P end, QRS onset and QRS end on `TIMES_MS`; NaN where there is none."""

    database: str
    record: str
    beats: Floats
    """(beats, leads, times), in µV."""
    marks: Floats
    """Over all leads: the second earliest onset and the second latest end, where each lead has its own."""
    lead_marks: Floats
    """(leads, 4)."""
    fibrillation: bool
    """Fibrillation or flutter: known to have no P wave."""
    usual: bool
    """Whether this is the record's largest stack."""
    fold: int


def folds(data: Path) -> dict[Path, int]:
    """The fold of each header. Records are dealt out in turn, those in fibrillation apart, so that folds are alike."""
    headers = [header for database in ("aftdb", "ludb", "qtdb") for header in (data / database).glob("*.hea")]
    headers.sort(key=lambda header: (header.parent.name, _fibrillates(header), header.stem))
    return {header: place % FOLDS for place, header in enumerate(headers)}


def load(data: Path) -> list[Example]:
    """Every stack of the folders ludb, qtdb and aftdb."""
    fold = folds(data)
    examples: list[Example] = []
    for database, annotators in (("ludb", LUDB_LEADS), ("qtdb", ("q1c",))):
        for header in sorted((data / database).glob("*.hea")):
            examples += _annotated(header, annotators, fold[header])
    return examples + [_unannotated(header, fold[header]) for header in sorted((data / "aftdb").glob("*.hea"))]


def load_noise(data: Path) -> Floats:
    """(2, samples) at 250 Hz: real muscle and electrode noise, each with a median slope of 1 per sample."""
    rows = []
    for name in ("ma", "em"):
        noise = signal.resample_poly(wfdb.rdrecord(str(data / "nstdb" / name)).p_signal, 25, 36).T.ravel()
        rows.append(noise / np.median(np.abs(np.diff(noise))))
    return np.array(rows, np.float32)


def _fibrillates(header: Path) -> bool:
    return any(f"Rhythm: Atrial {word}" in header.read_text() for word in ("fibrillation", "flutter"))


def _read(header: Path) -> tuple[Floats, float]:
    record = wfdb.rdrecord(str(header.with_suffix("")))
    drift = signal.butter(2, 0.3, "high", fs=record.fs, output="sos")
    return signal.sosfiltfilt(drift, np.nan_to_num(record.p_signal.T) * 1000), float(record.fs)


def _waves(header: Path, annotator: str, fs: float) -> dict[str, Floats]:
    """Rows of onset, peak and end in ms, for P waves and for QRS complexes."""
    notes = wfdb.rdann(str(header.with_suffix("")), annotator)
    text, times = "".join(symbol[0] for symbol in notes.symbol), notes.sample * 1000 / fs
    starts = [at for at in range(len(text) - 2) if text[at] + text[at + 2] == "()"]
    return {
        wave: np.array([times[at : at + 3] for at in starts if text[at + 1] in codes]).reshape(-1, 3)
        for wave, codes in (("p", "p"), ("qrs", "NBVA"))
    }


def _beat_marks(waves: list[dict[str, Floats]], peak_ms: float) -> Floats:
    """(annotators, 4), relative to the peak."""
    marks = np.full((len(waves), 4), np.nan)
    for row, lead in zip(marks, waves, strict=True):
        before = peak_ms - lead["p"][:, 1]
        for wave in lead["p"][(before > 0) & (before < 450)][-1:]:
            row[:2] = wave[::2]
        for wave in lead["qrs"][np.abs(lead["qrs"][:, 1] - peak_ms) < 100][:1]:
            row[2:] = wave[::2]
    return marks - peak_ms


def _over_leads(marks: Floats) -> Floats:
    outward = np.array([1, -1, 1, -1])
    extreme = np.sort(marks * outward, axis=0)[min(1, len(marks) - 1)] * outward
    return np.where(np.isfinite(marks).mean(axis=0) >= 0.75, extreme, np.nan)


def _median(values: Floats) -> Floats:
    """Over the first axis, of the values that are known; NaN where none is."""
    known = np.isfinite(values).any(axis=0)
    return np.where(known, np.nanmedian(np.where(known, values, 0), axis=0), np.nan)


def _match(beat: Floats, template: Floats) -> tuple[float, int]:
    """The best correlation of the QRS slopes, and the lag in steps at which it is found."""
    half, reach = 40, 25
    wanted = np.diff(template[:, ZERO - half : ZERO + half + 1])
    slopes = np.diff(beat[:, ZERO - half - reach : ZERO + half + reach + 1])
    shifted = np.lib.stride_tricks.sliding_window_view(slopes, 2 * half, axis=1)
    fit = np.einsum("lst,lt->s", shifted, wanted) / np.linalg.norm(shifted, axis=(0, 2)) / np.linalg.norm(wanted)
    return float(fit.max()), int(fit.argmax()) - reach


def _annotated(header: Path, annotators: tuple[str, ...], fold: int) -> Iterator[Example]:
    uv, fs = _read(header)
    waves = [_waves(header, annotator, fs) for annotator in annotators]
    stacks: list[list[tuple[Floats, Floats]]] = []
    for peak_ms in waves[min(1, len(waves) - 1)]["qrs"][:MOST_BEATS, 1]:
        beat, marks = resample(uv, fs, 0, peak_ms + TIMES_MS), _beat_marks(waves, peak_ms)
        if np.isnan(_over_leads(marks)[2]):
            continue
        for stack in stacks:
            correlation, lag = _match(beat, stack[0][0])
            if correlation > SAME_SHAPE:
                stack.append((resample(uv, fs, 0, peak_ms + lag * STEP_MS + TIMES_MS), marks - lag * STEP_MS))
                break
        else:
            stacks.append([(beat, marks)])
    for place, stack in enumerate(sorted(stacks, key=len, reverse=True)):
        beats, marks = (np.array(part, np.float32) for part in zip(*stack, strict=True))
        overall = np.array([_over_leads(beat) for beat in marks])
        middle = overall[:, :2].mean(axis=1)
        keep = np.abs(middle - _median(overall)[:2].mean()) <= SAME_PQ_MS
        if keep.sum() < len(keep) / 2:
            keep[:] = True
            overall[:, :2] = np.nan
        lead_marks = np.broadcast_to(_median(marks[keep]), (len(uv), 4))
        yield Example(
            header.parent.name,
            header.stem,
            beats[keep],
            _median(overall[keep]),
            lead_marks,
            _fibrillates(header),
            place == 0,
            fold,
        )


def _unannotated(header: Path, fold: int) -> Example:
    """A fibrillating record with beat times only. Its QRS onset is put safely early, and it gives no QRS marks."""
    uv, fs = _read(header)
    peaks_ms = wfdb.rdann(str(header.with_suffix("")), "qrs").sample[2 : MOST_BEATS + 2] * 1000 / fs
    beats = np.array([resample(uv, fs, 0, peak_ms + TIMES_MS) for peak_ms in peaks_ms], np.float32)
    speed = np.linalg.norm(np.diff(beats.mean(axis=0)), axis=0)[ZERO - 60 : ZERO + 60]
    marks = np.array([np.nan, np.nan, TIMES_MS[ZERO - 60 + np.argmax(speed > 0.15 * speed.max())] - 16, np.nan])
    return Example(header.parent.name, header.stem, beats, marks, np.tile(marks, (len(uv), 1)), True, True, fold)
