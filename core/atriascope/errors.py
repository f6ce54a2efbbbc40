"""The errors that a user can do something about."""


class AtriascopeError(Exception):
    """Bad input. The message names the cause and the fix, and is shown as it stands."""


class SaveConflict(AtriascopeError):
    """The session's file was saved by someone else after we opened it."""
