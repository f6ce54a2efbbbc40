"""PO-MOESP from several inputs to one output (Verhaegen and Dewilde 1992, as in Santos 2001, chapter 6).

We skip the Hankel columns that touch a flagged sample, and mirror an unstable pole into the unit circle.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atriascope.arrays import Bools, Floats
from atriascope.egm.model import Model, as_pairs, chosen_order, shown, vaf_percent
from atriascope.egm.settings import HIGHEST_ORDERS
from atriascope.egm.signals import fast_size
from atriascope.errors import AtriascopeError
from atriascope.progress import Progress, silent

BLOCK_ROWS = 2 * HIGHEST_ORDERS["moesp"]
"""The thesis needed twice the order for a stable model. Short data get fewer."""
COLUMNS_PER_ROW = 2
"""The Hankel matrix must be at least this much wider than it is tall."""
_FEWEST_ROWS = 3


def moesp(
    inputs: Floats,
    output: Floats,
    usable: Bools,
    fs: float,
    names: tuple[tuple[str, ...], str],
    order: int | None = None,
    start_s: float = 0.0,
    progress: Progress = silent,
) -> Model:
    """Fitted to the first half of the usable samples, and run from the inputs alone on the second."""
    inputs, output, at = inputs.astype(np.float64), output.astype(np.float64), np.flatnonzero(usable)
    fit, test = at[: len(at) // 2], at[len(at) // 2 :]
    basis, singular_values = _observability(inputs, output, fit)
    highest = min(HIGHEST_ORDERS["moesp"], len(basis) - 1)
    systems, predicted, mirrored = [], [], []
    for n in range(1, highest + 1):
        progress((n - 1) / highest, "Fitting PO-MOESP")
        a, was_unstable = _stable(np.linalg.lstsq(basis[:-1, :n], basis[1:, :n])[0])
        c = basis[:1, :n]
        regressors = _regressors(a, c, inputs)
        weights = np.linalg.lstsq(regressors[fit], output[fit])[0]
        b, d = weights[: n * len(inputs)].reshape(n, -1), weights[None, n * len(inputs) : -n]
        systems.append({"a": a, "b": b, "c": c, "d": d})
        predicted.append(regressors @ weights)
        mirrored.append(was_unstable)
    fitted, validated = (np.array([vaf_percent(output[at], each[at]) for each in predicted]) for at in (fit, test))
    order, warnings = chosen_order(fitted, order)
    if mirrored[order - 1]:
        warnings += ("An unstable pole was mirrored into the unit circle.",)
    times_s, measured_uv, predicted_uv = shown(output, predicted[order - 1], usable, test, fs)
    return Model(
        method="moesp",
        order=order,
        fs=fs,
        inputs=names[0],
        outputs=(names[1],),
        fitted_s=(start_s + fit[0] / fs, start_s + test[0] / fs),
        matrices=systems[order - 1],
        poles=as_pairs(np.linalg.eigvals(systems[order - 1]["a"])),
        singular_values=singular_values,
        fitted_by_order=fitted,
        validated_by_order=validated,
        times_s=start_s + times_s,
        measured_uv=measured_uv,
        predicted_uv=predicted_uv,
        warnings=warnings,
    )


def _observability(inputs: Floats, output: Floats, fit: np.ndarray) -> tuple[Floats, Floats]:
    """The left singular vectors and the singular values of the future outputs that the past alone explains."""
    for rows in range(BLOCK_ROWS, _FEWEST_ROWS - 1, -1):
        span = 2 * rows
        starts = fit[: 1 - span][fit[span - 1 :] - fit[: 1 - span] == span - 1]
        if len(starts) >= COLUMNS_PER_ROW * span * (len(inputs) + 1):
            break
    else:
        raise AtriascopeError(
            f"The segment has too little usable signal for a model with {len(inputs)} inputs. "
            "Choose a longer one; about 40 s is good."
        )
    u = sliding_window_view(inputs, span, axis=1)[:, starts].transpose(1, 2, 0)
    y = sliding_window_view(output, span)[starts]
    future, past = (part.reshape(len(starts), -1) for part in (u[:, rows:], u[:, :rows]))
    lower = np.transpose(np.linalg.qr(np.hstack([future, past, y]), mode="r"))
    basis, singular_values, _ = np.linalg.svd(lower[-rows:, future.shape[1] : -rows], full_matrices=False)
    return basis, singular_values


def _stable(a: Floats) -> tuple[Floats, bool]:
    poles, vectors = np.linalg.eig(a)
    if not (outside := np.abs(poles) > 1).any():
        return a, False
    poles[outside] = 1 / poles[outside].conj()
    return ((vectors * poles) @ np.linalg.pinv(vectors)).real, True


def _regressors(a: Floats, c: Floats, inputs: Floats) -> Floats:
    """What each element of b, of d and of the initial state adds to the output: (samples, elements)."""
    samples, free, power = inputs.shape[1], c, a
    while len(free) < samples:
        free, power = np.vstack([free, free @ power]), power @ power
    free, size = free[:samples], fast_size(2 * samples)
    driven = np.fft.irfft(np.fft.rfft(free.T, size)[:, None] * np.fft.rfft(inputs, size), size)[..., : samples - 1]
    return np.vstack([np.pad(driven.reshape(-1, samples - 1), ((0, 0), (1, 0))), inputs, free.T]).T
