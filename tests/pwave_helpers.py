"""Working the P waves and QRS workspaces in tests."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from window_helpers import LEFT, NO_MODIFIER, drag, wait

CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


def middle(plot):
    """A y that is inside the plot."""
    wait(0)
    return plot.view.viewRect().center().y()


def move_mark(workspace, which, time_ms, release=True):
    plot = workspace.average
    drag(plot, (plot.marks.positions[which], middle(plot)), (time_ms, middle(plot)), release=release)


def click_group(workspace, number, ctrl=False):
    groups = workspace.group_list
    wait(0)
    place = groups.visualRect(groups.model().index(number - 1)).center()
    QTest.mouseClick(groups.viewport(), LEFT, CTRL if ctrl else NO_MODIFIER, place)
    wait(0)


def figures(workspace):
    """The large numbers as they read, in ms: P duration and PQ, or the QRS duration."""
    verdict = workspace.measurements.verdict if workspace.wave == "P" else workspace.verdict
    texts = [label.text() for label in verdict.values.values()]
    return tuple(None if text == "–" else int(text.removesuffix(" ms")) for text in texts)
