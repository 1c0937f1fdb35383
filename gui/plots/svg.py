"""A paint device that writes SVG in the picture's own pixels.

Qt's generator keeps the plot's coordinates, to six digits. That cannot hold a time, and its line widths then need an
effect that many programs lack.
"""

from __future__ import annotations

import base64
import re
import xml.etree.ElementTree as ET
from typing import Any

from PySide6.QtCore import QBuffer, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPaintEngine, QPainterPath, QPolygonF, QTransform

_DPI = 96
_SHARP_PIXELS = 500  # a smaller image is enlarged here, as many programs would blur its cells
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class SvgPicture(QPaintDevice):
    def __init__(self, size: QSize, title: str) -> None:
        super().__init__()
        width, height = size.width(), size.height()
        names = {"xmlns": "http://www.w3.org/2000/svg", "xmlns:xlink": "http://www.w3.org/1999/xlink"}
        self._root = ET.Element("svg", names, width=str(width), height=str(height), viewBox=f"0 0 {width} {height}")
        ET.SubElement(self._root, "title").text = title
        self._engine = _Engine(self._root)
        metric = QPaintDevice.PaintDeviceMetric
        self._metrics = {metric.PdmWidth: width, metric.PdmHeight: height, metric.PdmDepth: 32}
        self._metrics |= {metric.PdmDevicePixelRatio: 1, metric.PdmDevicePixelRatioScaled: 0x10000}

    def paintEngine(self) -> QPaintEngine:
        return self._engine

    def metric(self, metric: QPaintDevice.PaintDeviceMetric) -> int:
        return self._metrics.get(metric, _DPI)

    def content(self) -> bytes:
        return bytes(ET.tostring(self._root, "utf-8", xml_declaration=True))


class _Engine(QPaintEngine):
    """Qt turns lines, rectangles and ellipses into the calls below. It asks the painter for its state in each."""

    def __init__(self, root: ET.Element) -> None:
        super().__init__(QPaintEngine.PaintEngineFeature.AllFeatures)
        self._root, self._group, self._clip = root, root, ""

    def begin(self, _device: QPaintDevice) -> bool:
        return True

    def end(self) -> bool:
        return True

    def type(self) -> QPaintEngine.Type:
        return QPaintEngine.Type.User

    def updateState(self, _state: Any) -> None:
        pass

    def drawPath(self, path: QPainterPath, *, filled: bool = True) -> None:
        painter, pen, brush = self.painter(), self.painter().pen(), self.painter().brush()
        place, look = painter.combinedTransform(), {"fill": "none"}
        if filled and brush.style() != Qt.BrushStyle.NoBrush:
            look = self._colour("fill", brush.color())
            look["fill-rule"] = "evenodd" if path.fillRule() == Qt.FillRule.OddEvenFill else "nonzero"
        if pen.style() != Qt.PenStyle.NoPen:
            width = (pen.widthF() or 1) * (1 if pen.isCosmetic() else abs(place.determinant()) ** 0.5)
            look |= self._colour("stroke", pen.color()) | {"stroke-width": f"{width:.3g}", "stroke-linejoin": "round"}
            if pen.style() != Qt.PenStyle.SolidLine:
                look["stroke-dasharray"] = " ".join(f"{width * each:.3g}" for each in pen.dashPattern())
        self._add("path", look | {"d": _outline(place.map(path))})

    def drawPolygon(self, points: Any, mode: QPaintEngine.PolygonDrawMode) -> None:
        (path := QPainterPath()).addPolygon(QPolygonF(points))
        if is_closed := mode != QPaintEngine.PolygonDrawMode.PolylineMode:
            path.closeSubpath()
        self.drawPath(path, filled=is_closed)

    def drawPoints(self, points: Any) -> None:
        pen, place = self.painter().pen(), self.painter().combinedTransform()
        look, radius = self._colour("fill", pen.color()), f"{(pen.widthF() or 1) / 2:.3g}"
        for point in place.map(QPolygonF(points)).toList():
            self._add("circle", look | {"cx": f"{point.x():.2f}", "cy": f"{point.y():.2f}", "r": radius})

    def drawTextItem(self, point: Any, item: Any) -> None:
        font, place = item.font(), QTransform.fromTranslate(point.x(), point.y()) * self.painter().combinedTransform()
        size = font.pixelSize() if font.pixelSize() > 0 else font.pointSizeF() * _DPI / 72
        look = {"font-family": f"{font.family()}, sans-serif", "font-size": f"{size:.4g}", "xml:space": "preserve"}
        look |= {"font-weight": "bold"} if font.bold() else {}
        look |= self._colour("fill", self.painter().pen().color()) | {"transform": _matrix(place)}
        self._add("text", look).text = _NOT_IN_XML.sub(" ", item.text())

    def drawPixmap(self, target: Any, pixmap: Any, source: Any) -> None:
        self.drawImage(target, pixmap.toImage(), source)

    def drawImage(self, target: QRectF, image: QImage, source: QRectF, _flags: Any = None) -> None:  # type: ignore[override]
        part, buffer = image.copy(source.toRect()), QBuffer()
        width, height = (each * -(-_SHARP_PIXELS // max(each, 1)) for each in (part.width(), part.height()))
        part.scaled(width, height).save(buffer, "PNG")  # type: ignore[call-overload]
        unit = QTransform(target.width(), 0, 0, target.height(), target.x(), target.y())
        look = {"width": "1", "height": "1", "preserveAspectRatio": "none"}
        look |= {"transform": _matrix(unit * self.painter().combinedTransform())}
        self._add(
            "image", look | {"xlink:href": f"data:image/png;base64,{base64.b64encode(buffer.data().data()).decode()}"}
        )

    def _colour(self, use: str, colour: QColor) -> dict[str, str]:
        opacity = colour.alphaF() * self.painter().opacity()
        return {use: colour.name()} | ({f"{use}-opacity": f"{opacity:.3f}"} if opacity < 1 else {})

    def _add(self, tag: str, attributes: dict[str, str]) -> ET.Element:
        painter = self.painter()
        clip = _outline(painter.combinedTransform().map(painter.clipPath())) if painter.hasClipping() else ""
        if clip != self._clip:
            self._clip, self._group, name = clip, self._root, f"clip{len(self._root)}"
            if clip:
                ET.SubElement(ET.SubElement(self._root, "clipPath", id=name), "path", d=clip)
                self._group = ET.SubElement(self._root, "g", {"clip-path": f"url(#{name})"})
        return ET.SubElement(self._group, tag, attributes)


def _outline(path: QPainterPath) -> str:
    letters = "M", "L", "C", " "  # by the kind of element
    elements: Any = map(path.elementAt, range(path.elementCount()))
    return "".join(f"{letters[each.type.value]}{each.x:.2f} {each.y:.2f}" for each in elements)


def _matrix(place: QTransform) -> str:
    numbers = place.m11(), place.m12(), place.m21(), place.m22(), place.dx(), place.dy()
    return f"matrix({' '.join(f'{each:.7g}' for each in numbers)})"
