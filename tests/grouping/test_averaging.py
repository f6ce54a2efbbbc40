import numpy as np
import pytest

from atriascope import Recording
from atriascope.beats.windows import Grid
from atriascope.grouping.averaging import average_groups, beats_for_noise, pooled, realigned, without
from atriascope.grouping.compare import correlations, difference

GRID, WINDOW = Grid.covering(1000, -300, 100), (-250, 0)
TIMES = 500.0 + 500 * np.arange(200)


def bump(t_ms):
    return 100 * np.exp(-(((t_ms + 120) / 25) ** 2))


def beats(noise_uv, delay_ms=0.0, seed=0):
    t = np.arange(101_000)
    noise = np.random.default_rng(seed).normal(0, 1, len(t)) * np.resize(np.repeat(noise_uv, 500), len(t))
    return Recording.from_array(bump(t % 500 - 500 - delay_ms) + noise, 1000, ["II"])


def average(signal, which=slice(None), weights=None):
    times = TIMES[which]
    weights = np.ones(len(times)) if weights is None else weights
    return average_groups(signal, times, np.zeros(len(times), int), weights, GRID, WINDOW)[0]


def test_noise_falls_with_the_root_of_the_count():
    found = average(beats([20]))
    error = found.uv[0] - bump(GRID.times_ms)
    assert found.noise_uv.mean() == pytest.approx(20 / 200**0.5, rel=0.03)
    assert error.std() == pytest.approx(20 / 200**0.5, rel=0.12)


def test_weights_give_the_inverse_variance_noise():
    found = average(beats([5, 50]), weights=np.resize([1 / 25, 1 / 2500], 200))
    assert found.noise_uv[0, found.span(*WINDOW)].mean() == pytest.approx((100 / 25 + 100 / 2500) ** -0.5, rel=0.05)


def test_the_count_for_a_noise_target_follows_the_formula():
    assert beats_for_noise(beats([20]), TIMES, np.ones(200), WINDOW, ["II"], 2.0) == pytest.approx(100, abs=4)


def test_pooling_and_removing_agree_with_averaging_anew():
    signal = beats([20])
    whole, first, rest = average(signal), average(signal, slice(50)), average(signal, slice(50, None))
    assert pooled([first, rest]).uv == pytest.approx(whole.uv, abs=1e-3)
    assert pooled([first, rest]).noise_uv == pytest.approx(whole.noise_uv, rel=0.03)
    assert without(whole, first).uv == pytest.approx(rest.uv, abs=1e-3)


def test_a_lone_beat_reports_its_own_noise():
    assert average(beats([20]), slice(1)).noise_uv.mean() == pytest.approx(20, rel=0.2)


def test_a_known_lag_is_found_and_undone():
    first, later = average(beats([0])), average(beats([0], delay_ms=13.4))
    alike, lags = correlations([first, later], ["II"], WINDOW)
    assert alike[0, 1] > 0.995
    assert lags == pytest.approx(np.array([[0, 13.4], [-13.4, 0]]), abs=0.5)
    assert realigned(later, 13.4).uv[0, 30:300] == pytest.approx(first.uv[0, 30:300], abs=0.1)


def test_two_averages_of_one_shape_differ_by_their_noise():
    found = difference(average(beats([20])), average(beats([20], seed=1)), ["II"], WINDOW)
    assert found.times_noise == pytest.approx(1, abs=0.15)
