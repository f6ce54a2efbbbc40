"""A plot's title and legend, above the data and never over it."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPainter
from PySide6.QtWidgets import QGraphicsSceneResizeEvent, QGraphicsWidget

from atriascope_app.widgets import theme

_KEY_WIDTH, _ENTRY_GAP, _MOST_LINES = 16, 12, 3
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


class Heading(QGraphicsWidget):
    """The legend stands to the right of the title, or on lines of its own if it does not fit there."""

    def __init__(self, font: QFont) -> None:
        super().__init__()
        self.title = ""
        self.legend: list[tuple[str, theme.Colour]] = []
        self._font, self._bold = font, QFont(font)
        self._bold.setWeight(QFont.Weight.DemiBold)
        self._line = QFontMetricsF(font).height() + 3
        self._places: list[QRectF] = []
        self._arrange()

    def set_content(self, title: str, legend: Sequence[tuple[str, theme.Colour]]) -> None:
        if (title, list(legend)) != (self.title, self.legend):
            self.title, self.legend = title, list(legend)
            self._arrange()
            self.update()

    def resizeEvent(self, event: QGraphicsSceneResizeEvent) -> None:
        self._arrange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        width = self.size().width()
        painter.setFont(self._bold)
        painter.setPen(theme.colour("text"))
        title = QFontMetricsF(self._bold).elidedText(self.title, Qt.TextElideMode.ElideRight, width)
        painter.drawText(QRectF(0, 0, width, self._line), _LEFT, title)
        painter.setFont(self._font)
        painter.setPen(theme.colour("muted"))
        for (text, colour), place in zip(self.legend, self._places, strict=False):
            painter.fillRect(QRectF(place.left(), round(place.center().y()) - 2, 11, 4), theme.colour(colour))
            painter.drawText(place.adjusted(_KEY_WIDTH, 0, 0, 0), _LEFT, text)

    def _arrange(self) -> None:
        width, metrics = self.size().width(), QFontMetricsF(self._font)
        widths = [_KEY_WIDTH + metrics.horizontalAdvance(text) + _ENTRY_GAP for text, _ in self.legend]
        left, line = width - sum(widths) + _ENTRY_GAP - 2, 0
        if widths and left < QFontMetricsF(self._bold).horizontalAdvance(self.title) + _ENTRY_GAP:
            left, line = 0, int(bool(self.title))
        self._places = []
        for entry in widths:
            if left and left + entry - _ENTRY_GAP > width:
                if line + 1 == _MOST_LINES:
                    break
                left, line = 0, line + 1
            self._places.append(QRectF(left, line * self._line, entry, self._line))
            left += entry
        # Even without a heading, the topmost tick label needs room.
        height = (line + 1) * self._line + 6 if self.title or widths else 6
        self.setMinimumHeight(height)
        self.setMaximumHeight(height)
