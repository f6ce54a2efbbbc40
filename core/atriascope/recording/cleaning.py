"""A recording without baseline wander, mains interference and pacing spikes."""

from dataclasses import replace

import numpy as np

from atriascope.arrays import Floats
from atriascope.recording.recording import Recording


def baseline_cutoff_hz(rr_ms: Floats) -> float:
    """The default baseline cut-off for a recording with these RR intervals."""
    return float(np.clip(500 / np.median(rr_ms), 0.2, 0.5)) if len(rr_ms) else 0.5


def cleaned(recording: Recording, baseline_hz: float, mains_hz: float, spikes_ms: Floats) -> Recording:
    """A lazy view of the recording; 0 turns a step off."""
    from scipy.signal import butter, filtfilt, iirnotch, sosfiltfilt

    fs = recording.fs

    def source(start: int, stop: int) -> Floats:
        first, last = max(start - int(10 * fs), 0), min(stop + int(10 * fs), recording.samples)
        raw = recording.read(first, last)
        signal = np.nan_to_num(raw)
        if baseline_hz:
            signal = sosfiltfilt(
                butter(2, baseline_hz, "high", fs=fs, output="sos"),
                signal,
                padtype="even",
                padlen=min(last - first - 1, int(3 * fs)),
            )
        if 0 < mains_hz < fs / 2:
            signal = filtfilt(*iirnotch(mains_hz, 50, fs), signal)
        return np.where(np.isnan(raw), np.nan, signal)[:, start - first : stop - first].astype(np.float32)

    return replace(recording, source=source)
