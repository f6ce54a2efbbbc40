"""A day's beats as dots. A scatter item draws each symbol on its own, and would take a second."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPaintEngine, QPainter

from atriascope.arrays import Floats
from atriascope_app.plots.overlay import Overlay
from atriascope_app.plots.plot import Plot
from atriascope_app.widgets import theme
from atriascope_app.widgets.theme import Colour

AF, OTHER, REJECTED = "warning", "accent", "muted"
"""The colours of beats, in every view."""
_SIZES = ((150, 5, 0.9), (1500, 3, 0.8), (12_000, 2, 0.55), (np.inf, 1, 0.45))
"""Up to so many dots in view: their size in pixels and their opacity."""


_MOST_EXPORTED_SHAPES = 5000
"""More dots go into a picture as one image: as shapes, a day of them takes seconds and makes a huge SVG."""
_EXPORT_SCALE = 3


class Layer(NamedTuple):
    x: Floats
    y: Floats
    colour: Colour


class Cloud(Overlay):
    def __init__(self, plot: Plot) -> None:
        super().__init__(plot, z=5)
        self.layers: Sequence[Layer] = ()

    def set_layers(self, layers: Sequence[Layer]) -> None:
        self.layers = layers
        self.update()

    def draw(self, painter: QPainter) -> None:
        shown = []
        for layer in self.layers:
            x, y = self.x_pixel(layer.x), self.y_pixel(layer.y)
            inside = (x >= 0) & (x <= self.width()) & (y >= 0) & (y <= self.height())
            shown.append(Layer(x[inside], y[inside], layer.colour))
        count = sum(len(x) for x, _, _ in shown)
        size, alpha = next(style for most, *style in _SIZES if count <= most)
        if count <= _MOST_EXPORTED_SHAPES or painter.paintEngine().type() != QPaintEngine.Type.User:
            _draw_dots(painter, shown, size, alpha, theme.pixel_ratio())
            return
        image = QImage((self.size() * _EXPORT_SCALE).toSize(), QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as own:
            own.scale(_EXPORT_SCALE, _EXPORT_SCALE)
            _draw_dots(own, shown, size, alpha, _EXPORT_SCALE)
        painter.drawImage(self.rect(), image)


def _draw_dots(painter: QPainter, layers: Sequence[Layer], size: float, alpha: float, scale: float) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, size > 2)
    for x, y, colour in layers:
        pen = theme.pen(colour, alpha=alpha)
        pen.setWidthF(size * scale)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap if size > 2 else Qt.PenCapStyle.SquareCap)
        painter.setPen(pen)
        if len(x):
            painter.drawPointsNp(x, y)  # type: ignore[arg-type]


def rr_range_ms(rr_ms: Floats) -> tuple[float, float]:
    """Round limits that hold all but the oddest intervals."""
    known = rr_ms[np.isfinite(rr_ms)]
    low, high = np.percentile(known, (0.1, 99.8)) if len(known) else (400, 1200)
    return max(np.floor(low / 100 - 0.5) * 100, 0.0), np.ceil(min(high, 4000) / 100 + 0.5) * 100
