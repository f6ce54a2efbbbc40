import numpy as np
import pytest

from atriascope.errors import AtriascopeError
from atriascope.progress import silent
from atriascope.recording.recording import Recording
from atriascope_app.plots.signal_cache import KEPT_TILES, TILE, SignalCache
from atriascope_app.plots.strip import SignalStrip
from atriascope_app.plots.traces import Lanes
from window_helpers import drag, settle

SPIKE = 1_234_567


def hour(reads):
    """A sawtooth of 1 µV per sample, with one tall sample."""

    def source(start, stop):
        reads.append(stop - start)
        samples = np.arange(start, stop)
        return np.where(samples == SPIKE, 5000, samples % 1000).astype(np.float32)[None]

    return Recording("hour", 1000.0, ("II",), 3_600_000, source)


def measured(strip):
    return {unit: int(value) for value, unit in map(str.split, strip.calipers.text.split(" · "))}


@pytest.fixture
def strip(window, qtbot):
    made = SignalStrip(window.run)
    qtbot.addWidget(made)
    made.resize(900, 200)
    made.show()
    return made


def test_one_tall_sample_shows_at_every_zoom(window, strip):
    reads = []
    strip.set_signal(hour(reads), ["II"])
    for span_s in (3600, 400, 200, 8, 0.5):
        strip.centre_on(SPIKE / 1000, span_s)
        settle(window)
        x, y = strip.trace.getData()
        assert np.nanmax(y) - strip.lanes.zero[0] == pytest.approx(5000)
        assert x[np.nanargmax(y)] == pytest.approx(SPIKE / 1000, abs=span_s / 500)
        assert len(x) < 3 * strip.width()
    assert max(reads) <= TILE


def test_samples_are_right_across_tiles_and_few_are_kept():
    cache = SignalCache(hour([]))
    for start in range(TILE - 100, 40 * TILE, TILE):
        while numbers := cache.missing(start, start + 200):
            cache.keep(cache.read(numbers, silent))
        times_s, uv = cache.points(start, start + 200, [0], 1000)
        np.testing.assert_allclose(times_s * 1000, np.arange(start, start + 200))
        np.testing.assert_array_equal(uv[0], np.arange(start, start + 200) % 1000)
    assert len(cache.missing(0, 7 * TILE)) == 8 < KEPT_TILES


def test_a_drag_scrolls_and_with_calipers_measures(window, strip):
    strip.set_signal(hour([]), ["II"])
    strip.show_range(10, 14)
    zero = strip.lanes.zero[0]
    strip.calipers.set_enabled(True)
    drag(strip, (11, zero), (11.8, zero + 500))
    # Mouse positions are whole pixels.
    pixel_s, pixel_uv = strip.view.viewPixelSize()
    assert measured(strip) == {
        "ms": pytest.approx(800, abs=1000 * pixel_s),
        "bpm": 75,
        "µV": pytest.approx(500, abs=pixel_uv),
    }
    drag(strip, (11, zero), (10.8, zero + 500))
    assert measured(strip) == {"ms": pytest.approx(1000, abs=1000 * pixel_s), "bpm": 60}
    assert strip.range_s == (10, 14)
    strip.calipers.set_enabled(False)
    drag(strip, (13, zero), (12, zero))
    assert strip.range_s == pytest.approx((11, 15), abs=0.01)


def test_a_signal_that_cannot_be_read_says_so(window, strip):
    def source(start, stop):
        raise AtriascopeError("The file is gone.")

    strip.set_signal(Recording("gone", 1000.0, ("II",), 9000, source), ["II"])
    settle(window)
    assert strip.message == "The file is gone."


def test_lanes_share_one_scale_and_a_trace_stops_at_their_edge():
    lanes = Lanes.stacked(np.array([-100.0, -50]), np.array([100.0, 50]), margin=0)
    assert (lanes.zero.tolist(), lanes.extent) == ([-100, -250], (-300, 0))
    x = np.arange(7.0)
    uv = np.array([[0, 10, 900, 900, 900, 10, 0], [0, 900, 0, -900, 0, 0, 0]], float)
    np.testing.assert_array_equal(lanes.path(x, uv)[1][:7], [-100, -90, 0, np.nan, 0, -90, -100])
    assert np.flatnonzero(lanes.strays(x, uv, 3)[1]).tolist() == [2]
