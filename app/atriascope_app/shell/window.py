"""The main window."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QAction, QCloseEvent
from PySide6.QtWidgets import QMainWindow

from atriascope.errors import AtriascopeError
from atriascope.progress import Cancelled, Progress
from atriascope_app.shell import dialogs
from atriascope_app.shell.jobs import Job, Jobs
from atriascope_app.shell.pages import TABS, Pages
from atriascope_app.widgets import theme
from atriascope_app.widgets.actions import make_action
from atriascope_app.widgets.parts import GAP, Empty

if TYPE_CHECKING:
    from atriascope.pipeline.settings import Settings
    from atriascope.session.session import Session


class MainWindow(QMainWindow):
    """The `Host` of the workspaces."""

    def __init__(self) -> None:
        super().__init__()
        theme.choose("system")
        self.session: Session | None = None
        self.reader = "Reader A"
        self.jobs = Jobs(self)
        self.pages = Pages(self, Empty("Atriascope"))
        self.pages.setContentsMargins(GAP, GAP, GAP, GAP)
        self.setCentralWidget(self.pages)
        self._menu: QAction | None = None
        self.pages.switched.connect(self._switched)
        edit, bar = self.menuBar().addMenu("Edit"), self.addToolBar("Main")
        edit.addAction(make_action(self, "Undo", "Ctrl+Z", "", lambda: self.session.undo(), self.show_error))
        edit.addAction(make_action(self, "Redo", "Ctrl+Shift+Z", "", lambda: self.session.redo(), self.show_error))
        self._exports = self.menuBar().addMenu("Export")
        for number, (name, tab) in enumerate(TABS.items(), 1):
            bar.addAction(
                make_action(self, tab.title, f"Ctrl+{number}", tab.tip, lambda n=name: self.go_to(n), self.show_error)
            )
        self.statusBar()
        self.resize(1366, 740)

    def _switched(self) -> None:
        if self._menu:
            self.menuBar().removeAction(self._menu)
        self._exports.clear()
        if workspace := self.pages.workspace:
            self._menu = self.menuBar().addMenu(workspace.menu)
            self._exports.addActions(workspace.exports)

    def run(
        self,
        title: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object] | None = None,
        failed: Callable[[Exception], object] | None = None,
        *,
        quiet: bool = False,
        keep: bool = False,
    ) -> Job:
        return self.jobs.start(Job(title, work, done, failed or self.show_error, quiet, keep))

    def regroup(
        self,
        settings: Settings | None = None,
        qrs_groups: Sequence[int] | None = None,
        done: Callable[[], object] | None = None,
    ) -> None:
        session = self.session
        assert session is not None
        before = session.analysis

        def apply(change: Any) -> None:
            if session.analysis is not before:
                self.regroup(settings, qrs_groups, done)
                return
            session.apply(change)
            if done:
                done()

        def failed(error: Exception) -> None:
            self.pages.invalidate()
            self.show_error(error)

        self.run("Regrouping", lambda progress: session.plan_regroup(settings, qrs_groups, progress), apply, failed)

    def show_error(self, error: BaseException | str) -> None:
        if isinstance(error, str | AtriascopeError):
            dialogs.ask(self, str(error), ["OK"])
        elif not isinstance(error, Cancelled):
            sys.excepthook(type(error), error, error.__traceback__)

    def status(self, text: str) -> None:
        self.statusBar().showMessage(text, 8000)

    def confirm(self, question: str, verb: str) -> bool:
        return dialogs.confirm(self, question, verb)

    def ask_save_path(self, title: str, name: str, filters: str) -> Path | None:
        return dialogs.save_path(self, title, name, filters)

    def ask_open_path(self, title: str, filters: str = "") -> Path | None:
        return dialogs.open_path(self, title, filters)

    def ask_open_paths(self, title: str, filters: str = "") -> list[Path]:
        return dialogs.open_paths(self, title, filters)

    def ask_folder(self, title: str) -> Path | None:
        return dialogs.folder(self, title)

    def open_file(self, path: Path) -> None:
        import atriascope

        self.run("Opening", lambda progress: atriascope.open(path), self.open_session)

    def open_session(self, session: Session) -> None:
        self.jobs.cancel_all()
        self.session = session
        session.subscribe(self.pages.invalidate)
        self.pages.session_replaced()

    def go_to(self, workspace: str, time_s: float | None = None) -> None:
        self.pages.choose(workspace)
        if time_s is not None and self.pages.workspace:
            self.pages.workspace.go_to_time(time_s)

    def next_record(self) -> bool:
        return False

    def edit_recording(self) -> None:
        pass

    def close_unasked(self) -> None:
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.jobs.stop()
