"""Spreading a column of dots sideways, so that none hides another."""

import numpy as np

from atriascope.arrays import Floats

_ROWS = 36
"""About as many dots as fit one above the other in a plot."""
_STEPS = 4
"""A small crowd leaves room for this many on each side."""


def swarm(values: Floats, spread: float, reach: float) -> Floats:
    """An offset within ±`reach` for each value. `spread` is the range of the axis that the values lie on."""
    rows = np.round(values * _ROWS / (spread or 1.0))
    offsets = np.zeros(len(values))
    for row in np.unique(rows):
        own = np.flatnonzero(rows == row)
        offsets[own] = np.arange(len(own)) - (len(own) - 1) / 2
    return offsets * reach / max(float(offsets.max(initial=0)), _STEPS)
