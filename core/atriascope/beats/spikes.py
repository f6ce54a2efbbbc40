"""Pacing spikes: corners far sharper than anything around them, which keep time with the beats or with each other."""

import numpy as np

from atriascope.arrays import Floats, Ints

MIN_RATE_HZ = 240.0
"""At lower rates a spike is either filtered away or as wide as a sharp QRS."""
MIN_BEND_UV = 120.0
"""The least second difference over 1 ms steps, or over single samples below 1 kHz."""
COARSE_HZ = 500.0
"""Below this rate the least bend grows with the square of the step, as the bend of a QRS does."""
BEFORE_MS, BEFORE_RATIO = (7.0, 28.0), 5.0
"""A spike bends this many times more than all of this stretch before it; a QRS builds up gradually."""
AFTER_MS, AFTER_RATIO = (14.0, 28.0), 3.0
"""The ratio is lower afterwards, where the spike's tail and the paced QRS lie."""
QUIET_MS, QUIET_UV, QUIET_SHARE = 50.0, 250.0, 0.25
"""Before a spike no lead moves more than a P wave does, or than this share of the bend. Clipping and the glitches
of recorders leave corners too, but within a QRS."""
MERGE_MS = 12.0
LARGE_BEND_UV, TAIL_MS_PER_E_FOLD, LONGEST_TAIL_MS = 1000.0, 12.0, 40.0
"""A larger spike leaves a tail as large as a QRS, which decays exponentially as the electrode recharges."""

LATENCY_MS = (10.0, 450.0)
"""From a spike to the middle of the QRS that it brings about, through the ventricle or the atrium."""
INTERVAL_MS = (300.0, 2100.0)
UNCAPTURED_BEND_UV = 1000.0
"""Spikes that no beat follows must be large, since recorders also tick at steady rates."""
LATENCY_TOLERANCE_MS, INTERVAL_TOLERANCE_MS = 10.0, 5.0
AGREEING = 3
"""So many spikes in a row, or every second one of a dual-chamber device, must keep time, skipping one beat at most."""
PACED_MS = 10_000.0
"""They vouch for other corners up to this far away."""


def sharp_corners(signal: Floats, fs: float) -> tuple[Ints, Floats]:
    """The samples at which some lead looks like a spike, pacemaker or not, and the bend there in µV."""
    lag, quiet = max(round(fs / 1000), 1), round(QUIET_MS * fs / 1000)
    length = signal.shape[1] - 2 * lag
    if fs < MIN_RATE_HZ or length <= 2 * quiet:
        return np.empty(0, np.int64), np.empty(0)
    before, after = (
        np.arange(max(round(a * fs / 1000), 3), round(b * fs / 1000) + 1) for a, b in (BEFORE_MS, AFTER_MS)
    )
    slope = signal[:, lag:] - signal[:, :-lag]
    bend = slope[:, lag:] - slope[:, :-lag]
    np.abs(bend, out=bend)
    bend = bend.ravel()
    at = np.flatnonzero(bend > MIN_BEND_UV * max(COARSE_HZ / fs, 1) ** 2)
    at = at[(at % length >= quiet) & (at % length < length - quiet)]
    # Single neighbours come first: they dismiss nearly everything, at a fraction of the cost.
    for reach in (1, None):
        for offsets, ratio in ((-before[:reach], BEFORE_RATIO), (after[:reach], AFTER_RATIO)):
            at = at[bend[at] > ratio * bend[at + offsets[:, None]].max(axis=0)]
    at = at[np.argsort(at % length, kind="stable")]
    position, size = at % length + lag, bend[at]
    spike = np.cumsum(np.diff(position, prepend=-fs) > MERGE_MS * fs / 1000)
    order = np.lexsort((-size, spike))
    sharpest = order[np.diff(spike[order], prepend=0) > 0]
    position, size = position[sharpest], size[sharpest]
    movement = np.ptp(signal[:, position - np.arange(before[0], quiet)[:, None]], axis=1).max(axis=0)
    outside_qrs = movement < np.maximum(QUIET_UV, QUIET_SHARE * size)
    return position[outside_qrs], size[outside_qrs]


def tails_ms(bends_uv: Floats) -> Floats:
    """How much longer than the usual bridge each spike has to be hidden from QRS detection."""
    return (TAIL_MS_PER_E_FOLD * np.log(bends_uv / LARGE_BEND_UV)).clip(0, LONGEST_TAIL_MS)


def pacing_spikes(corners_ms: Floats, bends_uv: Floats, r_ms: Floats) -> Floats:
    """Those of the corners that a pacemaker explains. Muscle and electrodes leave corners too, but keep no time."""
    beat = np.searchsorted(r_ms, corners_ms)
    latency = np.append(r_ms, np.inf)[beat] - corners_ms
    latency[(latency < LATENCY_MS[0]) | (latency > LATENCY_MS[1])] = np.nan
    vouching = []
    for stride in (1, 2):
        run = np.arange(len(corners_ms) - stride * (AGREEING - 1)) + stride * np.arange(AGREEING)[:, None]
        times = corners_ms[run]
        captures = (np.ptp(latency[run], axis=0) < LATENCY_TOLERANCE_MS) & (np.ptp(beat[run], axis=0) <= AGREEING)
        # A device that fails to capture still fires at its set rate.
        run = np.arange(len(corners_ms) - stride * AGREEING) + stride * np.arange(AGREEING + 1)[:, None]
        intervals = np.diff(corners_ms[run], axis=0)
        steady = np.ptp(intervals, axis=0) < INTERVAL_TOLERANCE_MS
        steady &= (intervals[0] > INTERVAL_MS[0]) & (intervals[0] < INTERVAL_MS[1])
        steady &= bends_uv[run].min(axis=0) > UNCAPTURED_BEND_UV
        vouching += [times[:, captures].ravel(), corners_ms[run[:, steady]].ravel()]
    paced = np.unique(np.concatenate(vouching))
    return corners_ms[np.searchsorted(paced, corners_ms + PACED_MS) > np.searchsorted(paced, corners_ms - PACED_MS)]
