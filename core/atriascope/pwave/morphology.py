"""The landmarks of the smoothed orthogonal P wave (Carlson 2005).

Departures: the wave is resampled to 1 kHz first, so the 5-term average is 5 ms at any rate; only the stretch between
the marks is smoothed, so the QRS cannot leak in; and the nadir and the peaks of the spatial magnitude, which the
source describes in words, have the limits named below.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from atriascope.arrays import Floats
from atriascope.grouping.average import Average
from atriascope.pwave.wave import cut, local_maxima, moving_average, prominence
from atriascope.recording.names import ORTHOGONAL_LEADS

RIPPLE_MS = 20
"""Smoothing goes on until no two maxima, and no two minima, are closer than this: one period of 50 Hz."""
LEVEL_UV_PER_MS = 0.005
"""A slope below this is level. Resampling leaves ripple of that size, which must not cost the wave its height."""
MAX_PASSES = 150
"""By then the filter is 40 ms wide at half height, and more would only flatten the wave."""
PEAK_PROMINENCE = 0.02
"""A peak of the spatial magnitude stands out by this share of the largest; less is a wobble on a slope."""
NADIR_FROM = 0.6
NADIR_BELOW = 0.5
"""The nadir lies after `NADIR_FROM` of the duration and under this share of the peak, unlike the dip between peaks."""


@dataclass(frozen=True)
class Point:
    """A landmark. Its location counts from the P onset, and its amplitude from the level there."""

    location_ms: float
    amplitude_uv: float


@dataclass(frozen=True, eq=False)
class Morphology:
    """Smoothed curves and their landmarks. A landmark that the wave does not have is None."""

    times_ms: Floats
    """From onset to end in steps of 1 ms, on the axis of the average."""
    leads: tuple[str, ...]
    uv: Floats
    """(leads, times): the smoothed curves, from the level at the onset."""
    magnitude_uv: Floats | None = None
    """The spatial magnitude of the smoothed X, Y and Z, if there are all three."""
    x_max: Point | None = None
    y_max: Point | None = None
    z_min: Point | None = None
    z_zero: Point | None = None
    z_max: Point | None = None
    sm_peaks: tuple[Point, ...] = ()
    """The two most prominent maxima of the spatial magnitude, or the only one, in time order."""
    nadir: Point | None = None

    def landmarks(self) -> list[tuple[str, str, Point]]:
        """Label, lead (`SM` for the spatial magnitude) and point of each landmark that exists."""
        return [(label, lead, point) for _, label, lead, point in self._named() if point is not None]

    def values(self) -> dict[str, float | None]:
        """The published parameters, under the same keys for every wave."""
        values: dict[str, float | None] = {}
        for key, _, _, point in self._named():
            values[f"{key}_ms"] = round(point.location_ms, 1) if point else None
            if key != "z_zero":
                values[f"{key}_uv"] = round(point.amplitude_uv, 1) if point else None
        low, zero, high, peaks = self.z_min, self.z_zero, self.z_max, self.sm_peaks
        values["z_positive_ms"] = round(len(self.times_ms) - 1 - zero.location_ms, 1) if zero else None
        values["z_range_uv"] = round(high.amplitude_uv - low.amplitude_uv, 1) if low and high else None
        values["sm_interpeak_ms"] = peaks[1].location_ms - peaks[0].location_ms if len(peaks) == 2 else None
        return values

    def _named(self) -> list[tuple[str, str, str, Point | None]]:
        first, second = (*self.sm_peaks, None, None)[:2]
        return [
            ("x_max", "Xmax", "X", self.x_max),
            ("y_max", "Ymax", "Y", self.y_max),
            ("z_min", "Zmin", "Z", self.z_min),
            ("z_zero", "Zzero", "Z", self.z_zero),
            ("z_max", "Zmax", "Z", self.z_max),
            ("sm_peak1", "Peak 1", "SM", first),
            ("sm_peak2", "Peak 2", "SM", second),
            ("nadir", "Nadir", "SM", self.nadir),
        ]


NO_MORPHOLOGY = Morphology(np.empty(0), (), np.empty((0, 0)))
"""What a group without a P wave has."""


def morphology(average: Average, onset_ms: float, end_ms: float, leads: Sequence[str] = ()) -> Morphology:
    """Smooth X, Y and Z, where the average has them, and any further `leads`, and find the landmarks."""
    orthogonal = [lead for lead in ORTHOGONAL_LEADS if lead in average.leads]
    wave = cut(average, onset_ms, end_ms, list(dict.fromkeys([*orthogonal, *leads])))
    uv = _smoothed(wave.uv)
    curves = dict(zip(orthogonal, uv, strict=False))
    z_min, z_zero, z_max = _z_landmarks(curves["Z"]) if "Z" in curves else (None, None, None)
    magnitude = np.sqrt(np.square(uv[:3]).sum(axis=0)) if len(orthogonal) == 3 else None
    peaks, nadir = ((), None) if magnitude is None else _magnitude_landmarks(magnitude)
    return Morphology(
        times_ms=round(onset_ms) + np.arange(uv.shape[1], dtype=float),
        leads=wave.leads,
        uv=uv,
        magnitude_uv=magnitude,
        x_max=_highest(curves["X"]) if "X" in curves else None,
        y_max=_highest(curves["Y"]) if "Y" in curves else None,
        z_min=z_min,
        z_zero=z_zero,
        z_max=z_max,
        sm_peaks=peaks,
        nadir=nadir,
    )


def _smoothed(uv: Floats) -> Floats:
    """Each lead gets as many passes as it needs, and at least one."""
    done = np.empty_like(uv)
    rows = np.arange(len(uv))
    for _ in range(MAX_PASSES):
        if not len(rows):
            break
        uv = moving_average(uv)
        rising = uv[:, 1:] - uv[:, :-1] > LEVEL_UV_PER_MS
        row, turn = np.nonzero(rising[:, 1:] != rising[:, :-1])
        # Maxima and minima alternate, so the next turn but one is of the same kind.
        rippled = np.zeros(len(rows), bool)
        rippled[row[2:][(row[2:] == row[:-2]) & (turn[2:] - turn[:-2] < RIPPLE_MS)]] = True
        if not rippled.all():
            done[rows] = uv
            rows, uv = rows[rippled], uv[rippled]
    done[rows] = uv
    return done


def _point(curve: Floats, index: int) -> Point:
    return Point(float(index), float(curve[index]))


def _highest(curve: Floats, after: int = 0) -> Point | None:
    """The highest local maximum above 0."""
    peaks = [peak for peak in local_maxima(curve) if peak >= after and curve[peak] > 0]
    return _point(curve, max(peaks, key=lambda peak: curve[peak])) if peaks else None


def _z_landmarks(z: Floats) -> tuple[Point | None, Point | None, Point | None]:
    deepest = _highest(-z)
    if deepest is None:
        return None, None, _highest(z)
    low = int(deepest.location_ms)
    positive = np.flatnonzero(z[low:] > 1e-6)
    if not len(positive):
        return _point(z, low), None, None
    after = low + int(positive[0])
    zero = Point(after - float(z[after] / (z[after] - z[after - 1])), 0.0)
    # Atrial repolarisation can keep Z rising up to the end mark, which is then its highest point.
    return _point(z, low), zero, _point(z, after + int(z[after:].argmax()))


def _magnitude_landmarks(magnitude: Floats) -> tuple[tuple[Point, ...], Point | None]:
    top, top_at = magnitude.max(), magnitude.argmax()
    earliest = max(NADIR_FROM * (len(magnitude) - 1), top_at)
    dips = [dip for dip in local_maxima(-magnitude) if dip >= earliest and magnitude[dip] < NADIR_BELOW * top]
    nadir = min(dips, key=lambda dip: magnitude[dip], default=None)
    ranked = [(prominence(magnitude, peak), peak) for peak in local_maxima(magnitude[:nadir])]
    peaks = sorted(peak for height, peak in sorted(ranked)[-2:] if height >= PEAK_PROMINENCE * top)
    return tuple(_point(magnitude, peak) for peak in peaks), None if nadir is None else _point(magnitude, nadir)
