"""Plots as pictures: PNG, SVG and PDF."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter, QPixmap
from PySide6.QtWidgets import QGraphicsView

from engine.errors import InputError
from engine.files import write_whole

from .svg import SvgPicture
from .widgets import lay_out_now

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


def image_of(graphics: QGraphicsView) -> QImage:
    size = graphics.viewport().size()
    image = QImage(size * _SHARPER, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SHARPER)
    _paint_on(image, graphics)
    image.setDevicePixelRatio(1)
    return image


def save_plots(graphics: QGraphicsView, path: Path, title: str) -> None:
    """In the format that the suffix names. Raises InputError."""
    suffix, size = path.suffix.lower(), graphics.viewport().size()
    if suffix == ".png":
        save_picture(image_of(graphics), path)
    elif suffix == ".svg":
        _paint_on(drawing := SvgPicture(size, title), graphics)
        write_whole(path, drawing.content())
    elif suffix == ".pdf":
        writer = QPdfWriter(buffer := _buffer())
        writer.setPageSize(
            QPageSize(QSizeF(size) / _DPI, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        writer.setPageMargins(QMarginsF())
        writer.setResolution(_DPI)
        writer.setTitle(title)
        _paint_on(writer, graphics)
        write_whole(path, bytes(buffer.data().data()))
    else:
        raise InputError(f"{path}: a plot can be saved as {', '.join(FORMATS)}.")


def save_picture(picture: QPixmap | QImage, path: Path) -> None:
    """Write a PNG file, or raise InputError."""
    picture.save(buffer := _buffer(), "PNG")  # type: ignore[call-overload]
    write_whole(path, bytes(buffer.data().data()))


def _paint_on(device: QPaintDevice, graphics: QGraphicsView) -> None:
    with QPainter(device) as painter:
        painter.fillRect(target := QRectF(graphics.viewport().rect()), graphics.backgroundBrush())
        paint_plots(graphics, painter, target)


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    return buffer
