"""Every deflection that might be a QRS, with the measures that tell whether it is one.

The envelope of each lead is that of Pan and Tompkins (1985): band-pass, square, smooth. We depart from them in using
zero-phase filters, in taking levels from both sides in time, and in combining the leads by their local noise.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atriascope.arrays import Bools, Floats, Ints
from atriascope.beats.filters import band_pass, filtered, low_pass, running_extreme, running_quantile

QRS_BAND_HZ, QRS_BAND_REACH_S = (7.0, 27.0), 0.14
"""Above most of the T wave and electrode motion, below most muscle noise, and low enough for wide beats."""
SHAPE_ABOVE_HZ, SHAPE_FILTER_REACH_S = 3.0, 0.24
ENVELOPE_REACH_S = 0.08
ENVELOPE_STEP = 2

BLOCK_S = 1.6
"""Down to 38 bpm, every block holds a QRS."""
RECENT_BLOCKS, MEMORY_BLOCKS = 3, 30
"""To each side. The recent level follows changes of posture; the remembered one outlasts a pause."""
MEMORY_QUANTILE, MEMORY_SHARE = 0.6, 0.5
"""The recent level may sink to this share of the remembered one."""
FLOOR_REACH_S, NOISE_REACH_S = 0.12, 1.0
"""Noise is what remains of the envelope without peaks as narrow as a QRS, averaged over a second or two."""
FLAT_UV = 1.0
CLEAN_NOISE = 0.1
"""Leads with less noise than this, relative to their QRS, count about equally."""
LEAST_SIZE = 0.1
LEAST_SPACING_S = 0.08
EXPOSED_S = 0.45

SHAPE_REACH_S = 0.16
CENTRE_SD_S, CENTRE_STEPS = 0.035, 3
"""A beat's time is the local centre of its energy, which, unlike a peak, cannot jump between R and S."""
MODEL_SPACING_S = 0.28
"""A model is the largest deflection within this time."""
LARGE_SIZE, LARGE_LASTING_SIZE, LARGE_HZ = 0.5, 0.35, 8.5
SMALL_SIZE, SMALL_CONTRAST, SHARP_HZ = 0.3, 3.0, 13.5
BULKY_UV, BULKY_HZ, BULKY_CONTRAST = 220.0, 9.5, 4.0
"""A model is large and no T wave. A smaller one is too sharp for a P wave, as a normal beat among large ectopic
ones is, or too bulky, as a wide beat among sharp ones is."""
MODELS, MODEL_REACH_S = 8, 20.0
"""A candidate is compared with this many models on each side, if they are this near."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """One value per deflection, in time order."""

    time_s: Floats
    size: Floats
    """The envelope relative to that of the QRS complexes nearby."""
    lasting_size: Floats
    """The same relative to the remembered level."""
    noise: Floats
    """In the unit of `size`."""
    rms_uv: Floats
    """With the slow parts that wide beats mostly consist of."""
    hz: Floats
    """The mean frequency within the QRS band: about 7 for T, 10 for P or a wide QRS, 15 for a narrow one."""
    likeness: Floats
    """The mean correlation with the two most similar models nearby."""
    exposed: Bools
    """So near an end or a gap that it may be the P or T wave of a beat that was not recorded."""
    model: Bools
    """Probably a beat, so others are compared with it."""

    def __getitem__(self, index: Ints | Bools) -> "Candidates":
        return Candidates(*(getattr(self, field.name)[index] for field in fields(self)))


def block_samples(fs: float) -> int:
    """Pieces that start at multiples of this give the same candidates where they overlap, away from their ends."""
    return ENVELOPE_STEP * round(BLOCK_S * fs / ENVELOPE_STEP)


def find_candidates(signal: Floats, missing: Bools, fs: float) -> Candidates:
    """The candidates in a low-passed signal of about 100 Hz whose gaps, marked in `missing`, are bridged."""
    rate, block = fs / ENVELOPE_STEP, block_samples(fs) // ENVELOPE_STEP
    band = filtered(signal, band_pass(QRS_BAND_HZ, QRS_BAND_REACH_S, fs), odd=True)
    envelope = np.sqrt(filtered(band * band, low_pass(0, ENVELOPE_REACH_S, fs), ENVELOPE_STEP))
    level, memory = _levels(envelope, block)
    reach = round(FLOOR_REACH_S * rate)
    floor = running_extreme(running_extreme(envelope, reach, np.minimum), reach, np.maximum)
    noise = (filtered(floor, low_pass(0, NOISE_REACH_S, rate)) + FLAT_UV) / level
    relative = envelope / level
    # A lead that has just come off is free of noise too, and must not gain weight by that.
    alive = np.minimum(running_extreme(relative, block, np.maximum), 1) * ~missing[:, ::ENVELOPE_STEP]
    weights = alive * alive / (noise * noise + CLEAN_NOISE**2)
    weights /= weights.sum(axis=0) + 1e-12

    combined = np.einsum("ls,ls->s", weights, relative)
    highest = running_extreme(combined[None], round(LEAST_SPACING_S * rate), np.maximum)
    at = np.flatnonzero((combined == highest[0]) & (combined > LEAST_SIZE))
    size, weights, level = combined[at], weights[:, at], level[:, at]
    lasting_size = (weights * envelope[:, at] / memory[:, at // block]).sum(axis=0)
    noise = (weights * noise[:, at]).sum(axis=0)

    wide = signal - filtered(signal, low_pass(SHAPE_ABOVE_HZ, SHAPE_FILTER_REACH_S, fs), odd=True)
    scale = np.sqrt(weights) / level
    hz = _mean_frequency(band, ENVELOPE_STEP * at, scale, fs)
    centres, rms = _centres(wide, ENVELOPE_STEP * at, scale, fs)
    time_s = centres.clip(0, signal.shape[1] - 1) / fs
    rms_uv = rms * (weights * level).sum(axis=0)

    bulky = (rms_uv > BULKY_UV) & (hz > BULKY_HZ) & (size > BULKY_CONTRAST * noise)
    model = (size > LARGE_SIZE) & (lasting_size > LARGE_LASTING_SIZE) & (hz > LARGE_HZ)
    model |= (size > np.maximum(SMALL_SIZE, SMALL_CONTRAST * noise)) & ((hz > SHARP_HZ) | bulky)
    model &= size >= running_extreme(combined[None], round(MODEL_SPACING_S * rate), np.maximum)[0, at]
    likeness = _likeness(_shapes(wide, centres, scale, fs), time_s, model)
    unseen = np.concatenate([[-1], np.flatnonzero(missing.all(axis=0)), [signal.shape[1]]]) / fs
    exposed = count_within(time_s, unseen, EXPOSED_S) > 0
    candidates = Candidates(time_s, size, lasting_size, noise, rms_uv, hz, likeness, exposed, model)
    return candidates[np.argsort(time_s, kind="stable")]


def _levels(envelope: Floats, block: int) -> tuple[Floats, Floats]:
    """The height of each lead's QRS complexes: the recent one per sample, and the remembered one per block."""
    peaks = np.maximum.reduceat(envelope, np.arange(0, envelope.shape[1], block), axis=1)
    peaks[peaks < FLAT_UV] = np.nan
    memory = running_quantile(peaks, MEMORY_BLOCKS, MEMORY_QUANTILE) + FLAT_UV
    recent = np.maximum(running_quantile(peaks, RECENT_BLOCKS, 0.5) + FLAT_UV, MEMORY_SHARE * memory)
    return np.repeat(recent, block, axis=1)[:, : envelope.shape[1]], memory


