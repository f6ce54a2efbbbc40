"""What is known about a group's beats, beyond their average."""

from dataclasses import dataclass

import numpy as np

from atriascope.arrays import Floats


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
