"""The dialog that makes or changes a wind source of any kind."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QWidget

from engine.settings.fields import SettingError, fields_of
from engine.settings.sources import Corrected, NacelleLidar, ProfileSource, Source, SpinnerPaths, WindSource
from engine.support.wording import quoted

from ..widgets.basic import Choice
from ..widgets.forms import shown
from ..widgets.section_dialog import SectionDialog

TITLES: dict[type[Source], str] = {
    WindSource: "Anemometer or ready-made speed",
    ProfileSource: "Profile from a mast, ground lidar or sodar",
    NacelleLidar: "Nacelle lidar's radial speeds",
    SpinnerPaths: "Spinner anemometer's paths",
}
_LIDAR = (
    "beam_column",
    "cone_deg",
    "north_deg",
    "min_cnr_db",
    "min_availability_percent",
    "calibrate",
    "cup_uncertainty_ms",
    "height_correlation",
)


def _pages(section: type[Source]) -> dict[str, list[str]]:
    corrections = [name for name in fields_of(Corrected) if name != "name"]
    of_kind = [name for name, field in fields_of(section).items() if field.spec.label and name not in corrections]
    pages = {"Sensor": of_kind}
    if section is ProfileSource:
        rest = [name for name in of_kind[2:] if name not in _LIDAR]
        pages = {"Heights": of_kind[:2], "Equivalent speed": rest, "Lidar": list(_LIDAR)}
    elif section is NacelleLidar:
        pages = {"Beams": of_kind[:2], "Reconstruction": of_kind[2:]}
    site = [name for name in corrections if name.startswith("site_")]
    return pages | {
        "Corrections": [name for name in corrections if name not in site],
        "Site calibration": [name for name in site if name != "site_table"],
        "Site table": ["site_table"],
    }


class SourceDialog(SectionDialog):
    """`taken` are the names of the other sources, and `fitted` the tables that the last result has for this one."""

    def __init__(
        self,
        parent: QWidget,
        section: type[Source],
        start: Mapping[str, Any],
        columns: Sequence[str],
        taken: Collection[str],
        fitted: Mapping[str, Sequence[tuple[float, float]]],
    ) -> None:
        def check(source: Source) -> None:
            if source.name in taken:
                raise SettingError("name", f"another source is called {quoted(source.name)}")

        super().__init__(parent, TITLES[section], section, start, _pages(section), columns, check)
        self._fitted = fitted
        self.keep_button = self.buttons.addButton("Keep the fit", QDialogButtonBox.ButtonRole.ActionRole)
        self.keep_button.setToolTip("Put the fitted table in place of its reference, to apply it to other data.")
        self.keep_button.setVisible(bool(fitted))
        self.keep_button.clicked.connect(self._keep_fit)

    def _keep_fit(self) -> None:
        for name, pairs in self._fitted.items():
            table, reference = self.editors[name], self.editors[f"{name.partition('_')[0]}_column"]
            assert isinstance(table, QLineEdit)
            assert isinstance(reference, Choice)
            table.setText(shown(tuple(pairs)))
            reference.setCurrentIndex(0)
            self.tabs.setCurrentWidget(table.parentWidget() or table)
