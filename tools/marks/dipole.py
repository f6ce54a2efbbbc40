"""Beats of known truth, from a heart dipole with random shapes. Time 0 is the QRS onset; sizes are in µV."""

import numpy as np
from numpy.random import Generator

from atriascope.arrays import Floats

DIMENSIONS = 4
"""Three for the dipole, and a weak one for what a dipole does not explain."""


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def bump(times_ms: Floats, start_ms: float, end_ms: float, power: float = 2.0, skew: float = 1.0) -> Floats:
    """A wave of height 1 that is exactly 0 outside its limits."""
    phase = ((times_ms - start_ms) / (end_ms - start_ms)).clip(0, 1) ** skew
    return np.abs(np.sin(np.pi * phase)) ** power


def direction(rng: Generator, near: Floats | None = None, spread: float = 1.0) -> Floats:
    vector = rng.normal(size=DIMENSIONS) * (1, 1, 1, 0.3) * spread + (0 if near is None else near)
    return vector / np.sqrt(vector @ vector)


def lead_field(rng: Generator, leads: int) -> Floats:
    """(leads, DIMENSIONS). Three leads are orthogonal, as in Frank's system."""
    if leads == 3:
        return np.eye(3, DIMENSIONS)
    return np.array([direction(rng) * rng.uniform(0.6, 1.4) for _ in range(leads)])


def p_wave(rng: Generator, times_ms: Floats, onset_ms: float, end_ms: float) -> Floats:
    """Right and left atrial waves, with notches and atrial repolarisation."""
    length, size = end_ms - onset_ms, log_uniform(rng, 50, 220)
    right = direction(rng)
    left = direction(rng, right, rng.uniform(0.2, 1.3))
    first = bump(times_ms, onset_ms, onset_ms + length * rng.uniform(0.5, 0.85), rng.uniform(1.2, 2))
    second = bump(times_ms, end_ms - length * rng.uniform(0.45, 0.8), end_ms, rng.uniform(1.2, 2))
    wave = np.outer(right, first) + np.outer(left * rng.uniform(0.35, 1.2), second)
    for _ in range(rng.integers(5)):
        start = rng.uniform(onset_ms + 8, end_ms - 36)
        wave += np.outer(direction(rng) * rng.uniform(0, 0.25), bump(times_ms, start, start + rng.uniform(16, 34)))
    if rng.random() < 0.75:
        start = onset_ms + length * rng.uniform(0.2, 0.6)
        recovery = bump(times_ms, start, start + rng.uniform(260, 400), 1.5, rng.uniform(0.5, 0.9))
        wave -= np.outer(direction(rng, right + left, 0.4) * rng.uniform(0, 0.35), recovery)
    return size * wave


def qrs(rng: Generator, times_ms: Floats, length_ms: float, septal: bool = True) -> Floats:
    """Septal, main and late deflections. Without the first, as in ventricular beats, the main one starts at once."""
    size = log_uniform(rng, 600, 2500) * direction(rng)
    main_ms = length_ms * rng.uniform(0.08, 0.25) * septal
    wave = np.outer(size, bump(times_ms, main_ms, length_ms * rng.uniform(0.6, 0.85)))
    parts = ((0, rng.uniform(0.3, 0.6), 0.1, 0.35), (rng.uniform(0.4, 0.65), 1, 0.15, 0.7), (0.3, 0.65, 0, 0.5))
    for start, end, least, most in parts[0 if septal else 1 :]:
        shape = bump(times_ms, start * length_ms, end * length_ms, rng.uniform(1.3, 2))
        wave += np.outer(direction(rng) * np.linalg.norm(size) * rng.uniform(least, most), shape)
    return wave


def t_wave(rng: Generator, times_ms: Floats, start_ms: float, end_ms: float) -> Floats:
    """A T wave with its ST segment, and often a U wave."""
    size, axis = log_uniform(rng, 80, 800), direction(rng)
    wave = np.outer(axis, bump(times_ms, start_ms, end_ms, rng.uniform(2, 4), rng.uniform(1, 1.8)))
    wave += np.outer(direction(rng) * rng.uniform(0, 0.4), bump(times_ms, start_ms - 20, end_ms - 30))
    if rng.random() < 0.6:
        u_wave = bump(times_ms, end_ms - 40, end_ms + rng.uniform(160, 260), 2, rng.uniform(0.65, 1))
        wave += np.outer(direction(rng, axis, 0.3) * rng.uniform(0, 0.14), u_wave)
    return size * wave


def atrial_waves(rng: Generator, times_ms: Floats, flutter: bool) -> Floats:
    """Flutter, which repeats exactly, or fibrillation, whose rate and size wander."""
    cycle_ms = rng.uniform(170, 290) if flutter else rng.uniform(115, 230)
    phase = 2 * np.pi * times_ms / cycle_ms
    size = log_uniform(rng, 40, 200) if flutter else log_uniform(rng, 5, 90)
    wave = np.zeros((DIMENSIONS, len(times_ms)))
    for _ in range(2):
        wander = np.sin(times_ms / rng.uniform(70, 200) + rng.uniform(0, 7)) * (not flutter)
        own, axis, decay = phase + 1.2 * wander + rng.uniform(0, 7), direction(rng), rng.uniform(1, 2.2)
        shape = sum(np.sin(n * own + rng.normal(0, 0.6)) / n**decay for n in range(1, 5))
        wave += np.outer(axis * rng.uniform(0.3, 1), shape * (1 + 0.5 * np.roll(wander, 30)))
    return size * wave
