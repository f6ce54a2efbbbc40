"""Differences against means, with the bias and the limits of agreement."""

import numpy as np
from PySide6.QtCore import Qt, Signal

from atriascope.agreement import BlandAltman
from atriascope_app.plots.plot import Plot

_REACH_PIXELS = 10


class BlandAltmanPlot(Plot):
    """Points beyond the limits stand out. A point is named by its index in the arrays that were compared."""

    point_clicked = Signal(int)

    def __init__(self, title: str = "", unit: str = "ms") -> None:
        super().__init__(title, f"Mean ({unit})", f"Difference ({unit})")
        self._unit = unit
        self._points = np.empty((2, 0))
        self.selected: int | None = None
        self.line("faint", angle=0, dashed=False, movable=False).setValue(0)
        self._bias = self.line("accent", angle=0, dashed=False)
        self._limits = self.line("muted", angle=0), self.line("muted", angle=0)
        self._halo = self.dots("text", 15, 0.35)
        self.inside, self.outside = self.dots("accent", 7, 0.7), self.dots("danger", 8)
        self.clicked.connect(self._pick)
        self.hovered.connect(self._point_at)

    def set_agreement(self, found: BlandAltman | None, message: str = "") -> None:
        """Without a result, `message` says why."""
        self.set_message("" if found else message or "Nothing to compare.")
        self._points = np.empty((2, 0)) if found is None else np.array([found.means, found.differences])
        self.select(None)
        if found is None:
            self.set_legend([])
            return
        (low, high), known, beyond = found.limits, np.isfinite(found.differences), found.beyond_limits
        self.inside.setData(*self._points[:, known & ~beyond])
        self.outside.setData(*self._points[:, beyond])
        for line, value in zip((self._bias, *self._limits), (found.bias, low, high), strict=True):
            line.setValue(value)
        texts = (f"Bias {found.bias:.1f}", f"Limits {low:.1f} to {high:.1f} {self._unit}")
        self.set_legend(list(zip((text.replace("-", "−") for text in texts), ("accent", "muted"), strict=True)))
        means, differences = self._points[:, known]
        self.view.setRange(xRange=_room(means), yRange=_room(np.r_[differences, low, high, 0]), padding=0)

    def select(self, index: int | None) -> None:
        """Ring a point, without a signal."""
        self.selected = index
        chosen = self._points[:, [] if index is None else [index]]
        self._halo.setData(*chosen[:, np.isfinite(chosen).all(axis=0)])

    def _near(self, x: float, y: float) -> list[int]:
        """The nearest point within reach, and any that lie under it."""
        pixels = np.hypot(*((self._points.T - (x, y)) / self.view.viewPixelSize()).T)
        nearest = np.nanmin(pixels, initial=np.inf)
        return np.flatnonzero(pixels <= nearest + 1e-6).tolist() if nearest <= _REACH_PIXELS else []

    def _pick(self, x: float, y: float) -> None:
        # Clicking again goes on to the next of several points in one place.
        if near := self._near(x, y):
            index = near[(near.index(self.selected) + 1) % len(near)] if self.selected in near else near[0]
            self.select(index)
            self.point_clicked.emit(index)

    def _point_at(self, x: float, y: float) -> None:
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if self._near(x, y) else Qt.CursorShape.ArrowCursor)


def _room(values: np.ndarray) -> tuple[float, float]:
    spare = 0.08 * float(np.ptp(values)) or 1.0
    return float(values.min()) - spare, float(values.max()) + spare
