"""The part of a beat in which P waves are compared."""

from atriascope.grouping.average import Average
from atriascope.pwave.context import Context
from atriascope.pwave.marks import Marks


def find_window(average: Average, marks: Marks, context: Context) -> tuple[float, float]:
    """Start and end on the axis of the QRS-triggered average."""
    return min(marks.onset_ms - 30, context.qrs_onset_ms - 180), context.qrs_onset_ms - 12
