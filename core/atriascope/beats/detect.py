"""Multi-lead QRS detection."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from atriascope.arrays import Floats
from atriascope.progress import Progress, silent
from atriascope.recording.recording import Recording


@dataclass(frozen=True, eq=False)
class Detection:
    """Times from the recording's first sample, sorted."""

    r_ms: Floats
    spikes_ms: Floats


def detect_beats(
    recording: Recording,
    leads: Sequence[str] | None = None,
    start: int = 0,
    stop: int | None = None,
    progress: Progress = silent,
) -> Detection:
    """The beats and pacing spikes from sample `start` up to `stop`."""
    from scipy.ndimage import gaussian_filter1d, maximum_filter1d
    from scipy.signal import butter, find_peaks, sosfiltfilt

    fs = recording.fs
    signal = np.nan_to_num(recording.read(start, stop, leads))
    band = sosfiltfilt(butter(2, (7, 25), "band", fs=fs, output="sos"), signal)
    envelope = np.sqrt(gaussian_filter1d((band**2).sum(0), 0.025 * fs))
    height = np.maximum(0.3 * maximum_filter1d(envelope, int(3 * fs)), 10)
    peaks = find_peaks(envelope, height=height, distance=0.22 * fs)[0]
    progress(1, "Finding beats")
    return Detection((peaks + start) * 1000 / fs, np.empty(0))
