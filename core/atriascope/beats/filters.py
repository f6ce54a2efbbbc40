"""Zero-phase FIR filters as matrix products: as fast as compiled recursive ones, and with no state to carry."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atriascope.arrays import Floats

OUTPUTS_PER_ROW = 32


def low_pass(cutoff_hz: float, reach_s: float, fs: float) -> Floats:
    """A windowed sinc that reaches this far to each side; with a cut-off of 0, a Hann window."""
    reach = round(reach_s * fs)
    taps = np.sinc(min(2 * cutoff_hz / fs, 1) * np.arange(-reach, reach + 1)) * np.hanning(2 * reach + 3)[1:-1]
    return taps / taps.sum()


def band_pass(band_hz: tuple[float, float], reach_s: float, fs: float) -> Floats:
    return low_pass(band_hz[1], reach_s, fs) - low_pass(band_hz[0], reach_s, fs)


def filtered(signal: Floats, taps: Floats, step: int = 1, odd: bool = False) -> Floats:
    """Every `step`-th sample of each filtered row. Rows are mirrored at their ends; `odd` keeps the slope there."""
    rows, samples = signal.shape
    reach, count = len(taps) // 2, -(-samples // step)
    hop = OUTPUTS_PER_ROW * step
    matrix = np.zeros((OUTPUTS_PER_ROW, hop - step + len(taps)), np.float32)
    for output, weights in enumerate(matrix):
        weights[output * step : output * step + len(taps)] = taps
    padded = np.zeros((rows, -(-samples // hop) * hop + 2 * reach), np.float32)
    padded[:, reach : reach + samples] = signal
    inward = np.minimum(np.arange(1, reach + 1), samples - 1)
    before, after = signal[:, inward[::-1]], signal[:, samples - 1 - inward]
    padded[:, :reach] = 2 * signal[:, :1] - before if odd else before
    padded[:, reach + samples : 2 * reach + samples] = 2 * signal[:, -1:] - after if odd else after
    windows = sliding_window_view(padded, matrix.shape[1], axis=1)[:, ::hop]
    return (np.ascontiguousarray(windows) @ matrix.T).reshape(rows, -1)[:, :count]


def running_extreme(values: Floats, reach: int, pick: np.ufunc) -> Floats:
    """The `np.minimum` or `np.maximum` within `reach` samples, along each row, by doubling the span."""
    result = np.pad(values, ((0, 0), (reach, reach)), "edge")
    span, width = 1, 2 * reach + 1
    while span < width:
        shift = min(span, width - span)
        result = pick(result[:, :-shift], result[:, shift:])
        span += shift
    return result


def running_quantile(values: Floats, reach: int, share: float) -> Floats:
    """The quantile within `reach` samples, along each row, leaving out NaN; 0 where that leaves nothing."""
    padded = np.pad(values, ((0, 0), (reach, reach)), constant_values=np.nan)
    ranked = np.sort(sliding_window_view(padded, 2 * reach + 1, axis=1))
    rank = np.ceil(share * (np.isfinite(ranked).sum(axis=2, keepdims=True) - 1)).astype(int)
    return np.nan_to_num(np.take_along_axis(ranked, rank, axis=2)[..., 0])
