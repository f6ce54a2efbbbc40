"""Proposing the marks of a P group, with what the analysis knows about its beats."""

import numpy as np

from atriascope.arrays import Floats, Ints
from atriascope.grouping.average import Average
from atriascope.pipeline.result import Analysis
from atriascope.pwave.context import Context
from atriascope.pwave.marks import Marks
from atriascope.pwave.proposal import propose_p

_ATRIAL_SPIKE_MS = (-400, -60)
"""Where an atrial pacing spike can lie, relative to the QRS onset."""


def propose(analysis: Analysis, average: Average, members: Ints, anchors_ms: Floats) -> Marks:
    """`average` is made of the beats `members`, with its time 0 at their `anchors_ms`."""
    return propose_p(average, context_of(analysis, members, anchors_ms))


def context_of(analysis: Analysis, members: Ints, anchors_ms: Floats) -> Context:
    spikes = spikes_within(analysis.spikes_ms, anchors_ms, *_ATRIAL_SPIKE_MS)
    return Context(
        qrs_onset_ms=float(np.mean(analysis.qrs_onset_ms[members] - anchors_ms)),
        qrs_end_ms=float(np.mean(analysis.qrs_end_ms[members] - anchors_ms)),
        rr_ms=analysis.rr_ms[members],
        window_ms=analysis.settings.window_ms,
        spike_ms=float(np.nanmedian(spikes)) if np.isfinite(spikes).mean() > 0.5 else None,
    )


def spikes_within(spikes_ms: Floats, times_ms: Floats, start_ms: float, end_ms: float) -> Floats:
    """The first spike in this range around each time, relative to that time; NaN where there is none."""
    first = np.append(spikes_ms, np.inf)[np.searchsorted(spikes_ms, times_ms + start_ms)] - times_ms
    return np.where(first <= end_ms, first, np.nan)
