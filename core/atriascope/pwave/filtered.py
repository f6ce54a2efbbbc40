"""The signal-averaged P wave in the band from 40 to 250 Hz.

A filter rings after whatever it has passed. So, as Simson (1981) did for the QRS, it runs towards the middle of the
wave from both sides, and the backward run starts before the QRS onset: the QRS never enters it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from atriascope.arrays import Floats
from atriascope.grouping.average import Average
from atriascope.recording.names import ORTHOGONAL_LEADS

BAND_HZ = (40, 250)
MIN_FS_HZ = 600
"""The band has to end well below half the sampling rate."""
MAX_NOISE_UV = 2.0
"""The filtered wave ends at a few µV. With more noise than this, its duration would measure the noise."""
THRESHOLD_UV = 1.0
"""The wave lies above this, and above the mean of the noise plus 3 SD."""
SUSTAINED_MS = 5
"""The magnitude is averaged over this long before it meets the threshold, so that one spike is no onset."""
REACH_MS = 20
"""The filtered wave may begin and end this far outside the marks."""
NOISE_MS = 40
"""Noise is measured in the quietest stretch of this length before the wave."""
QRS_GUARD_MS = 6
"""Kept clear before the QRS onset, since that mark is a little uncertain too."""


@dataclass(frozen=True, eq=False)
class Filtered:
    """The filtered vector magnitude. Times are on the axis of the average."""

    times_ms: Floats
    magnitude_uv: Floats
    noise_uv: float
    onset_ms: float
    end_ms: float

    def rms_uv(self, last_ms: float = np.inf) -> float:
        """Over the last so many ms of the wave, or over all of it."""
        inside = (self.times_ms > self.end_ms - last_ms) & (self.times_ms >= self.onset_ms)
        return float(np.sqrt(np.mean(self.magnitude_uv[inside & (self.times_ms <= self.end_ms)] ** 2)))


def filtered(average: Average, onset_ms: float, end_ms: float, qrs_onset_ms: float) -> Filtered | str:
    """The filtered wave of an average with X, Y and Z, or the reason why it cannot be had."""
    if average.fs < MIN_FS_HZ:
        return f"Needs a sampling rate of at least {MIN_FS_HZ} Hz; this is {average.fs:g} Hz."
    per_ms = average.fs / 1000
    # The backward run needs some way to settle in; a window after the QRS has no QRS ahead to keep out.
    stop_ms = end_ms + 3 * REACH_MS
    stop = average.index(min(stop_ms, qrs_onset_ms - QRS_GUARD_MS) if onset_ms < qrs_onset_ms else stop_ms) + 1
    first, middle = average.index(onset_ms - REACH_MS), average.index((onset_ms + end_ms) / 2)
    width = round(NOISE_MS * per_ms)
    if first < width:
        return "The average has too little baseline before the P wave to measure the noise on."
    if stop <= max(average.index(end_ms - QRS_GUARD_MS), middle + 2):
        return "The P wave runs into the QRS."
    uv = np.nan_to_num(average.uv[average.rows(ORTHOGONAL_LEADS), :stop].astype(float))
    forward, backward = _band(uv[:, :middle], average.fs), _band(uv[:, : middle - 1 : -1], average.fs)
    magnitude = np.linalg.norm(np.concatenate([forward, backward[:, ::-1]], axis=1), axis=0)

    quietest = int(np.convolve(magnitude[:first] ** 2, np.ones(width), "valid").argmin())
    noise = magnitude[quietest : quietest + width]
    noise_uv = float(np.sqrt(np.mean(noise**2)))
    if noise_uv > MAX_NOISE_UV:
        return f"Filtered noise is {noise_uv:.1f} µV, above {MAX_NOISE_UV:g} µV. Average more beats."
    span = round(SUSTAINED_MS * per_ms) | 1
    level = np.convolve(magnitude, np.ones(span) / span, "same")[first : average.index(end_ms + REACH_MS) + 1]
    above = first + np.flatnonzero(level > max(THRESHOLD_UV, noise.mean() + 3 * noise.std()))
    if not len(above) or above[0] >= middle or above[-1] <= middle:
        return "The filtered wave does not rise above the noise."
    times_ms = average.times_ms[:stop]
    return Filtered(times_ms, magnitude, noise_uv, float(times_ms[above[0]]), float(times_ms[above[-1]]))


def _band(uv: Floats, fs: float) -> Floats:
    """One causal run, which starts as if the signal had always followed its first trend."""
    from scipy.signal import sosfilt

    fit = min(max(round(0.01 * fs), 2), uv.shape[1])
    level, slope = np.polynomial.polynomial.polyfit(np.arange(fit), uv[:, :fit].T, 1)
    return sosfilt(_sections(fs), uv - level[:, None] - slope[:, None] * np.arange(uv.shape[1]))


@cache
def _sections(fs: float) -> Floats:
    from scipy.signal import butter

    return butter(4, BAND_HZ, "bandpass", fs=fs, output="sos")
