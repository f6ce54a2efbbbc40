"""Proposed QRS onset and end, from all leads of a QRS group's average."""

from dataclasses import replace

from atriascope.grouping.average import Average
from atriascope.pwave import network
from atriascope.pwave.boundaries import settle, unsure
from atriascope.pwave.marks import Marks
from atriascope.pwave.traces import QRS_FRAME, framed

LENGTHS_MS = (40.0, 300.0)
"""From a newborn's QRS to a wide paced one."""
UNSURE_MS = (10.0, 18.0)
"""Uncertainties of onset and end that call for a look: over twice the usual ones."""
_FLAT = Marks(-40.0, 50.0, doubts=("Every lead is flat, so the QRS marks are a guess.",))


def propose_qrs(average: Average) -> Marks:
    """Time 0 of the average may be anywhere in the QRS, which may have any shape."""
    uv = framed(average, QRS_FRAME.edges_ms)
    if not len(uv):
        return _FLAT
    opinion = network.consult(uv, QRS_FRAME, network.trained(QRS_FRAME))
    marks = settle(QRS_FRAME.times_ms, opinion.chance, LENGTHS_MS, len(uv))
    return replace(marks, doubts=unsure(marks, "QRS", UNSURE_MS))
