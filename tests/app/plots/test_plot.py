"""Axes, decimation and the heat map."""

from datetime import datetime

import numpy as np
import pytest

from atriascope_app.plots.decimate import min_max, one_path
from atriascope_app.plots.heat_map import HeatMap
from atriascope_app.plots.plot import Plot
from atriascope_app.plots.time_axis import format_time
from window_helpers import click, drag, pixel

EVENING = datetime(2020, 1, 1, 22, 40, 30)


def shown(qtbot, plot):
    qtbot.addWidget(plot)
    plot.resize(700, 300)
    plot.show()
    return plot


def labels(axis, low, high):
    axis.setRange(low, high)
    ((step, values),) = axis.tickValues(low, high, 600)
    return axis.tickStrings(values, 1, step)


@pytest.mark.parametrize(
    ("seconds", "start", "decimals", "text"),
    [
        (75, None, 0, "1:15"),
        (59.96, None, 1, "1:00.0"),
        (3661.5, None, 2, "1:01:01.50"),
        (4800, EVENING, 0, "00:00:30"),
    ],
)
def test_times_read_as_on_a_clock(seconds, start, decimals, text):
    assert format_time(seconds, start, decimals) == text


def test_the_time_axis_has_round_ticks_from_a_day_to_a_beat(qtbot):
    plot = shown(qtbot, Plot(x="Time", time_axis=True))
    axis = plot.time_axis
    assert labels(axis, 0, 86400) == ["0:00:00", "6:00:00", "12:00:00", "18:00:00", "24:00:00"]
    assert axis.labelText == "Time (h:min:s)"
    assert labels(axis, 59.9, 60.5) == [f"{'0:59.9' if tenth < 0 else f'1:00.{tenth}'}" for tenth in range(-1, 6)]
    assert axis.labelText == "Time (min:s)"
    axis.set_start(EVENING)
    assert labels(axis, 0, 86400) == ["00:00:00", "06:00:00", "12:00:00", "18:00:00"]


def test_values_stay_in_the_unit_of_the_label(qtbot):
    plot = shown(qtbot, Plot(y="<i>Level (µV)"))
    axis = plot.getAxis("left")
    assert labels(axis, -20000, 20000)[-1] == "20000"
    assert axis.label.toPlainText().strip() == "<i>Level (µV)"


def test_decimation_keeps_every_spike_and_every_long_gap():
    uv = np.zeros((2, 100_000), np.float32)
    uv[0, 12_345], uv[1, 99_999], uv[1, 50_000:51_000] = 7, -3, np.nan
    samples, points = min_max(uv, 500)
    assert points.shape == (2, 1000)
    assert abs(samples[points[0].argmax()] - 12_345) <= 100
    assert (points[0].max(), np.nanmin(points[1]), np.isnan(points[1]).sum()) == (7, -3, 10)


def test_traces_in_one_path_are_not_joined():
    x, y = one_path(np.array([0.0, 1.0]), np.array([[1, 2], [3, 4]]))
    np.testing.assert_array_equal([x, y], [[0, 1, 1, 0, 1, 1], [1, 2, np.nan, 3, 4, np.nan]])


def test_a_line_follows_the_mouse(qtbot):
    plot = shown(qtbot, Plot())
    plot.view.setRange(xRange=(0, 100), yRange=(0, 1))
    line = plot.line(movable=True)
    line.setValue(20)
    drag(plot, (20, 0.5), (60, 0.5))
    assert line.value() == pytest.approx(60, abs=0.3)


def test_a_matrix_has_its_first_row_on_top(qtbot):
    matrix, cells = shown(qtbot, HeatMap(z="Share")), []
    matrix.set_matrix([[0, 0, 1], [0, 0, 0]], "ab", "xyz")
    matrix.cell_clicked.connect(lambda *cell: cells.append(cell))
    click(matrix, 2, 0)
    assert cells == [(0, 2)]
    top, bottom = (pixel(matrix, 2, row).toPoint() for row in (0, 1))
    picture = matrix.grab().toImage()
    assert top.y() < bottom.y()
    assert picture.pixelColor(top) != picture.pixelColor(bottom) == picture.pixelColor(pixel(matrix, 0, 0).toPoint())
