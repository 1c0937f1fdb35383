"""The form's list of photographs and maps."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QListWidgetItem, QPushButton, QVBoxLayout, QWidget

from engine.settings.report import Photo
from engine.support.errors import InputError

from ..widgets.basic import plain_label
from ..widgets.dialogs import Dialogs
from .photos import read_photo

PICTURES = "Pictures (*.png *.jpg *.jpeg *.PNG *.JPG *.JPEG)"
_THUMBNAIL = QSize(96, 64)


class PhotoList(QWidget):
    problem = Signal(str)  # empty when there is none

    def __init__(self, dialogs: Dialogs, photos: Sequence[Photo]) -> None:
        super().__init__()
        self._dialogs, self._photos = dialogs, list[Photo]()
        self.list = QListWidget()
        self.list.setIconSize(_THUMBNAIL)
        actions = {"Add…": self._choose, "Remove": self._remove}
        actions |= {"Move up": partial(self._move, -1), "Move down": partial(self._move, 1)}
        self.buttons, row = {text: QPushButton(text) for text in actions}, QHBoxLayout()
        for text, button in self.buttons.items():
            button.setAutoDefault(False)
            button.clicked.connect(lambda _checked=False, text=text: actions[text]())
            row.addWidget(button)
        row.addWidget(plain_label("Double-click a caption to change it."), 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.list, 1)
        layout.addLayout(row)
        for photo in photos:
            self._add(photo)

    @property
    def photos(self) -> tuple[Photo, ...]:
        return tuple(dataclasses.replace(x, caption=self.list.item(i).text()) for i, x in enumerate(self._photos))

    def _add(self, photo: Photo) -> None:
        (picture := QPixmap()).loadFromData(photo.content)
        if not picture.isNull():
            fit = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            picture = picture.scaled(_THUMBNAIL * 2, *fit)
        item = QListWidgetItem(QIcon(picture), photo.caption)
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        self._photos.append(photo)
        self.list.addItem(item)
        self.list.setCurrentItem(item)

    def _choose(self) -> None:
        problems = []
        for path in self._dialogs.files("Choose photographs or maps", PICTURES):
            try:
                self._add(read_photo(path, path.stem))
            except InputError as error:
                problems.append(str(error))
        self.problem.emit("\n".join(problems))

    def _remove(self) -> None:
        if (row := self.list.currentRow()) >= 0:
            self.list.takeItem(row)
            del self._photos[row]

    def _move(self, by: int) -> None:
        if (row := self.list.currentRow()) >= 0 and 0 <= row + by < self.list.count():
            self.list.insertItem(row + by, self.list.takeItem(row))
            self._photos.insert(row + by, self._photos.pop(row))
            self.list.setCurrentRow(row + by)
