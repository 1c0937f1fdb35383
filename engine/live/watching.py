"""Following with fixed settings, for the command and for scripts."""

from __future__ import annotations

from ..analysis.pipeline import analyse
from ..settings import Settings
from ..support.errors import InputError
from ..support.progress import Progress, part, silent
from .folder import FollowedFolder
from .status import Status, status_of


class Watch:
    def __init__(self, folder: FollowedFolder, settings: Settings | None = None) -> None:
        self.folder, self.settings = folder, settings or Settings()
        self._status: Status | None = None

    def update(self, progress: Progress = silent) -> Status | None:
        """Look once. None if nothing has changed since the last call."""
        look = self.folder.look(self.settings.reading, part(progress, 0, 0.5))
        if self._status and self._status.look == look:
            return None
        if self._status and self._status.look.revision == look.revision:
            self._status = self._status.seen_at(look)
            return self._status
        self._status, campaign = None, look.campaign and look.campaign.described(self.settings.reading)
        try:
            results = analyse(campaign, self.settings, part(progress, 0.5, 1)) if campaign else None
            self._status = status_of(look, results)
        except InputError as error:
            self._status = status_of(look, error, campaign)
        return self._status
