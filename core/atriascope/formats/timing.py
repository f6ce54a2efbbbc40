"""The sampling rate from a column of times, which may be rounded, jitter a little, or skip."""

from pathlib import Path

import numpy as np

from atriascope.arrays import Floats, Ints
from atriascope.errors import AtriascopeError

_PAUSE_STEPS = 1.6
"""A step this many times the usual one has skipped a sample."""
_REGULAR_PAUSES = 5
"""So many long steps that all keep to one straight line come from rounding: 977 Hz, written to the millisecond."""
_MOST_SKIPPED, _HARMLESS_SAMPLES = 1000, 1_000_000
"""Pauses of so many samples per row, and so many in all, come from a wrong time. They would fill the memory."""
_DRIFT_S = 0.02
"""How far the times may stray from an even grid: packets of a wireless recorder are stamped this unevenly."""


def is_even(values: Floats) -> bool:
    """Whether a column without a name can only be a time or a row number."""
    if len(values) < 10 or not (abs(values) < 1e30).all():
        return False
    steps = np.diff(values)
    return bool(steps.min() > 0 and np.quantile(steps, 0.95) <= 2.01 * steps.min())


def usual_step(times: Floats) -> float:
    steps = np.diff(times)
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def sampling(path: Path, times_s: Floats) -> tuple[float, Ints | None]:
    """The rate, and if the times skip, the sample number of each row."""
    steps = np.diff(times_s)
    if (steps < 0).any() or not (steps > 0).any():
        row = int(np.argmax(steps < 0)) + 2 if (steps < 0).any() else 2
        raise _uneven(path, f"it does not rise at data row {row}")
    usual_s = float(np.quantile(steps[steps > 0], 0.95, method="lower"))
    is_pause = steps > _PAUSE_STEPS * usual_s
    if is_pause.sum() >= _REGULAR_PAUSES and _stray(times_s) <= 1.1 * usual_s:
        is_pause[:] = False
    step_s = steps[~is_pause].mean()
    if steps[is_pause].sum() > max(_MOST_SKIPPED * len(steps), _HARMLESS_SAMPLES) * step_s:
        raise _uneven(path, f"it leaps at data row {int(steps.argmax()) + 2}")
    positions = np.append(0, np.cumsum(np.where(is_pause, np.rint(steps / step_s), 1))).astype(np.int64)
    stray_s = np.ptp(times_s - positions * step_s)
    if stray_s > max(2 * usual_s, _DRIFT_S):
        raise _uneven(path, f"its steps are uneven, by {1000 * stray_s:.0f} ms in all")
    # The roundest rate that the times allow: 360, not 359.98, for times rounded to the millisecond.
    fs, leeway = 1 / step_s, 1e-9 + stray_s / steps[~is_pause].sum()
    rate = next((r for decimals in range(7) if abs((r := round(fs, decimals)) - fs) <= leeway * fs), fs)
    return float(rate), positions if is_pause.any() else None


def _stray(times: Floats) -> float:
    rows = np.arange(len(times)) - (len(times) - 1) / 2
    return float(np.ptp(times - rows * (rows @ times / (rows @ rows))))


def _uneven(path: Path, cause: str) -> AtriascopeError:
    return AtriascopeError(
        f"The time column of {path.name} gives no sampling rate: {cause}. "
        "Correct it, or pass --fs to take the rows as evenly spaced."
    )
