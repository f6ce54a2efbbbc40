import numpy as np
import pytest

from atriascope import Recording
from atriascope.beats.windows import Grid, cut, delayed, reduced_rate


def sine(fs, hz=10):
    return Recording.from_array(100 * np.sin(2 * np.pi * hz * np.arange(60 * fs) / fs), fs, ["II"])


@pytest.mark.parametrize("fs", [128, 360, 1000])
def test_windows_between_samples_follow_the_formula(fs):
    times_ms = np.array([1000.0, 2000.37, 50_001.9])
    grid = Grid.covering(fs, -100, 50)
    expected = 100 * np.sin(2 * np.pi * 10 * (times_ms[:, None] + grid.times_ms) / 1000)
    assert cut(sine(fs), times_ms, grid)[:, 0] == pytest.approx(expected, abs=0.02)


def test_a_reduced_rate_keeps_the_timing():
    grid = Grid.covering(reduced_rate(1000, 200), -100, 100)
    expected = 100 * np.sin(2 * np.pi * 10 * (1234.5 + grid.times_ms) / 1000)
    assert grid.fs == 200
    assert cut(sine(1000), np.array([1234.5]), grid)[0, 0] == pytest.approx(expected, abs=0.5)


def test_samples_before_the_recording_are_missing():
    window = cut(sine(1000), np.array([50.0]), Grid.covering(1000, -100, 100))[0, 0]
    assert np.isnan(window[:50]).all()
    assert np.isfinite(window[52:]).all()


def test_a_delay_moves_a_parabola_exactly():
    x = np.arange(30.0)
    assert delayed(x**2, 2.3)[8:-4] == pytest.approx((x[8:-4] - 2.3) ** 2, rel=1e-5)
