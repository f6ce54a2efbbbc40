"""An average as the boundary networks see it: slopes on a fixed grid, whatever the rate, gain and leads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from atriascope.arrays import Floats
from atriascope.grouping.average import Average
from atriascope.recording.names import surface_leads

STEP_MS = 4.0
"""The grid. Marks are means of a distribution over it, so they are finer than this."""
USUAL_QRS_UV = (150.0, 12_000.0)
"""A recording whose largest QRS is outside this range is taken to be uncalibrated, and is scaled into it."""
NOISY_LEAD = 1.5
"""A lead that is rougher than this many times the median lead weighs less, in proportion."""
LEAST_SLOPE_UV = 0.3
"""Per step. Slopes are not magnified beyond this, so that a flat trace stays flat."""


@dataclass(frozen=True)
class Frame:
    """The stretch that a network reads, relative to the R peak (QRS) or to the QRS onset (P)."""

    name: str
    start_ms: float
    steps: int
    core_ms: tuple[float, float]
    """Where the wave usually lies; the slopes here set the scale."""
    blind_from_ms: float = np.inf
    """Later slopes are set to 0: the QRS would swamp the end of the P wave."""

    @cached_property
    def times_ms(self) -> Floats:
        return self.start_ms + STEP_MS * np.arange(self.steps)

    @cached_property
    def edges_ms(self) -> Floats:
        """The times of the samples between which the slopes are taken."""
        return self.start_ms + STEP_MS * (np.arange(self.steps + 1) - 0.5)


P_FRAME = Frame("p", -624.0, 160, core_ms=(-260.0, -20.0), blind_from_ms=-2.0)
QRS_FRAME = Frame("qrs", -240.0, 128, core_ms=(-100.0, 100.0))


def resample(uv: Floats, fs: float, start_ms: float, times_ms: Floats) -> Floats:
    """(leads, times): `uv` limited to the grid's bandwidth by a two-lobe Lanczos kernel; level beyond its ends."""
    width = max(STEP_MS * fs / 1000, 1.0)
    position = (times_ms - start_ms) * fs / 1000
    reach = int(np.ceil(2 * width))
    taps = np.floor(position).astype(int)[:, None] + np.arange(1 - reach, reach + 1)
    distance = (taps - position[:, None]) / width
    kernel = np.sinc(distance) * np.sinc(distance / 2) * (np.abs(distance) < 2)
    kernel /= kernel.sum(axis=1, keepdims=True)
    return np.einsum("ltk,tk->lt", uv[:, taps.clip(0, uv.shape[1] - 1)], kernel)


def live_rows(average: Average) -> list[int]:
    """The leads that carry a signal; catheter channels only if there is nothing else."""
    size = np.ptp(average.uv, axis=1)
    live = [lead for lead, uv in zip(average.leads, size, strict=True) if 0 < uv < np.inf]
    return average.rows(surface_leads(live) or live)


def framed(average: Average, times_ms: Floats) -> Floats:
    """(live leads, times), scaled to the size of an ECG if the recording is not calibrated."""
    uv = average.uv[live_rows(average)]
    size_uv = float(np.ptp(uv, axis=1).max(initial=0))
    low, high = USUAL_QRS_UV
    gain = np.sqrt(low * high) / size_uv if size_uv and not low <= size_uv <= high else 1.0
    return gain * resample(uv, average.fs, average.start_ms, times_ms)


def views(uv: Floats, frame: Frame) -> tuple[Floats, float]:
    """The networks' input, from (leads, `frame.edges_ms`).

    Returns slopes shaped (2, leads, steps), and the logarithm of the scale that they were divided by. In the
    first view the leads keep their relative sizes; in the second each has the same say, as for a person who
    reads them one by one.
    """
    slope = np.diff(uv, axis=1) * (frame.times_ms < frame.blind_from_ms)
    bends = np.abs(np.diff(slope, axis=1))
    middle = bends.shape[1] // 2
    roughness = np.partition(bends, middle, axis=1)[:, middle] + LEAST_SLOPE_UV
    weight = np.minimum(1, NOISY_LEAD * np.sort(roughness)[(len(uv) - 1) // 2] / roughness)
    weight /= np.sqrt(weight @ weight)
    first, last = np.searchsorted(frame.times_ms, frame.core_ms)
    own = np.abs(slope[:, first + 2 : last + 2] + slope[:, first + 1 : last + 1] + slope[:, first:last]).mean(axis=1)
    own = own / 3 + LEAST_SLOPE_UV
    common = float(np.linalg.norm(own * weight))
    gains = np.array([weight / common, weight / (0.8 * own + 0.2 * common)])
    return (gains[:, :, None] * slope).astype(np.float32), float(np.log(common))
