"""Laying single beats on an average."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atriascope.arrays import Floats
from atriascope.beats.windows import Grid, batches
from atriascope.grouping.average import Average
from atriascope.grouping.compare import detrended
from atriascope.grouping.correlation import peak_fractions
from atriascope.recording.recording import Recording


def aligned_to(
    template: Average,
    signal: Recording,
    times_ms: Floats,
    leads: Sequence[str],
    window_ms: tuple[float, float],
    reach_ms: float,
) -> Floats:
    """The times, each moved by up to `reach_ms` to where the beat matches the template best within the window."""
    reach = round(reach_ms * signal.fs / 1000)
    wave = np.pad(template.uv[template.rows(leads), template.span(*window_ms)], ((0, 0), (reach, reach)), mode="edge")
    grid = Grid.covering(signal.fs, *window_ms)
    later = detrended(sliding_window_view(wave, grid.length, axis=1)[:, ::-1])
    moved_ms = np.empty(len(times_ms))
    for run, windows in batches(signal, times_ms, grid, leads):
        fits = np.einsum("nlt,lst->ns", np.nan_to_num(windows), later) - (later**2).sum(axis=(0, 2)) / 2
        best = fits.argmax(axis=1)
        moved_ms[run] = times_ms[run] + (best + peak_fractions(fits, best) - reach) * 1000 / signal.fs
    return moved_ms
