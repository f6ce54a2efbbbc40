"""The main window: it holds the parts together, and is the workspaces' `Host`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QMimeData, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QVBoxLayout, QWidget

from atriascope.errors import AtriascopeError
from atriascope.home import login_name
from atriascope.progress import Cancelled, Progress
from atriascope_app.shell import dialogs, preferences
from atriascope_app.shell.commands import Commands
from atriascope_app.shell.document import Document
from atriascope_app.shell.history import HistoryPanel
from atriascope_app.shell.jobs import Job, Jobs
from atriascope_app.shell.notices import NoticeBar
from atriascope_app.shell.opening import Opener
from atriascope_app.shell.pages import Pages
from atriascope_app.shell.slow_edits import SlowEdit, regrouping
from atriascope_app.shell.status import StatusBar
from atriascope_app.shell.welcome import Welcome
from atriascope_app.shell.worklist import WorklistPanel
from atriascope_app.widgets import icons, theme
from atriascope_app.widgets.dialog import Dialog
from atriascope_app.widgets.form import Text
from atriascope_app.widgets.parts import GAP, columns, rows
from atriascope_app.workspaces.base import Plan

if TYPE_CHECKING:
    from atriascope.pipeline.settings import Settings
    from atriascope.session.session import Session

_STATUS_MS = 8000
_PANEL_WIDTH = 250


class MainWindow(QMainWindow):
    """`Host` documents the methods that workspaces call."""

    def __init__(self) -> None:
        super().__init__()
        theme.choose(preferences.get("theme", "system"))
        self.setWindowIcon(QIcon(icons.picture("logo", 128)))
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._reader = preferences.get("reader", "")
        self.jobs = Jobs(self)
        self.document = Document(self)
        self.opener = Opener(self)
        self.pages = Pages(self, Welcome(self))
        self.document.replaced.connect(self.pages.session_replaced)
        self.document.edited.connect(self.pages.invalidate)
        self.history, self.worklist, self.notice = HistoryPanel(self), WorklistPanel(self), NoticeBar(self)

        self._panels = rows(self.worklist, self.history)
        self._panels.setMinimumWidth(_PANEL_WIDTH - 40)
        self._body = columns(self.pages, self._panels, stretch=(1, 0))
        self._body.setContentsMargins(GAP, GAP, GAP, GAP)
        for hidden in (self.history, self.worklist, self._panels):
            hidden.hide()
        middle = QWidget()
        self.setCentralWidget(middle)
        layout = QVBoxLayout(middle)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.notice)
        layout.addWidget(self._body, 1)

        self.status_bar = StatusBar(self)
        self.setStatusBar(self.status_bar)
        self.commands = Commands(self)
        for changed in (self.document.replaced, self.document.edited, self.document.saved):
            changed.connect(self._show_title)
        self.document.slow_edits.changed.connect(self._show_title)
        self.document.replaced.connect(self.pages.take_focus)
        self.document.replaced.connect(self.status_bar.clearMessage)
        self._show_title()

    @property
    def session(self) -> Session | None:
        return self.document.session

    @property
    def reader(self) -> str:
        return self.session.reader if self.session else self._reader or login_name()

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

    def edit(self, title: str, plan: Plan, done: Callable[[], object] | None = None) -> None:
        self.document.slow_edits.add(SlowEdit(title, plan, done))

    def regroup(
        self,
        settings: Settings | None = None,
        qrs_groups: Sequence[int] | None = None,
        done: Callable[[], object] | None = None,
    ) -> None:
        assert self.session is not None
        self.edit("Regrouping", regrouping(self.session, settings, qrs_groups), done)

    def show_error(self, error: BaseException | str) -> None:
        if isinstance(error, Cancelled):
            self.status("Cancelled.")
        elif isinstance(error, str | AtriascopeError):
            dialogs.tell(self, str(error))
        else:
            sys.excepthook(type(error), error, error.__traceback__)

    def status(self, text: str) -> None:
        self.status_bar.showMessage(text, _STATUS_MS)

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
        self.opener.open_path(Path(path))

    def open_session(self, session: Session) -> None:
        self.document.leave(lambda: self.document.replace(session))

    def go_to(self, workspace: str, time_s: float | None = None) -> None:
        self.pages.choose(workspace)
        self.commands.refresh()
        if time_s is not None and self.pages.workspace:
            self.pages.workspace.go_to_time(time_s)

    def next_record(self) -> bool:
        return self.worklist.next_waiting()

    def edit_recording(self) -> None:
        from atriascope_app.shell.repairs_dialog import RepairsDialog

        if session := self.session:
            dialog = RepairsDialog(self, session.recording, session.analysis.settings, self.regroup)
            # A file that was still loading must not get the corrections meant for this one.
            self.document.replaced.connect(dialog.reject)
            dialog.open()

    def ask_reader(self) -> None:
        dialog = Dialog(self, "Reader's name", "Your edits and marks carry this name from now on.", "Use")
        name = Text()
        name.set(self.reader)
        name.selectAll()
        dialog.body.addWidget(name)
        dialog.accepted.connect(lambda: self._set_reader(name.get()))
        dialog.resize(420, 0)
        dialog.open()
        name.setFocus()

    def show_panel(self, panel: QWidget, shown: bool | None = None) -> None:
        """Show or hide the history or the worklist; by default, toggle it."""
        was_hidden = self._panels.isHidden()
        panel.setVisible(panel.isHidden() if shown is None else shown)
        self._panels.setVisible(not (self.history.isHidden() and self.worklist.isHidden()))
        if was_hidden:
            self._body.setSizes([self._body.width() - _PANEL_WIDTH - 3 * GAP, _PANEL_WIDTH])
        self.commands.refresh()

    def show_as_last_time(self) -> None:
        """At first, that is maximised."""
        self.resize(1366, 740)
        if self.restoreGeometry(QByteArray.fromBase64(preferences.get("geometry", "").encode())):
            self.show()
        else:
            self.showMaximized()

    def close_unasked(self) -> None:
        """Close, and give up any unsaved work."""
        self.jobs.stop()
        self.document.release()
        self.hide()

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.document.safe_to_leave:
            event.ignore()
            # Qt ignores a close that comes from within another.
            self.document.leave(lambda: QTimer.singleShot(0, self, self.close))
        elif (title := self.jobs.unfinished) and not self.confirm(f"{title} is not finished. Quit anyway?", "Quit"):
            event.ignore()
        else:
            preferences.put("geometry", bytes(self.saveGeometry().toBase64().data()).decode())
            self.close_unasked()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_paths(event.mimeData()):
            # A move would let a file manager delete the original.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _dropped_paths(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            # The files of a WFDB record are often dropped together.
            self.open_file(next((path for path in paths if path.suffix.lower() == ".hea"), paths[0]))
            if len({path.stem for path in paths}) > 1:
                self.status("A window holds one recording, so only the first of these files is opened.")

    def _set_reader(self, name: str) -> None:
        self._reader = name
        preferences.put("reader", name)
        if self.session:
            self.session.reader = name or login_name()
        self.status_bar.refresh()
        self.pages.invalidate()

    def _show_title(self) -> None:
        session = self.session
        name = "" if session is None else session.path.name if session.path else session.recording.name
        # Qt puts the mark for unsaved changes at [*], and shows a doubled one as it is.
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – Atriascope" if name else "Atriascope[*]")
        self.setWindowModified(self.document.modified)


def _dropped_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
