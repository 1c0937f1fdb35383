"""Photographs and maps: from a camera's file to what the settings hold, and back to a picture."""

from __future__ import annotations

import base64
from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray, QIODevice, QSize, Qt
from PySide6.QtGui import QColorSpace, QImage, QImageReader, QPainter

from engine.settings.report import Photo
from engine.support.errors import InputError
from engine.support.wording import quoted
from engine.support.writing.long_paths import reachable

_LONGEST = 1600  # pixels: 230 to the inch across the page
_MAX_FILE_BYTES, _MAX_PNG_BYTES = 100_000_000, 600_000
_JPEG_QUALITY = 85


def read_photo(path: Path, caption: str = "") -> Photo:
    """Upright and no larger than a page needs. The camera's notes, such as its position, are dropped."""
    try:
        with reachable(path).open("rb") as stream:
            content = stream.read(_MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    (source := QBuffer()).setData(QByteArray(content))
    reader = QImageReader(source)
    if (kind := bytes(reader.format().data())) not in (b"png", b"jpeg"):
        raise InputError(f"{path}: a photograph or a map must be a PNG or JPEG picture.")
    if len(content) > _MAX_FILE_BYTES:
        raise InputError(f"{path}: a picture may take {_MAX_FILE_BYTES // 10**6} MB at most. Make it smaller.")
    reader.setAutoTransform(True)
    if max((size := reader.size()).width(), size.height()) > _LONGEST:
        reader.setScaledSize(
            size.scaled(_LONGEST, _LONGEST, Qt.AspectRatioMode.KeepAspectRatio).expandedTo(QSize(1, 1))
        )
    is_cut = kind == b"jpeg" and content.count(b"\xff\xd9", max(content.find(b"\xff\xda"), 0)) == 0
    if is_cut or (image := reader.read()).isNull():
        raise InputError(f"{path}: the picture is damaged, or has too many pixels to be read.")
    if image.colorSpace().isValid():
        image.convertToColorSpace(QColorSpace(QColorSpace.NamedColorSpace.SRgb))
    (flat := QImage(image.size(), QImage.Format.Format_RGB32)).fill(Qt.GlobalColor.white)
    image.setDevicePixelRatio(1)
    with QPainter(flat) as painter:
        painter.drawImage(0, 0, image)
    stored = _encoded(flat, "PNG", -1) if kind == b"png" else b""
    if not 0 < len(stored) <= _MAX_PNG_BYTES:
        stored = _encoded(flat, "JPEG", _JPEG_QUALITY)
    return Photo(caption, base64.b64encode(stored).decode())


def decoded(content: bytes, what: str) -> QImage:
    if (image := QImage.fromData(content)).isNull():
        raise InputError(f"The report's {what} is damaged. Choose another picture, or remove it.")
    return image


def decoded_figure(content: bytes, caption: str) -> QImage:
    return decoded(content, f"picture {quoted(caption)}")


def _encoded(image: QImage, kind: str, quality: int) -> bytes:
    (buffer := QBuffer()).open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, kind, quality)  # type: ignore[call-overload]
    return bytes(buffer.data().data())
