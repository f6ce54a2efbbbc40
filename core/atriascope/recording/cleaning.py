"""A recording without baseline wander, mains interference and pacing spikes."""

from dataclasses import replace
from functools import lru_cache
from math import ceil

import numpy as np

from atriascope.arrays import Floats, Ints
from atriascope.recording.baseline import SETTLING_PERIODS, SPREAD_BLOCKS, baseline, block_samples, bridge_gaps
from atriascope.recording.mains import TRACKING_HZ, hum
from atriascope.recording.recording import Recording

CUTOFF_RANGE_HZ = (0.2, 0.6)
CUTOFF_SHARE = 0.55
"""The default cut-off as a share of the slow heart rate, below which the ECG itself has next to nothing."""
LOWEST_CUTOFF_HZ = 0.02
"""A lower cut-off acts as this one: the signal that must be read around each tile grows with its period."""
TILE_MARGINS = 10
"""A tile is this many times as long as the margin that is read on each side of it."""
TILE_VALUES = 2_000_000
"""With many leads, a high rate or a low cut-off, tiles shrink towards this size."""
KEPT_TILES = 3
SPIKE_REACH_MS = (4.0, 14.0)
"""What is bridged before and after a spike's peak: the recorder's filters draw it out, mostly afterwards."""
SPIKE_REACH_SAMPLES = (3, 4)
"""The same at low rates, where those filters are slower."""


def baseline_cutoff_hz(rr_ms: Floats) -> float:
    """The default baseline cut-off for a recording with these RR intervals."""
    rr_ms = rr_ms[rr_ms > 0]
    if not len(rr_ms):
        return CUTOFF_RANGE_HZ[1]
    # The upper quartile stands for the slow stretches, yet is not moved by a few pauses or gaps.
    return round(float(np.clip(CUTOFF_SHARE * 1000 / np.percentile(rr_ms, 75), *CUTOFF_RANGE_HZ)), 2)


def cleaned(recording: Recording, baseline_hz: float, mains_hz: float, spikes_ms: Floats) -> Recording:
    """A lazy view of the recording; a frequency of 0 turns its step off.

    It is computed in fixed tiles, so a sample is the same whichever read asks for it, and scrolling costs one copy.
    """
    if not (baseline_hz or mains_hz or len(spikes_ms)) or not recording.leads:
        return recording
    fs = recording.fs
    baseline_hz = baseline_hz and max(baseline_hz, LOWEST_CUTOFF_HZ)
    spikes = np.sort(np.round(np.asarray(spikes_ms) * fs / 1000).astype(np.int64))
    # Neighbouring tiles meet without a step only if they cut the signal into the same blocks and stretches.
    stretch = SPREAD_BLOCKS * block_samples(fs)
    margin = stretch * (1 + ceil(SETTLING_PERIODS / min(baseline_hz or TRACKING_HZ, TRACKING_HZ) * fs / stretch))
    length = margin * int(np.clip(TILE_VALUES // (margin * len(recording.leads)), 2, TILE_MARGINS))

    @lru_cache(KEPT_TILES)
    def tile(number: int) -> Floats:
        start = number * length
        first, last = max(start - margin, 0), min(start + length + margin, recording.samples)
        nearby = spikes[slice(*np.searchsorted(spikes, (first, last)))] - first
        signal = _clean(recording.read(first, last), fs, baseline_hz, mains_hz, nearby)
        signal.flags.writeable = False
        return signal[:, start - first : start - first + length]

    def source(start: int, stop: int) -> Floats:
        signal = np.empty((len(recording.leads), stop - start), np.float32)
        for number in range(start // length, -(-stop // length)):
            first, last = max(number * length, start), min((number + 1) * length, stop)
            signal[:, first - start : last - start] = tile(number)[:, first - number * length : last - number * length]
        return signal

    return replace(recording, source=source)


def _clean(raw: Floats, fs: float, baseline_hz: float, mains_hz: float, spikes: Ints) -> Floats:
    leads, samples = raw.shape
    size = block_samples(fs)
    count = -(-samples // size)
    bridged, missing = bridge_gaps(raw)
    signal = np.empty((leads, count * size), np.float32)
    signal[:, :samples], signal[:, samples:] = bridged, bridged[:, -1:]
    blocks = signal.reshape(leads, count, size)
    present = np.ones((leads, count))
    present[:, -1] = (samples - (count - 1) * size) / size
    if missing is not None:
        present -= np.add.reduceat(missing, np.arange(0, samples, size), axis=1, dtype=np.int32) / size
    if baseline_hz:
        blocks -= baseline(blocks, present, fs, baseline_hz)
    if mains_hz:
        blocks -= hum(blocks, present, fs, mains_hz)
    # Last, so that the ends of each bridge are free of hum. Both fits pass over a spike as they pass over a QRS.
    signal = signal[:, :samples]
    bridge_spikes(signal, spikes, fs)
    if missing is not None:
        signal[missing] = np.nan
    return signal


def bridge_spikes(signal: Floats, spikes: Ints, fs: float, tails_ms: Floats | float = 0.0) -> None:
    """Draw a straight line, in place, across each of the spikes that peak at these samples."""
    if not len(spikes):
        return
    before, after = np.maximum(np.round(np.multiply(SPIKE_REACH_MS, fs / 1000)).astype(int), SPIKE_REACH_SAMPLES)
    ends = spikes + after + np.round(tails_ms * fs / 1000).astype(int)
    covered = np.zeros(signal.shape[1], bool)
    for start, stop in zip((spikes + 1 - before).clip(0).tolist(), ends.tolist(), strict=True):
        covered[start:stop] = True
    changes = np.flatnonzero(covered[1:] != covered[:-1])
    shores, inside = changes + covered[changes], np.flatnonzero(covered)
    if len(shores):
        for lead in signal:
            lead[inside] = np.interp(inside, shores, lead[shores])
