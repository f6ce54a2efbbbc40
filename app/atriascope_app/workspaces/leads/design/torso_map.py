"""The torso, cut open along the spine and laid flat, with its potentials and its electrodes."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from atriascope.arrays import Floats
from atriascope.leads.design.maps import Maps
from atriascope.leads.design.surface import around_deg
from atriascope_app.plots.heat_map import HeatMap
from atriascope_app.plots.overlay import Overlay
from atriascope_app.widgets import theme
from atriascope_app.widgets.parts import tooltip

_COLUMNS, _ROWS = 240, 140
_SIDES = ((-180, "±180 spine"), (-90, "−90 right"), (0, "0 sternum"), (90, "90 left"), (180, "±180 spine"))
_REACH_PIXELS = 12
_MARK_PIXELS = 4.5


class _Electrodes(Overlay):
    def __init__(self, plot: HeatMap) -> None:
        super().__init__(plot)
        self.places: Floats = np.empty((0, 2))
        self.chosen: Mapping[int, str] = {}

    def pixels(self) -> Floats:
        return np.column_stack([self.x_pixel(self.places[:, 0]), self.y_pixel(self.places[:, 1])])

    def draw(self, painter: QPainter) -> None:
        points = [QPointF(x, y) for x, y in self.pixels()]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.brush("text", 0.4))
        for point in points:
            painter.drawEllipse(point, 1.6, 1.6)
        reach = QPointF(_MARK_PIXELS, _MARK_PIXELS)
        taken = [QRectF(points[row] - reach, points[row] + reach) for row in self.chosen]
        for row, name in self.chosen.items():
            box = min(self._boxes(name, points[row]), key=lambda box: sum(_overlap(box, other) for other in taken))
            taken.append(box)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.brush("surface", 0.75))
            painter.drawRoundedRect(box, 3, 3)
            painter.setPen(theme.colour("text"))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
        painter.setPen(theme.pen("surface", 1.5))
        painter.setBrush(theme.brush("text"))
        for row in self.chosen:
            painter.drawEllipse(points[row], _MARK_PIXELS, _MARK_PIXELS)

    def _boxes(self, name: str, point: QPointF) -> list[QRectF]:
        """Room for a label above, below, left and right of its electrode."""
        x, y, line, gap = point.x(), point.y(), self.metrics.height() + 1, _MARK_PIXELS + 1
        places = (x, y - line - gap, 0.5), (x, y + gap, 0.5), (x - gap, y - line / 2, 1), (x + gap, y - line / 2, 0)
        return [self.text_box(name, *place).adjusted(2, 1, -2, -1) for place in places]


class TorsoMap(HeatMap):
    picked = Signal(int)
    """The row of the electrode that was clicked."""

    def __init__(self) -> None:
        super().__init__(x="Round the torso (°)", y="Height (mm)", z="Potential (µV)", diverging=True)
        self.electrodes = _Electrodes(self)
        self._maps: Maps | None = None
        self._checksum: int | None = None
        self._mesh: Any = None
        self.set_ticks("bottom", _SIDES)
        self.clicked.connect(self._pick)
        self.hovered.connect(self._name)

    def show_maps(self, maps: Maps, chosen: Mapping[int, str]) -> None:
        """`chosen` labels the electrodes of a montage, by their rows."""
        from scipy.spatial import Delaunay, QhullError

        self._maps, self.electrodes.chosen = maps, chosen
        if maps.checksum != self._checksum:
            self._checksum, self._mesh, down_mm = maps.checksum, None, maps.positions_mm[:, 1]
            places = np.column_stack([around_deg(maps.positions_mm), (down_mm.min() + down_mm.max()) / 2 - down_mm])
            self.electrodes.places = places
            # A copy on either side closes the seam at the spine. A single belt has no area to colour.
            with suppress(QhullError):
                self._mesh = Delaunay(np.vstack([np.add(places, (turn, 0)) for turn in (-360, 0, 360)]) * (2.5, 1))
        self.electrodes.update()

    def show_sample(self, sample: int) -> None:
        from scipy.interpolate import CloughTocher2DInterpolator

        assert self._maps is not None
        excerpt, half_mm = self._maps.excerpt, max(self.electrodes.places[:, 1].max(), 10.0)
        values = np.full((_ROWS, _COLUMNS), np.nan)
        if self._mesh is not None:
            # The top and bottom rows of a scattered array leave thin triangles, which would streak.
            degrees, heights = np.linspace(-180, 180, _COLUMNS), np.linspace(-half_mm, half_mm, _ROWS) * 0.999
            potential = CloughTocher2DInterpolator(self._mesh, np.tile(excerpt.uv[:, sample], 3))
            values = potential(*np.meshgrid(2.5 * degrees, heights))
        top = float(np.percentile(np.abs(excerpt.uv), 99.8))
        self.set_image(values, (-180, 180), (-half_mm, half_mm), (-top, top))
        self.view.setRange(xRange=(-215, 215), yRange=(-1.08 * half_mm, 1.08 * half_mm), padding=0)

    def _near(self, x: float, y: float) -> int | None:
        layer = self.electrodes
        distances = np.linalg.norm(layer.pixels() - (layer.x_pixel(x), layer.y_pixel(y)), axis=1)
        return int(np.argmin(distances)) if len(distances) and distances.min() <= _REACH_PIXELS else None

    def _pick(self, x: float, y: float) -> None:
        if (row := self._near(x, y)) is not None:
            self.picked.emit(row)

    def _name(self, x: float, y: float) -> None:
        row = self._near(x, y)
        if row is None or self._maps is None:
            self.setToolTip("")
        else:
            verb = "take it out" if row in self.electrodes.chosen else "add it"
            self.setToolTip(tooltip(f"{self._maps.electrodes[row]}: click to {verb}"))


def _overlap(first: QRectF, second: QRectF) -> float:
    shared = first.intersected(second)
    return shared.width() * shared.height()
