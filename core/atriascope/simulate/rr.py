"""Series of RR intervals with a known rhythm."""

import numpy as np

from atriascope.arrays import Floats


def sinus_rr(
    count: int,
    rng: np.random.Generator,
    *,
    mean_ms: float = 850.0,
    breathing: float = 0.03,
    breath_s: float = 4.0,
    drift: float = 0.015,
    jitter: float = 0.005,
) -> Floats:
    """Sinus rhythm. `breathing`, `drift` and `jitter` are relative changes of the interval."""
    # Fewer than about three beats to a breath would alias into alternation, which the sinus node does not do.
    step = 2 * np.pi / max(breath_s * 1000 / mean_ms, 2.6)
    phase = np.cumsum(step * rng.normal(1, 0.2, count))
    breaths = breathing * np.sin(phase) * rng.normal(1, 0.3, count)
    return mean_ms * np.exp(breaths + drift * _wander(count, rng) + rng.normal(0, jitter, count))


def with_premature_beats(
    rr_ms: Floats,
    rng: np.random.Generator,
    *,
    share: float = 0.1,
    coupling: float = 0.65,
    spread: float = 0.03,
    compensated: bool = False,
) -> Floats:
    """Make beats come early, at `coupling` times the mean interval. The pause after makes up for it, or resets."""
    rr = np.array(rr_ms, float)
    last = -2
    for beat in np.flatnonzero(rng.random(len(rr) - 1) < share).tolist():
        if beat > last + 1:
            rr[beat] = np.mean(rr_ms) * coupling * np.exp(rng.normal(0, spread))
            rr[beat + 1] += rr_ms[beat] - rr[beat] if compensated else 0.1 * rr[beat + 1]
            last = beat
    return rr


def irregular_rr(
    count: int,
    rng: np.random.Generator,
    *,
    mean_ms: float = 650.0,
    spread: float = 0.2,
    long_share: float = 0.0,
    long_ratio: float = 1.5,
) -> Floats:
    """Fibrillation: independent, skewed intervals. A `long_share` of them forms a second peak."""
    shape = rng.uniform(2, 10)
    rr = 1 + spread * (rng.gamma(shape, size=count) - shape) / np.sqrt(shape)
    rr *= np.where(rng.random(count) < long_share, long_ratio, 1) * np.exp(0.015 * _wander(count, rng))
    return mean_ms * rr / rr.mean()


def av_node_rr(
    count: int,
    rng: np.random.Generator,
    *,
    atrial_hz: float = 7.0,
    slow_ms: tuple[float, float] = (350.0, 100.0),
    fast_ms: tuple[float, float] = (600.0, 150.0),
) -> Floats:
    """Play the dual-pathway AV node impulse by impulse. A pathway is its refractory period and its prolongation."""
    rr = np.zeros(count)
    waiting = np.arange(count)
    while len(waiting):
        rr[waiting] += rng.exponential(1000 / atrial_hz, len(waiting))
        refractory, prolongation = np.array([slow_ms, fast_ms])[rng.integers(2, size=len(waiting))].T
        waiting = waiting[rr[waiting] < refractory + prolongation * rng.random(len(waiting))]
    return rr


def _wander(count: int, rng: np.random.Generator) -> Floats:
    """Noise of unit variance that forgets itself in about ten beats."""
    memory = 0.9 ** np.arange(50)
    return np.convolve(rng.normal(size=count + len(memory) - 1), memory / np.linalg.norm(memory), "valid")
