"""A linear model of electrograms, and how well it predicts what it was not fitted to."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from atriascope.arrays import Bools, Floats, Ints
from atriascope.egm.settings import Method

SHOWN_S = 4.0
"""So much of the validation is kept as curves."""
MISFIT_RATIO, MISFIT_PERCENT = 1.1, 0.1
"""The automatic order is the lowest whose misfit is within this ratio, plus this share of the variance, of the best."""


@dataclass(frozen=True, eq=False)
class FrequencyResponse:
    """From each input to the output: all but `hz` are (inputs, frequencies)."""

    hz: Floats
    gain_db: Floats
    phase_deg: Floats
    coherence: Floats
    """Of the two signals alone, whatever the model."""


@dataclass(frozen=True, eq=False)
class Model:
    method: Method
    order: int
    fs: float
    """The rate that the model runs at."""
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    fitted_s: tuple[float, float]
    matrices: Mapping[str, Floats]
    """State space: a, b, c, d. ARX: a and b in powers of 1/z, and `shift`, the samples that b's first term lags by."""
    poles: Floats  # (order, 2): real and imaginary part, the largest in magnitude first
    singular_values: Floats  # empty for ARX
    fitted_by_order: Floats
    validated_by_order: Floats
    """Variance accounted for, in per cent, from order 1 up."""
    times_s: Floats
    measured_uv: Floats
    predicted_uv: Floats
    """These two are (outputs, times), from the validation. A realisation has its own activation before that."""
    response: FrequencyResponse | None = None
    warnings: tuple[str, ...] = ()

    @property
    def vaf_percent(self) -> float:
        """Variance accounted for in data that the model was not fitted to."""
        return float(self.validated_by_order[self.order - 1])

    @property
    def fitted_vaf_percent(self) -> float:
        return float(self.fitted_by_order[self.order - 1])


def vaf_percent(measured: Floats, predicted: Floats) -> float:
    """Santos (2001), equation 6.19. It is negative where silence would predict better, and NaN where nothing can."""
    with np.errstate(all="ignore"):
        value = 100 * (1 - np.sum((measured - predicted) ** 2) / np.sum(measured**2))
    return float(value) if np.isfinite(value) else np.nan


def chosen_order(fitted_percent: Floats, asked: int | None) -> tuple[int, tuple[str, ...]]:
    """The order, and a warning if it is not the one asked for. The validation has no say, or it would be none."""
    if asked is None:
        misfit = np.nan_to_num(100 - fitted_percent, nan=np.inf)
        return int(np.argmax(misfit <= MISFIT_RATIO * misfit.min() + MISFIT_PERCENT)) + 1, ()
    if asked <= len(fitted_percent):
        return asked, ()
    return len(fitted_percent), (f"These data allow order {len(fitted_percent)} at most, not {asked}.",)


def shown(measured: Floats, predicted: Floats, usable: Bools, unseen: Ints, fs: float) -> tuple[Floats, Floats, Floats]:
    """The times and the two curves of the start of the validation, each curve as one row."""
    at = np.arange(unseen[0], min(unseen[0] + round(SHOWN_S * fs), unseen[-1] + 1))
    return at / fs, np.where(usable, measured, np.nan)[None, at], np.where(usable, predicted, np.nan)[None, at]


def as_pairs(poles: np.ndarray) -> Floats:
    poles = poles[np.lexsort((-poles.imag, -np.abs(poles).round(12)))]
    return np.column_stack([poles.real, poles.imag])
