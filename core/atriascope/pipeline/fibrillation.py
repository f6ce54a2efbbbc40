"""The one decision on where a recording is in atrial fibrillation."""

from collections.abc import Sequence

import numpy as np

from atriascope.arrays import Bools, Floats
from atriascope.progress import Progress, silent
from atriascope.recording.recording import Recording
from atriascope.rhythm.episodes import Episodes, likeliest_states, runs


def find_episodes(
    signal: Recording,
    leads: Sequence[str],
    r_ms: Floats,
    rr_ms: Floats,
    normal: Bools,
    qrs_onset_ms: Floats,
    progress: Progress = silent,
) -> Episodes:
    """Start and end, in seconds, of each episode."""
    beats = np.flatnonzero(np.isfinite(rr_ms) & normal & np.roll(normal, 1))
    if len(beats) < 30:
        return ()
    x = np.log(rr_ms[beats])
    nearest = np.min([abs(x - np.roll(x, lag)) for lag in (1, 2)], axis=0)
    states = likeliest_states(np.minimum(nearest, 0.08) / 0.03 - 1.3, 12)
    return tuple(
        (max(float(r_ms[beats[a]]) / 1000 - 0.1, 0.0), float(r_ms[beats[b - 1]]) / 1000 + 0.1) for a, b in runs(states)
    )
