"""Plots as pictures: PNG, SVG and PDF."""

from __future__ import annotations

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter, QPixmap
from PySide6.QtWidgets import QGraphicsView

from ..widgets.basic import lay_out_now
from .svg import SvgPicture

FORMATS = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF drawing"}
_SHARPER = 2  # a PNG's pixels for each of the screen's
_DPI = 96


def paint_plots(graphics: QGraphicsView, painter: QPainter, target: QRectF) -> None:
    """Markers are drawn as shapes, where the window uses small bitmaps."""
    scene, source = graphics.scene(), graphics.mapToScene(graphics.viewport().rect()).boundingRect()
    scratch = QImage(1, 1, QImage.Format.Format_RGB32)
    for _ in range(2):  # axes find their size while they are painted
        lay_out_now()
        scene.prepareForPaint()  # type: ignore[attr-defined]
        with QPainter(scratch) as trial:
            for axis in (item for item in scene.items() if hasattr(item, "generateDrawSpecs") and item.isVisible()):
                axis.generateDrawSpecs(trial)
    options = {"antialias": True, "painter": painter, "resolutionScale": target.width() / source.width()}
    items = [item for item in scene.items() if hasattr(item, "setExportMode")]
    for item in items:
        item.setExportMode(True, options)
    try:
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        scene.render(painter, target, source, Qt.AspectRatioMode.IgnoreAspectRatio)
    finally:
        painter.restore()
        for item in items:
            item.setExportMode(False)


def image_of(graphics: QGraphicsView, sharper: float = _SHARPER) -> QImage:
    size = graphics.viewport().size()
    image = QImage(size * sharper, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(sharper)
    _paint_on(image, graphics)
    image.setDevicePixelRatio(1)
    return image


def drawn_as(suffix: str, graphics: QGraphicsView, title: str) -> bytes:
    """The content of a file in one of the FORMATS."""
    size = graphics.viewport().size()
    if suffix == ".png":
        return png_of(image_of(graphics))
    if suffix == ".svg":
        _paint_on(drawing := SvgPicture(size, title), graphics)
        return drawing.content()
    writer = QPdfWriter(buffer := _buffer())
    writer.setPageSize(QPageSize(QSizeF(size) / _DPI, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(_DPI)
    writer.setTitle(title)
    _paint_on(writer, graphics)
    return bytes(buffer.data().data())


def png_of(picture: QPixmap | QImage) -> bytes:
    picture.save(buffer := _buffer(), "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _paint_on(device: QPaintDevice, graphics: QGraphicsView) -> None:
    with QPainter(device) as painter:
        painter.fillRect(target := QRectF(graphics.viewport().rect()), graphics.backgroundBrush())
        paint_plots(graphics, painter, target)


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer
