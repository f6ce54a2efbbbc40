"""Leads one below the other on one µV scale, and the bar that gives that scale."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from atriascope.arrays import Floats
from atriascope_app.plots.decimate import one_path
from atriascope_app.plots.overlay import Overlay
from atriascope_app.plots.plot import Plot
from atriascope_app.widgets import theme

_LEAST_UV = 20.0
_LEAST_SHARE = 0.3
"""A flat lead still gets this share of the tallest one's room, so that its name does not touch the next."""


@dataclass(frozen=True, eq=False)
class Lanes:
    """Where each lead lies on a plot's y axis, which is in µV. All three arrays are (leads,)."""

    zero: Floats
    bottom: Floats
    top: Floats

    @classmethod
    def stacked(cls, low_uv: Floats, high_uv: Floats, margin: float = 0.15) -> "Lanes":
        """Room for each lead's range, the first at the top. `margin` is a share of the mean range."""
        low, high = np.fmin(low_uv, 0.0).astype(float), np.fmax(high_uv, 0.0).astype(float)
        least = _LEAST_SHARE * max(float((high - low).max(initial=0)), _LEAST_UV)
        below, above = np.maximum(-low, least / 2), np.maximum(high, least / 2)
        spare = margin * (below + above).mean() if len(low) else 0
        bottom = -np.cumsum(below + above + 2 * spare)
        return cls(bottom + below + spare, bottom, bottom + below + above + 2 * spare)

    @property
    def extent(self) -> tuple[float, float]:
        return (float(self.bottom.min()), float(self.top.max())) if len(self.zero) else (0.0, 1.0)

    def take(self, rows: list[int] | slice) -> "Lanes":
        """Some of the lanes. Naming one twice overlays two leads in it."""
        return Lanes(self.zero[rows], self.bottom[rows], self.top[rows])

    def placed(self, uv: Floats) -> Floats:
        """(..., leads, samples) as y values, held within the lanes."""
        return np.clip(uv + self.zero[:, None], self.bottom[:, None], self.top[:, None])

    def path(self, x: Floats, uv: Floats) -> tuple[Floats, Floats]:
        """(..., leads, samples) as one curve. A trace stops where it leaves its lane, as a QRS does beside a P wave."""
        y = self.placed(uv)
        out = (y >= self.top[:, None]) | (y <= self.bottom[:, None])
        level = np.diff(y, prepend=y[..., :1]) == 0, np.diff(y, append=y[..., -1:]) == 0
        y[out & level[0] & level[1]] = np.nan
        return one_path(x, y.reshape(-1, len(x)))

    def outline(self, x: Floats, low_uv: Floats, high_uv: Floats) -> tuple[Floats, Floats, Floats]:
        """The arguments of `Band.set_band` for a band in each lane. Between lanes the band has no width."""
        low, high = self.placed(np.nan_to_num(low_uv)), self.placed(np.nan_to_num(high_uv))
        high[:, [0, -1]] = low[:, [0, -1]]
        return np.tile(x, len(low)), low.ravel(), high.ravel()


class ScaleBar(Overlay):
    """A round number of µV, in the lower left corner (or the right) of a plot whose y axis is in µV."""

    def __init__(self, plot: Plot, right: bool = False) -> None:
        super().__init__(plot, z=5)
        self._right = right

    @property
    def size_uv(self) -> float:
        most = min(60.0, 0.5 * self.height()) / (self.y_pixel(0.0) - self.y_pixel(1.0))
        power = 10.0 ** math.floor(math.log10(most))
        return next(step * power for step in (5, 2, 1) if step * power <= most * 1.001)

    def draw(self, painter: QPainter) -> None:
        size_uv = self.size_uv
        length = round(self.y_pixel(0.0) - self.y_pixel(size_uv))
        text = f"{size_uv / 1000:g} mV" if size_uv >= 1000 else f"{size_uv:g} µV"
        x, top = round(self.width() - 4 if self._right else 8), round(self.height() - length - 5)
        box = self.text_box(text, x + 2 * (not self._right), top + (length - self.metrics.height()) / 2, self._right)
        painter.fillRect(box, theme.colour("surface", 0.85))
        painter.fillRect(QRectF(x, top, 2, length), theme.colour("muted"))
        painter.setPen(theme.colour("muted"))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
