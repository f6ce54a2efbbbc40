"""A channel from its neighbours, by least squares (Santos 2001, section 7.7).

The thesis starts each input's terms at its delay. Ours run from lag 0 to beyond it: a correlation peak marks the
middle of a response, not its start, and the neighbour that is activated later has a negative delay.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atriascope.arrays import Bools, Floats
from atriascope.egm.model import FrequencyResponse, Model, as_pairs, chosen_order, shown, vaf_percent
from atriascope.egm.settings import HIGHEST_ORDERS
from atriascope.errors import AtriascopeError
from atriascope.progress import Progress, silent

SAMPLES_PER_TERM = 5
WELCH_S = 0.25
HIGHEST_HZ = 200.0
"""Above this, the low-pass filter has left too little for a response to mean anything."""


def arx(
    inputs: Floats,
    output: Floats,
    usable: Bools,
    delays: Sequence[int],
    fs: float,
    names: tuple[tuple[str, ...], str],
    order: int | None = None,
    start_s: float = 0.0,
    progress: Progress = silent,
) -> Model:
    """Fitted to the first half of the usable samples, and run from the inputs alone on the second.

    `delays` are the samples by which the output follows each input. Order n has n poles, and reaches n past each.
    """
    from scipy.signal import lfilter

    inputs, output, highest = inputs.astype(np.float64), output.astype(np.float64), HIGHEST_ORDERS["arx"]
    reach = highest + max(map(abs, delays))
    at = np.flatnonzero(sliding_window_view(np.pad(usable, reach), 2 * reach + 1).all(axis=1))
    fit, test = at[: len(at) // 2], at[len(at) // 2 :]
    if len(fit) < max(SAMPLES_PER_TERM * (highest + (reach + highest) * len(inputs)), WELCH_S * fs):
        raise AtriascopeError("The segment has too little usable signal for an ARX model. Choose a longer one.")
    padded = np.pad(inputs, ((0, 0), (reach, reach)))
    systems, predicted = [], []
    for n in range(1, highest + 1):
        progress((n - 1) / highest, "Fitting ARX")
        lags = [np.arange(min(delay - n, 0), max(delay + n, 0) + 1) for delay in delays]
        terms = [row[reach + fit[:, None] - each] for row, each in zip(padded, lags, strict=True)]
        weights = np.linalg.lstsq(np.hstack([output[fit[:, None] - np.arange(1, n + 1)], *terms]), output[fit])[0]
        own, *others = np.split(weights, np.cumsum([n, *map(len, lags)])[:-1])
        a, shifts = np.r_[1, -own], np.array([each[0] for each in lags])
        b = np.array([np.pad(taps, (0, max(map(len, lags)) - len(taps))) for taps in others])
        systems.append({"a": a, "b": b, "shift": shifts.astype(float)})
        driven = sum(
            np.convolve(row, taps)[reach - shift :][: len(output)]
            for row, taps, shift in zip(padded, b, shifts, strict=True)
        )
        predicted.append(lfilter([1], a, driven))
    fitted, validated = (np.array([vaf_percent(output[at], each[at]) for each in predicted]) for at in (fit, test))
    order, warnings = chosen_order(fitted, order)
    poles = np.roots(systems[order - 1]["a"])
    if (np.abs(poles) >= 1).any():
        warnings += ("The model is unstable. Choose another order.",)
    times_s, measured_uv, predicted_uv = shown(output, predicted[order - 1], usable, test, fs)
    return Model(
        method="arx",
        order=order,
        fs=fs,
        inputs=names[0],
        outputs=(names[1],),
        fitted_s=(start_s + fit[0] / fs, start_s + test[0] / fs),
        matrices=systems[order - 1],
        poles=as_pairs(poles),
        singular_values=np.empty(0),
        fitted_by_order=fitted,
        validated_by_order=validated,
        times_s=start_s + times_s,
        measured_uv=measured_uv,
        predicted_uv=predicted_uv,
        response=_response(systems[order - 1], inputs * usable, output * usable, fs),
        warnings=warnings,
    )


def _response(system: dict[str, Floats], inputs: Floats, output: Floats, fs: float) -> FrequencyResponse:
    from scipy.signal import coherence

    with np.errstate(invalid="ignore", divide="ignore"):
        hz, shared = coherence(inputs, output, fs, nperseg=round(WELCH_S * fs))
        wanted = (hz > 0) & (hz <= HIGHEST_HZ)
        delay = np.exp(-2j * np.pi * hz[wanted] / fs)
        numerators = np.array([np.polyval(taps[::-1], delay) for taps in system["b"]])
        response = numerators * delay ** system["shift"][:, None] / np.polyval(system["a"][::-1], delay)
        gain_db = 20 * np.log10(np.abs(response))
    return FrequencyResponse(hz[wanted], gain_db, np.degrees(np.unwrap(np.angle(response))), shared[:, wanted])
