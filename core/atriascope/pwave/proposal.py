"""Proposed P onset and end."""

import numpy as np

from atriascope.grouping.average import Average
from atriascope.pwave.context import Context
from atriascope.pwave.marks import Marks


def propose_p(average: Average, context: Context) -> Marks:
    """The marks of a P group's average, whose time 0 is near the QRS onset."""
    known = context.rr_ms[np.isfinite(context.rr_ms)]
    rr_ms = float(np.median(known)) if len(known) else 800.0
    start, end = context.window_ms or (-float(np.clip(rr_ms - 450, 180, 300)), context.qrs_onset_ms - 12)
    times = np.arange(round(start), round(end))
    uv = np.array([np.interp(times, average.times_ms, lead) for lead in average.uv])
    size = np.linalg.norm(uv - np.linspace(uv[:, :8].mean(1), uv[:, -8:].mean(1), len(times)).T, axis=0)
    above = times[size >= 0.3 * size.max()]
    return Marks(float(above[0] - 10), float(min(above[-1] + 8, times[-1])), onset_sd_ms=12.0, end_sd_ms=12.0)
