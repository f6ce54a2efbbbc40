"""Averaged beats with known boundaries, for the tests of the proposed marks. Time 0 is the QRS onset."""

import numpy as np

from atriascope.grouping.average import Average
from atriascope.pwave.context import Context
from atriascope.simulate.sinus import P_SHAPES, QRST, lead_vectors

TIMES_MS = np.arange(-900.0, 900.0, 0.5)


def lobe(start_ms, end_ms, peak_uv):
    return np.outer(peak_uv, np.sin(np.pi * ((TIMES_MS - start_ms) / (end_ms - start_ms)).clip(0, 1)) ** 2)


def wave(lobes, onset_ms=0, stretch=1):
    return sum(lobe(onset_ms + start * stretch, onset_ms + end * stretch, peak) for start, end, peak in lobes)


def beat(shape="type2", pq_ms=170, rr_ms=900, stretch=1):
    """X, Y and Z of a beat and of the QRS and T wave before it. The usual P wave lasts from −170 to −48 ms."""
    return wave(QRST) + wave(QRST, -rr_ms) + wave(P_SHAPES.get(shape, ()), -pq_ms, stretch)


def flutter(cycle_ms, phase):
    """A sawtooth that is largest in Y, as in typical flutter."""
    angle = 2 * np.pi * (TIMES_MS / cycle_ms + phase)
    return sum(np.outer((20, -110, 30), np.sin(n * angle)) / n**1.5 for n in (1, 2, 3)) + np.outer(
        (10, 0, -45), np.cos(angle)
    )


def average_of(xyz, leads=("X", "Y", "Z"), fs=1000.0, noise_uv=1.0, seed=0, zero_ms=0, end_ms=500):
    times_ms = np.arange(-700, end_ms, 1000 / fs)
    uv = lead_vectors(leads) @ np.array([np.interp(times_ms + zero_ms, TIMES_MS, row) for row in xyz])
    uv += np.random.default_rng(seed).normal(0, noise_uv, uv.shape)
    return Average(fs, -700.0, tuple(leads), uv.astype(np.float32), np.full(uv.shape, noise_uv, np.float32), 50, 50.0)


def context_at(rr_ms=900):
    return Context(0.0, 92.0, np.full(50, float(rr_ms)))
