"""A widget's drawing as plain SVG, which needs nothing that a viewer or an editor may lack."""

import html
import re
from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QBuffer, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QFontInfo,
    QImage,
    QPainter,
    QPainterPath,
    QPen,
    QTextItem,
)
from PySide6.QtWidgets import QWidget

from atriascope_app.shell.flat_painting import FlatEngine

# An image with no more pixels than this, and enlarged, is a matrix: its cells become rectangles.
_MOST_CELLS = 1024
_IMAGE_SCALE = 3
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_CAPS = {Qt.PenCapStyle.FlatCap: "butt", Qt.PenCapStyle.SquareCap: "square", Qt.PenCapStyle.RoundCap: "round"}


class SvgEngine(FlatEngine):
    """Paint through it, then take the `document`."""

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._width, self._height = widget.width(), widget.height()
        self._groups: list[tuple[str, list[str]]] = []
        """Runs of elements, each with the rectangle that clips them."""

    def document(self) -> str:
        clips: dict[str, int] = {}
        body = []
        for clip, elements in self._groups:
            body += [f'<g clip-path="url(#clip{clips.setdefault(clip, len(clips))})">', *elements, "</g>"]
        return "\n".join(
            [
                '<?xml version="1.0" encoding="UTF-8"?>',
                '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.1" '
                f'width="{self._width}" height="{self._height}" viewBox="0 0 {self._width} {self._height}" '
                'stroke-linejoin="round">',
                "<defs>",
                *(f'<clipPath id="clip{number}"><rect {clip}/></clipPath>' for clip, number in clips.items()),
                "</defs>",
                *body,
                "</svg>\n",
            ]
        )

    def drawTextItem(self, point: QPointF, item: QTextItem) -> None:  # type: ignore[override]
        if not (text := _NOT_XML.sub(" ", item.text())).strip():
            return
        t, font = self.painter().deviceTransform(), QFontInfo(item.font())
        at = t.map(point)
        matrix = " ".join(f"{value:.6g}" for value in (t.m11(), t.m12(), t.m21(), t.m22(), at.x(), at.y()))
        style = ' font-weight="bold"' * font.bold() + ' font-style="italic"' * font.italic()
        self._add(
            f'<text transform="matrix({matrix})" font-family="{html.escape(font.family())}, Arial, sans-serif" '
            f'font-size="{font.pixelSize()}"{style} {self._paint("fill", self.painter().pen().brush())} '
            f'xml:space="preserve">{html.escape(text)}</text>'
        )

    def drawImage(self, target: QRectF, image: QImage, source: QRectF, *_: Any) -> None:  # type: ignore[override]
        transform = self.painter().deviceTransform()
        whole = transform.mapRect(target)
        pixels = source.width() * source.height()
        if 0 < pixels <= _MOST_CELLS and whole.width() > 4 * source.width():
            self._cells(target, image.copy(source.toRect()))
        elif not (area := QRectF((whole & self.clip()).toAlignedRect())).isEmpty():
            # Resampled here, because viewers blur an enlarged image each in their own way.
            part = QImage(area.size().toSize() * _IMAGE_SCALE, QImage.Format.Format_ARGB32_Premultiplied)
            part.fill(Qt.GlobalColor.transparent)
            with QPainter(part) as painter:
                painter.scale(_IMAGE_SCALE, _IMAGE_SCALE)
                painter.translate(-area.topLeft())
                painter.setTransform(transform, True)
                painter.setOpacity(self.painter().opacity())
                painter.drawImage(target, image, source)
            buffer = QBuffer()
            part.save(buffer, "PNG")  # type: ignore[call-overload]
            encoded = bytes(buffer.data().toBase64().data()).decode()
            self._add(f'<image {_rectangle(area)} xlink:href="data:image/png;base64,{encoded}"/>')

    def _cells(self, target: QRectF, image: QImage) -> None:
        width, height = target.width() / image.width(), target.height() / image.height()
        transform = self.painter().deviceTransform()
        for row in range(image.height()):
            for column in range(image.width()):
                cell = transform.mapRect(QRectF(target.x() + column * width, target.y() + row * height, width, height))
                if (colour := image.pixelColor(column, row)).alpha():
                    # Cells that only touched would show hairlines between them.
                    self._add(
                        f"<rect {_rectangle(cell.adjusted(0, 0, 0.5, 0.5))} {self._paint('fill', QBrush(colour))}/>"
                    )

    def shape(self, path: QPainterPath, brush: QBrush, pen: QPen) -> None:
        style = self._paint("fill", brush)
        if brush.style() != Qt.BrushStyle.NoBrush and path.fillRule() == Qt.FillRule.OddEvenFill:
            style += ' fill-rule="evenodd"'
        if pen.style() != Qt.PenStyle.NoPen:
            width = pen.widthF()
            style += f' {self._paint("stroke", pen.brush())} stroke-width="{width:.3g}"'
            style += f' stroke-linecap="{_CAPS.get(pen.capStyle(), "butt")}"'
            if pen.style() != Qt.PenStyle.SolidLine:
                style += f' stroke-dasharray="{" ".join(f"{width * step:.3g}" for step in pen.dashPattern())}"'
        elements: Iterable[Any] = map(path.elementAt, range(path.elementCount()))
        steps = "".join(f"{'MLC '[element.type.value]}{element.x:.2f},{element.y:.2f}" for element in elements)
        self._add(f'<path d="{steps}" {style}/>')

    def _paint(self, name: str, brush: QBrush) -> str:
        """Our views use plain colours; a pattern becomes a tint, and a gradient its middle colour."""
        if brush.style() == Qt.BrushStyle.NoBrush:
            return f'{name}="none"'
        colour, opacity = brush.color(), self.painter().opacity()
        if gradient := brush.gradient():
            colour = gradient.stops()[len(gradient.stops()) // 2][1]
        elif brush.style() != Qt.BrushStyle.SolidPattern:
            opacity *= 0.3
        opacity *= colour.alphaF()
        return f'{name}="{colour.name()}"' + (f' {name}-opacity="{opacity:.3g}"' if opacity < 1 else "")

    def _add(self, element: str) -> None:
        clip = _rectangle(self.clip())
        if not self._groups or self._groups[-1][0] != clip:
            self._groups.append((clip, []))
        self._groups[-1][1].append(element)


def _rectangle(area: QRectF) -> str:
    return f'x="{area.x():.2f}" y="{area.y():.2f}" width="{area.width():.2f}" height="{area.height():.2f}"'
