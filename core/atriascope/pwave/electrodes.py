"""Signs of misplaced electrodes in an averaged beat."""

import numpy as np

from atriascope.arrays import Floats
from atriascope.grouping.average import Average
from atriascope.pwave.marks import Marks

OPPOSED = -0.5
"""The correlation below which lead I mirrors a left chest lead, though both look at the heart from the left."""
CLEARLY_OPPOSED = -0.85
"""The same where no P wave can confirm it."""
NEGATIVE_P_UV = -10.0
"""The mean of a clearly negative P wave. A sinus P wave in lead I has a mean of about +40 µV."""

_LEFT_LEADS = ("V6", "X", "V5")


def electrode_warnings(average: Average, qrs: Marks, p: Marks | None) -> tuple[str, ...]:
    """A warning if the arm electrodes seem swapped. Both marks are on the average's time axis.

    The swap inverts lead I and leaves the chest leads as they are, so P and QRS in I come to mirror those in V6.
    """
    if "I" not in average.leads:
        return ()
    left = next((lead for lead in _LEFT_LEADS if lead in average.leads and _wave(average, lead, qrs).any()), None)
    qrs_i = _wave(average, "I", qrs)
    likeness = _likeness(qrs_i, _wave(average, left, qrs)) if left else None
    if p is not None and p.present:
        is_qrs_inverted = qrs_i.mean() < 0 if likeness is None else likeness < OPPOSED
        is_swapped = _wave(average, "I", p).mean() < NEGATIVE_P_UV and is_qrs_inverted
        sign = "the P wave is negative in lead I and " + (f"its QRS mirrors {left}" if left else "so is the QRS")
    else:
        is_swapped = likeness is not None and likeness < CLEARLY_OPPOSED and qrs_i.mean() < 0
        sign = f"the QRS in lead I mirrors {left}"
    if not is_swapped:
        return ()
    return (
        f"The arm electrodes may be swapped: {sign}. If they were, invert I, and exchange the names of II and III "
        "and of aVR and aVL.",
    )


def _wave(average: Average, lead: str, marks: Marks) -> Floats:
    """The wave above the line from its onset to its end."""
    uv = np.nan_to_num(average.uv[average.leads.index(lead), average.span(marks.onset_ms, marks.end_ms)])
    return uv - np.linspace(uv[0], uv[-1], len(uv)) if len(uv) else np.zeros(1)


def _likeness(one: Floats, other: Floats) -> float:
    size = float(np.linalg.norm(one) * np.linalg.norm(other))
    return float(one @ other) / size if size else 0.0
