"""Turning µV into the integers that WFDB and EDF files hold."""

import math
from dataclasses import dataclass

import numpy as np

from atriascope.arrays import Floats, Ints
from atriascope.progress import Progress, silent
from atriascope.recording.recording import Recording

FULL_SCALE = 32_000
"""The largest 16-bit value that we write. Times any of our steps it is a whole number of µV, which EDF needs."""
FINEST_STEP_UV = 1 / 256


@dataclass(frozen=True)
class Scale:
    """µV = centre + step × stored."""

    step_uv: float
    centre_uv: int = 0


def ranges_uv(recording: Recording, progress: Progress = silent) -> tuple[Floats, Floats]:
    """The lowest and the highest sample of each lead; NaN for a lead that has none."""
    low, high = np.full((2, len(recording.leads)), np.nan)
    for start, stop in recording.chunks() if recording.leads else ():
        progress(start / recording.samples, "Reading the signal")
        uv = recording.read(start, stop)
        low, high = np.fmin(low, np.fmin.reduce(uv, axis=1)), np.fmax(high, np.fmax.reduce(uv, axis=1))
    return low, high


def fitting_scales(recording: Recording, progress: Progress = silent) -> list[Scale]:
    """The finest scale at which each lead fits 16 bits. Steps are powers of two, so 0.5, 1.25 or 5 µV stay exact."""
    scales = []
    for low_uv, high_uv in np.nan_to_num(ranges_uv(recording, progress), posinf=0, neginf=0).T:
        centre_uv = round((low_uv + high_uv) / 2)
        reach_uv = max(high_uv - centre_uv, centre_uv - low_uv, FINEST_STEP_UV * FULL_SCALE)
        scales.append(Scale(2.0 ** math.ceil(math.log2(reach_uv / FULL_SCALE)), centre_uv))
    return scales


def quantised(uv: Floats, scales: list[Scale], dtype: str) -> Ints:
    """Integers shaped like `uv`, with the type's lowest value for a gap."""
    limits = np.iinfo(dtype)
    steps = uv - np.array([[float(scale.centre_uv)] for scale in scales])
    steps /= [[scale.step_uv] for scale in scales]
    np.clip(np.rint(steps, out=steps), -limits.max, limits.max, out=steps)
    steps[np.isnan(steps)] = limits.min
    return steps.astype(dtype)
