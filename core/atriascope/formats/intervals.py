"""Recordings that have beats and no signal."""

from pathlib import Path

import numpy as np

from atriascope.arrays import Floats
from atriascope.formats import limits
from atriascope.recording.recording import BeatList, Recording


def beat_recording(path: Path, name: str, times_ms: Floats, codes: str, duration_ms: float = 0) -> Recording:
    """No leads, and one sample per ms up to the last beat or `duration_ms`."""
    samples = max(int(times_ms[-1]) + 1, round(duration_ms))
    limits.check_length(path, samples, 1000)
    return Recording(
        name,
        1000.0,
        (),
        samples,
        lambda start, stop: np.empty((0, stop - start), np.float32),
        path,
        beat_list=BeatList(times_ms, codes),
    )
