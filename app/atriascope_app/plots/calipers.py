"""Measuring a time and a voltage with the mouse."""

from typing import Any

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from atriascope_app.plots.overlay import GRAB_PIXELS, Overlay
from atriascope_app.plots.plot import Plot
from atriascope_app.plots.time_axis import format_time
from atriascope_app.widgets import theme

_CYCLE_MS = (200, 3000)
"""An interval in this range may be a cycle length, and is given as a rate too."""


class Calipers(Overlay):
    """For a plot in seconds and µV. While they are visible, a drag sets them, or moves the leg that it starts on."""

    def __init__(self, plot: Plot) -> None:
        super().__init__(plot, z=30)
        self.points: list[tuple[float, float]] = []
        self._leg = 1
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.hide()

    def set_enabled(self, enabled: bool) -> None:
        self.points = []
        self.setVisible(enabled)
        self.update()

    @property
    def text(self) -> str:
        if not self.points:
            return "Drag to measure"
        (start_s, start_uv), (end_s, end_uv) = self.points
        span_ms = abs(end_s - start_s) * 1000
        parts = [f"{span_ms:.0f} ms" if span_ms < 10_000 else format_time(span_ms / 1000, decimals=1)]
        if _CYCLE_MS[0] <= span_ms <= _CYCLE_MS[1]:
            parts.append(f"{60_000 / span_ms:.0f} bpm")
        if abs(self.y_pixel(end_uv) - self.y_pixel(start_uv)) >= 2:
            parts.append(f"{abs(end_uv - start_uv):.0f} µV")
        return " · ".join(parts)

    def draw(self, painter: QPainter) -> None:
        colour, right = theme.colour("text"), self.width() / 2
        legs = [(round(self.x_pixel(time_s)), round(self.y_pixel(uv))) for time_s, uv in self.points]
        for x, y in legs:
            if 0 <= x <= self.width():
                painter.fillRect(QRectF(x, 0, 1, self.height()), colour)
                painter.fillRect(QRectF(x - 4, y, 9, 1), colour)
        if legs:
            left, right = sorted(min(max(x, -1), self.width() + 1) for x, _ in legs)
            if right < 0 or left > self.width():
                return
            painter.fillRect(QRectF(left, 0, right - left, self.height()), theme.colour("text", 0.06))
        box = self.text_box(self.text, right + 4, self.height(), anchor=0 if legs else 0.5)
        self.draw_tag(painter, box, self.text, "text", filled=bool(legs))

    def mouseDragEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        event.accept()
        if event.isStart() or not self.points:
            down = event.buttonDownPos()
            near = [leg for leg, (at, _) in enumerate(self.points) if abs(self.x_pixel(at) - down.x()) <= GRAB_PIXELS]
            self._leg = near[-1] if near else 1
            self.points = self.points if near else [self.data_at(down)] * 2
        self.points[self._leg] = self.data_at(event.pos())
        self.update()
