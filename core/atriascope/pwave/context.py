"""What is known about a group's beats, beyond their average."""

from dataclasses import dataclass

import numpy as np

from atriascope.arrays import Floats

QT_AT_60_BPM_MS = 410.0
USUAL_QRS_MS = 100.0
"""A wider QRS lengthens QT by its excess."""


@dataclass(frozen=True, eq=False)
class Context:
    """Times are on the axis of the group's average."""

    qrs_onset_ms: float
    qrs_end_ms: float
    rr_ms: Floats
    """The interval before each member, in time order; NaN where it is unknown."""
    window_ms: tuple[float, float] | None = None
    """Where to look, if a person has said so."""
    spike_ms: float | None = None
    """The atrial pacing spike, if most members have one. It has been taken out of the average."""
    irregularity: float = 0.0
    """How far the intervals around the members are from repeating, as a share of their length."""

    def previous_qrs_ms(self, percentile: float = 50) -> float:
        """Where the preceding QRS begins, at this percentile of the intervals; −∞ if none is known."""
        known_ms = np.sort(self.rr_ms[np.isfinite(self.rr_ms)])
        return self.qrs_onset_ms - float(known_ms[int(len(known_ms) * percentile / 100)] if len(known_ms) else np.inf)

    def previous_t_end_ms(self, percentile: float = 50) -> float:
        """Where the preceding T wave should end, if QT grows with the square root of the interval (Bazett)."""
        previous_ms = self.previous_qrs_ms(percentile)
        rr_s = min((self.qrs_onset_ms - previous_ms) / 1000, 1.0)
        return previous_ms + QT_AT_60_BPM_MS * rr_s**0.5 + max(self.qrs_end_ms - self.qrs_onset_ms - USUAL_QRS_MS, 0)
