"""The status bar: messages, a job's progress, the count of warnings and the reader."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QProgressBar, QStatusBar, QToolButton

from atriascope_app.shell import notices
from atriascope_app.widgets import icons, theme
from atriascope_app.widgets.parts import ShortLabel, bar

if TYPE_CHECKING:
    from atriascope_app.shell.window import MainWindow

_STEPS = 1000


class StatusBar(QStatusBar):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._window = window
        self.setSizeGripEnabled(False)
        self.step = ShortLabel()
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedWidth(170)
        self.cancel = QToolButton(text="Cancel", toolTip="Stop the work in progress")
        self.cancel.clicked.connect(window.jobs.cancel_shown)
        self.job = bar(self.step, self.progress, self.cancel)
        self.job.hide()
        self.warnings = QToolButton(toolTip="Show the recording's warnings")
        self.warnings.setProperty("role", "warning")
        self.warnings.clicked.connect(lambda: notices.show_details(window))
        self.reader = QToolButton(toolTip="The name that your edits carry. Click to change it.")
        self.reader.clicked.connect(window.ask_reader)
        self.addPermanentWidget(self.job)
        for chip in (self.warnings, self.reader):
            chip.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            chip.setIconSize(QSize(14, 14))
            self.addPermanentWidget(chip)
        window.jobs.changed.connect(self._show_job)
        window.document.replaced.connect(self.refresh)
        window.document.edited.connect(self.refresh)
        theme.on_change(self._restyle)
        self._restyle()
        self.refresh()

    def refresh(self) -> None:
        count = len(notices.warnings(self._window.session))
        self.warnings.setText(notices.counted(count, "warning"))
        self.warnings.setVisible(count > 0)
        self.reader.setText(self._window.reader.replace("&", "&&"))

    def _show_job(self) -> None:
        job = self._window.jobs.shown
        self.job.setVisible(job is not None)
        if job is not None:
            self.step.setText(f"{job.title}: {job.step}" if job.step else job.title)
            # Without a maximum the bar runs to and fro, for work that does not report its progress.
            self.progress.setMaximum(_STEPS if job.fraction > 0 else 0)
            self.progress.setValue(round(min(job.fraction, 1) * _STEPS) if job.fraction > 0 else 0)
            self.cancel.setVisible(job.cancellable)

    def _restyle(self) -> None:
        self.warnings.setIcon(icons.icon("warning", "warning"))
        self.reader.setIcon(icons.icon("reader"))