def _around(signal: Floats, samples: Ints, reach: int, scale: Floats) -> Floats:
    """Scaled windows, shaped (candidates, leads, samples)."""
    padded = np.pad(signal, ((0, 0), (2 * reach, 2 * reach)))
    windows = sliding_window_view(padded, 2 * reach + 1, axis=1).transpose(1, 0, 2)[samples + reach]
    windows *= scale.T[..., None]
    return windows


def _power(windows: Floats) -> Floats:
    return np.einsum("clt,clt->ct", windows, windows)


def _mean_frequency(band: Floats, samples: Ints, scale: Floats, fs: float) -> Floats:
    reach = round(SHAPE_REACH_S * fs)
    windows, taper = _around(band, samples, reach, scale), np.hanning(2 * reach + 1).astype(np.float32)
    gain = _power(np.diff(windows)) @ ((taper[1:] + taper[:-1]) / 2) / (_power(windows) @ taper + 1e-12)
    return np.arcsin(np.minimum(np.sqrt(gain) / 2, 1)) * (fs / np.pi)


def _centres(wide: Floats, samples: Ints, scale: Floats, fs: float) -> tuple[Floats, Floats]:
    """The centre of each deflection in fractional samples, and its RMS."""
    reach = round(SHAPE_REACH_S * fs)
    power = _power(_around(wide, samples, reach, scale))
    offsets = np.arange(-reach, reach + 1, dtype=np.float32)
    shift = np.zeros(len(samples), np.float32)
    for _ in range(CENTRE_STEPS):
        pull = power * np.exp((offsets - shift[:, None]) ** 2 * (-0.5 / (CENTRE_SD_S * fs) ** 2))
        shift = pull @ offsets / (pull.sum(axis=1) + 1e-12)
    taper = low_pass(0, ENVELOPE_REACH_S, fs).astype(np.float32)
    return np.add(samples, shift, dtype=np.float64), np.sqrt(power @ np.pad(taper, reach - len(taper) // 2))


def _shapes(wide: Floats, centres: Floats, scale: Floats, fs: float) -> Floats:
    """One row of unit length per candidate, centred to a fraction of a sample."""
    whole = np.floor(centres).astype(int)
    windows = _around(wide, whole, round(SHAPE_REACH_S * fs) + 1, scale)
    part = (centres - whole).astype(np.float32)[:, None, None]
    shapes = windows[..., 1:-1] * (1 - part) + windows[..., 2:] * part
    shapes = shapes.reshape(len(centres), shapes.shape[1] * shapes.shape[2])
    return shapes / (np.sqrt(np.einsum("ct,ct->c", shapes, shapes))[:, None] + 1e-12)


def count_within(times_s: Floats, among_s: Floats, reach_s: float) -> Ints:
    """For each time, how many of the sorted others are this near."""
    return np.searchsorted(among_s, times_s + reach_s) - np.searchsorted(among_s, times_s - reach_s)


def nearby(times_s: Floats, among_s: Floats) -> tuple[Ints, Bools]:
    """For each time, the indices of its neighbours among the sorted others, and which of these exist and are near."""
    index = np.searchsorted(among_s, times_s)[:, None] + np.arange(-MODELS, MODELS + 1)
    inside = index.clip(0, len(among_s) - 1)
    return inside, (inside == index) & (np.abs(among_s[inside] - times_s[:, None]) < MODEL_REACH_S)


def _likeness(shapes: Floats, time_s: Floats, model: Bools) -> Floats:
    models = np.flatnonzero(model)
    if not len(models):
        return np.zeros(len(time_s))
    index, near = nearby(time_s, time_s[models])
    others = models[index]
    correlations = np.stack([np.einsum("ct,ct->c", shapes, shapes[column]) for column in others.T], axis=1)
    correlations *= near & (others != np.arange(len(time_s))[:, None])
    best = np.sort(correlations)
    return (best[:, -1] + best[:, -2]) / 2
