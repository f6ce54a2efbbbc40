"""Keeping a workspace's stored result up to date in the background."""

from collections.abc import Callable

from atriascope.progress import Cancelled, Progress
from atriascope_app.failures import explain
from atriascope_app.workspaces.base import Job, Workspace


class Measuring:
    """One job for each state of the settings, so that neither a redraw nor a failure starts it again.

    `cover` shows a reason in place of the plots. `again` is the action that restarts what was stopped.
    """

    def __init__(self, workspace: Workspace, title: str, cover: Callable[[str], object]) -> None:
        self._workspace, self._title, self._cover = workspace, title, cover
        self._key: object = None
        self._job: Job | None = None
        self.again = workspace.add_action("Run the analysis", ("R", "F5"), "Start what was stopped", self._restart)
        self.again.setEnabled(False)

    def start(self, key: object, work: Callable[[Progress], object]) -> bool:
        """Do `work`, which stores its result, and refresh the workspace. False if `key` has been tried already."""
        if key == self._key:
            return False
        self.stop()
        self._key = key
        self._job = self._workspace.host.run(self._title, work, lambda _: self._refresh(), self._stopped)
        return True

    def stop(self) -> None:
        """The result is there, or no longer wanted."""
        if self._job is not None:
            self._job.cancel()
        self._key = self._job = None
        self.again.setEnabled(False)

    def _refresh(self) -> None:
        # The session may have been undone to a state that the workspace cannot serve.
        if not self._workspace.unavailable(self._workspace.session):
            self._workspace.refresh()

    def _restart(self) -> None:
        self.stop()
        self._refresh()

    def _stopped(self, error: Exception) -> None:
        self.again.setEnabled(True)
        self._cover("The analysis was stopped. Press R to run it." if isinstance(error, Cancelled) else explain(error))
