"""The P wave between its marks, on a grid of 1 ms, whatever the sampling rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from atriascope.arrays import Floats, Ints
from atriascope.grouping.average import Average

LEVEL_MS = 5
"""A level at a mark is the mean of this many ms outside it, so that one noisy sample does not set it."""

# Measurements follow the mouse, and the average stays the same while it moves.
_resampled: WeakKeyDictionary[Average, tuple[int, Floats]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Wave:
    """Element i of a curve is i ms after the onset."""

    leads: tuple[str, ...]
    uv: Floats
    """(leads, ms), measured from the level at the onset."""
    noise_uv: Floats
    """(leads,): the RMS residual noise between the marks."""


def cut(average: Average, onset_ms: float, end_ms: float, leads: Sequence[str]) -> Wave:
    """These leads from onset to end. The order of the marks is the caller's to keep; at least 2 ms are returned."""
    if average not in _resampled:
        _resampled[average] = _at_1_khz(average)
    first_ms, grid = _resampled[average]
    rows = average.rows(leads)
    length = max(round(end_ms - onset_ms), 2) + 1
    columns = round(onset_ms) - first_ms + np.arange(1 - LEVEL_MS, length)
    uv = grid.take(columns, axis=1, mode="clip")[rows]
    uv = uv[:, LEVEL_MS - 1 :] - uv[:, :LEVEL_MS].mean(axis=1, keepdims=True)
    noise = np.nan_to_num(average.noise_uv[rows, average.span(onset_ms, max(end_ms, onset_ms))])
    return Wave(tuple(leads), uv, np.sqrt(np.mean(np.square(noise, dtype=float), axis=1)))


def moving_average(uv: Floats) -> Floats:
    """One pass of a 5 ms mean along the rows.

    The ends are continued by point reflection: they keep their value, and nothing beyond the marks leaks in.
    """
    padded = np.concatenate([2 * uv[:, :1] - uv[:, 2:0:-1], uv, 2 * uv[:, -1:] - uv[:, -2:-4:-1]], axis=1)
    return (padded[:, :-4] + padded[:, 1:-3] + padded[:, 2:-2] + padded[:, 3:-1] + padded[:, 4:]) / 5


def local_maxima(curve: Floats) -> Ints:
    """Where a curve turns from rising to falling. A flat top counts once, at its middle."""
    steps = np.diff(curve)
    moving = np.flatnonzero(np.abs(steps) > 1e-9)
    turns = np.flatnonzero((steps[moving[:-1]] > 0) & (steps[moving[1:]] < 0))
    return (moving[turns] + moving[turns + 1] + 1) // 2


def prominence(curve: Floats, peak: int) -> float:
    """How far the curve must fall from this peak before it can reach a higher one, or its end."""
    floors = []
    for side in (curve[peak::-1], curve[peak:]):
        higher = np.flatnonzero(side > curve[peak])
        floors.append(side[: higher[0] if len(higher) else None].min())
    return float(curve[peak] - max(floors))


def _at_1_khz(average: Average) -> tuple[int, Floats]:
    times_ms, uv = average.times_ms, np.nan_to_num(average.uv.astype(float))
    first_ms = int(np.ceil(times_ms[0] - 1e-6))
    if average.fs == 1000 and abs(first_ms - times_ms[0]) < 1e-6:
        return first_ms, uv
    from scipy.interpolate import CubicSpline

    grid_ms = np.arange(first_ms, times_ms[-1] + 1e-6)
    spline = CubicSpline(times_ms, uv, axis=1)
    if average.fs <= 1000:
        return first_ms, spline(grid_ms)
    # The mean over each ms, since picking single samples would alias their noise.
    integral = spline.antiderivative()
    return first_ms, integral(grid_ms + 0.5) - integral(grid_ms - 0.5)
