"""Proposed P onset and end from all leads of a P group's average, or the finding that there is no P wave.

The networks judge the shape. This module adds what they cannot see: the rhythm, the scatter of the beats, a pacing
spike and the person's window.
"""

from dataclasses import replace

import numpy as np

from atriascope.arrays import Floats
from atriascope.grouping.average import Average
from atriascope.pwave import network
from atriascope.pwave.boundaries import settle, unsure
from atriascope.pwave.context import Context
from atriascope.pwave.contrast import approach, times_noise
from atriascope.pwave.marks import Marks
from atriascope.pwave.traces import P_FRAME, framed

LENGTHS_MS = (40.0, 260.0)
USUAL_LENGTHS_MS = (60.0, 180.0)
UNSURE_MS = (12.0, 12.0)
"""Uncertainties of onset and end that call for a look."""
IRREGULAR = (0.03, 0.09)
"""Sinus rhythm is mostly below the first of these irregularities, and fibrillation above the second."""
FAINT = 3.0
"""A wave of less than this many times the noise of the average is in doubt."""
SURE_LOG_ODDS = 3.0
ON_T_WAVE = 0.75
"""The P wave rides on the T wave if the trace moves by this share of its height in the 50 ms before it."""
FEWEST_BEATS = 3
SHORTEST_SEGMENT_MS = 6.0
LONGEST_PQ_MS = 350.0
"""Beyond this, the wave may as well be a U wave, or a P wave that did not cause this beat."""
CAPTURE_MS = (-4.0, 80.0)
"""A paced P wave begins this long after its spike."""

_RUN_IN_MS = 40.0
"""The baseline that the networks are shown before a person's window."""
_PLACEHOLDER_MS = (-160.0, -50.0)
_BARRED = 1e-12


def propose_p(average: Average, context: Context) -> Marks:
    """Marks on the average's own axis. Without a P wave, `doubts` gives the reason."""
    zero_ms = _frame_end_ms(context)
    earliest_ms = context.window_ms[0] - _RUN_IN_MS if context.window_ms else -np.inf
    uv = framed(average, np.maximum(zero_ms + P_FRAME.edges_ms, earliest_ms))
    if not len(uv):
        return _absent(zero_ms, "Every lead is flat.")
    opinion = network.consult(uv, P_FRAME, network.trained(P_FRAME))
    times_ms = zero_ms + P_FRAME.times_ms
    allowed = _allowed(times_ms, zero_ms, context)
    marks = settle(times_ms, (opinion.chance + _BARRED) * np.where(allowed, 1, _BARRED), LENGTHS_MS)
    clarity = times_noise(average, marks)
    log_odds = opinion.log_odds + _other_evidence(average.count, clarity, context.irregularity)
    if log_odds < 0:
        return _absent(zero_ms, _why_absent(average, marks, clarity, context))
    return replace(marks, doubts=_doubts(average, marks, context, clarity, log_odds))


def _frame_end_ms(context: Context) -> float:
    """The QRS onset; or the end of a person's window, if that lies well before it or after the QRS."""
    if context.window_ms is None:
        return context.qrs_onset_ms
    start_ms, end_ms = context.window_ms
    elsewhere = end_ms < context.qrs_onset_ms - 100 or start_ms > context.qrs_onset_ms - LENGTHS_MS[0]
    return end_ms if elsewhere else context.qrs_onset_ms


def _allowed(times_ms: Floats, zero_ms: float, context: Context) -> Floats:
    """(2, times): where onset and end can be."""
    after_last_qrs_ms = context.previous_qrs_ms() + context.qrs_end_ms - context.qrs_onset_ms
    start_ms, end_ms = context.window_ms or (min(after_last_qrs_ms, zero_ms - 2 * LENGTHS_MS[0]), zero_ms)
    allowed = np.tile((start_ms <= times_ms) & (times_ms <= min(end_ms, zero_ms)), (2, 1))
    if context.spike_ms is not None and start_ms <= context.spike_ms <= end_ms - LENGTHS_MS[0]:
        delay_ms = times_ms - context.spike_ms
        allowed[0] &= (CAPTURE_MS[0] <= delay_ms) & (delay_ms <= CAPTURE_MS[1])
    return allowed


def _other_evidence(count: int, clarity: float, irregularity: float) -> float:
    return 2 - 6 * float(np.interp(irregularity, IRREGULAR, (0, 1)))


def _absent(zero_ms: float, reason: str) -> Marks:
    onset_ms, end_ms = (float(round(zero_ms + ms)) for ms in _PLACEHOLDER_MS)
    return Marks(onset_ms, end_ms, present=False, doubts=(reason,))


def _why_absent(average: Average, marks: Marks, clarity: float, context: Context) -> str:
    if context.irregularity > np.mean(IRREGULAR) and clarity < 2 * FAINT:
        return "The rhythm is irregular and no wave repeats before the QRS, as in atrial fibrillation."
    if clarity >= FAINT and _on_slope(average, marks):
        return "The baseline does not come to rest before the QRS: flutter, or a P wave hidden in the T wave."
    return "No P wave stands out before the QRS."


def _on_slope(average: Average, marks: Marks) -> bool:
    return bool(approach(average, marks, np.array([50.0]))[0] > ON_T_WAVE)


def _doubts(average: Average, marks: Marks, context: Context, clarity: float, log_odds: float) -> tuple[str, ...]:
    duration_ms, pq_ms = marks.end_ms - marks.onset_ms, context.qrs_onset_ms - marks.onset_ms
    beats = "one beat" if average.count == 1 else f"only {average.count} beats"
    checks = {
        "This may not be a P wave.": log_odds < SURE_LOG_ODDS,
        f"The average holds {beats}.": average.count < FEWEST_BEATS,
        f"The P wave is only {clarity:.1f} times the noise.": clarity < FAINT,
        "The P wave begins on the preceding T wave.": _on_slope(average, marks),
        "The P wave runs into the QRS, which may hide its end.": (
            abs(context.qrs_onset_ms - marks.end_ms) < SHORTEST_SEGMENT_MS
        ),
        f"A P duration of {duration_ms:.0f} ms is unusual.": (
            not USUAL_LENGTHS_MS[0] <= duration_ms <= USUAL_LENGTHS_MS[1]
        ),
        f"With a PQ of {pq_ms:.0f} ms, this wave may not belong to the beat.": pq_ms > LONGEST_PQ_MS,
        "The atria are paced, and the spike may hide the P onset.": context.spike_ms is not None,
    }
    return (*(doubt for doubt, holds in checks.items() if holds), *unsure(marks, "P", UNSURE_MS))
