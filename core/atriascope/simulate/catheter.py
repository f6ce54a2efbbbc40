"""A catheter in the atrium, with known delays between its channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from atriascope.arrays import Floats
from atriascope.recording.recording import Recording

Wave = tuple[float, float, float]
"""A Gaussian's centre (ms), width (ms) and height."""

_SURFACE: tuple[Wave, ...] = ((-22, 8, 0.25), (5, 12, -1.0), (260, 45, 0.2))
_FAR_FIELD: tuple[Wave, ...] = ((-12, 10, 1.0), (16, 12, -0.8), (250, 45, 0.2))
_SURFACE_UV, _SURFACE_ATRIAL_UV, _SURFACE_NOISE_UV = 1200.0, 50.0, 5.0
_STIMULUS_UV, _PACING_CYCLE_MS = 4000.0, 400.0
_REACH = 6
"""A Gaussian is drawn this many widths to each side."""


@dataclass(frozen=True, eq=False)
class CatheterSimulation:
    recording: Recording
    """V1, then the channels from the tip: `CS 1`, `CS 2` and so on."""
    activations_ms: Floats  # (channels, activations)
    r_ms: Floats


def catheter(
    duration_s: float = 20.0,
    delays_ms: ArrayLike = (5.0,) * 9,
    *,
    fs: float = 1000.0,
    turn_s: float | None = None,
    cycle_ms: float = 190.0,
    cycle_sd_ms: float = 8.0,
    rr_ms: float = 780.0,
    amplitude_uv: float = 1000.0,
    width_ms: float = 4.0,
    far_field_uv: float = 3000.0,
    noise_uv: float = 30.0,
    paced_s: Sequence[tuple[float, float]] = (),
    seed: int = 0,
) -> CatheterSimulation:
    """Biphasic deflections that reach each channel `delays_ms` after the one before it, and a far-field QRST.

    Delays of both signs give fronts that collide or part. From `turn_s` on, all of them change sign.
    """
    random, samples = np.random.default_rng(seed), round(duration_s * fs)
    arrival_ms = np.cumsum([0, *np.asarray(delays_ms, float)])
    count, end_ms = len(arrival_ms), 1000 * duration_s
    fronts_ms = np.cumsum(random.normal(cycle_ms, cycle_sd_ms, round(1.5 * end_ms / cycle_ms) + 2))
    fronts_ms = fronts_ms[fronts_ms < end_ms]
    sense = np.where(fronts_ms < 1000 * (np.inf if turn_s is None else turn_s), 1, -1)
    activations_ms = fronts_ms + arrival_ms[:, None] * sense
    r_ms = np.cumsum(rr_ms * random.uniform(0.75, 1.25, round(1.5 * end_ms / rr_ms) + 2)) - rr_ms / 2
    r_ms = r_ms[r_ms < end_ms]

    def train(times_ms: Floats, waves: Sequence[Wave], heights: ArrayLike = 1.0) -> Floats:
        signal = np.zeros(samples)
        for centre_ms, width, height in waves:
            centres, reach = (times_ms[:, None] + centre_ms) * fs / 1000, round(_REACH * width * fs / 1000)
            at = np.round(centres).astype(int) + np.arange(-reach, reach + 1)
            values = height * np.reshape(heights, (-1, 1)) * np.exp(-0.5 * ((at - centres) * 1000 / fs / width) ** 2)
            inside = (at >= 0) & (at < samples)
            np.add.at(signal, at[inside], values[inside])
        return signal

    local = (-width_ms, width_ms, amplitude_uv), (width_ms, width_ms, -amplitude_uv)
    sizes = random.uniform(0.7, 1.3, count)[:, None] * random.uniform(0.85, 1.15, activations_ms.shape)
    uv = np.array([train(times, local, size) for times, size in zip(activations_ms, sizes, strict=True)])
    uv += far_field_uv * np.linspace(1, 0.7, count)[:, None] * train(r_ms, _FAR_FIELD)
    uv += random.normal(0, noise_uv, uv.shape)
    surface = _SURFACE_UV * train(r_ms, _SURFACE) + train(
        fronts_ms, [(20, 20, _SURFACE_ATRIAL_UV * bool(amplitude_uv))]
    )
    uv = np.vstack([surface + random.normal(0, _SURFACE_NOISE_UV, samples), uv])
    for start_s, end_s in paced_s:
        at = np.round(np.arange(start_s, min(end_s, duration_s), _PACING_CYCLE_MS / 1000) * fs).astype(int)
        uv[:, at[at < samples]] += _STIMULUS_UV * np.array([0.2, *np.linspace(1, 0.4, count)])[:, None]
    leads = ["V1", *(f"CS {number}" for number in range(1, count + 1))]
    return CatheterSimulation(Recording.from_array(uv, fs, leads, "simulated catheter"), activations_ms, r_ms)
