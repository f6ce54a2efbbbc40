"""What is known about a group's beats, beyond their average."""

from dataclasses import dataclass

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
