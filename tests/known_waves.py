"""Averages built from formulas, whose measurements can be worked out on paper."""

import numpy as np

from atriascope.grouping.average import Average

ONSET_MS, END_MS = -180, -60


def half_sine(peak_uv, start_ms=0, end_ms=120):
    """A lobe, as a function of the time from the P onset."""
    return lambda t: peak_uv * np.sin(np.pi * np.clip((t - start_ms) / (end_ms - start_ms), 0, 1))


def bell(peak_uv, start_ms, end_ms):
    """A raised cosine, which has no corners."""
    return lambda t: peak_uv * half_sine(1, start_ms, end_ms)(t) ** 2


def average_of(leads, fs=1000.0, noise_uv=0.0, qrs_uv=1500, seed=0):
    """Each lead is the sum of its lobes, on a level of its own, with a steep QRS from time 0."""
    times_ms = np.arange(-400, 120, 1000 / fs)
    uv = np.array([sum((lobe(times_ms - ONSET_MS) for lobe in lobes), 0 * times_ms) for lobes in leads.values()])
    uv += half_sine(qrs_uv, 0, 40)(times_ms) + 37 * np.arange(1, len(leads) + 1)[:, None]
    uv += np.random.default_rng(seed).normal(0, noise_uv, uv.shape)
    return Average(fs, -400, tuple(leads), uv.astype(np.float32), np.full(uv.shape, noise_uv, np.float32), 100, 100)
