"""Signals with beats at chosen times, and the comparison of detected with true beats."""

import numpy as np

from atriascope.recording.recording import Recording
from atriascope.simulate.sinus import P_SHAPES, QRST, add_wave

R_AFTER_ONSET_MS = 41
"""Where the R wave of `QRST` peaks."""
BEAT_CODES = list("NLRBAaJSVrFejnE/fQ?")


def waves(onsets_ms, lobes, duration_s, fs=500):
    """X, Y and Z in µV, with this wave at each onset."""
    t = np.arange(round(duration_s * fs)) / fs
    xyz = np.zeros((3, len(t)))
    for onset in onsets_ms:
        add_wave(xyz, t, onset, lobes)
    return xyz


def heart(onsets_ms, duration_s, fs=500, noise_uv=8):
    """Sinus beats with these QRS onsets."""
    xyz = waves(onsets_ms, QRST, duration_s, fs) + waves(onsets_ms - 170, P_SHAPES["type2"], duration_s, fs)
    return xyz + np.random.default_rng(0).normal(0, noise_uv, xyz.shape)


def as_recording(uv, fs=500):
    uv = np.atleast_2d(uv)
    return Recording.from_array(uv, fs, [f"Channel {number}" for number in range(1, len(uv) + 1)])


def missed_and_false(found_ms, true_ms, within_ms=150):
    """How many true beats have no detection of their own this near, and how many detections are left over."""
    if not len(found_ms):
        return len(true_ms), 0
    nearest = np.searchsorted((found_ms[1:] + found_ms[:-1]) / 2, true_ms)
    matched = len(np.unique(nearest[np.abs(found_ms[nearest] - true_ms) <= within_ms]))
    return len(true_ms) - matched, len(found_ms) - matched


def public_record(path, annotator=None):
    """The µV, the rate and the annotated beat times in ms of a WFDB record."""
    import wfdb

    record = wfdb.rdrecord(str(path))
    times_ms = np.empty(0)
    if annotator:
        notes = wfdb.rdann(str(path), annotator)
        times_ms = notes.sample[np.isin(notes.symbol, BEAT_CODES)] * 1000 / record.fs
    return np.ascontiguousarray(1000 * record.p_signal.T, np.float32), record.fs, times_ms
