"""Proposed QRS onset and end."""

import numpy as np

from atriascope.grouping.average import Average
from atriascope.pwave.marks import Marks


def propose_qrs(average: Average) -> Marks:
    """The marks of a QRS group's average, whose time 0 is near the R peak."""
    times = np.arange(-200, 251)
    uv = np.array([np.interp(times, average.times_ms, lead) for lead in average.uv])
    speed = np.convolve(np.linalg.norm(uv[:, 8:] - uv[:, :-8], axis=0), np.ones(9) / 9)
    fast = times[speed >= 0.1 * speed[120:280].max()]
    runs = np.split(fast, np.flatnonzero(np.diff(fast) > 15) + 1)
    run = min(runs, key=lambda run: np.abs(run).min())
    return Marks(float(run[0]), float(max(run[-1], run[0] + 40)), onset_sd_ms=6.0, end_sd_ms=10.0)
