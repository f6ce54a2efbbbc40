import numpy as np
import pytest

from atriascope.grouping.average import Average
from atriascope.pwave.electrodes import electrode_warnings
from atriascope.pwave.marks import Marks

P, QRS = Marks(-200, -100), Marks(-40, 40)


def beat(**heights_uv):
    """Each lead as the heights of its P wave and its QRS, on an offset."""
    times_ms = np.arange(-300, 300)
    p, qrs = (np.exp(-(((times_ms - at) / width) ** 2)) for at, width in [(-150, 25), (0, 15)])
    uv = np.array([500 + p_uv * p + qrs_uv * qrs for p_uv, qrs_uv in heights_uv.values()])
    return Average(1000, -300, tuple(heights_uv), uv, np.ones_like(uv), 50, 50)


@pytest.mark.parametrize(
    ("average", "p", "is_swapped"),
    [
        (beat(I=(80, 700), V6=(60, 1000)), P, False),
        (beat(I=(-80, -700), V6=(60, 1000)), P, True),
        (beat(I=(-80, -700), V6=(60, 1000)), None, True),
        (beat(I=(-80, -700), II=(50, 300)), P, True),
        (beat(I=(80, -700), V6=(60, 1000)), P, False),  # Right axis deviation.
        (beat(I=(-80, 700), V6=(-60, 1000)), P, False),  # A left atrial rhythm.
        (beat(I=(-80, -700), V6=(-60, -500)), P, False),  # Dextrocardia.
        (beat(I=(0, 0), V6=(60, 1000)), None, False),
        (beat(X=(-80, -700)), P, False),
    ],
)
def test_only_a_lead_i_that_is_inverted_as_a_whole_is_suspect(average, p, is_swapped):
    assert bool(electrode_warnings(average, QRS, p)) == is_swapped
