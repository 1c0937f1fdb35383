"""The ways in which the engine stops short of a result."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the file, the place and the cause.

    `setting` is the key of the setting that can correct it, if one can. The command line and
    the window each add their own directions to that setting.
    """

    def __init__(self, message: str, *, setting: str | None = None) -> None:
        super().__init__(message)
        self.setting = setting


class Unavailable(Exception):
    """The data are sound but do not allow this estimate. The message says why."""


class Cancelled(Exception):
    """Raise this from a progress callback to stop the engine call that it was given to."""
