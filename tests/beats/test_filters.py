import numpy as np
import pytest
from scipy import ndimage

from atriascope.beats.filters import filtered, low_pass, running_extreme, running_quantile

SIGNAL = np.random.default_rng(0).normal(0, 1, (2, 1003)).astype(np.float32)


@pytest.mark.parametrize("step", [1, 3, 10])
def test_filtering_agrees_with_scipy(step):
    taps = low_pass(36, 0.07, 500)
    expected = ndimage.convolve1d(SIGNAL, taps, mode="mirror")[:, ::step]
    np.testing.assert_allclose(filtered(SIGNAL, taps, step), expected, atol=1e-5)


def test_odd_mirroring_keeps_a_ramp():
    ramp = np.arange(100.0)[None]
    np.testing.assert_allclose(filtered(ramp, low_pass(3, 0.2, 100), odd=True), ramp, atol=1e-4)


@pytest.mark.parametrize("reach", [0, 1, 6, 80])
def test_running_maximum_agrees_with_scipy(reach):
    expected = ndimage.maximum_filter1d(SIGNAL, 2 * reach + 1)
    np.testing.assert_array_equal(running_extreme(SIGNAL, reach, np.maximum), expected)


def test_running_quantile_leaves_out_gaps():
    values = np.array([[1, 5, 3, np.nan, np.nan, np.nan, 9]])
    assert running_quantile(values, 1, 0.5).tolist() == [[5, 3, 5, 3, 0, 9, 9]]
