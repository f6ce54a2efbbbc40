"""Mains interference."""

import numpy as np

from atriascope.recording.recording import Recording


def detect_mains(recording: Recording) -> float:
    """The mains frequency, 50 or 60 Hz, or 0 where the recording shows none."""
    signal = np.nan_to_num(recording.read(0, min(recording.samples, int(8 * recording.fs))))
    if signal.size < 100:
        return 0.0
    power = np.abs(np.fft.rfft(signal * np.hanning(signal.shape[1]))) ** 2
    hz = np.fft.rfftfreq(signal.shape[1], 1 / recording.fs)
    best, found = 20.0, 0.0
    for mains in (50.0, 60.0):
        peak, near = np.abs(hz - mains) < 0.4, np.abs(hz - mains) < 4
        if peak.any():
            ratio = (power[:, peak].max(1) / (np.median(power[:, near], 1) + 1e-9)).max()
            if ratio > best:
                best, found = ratio, mains
    return found
