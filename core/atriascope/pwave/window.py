"""The part of a beat in which P waves are compared."""

import numpy as np

from atriascope.grouping.average import Average
from atriascope.pwave.context import Context
from atriascope.pwave.contrast import approach
from atriascope.pwave.marks import Marks
from atriascope.pwave.traces import STEP_MS

BEFORE_QRS_MS = 12.0
"""The Q wave is large and the same in all beats, and would make every P wave look alike."""
ROOM_MS = (12.0, 40.0)
"""The least and the usual room before the P onset, for beats whose P wave begins earlier."""
AFTER_P_MS = 100.0
"""A PQ segment that is longer than this adds only noise."""
USUAL_PQ_MS = 200.0
"""The window reaches this far back even when the commonest PQ is short, since other beats may have a normal one."""
SHORTEST_MS = 80.0
T_WAVE_SHARE = 0.5
"""The window stops where the preceding T wave has reached this share of the P wave's height."""
EARLY_PERCENTILE = 25
"""The T wave is kept out for beats that come this early. Premature beats may still have it in the window."""


def find_window(average: Average, marks: Marks, context: Context) -> tuple[float, float]:
    """Start and end, in whole ms on the axis of the QRS-triggered average that `marks` were proposed on."""
    end_ms = context.qrs_onset_ms - BEFORE_QRS_MS
    start_ms = context.qrs_onset_ms - USUAL_PQ_MS - ROOM_MS[1]
    t_end_ms = context.previous_t_end_ms(EARLY_PERCENTILE)
    if marks.present:
        end_ms = min(end_ms, marks.end_ms + AFTER_P_MS)
        start_ms = min(context.qrs_onset_ms - USUAL_PQ_MS, marks.onset_ms - ROOM_MS[1])
        before_ms = np.arange(ROOM_MS[0], marks.onset_ms - start_ms, STEP_MS)
        on_t_wave_ms = marks.onset_ms - before_ms[approach(average, marks, before_ms) > T_WAVE_SHARE]
        start_ms = min(max(start_ms, t_end_ms, *on_t_wave_ms), marks.onset_ms - ROOM_MS[0])
    else:
        start_ms = max(start_ms, t_end_ms)
    return float(round(min(start_ms, end_ms - SHORTEST_MS))), float(round(end_ms))
