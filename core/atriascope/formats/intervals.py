"""Recordings that have beats and no signal: RR lists and annotation files."""

from pathlib import Path

import numpy as np

from atriascope.arrays import Floats
from atriascope.errors import AtriascopeError
from atriascope.formats import limits
from atriascope.formats.units import seconds_per
from atriascope.recording.recording import BeatList, Recording

_USUAL_RR_S = (0.2, 2.5)
"""The median interval of any heart: 300 to 24 bpm."""


def interval_recording(path: Path, intervals: Floats, unit: str) -> Recording:
    """The beats of a list of RR intervals, the first at time 0."""
    skipped = _leading_zeros(intervals)
    intervals = intervals[skipped:]
    if not (is_valid := (intervals > 0) & (intervals < 1e12)).all():
        bad = int(is_valid.argmin())
        raise AtriascopeError(
            f"RR interval {skipped + bad + 1} of {path.name} is {intervals[bad]:g}. "
            "Every interval must be a number above 0: correct or remove it."
        )
    rr_ms = np.round(intervals.astype(np.float64) * 1000 * (seconds_per(unit) or 1), 3)
    if not len(rr_ms) or not _USUAL_RR_S[0] / 5 <= np.median(rr_ms) / 1000 <= _USUAL_RR_S[1] * 4:
        raise AtriascopeError(
            f"The numbers in {path.name} cannot be RR intervals in {unit}. Check their unit (ms or s)."
        )
    return beat_recording(path, path.stem, np.append(0, np.cumsum(rr_ms)), "N" * (len(rr_ms) + 1))


def likely_interval_unit(values: Floats, is_certain: bool) -> str | None:
    """`ms` or `s` if the numbers have the size of RR intervals in that unit; the two ranges are far apart.

    An ECG in raw counts can have that size too, so unless the file says RR, it must not look like one.
    """
    values = values[_leading_zeros(values) :]
    finite = values[abs(values) < 1e12].astype(np.float64)
    if not len(finite) or (not is_certain and (len(finite) < 2 or np.mean(finite > 0) < 0.99 or _is_spiky(finite))):
        return None
    low, high = _USUAL_RR_S
    return next((unit for unit, per_s in (("s", 1), ("ms", 1000)) if low <= np.median(finite) / per_s <= high), None)


def _leading_zeros(values: Floats) -> int:
    """Some programs give the first beat an interval of 0, and pandas calls a column without a name 0."""
    return int(len(values) > 1 and values[0] == 0)


def _is_spiky(values: Floats) -> bool:
    """An ECG moves in rare, smooth swings. A premature beat's interval jumps, and the next one jumps back."""
    steps = np.diff(values[:100_000])
    is_smooth = steps[1:] @ steps[:-1] > 0.4 * (steps @ steps)
    return bool(is_smooth and np.quantile(abs(steps), 0.99) > 6 * np.median(abs(steps)))


def beat_recording(path: Path, name: str, times_ms: Floats, codes: str, duration_ms: float = 0) -> Recording:
    """No leads, and one sample per ms up to the last beat or `duration_ms`."""
    samples = max(int(times_ms[-1]) + 1, round(duration_ms))
    limits.check_length(path, samples, 1000)
    return Recording(
        name,
        1000.0,
        (),
        samples,
        lambda start, stop: np.empty((0, stop - start), np.float32),
        path,
        beat_list=BeatList(times_ms, codes),
    )
