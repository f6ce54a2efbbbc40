"""Catching a widget's drawing as shapes in pixels, with pens as wide as they look.

Plots draw in data coordinates with cosmetic pens. Enlarged as they are, their lines would thin to hairs. Qt's own SVG
generator keeps those coordinates to six digits, so that a beat late in a Holter collapses.
"""

import math
from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QFont,
    QFontInfo,
    QImage,
    QPaintDevice,
    QPaintEngine,
    QPainter,
    QPainterPath,
    QPen,
    QPixmap,
    QPolygonF,
    QTextItem,
    QTransform,
)
from PySide6.QtWidgets import QWidget

from atriascope_app.widgets import theme


class FlatEngine(QPaintEngine):
    """A subclass gives `shape`, `drawTextItem` and `drawImage`. Qt reduces all other drawing to those."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(QPaintEngine.PaintEngineFeature.AllFeatures)
        self.page = QRectF(widget.rect())
        self.dpi = widget.logicalDpiY()

    def shape(self, path: QPainterPath, brush: QBrush, pen: QPen) -> None:
        """The path and the pen's width are in the widget's pixels."""
        raise NotImplementedError

    def clip(self) -> QRectF:
        painter, clip = self.painter(), self.page
        if not self.systemClip().isEmpty():
            clip = clip & QRectF(self.systemClip().boundingRect())
        return clip & painter.deviceTransform().mapRect(painter.clipBoundingRect()) if painter.hasClipping() else clip

    def begin(self, device: QPaintDevice) -> bool:
        return True

    def end(self) -> bool:
        return True

    def type(self) -> QPaintEngine.Type:
        return QPaintEngine.Type.User

    def updateState(self, state: Any) -> None:
        """The state is read from the painter when it is needed."""

    def drawPath(self, path: QPainterPath) -> None:
        self._flatten(path, self.painter().brush())

    def drawPolygon(self, points: Iterable[Any], mode: QPaintEngine.PolygonDrawMode) -> None:
        path = QPainterPath()
        path.addPolygon(QPolygonF([QPointF(point) for point in points]))
        if mode == QPaintEngine.PolygonDrawMode.PolylineMode:
            self._flatten(path, QBrush())
        else:
            path.closeSubpath()
            self.drawPath(path)

    def drawPixmap(self, target: QRectF, pixmap: QPixmap, source: QRectF) -> None:  # type: ignore[override]
        self.drawImage(target, pixmap.toImage(), source)

    def _flatten(self, path: QPainterPath, brush: QBrush) -> None:
        transform, pen = self.painter().deviceTransform(), QPen(self.painter().pen())
        path = transform.map(path)
        if pen.style() == Qt.PenStyle.NoPen and brush.style() == Qt.BrushStyle.NoBrush:
            return
        if pen.isCosmetic():
            pen.setWidthF(max(pen.widthF() / theme.pixel_ratio(), 1))
        else:
            pen.setWidthF((pen.widthF() or 1) * math.sqrt(abs(transform.determinant())))
        pen.setCosmetic(False)
        reach = pen.widthF() + 1
        if not path.isEmpty() and path.controlPointRect().adjusted(-reach, -reach, reach, reach).intersects(
            self.clip()
        ):
            self.shape(path, brush, pen)


class FlatDevice(QPaintDevice):
    """What a painter needs in order to paint through a `FlatEngine`."""

    def __init__(self, engine: FlatEngine) -> None:
        super().__init__()
        self._engine = engine

    def paintEngine(self) -> QPaintEngine:
        return self._engine

    def metric(self, metric: QPaintDevice.PaintDeviceMetric) -> int:
        kind = QPaintDevice.PaintDeviceMetric
        return {
            kind.PdmWidth: int(self._engine.page.width()),
            kind.PdmHeight: int(self._engine.page.height()),
            kind.PdmDepth: 32,
            kind.PdmDevicePixelRatio: 1,
            kind.PdmDevicePixelRatioScaled: int(QPaintDevice.devicePixelRatioFScale()),
        }.get(metric, self._engine.dpi)


class Enlarger(FlatEngine):
    """Paints everything, lines included, `scale` times as large with another painter."""

    def __init__(self, widget: QWidget, target: QPainter, scale: int) -> None:
        super().__init__(widget)
        self._target, self._scale = target, QTransform.fromScale(scale, scale)
        target.setRenderHint(QPainter.RenderHint.Antialiasing)

    def shape(self, path: QPainterPath, brush: QBrush, pen: QPen) -> None:
        target = self._ready(QTransform())
        target.setBrush(brush)
        target.setPen(pen)
        target.drawPath(path)

    def drawTextItem(self, point: QPointF, item: QTextItem) -> None:  # type: ignore[override]
        target, font = self._ready(self.painter().deviceTransform()), QFont(item.font())
        font.setPixelSize(QFontInfo(font).pixelSize())
        target.setFont(font)
        target.setPen(self.painter().pen())
        target.drawText(point, item.text())

    def drawImage(self, target: QRectF, image: QImage, source: QRectF, *_: Any) -> None:  # type: ignore[override]
        self._ready(self.painter().deviceTransform()).drawImage(target, image, source)

    def _ready(self, transform: QTransform) -> QPainter:
        self._target.setTransform(self._scale)
        self._target.setClipRect(self.clip())
        self._target.setTransform(transform, True)
        self._target.setOpacity(self.painter().opacity())
        return self._target
