"""The status bar: messages, a job's progress, the count of warnings and the reader."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QStatusBar, QToolButton

from atriascope_app.shell import notices
from atriascope_app.shell.job_progress import JobProgress
from atriascope_app.widgets import icons, theme
from atriascope_app.widgets.parts import counted

if TYPE_CHECKING:
    from atriascope_app.shell.window import MainWindow


class StatusBar(QStatusBar):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._window = window
        self.setSizeGripEnabled(False)
        self.job = JobProgress(window.jobs, 170)
        self.warnings = QToolButton()
        self.warnings.setToolTip("Show the recording's warnings")
        self.warnings.setProperty("role", "warning")
        self.warnings.clicked.connect(lambda: notices.show_details(window))
        self.reader = QToolButton()
        self.reader.setToolTip("The name that your edits carry. Click to change it.")
        self.reader.clicked.connect(window.ask_reader)
        self.addPermanentWidget(self.job)
        for chip in (self.warnings, self.reader):
            chip.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            chip.setIconSize(QSize(14, 14))
            self.addPermanentWidget(chip)
        window.document.replaced.connect(self.refresh)
        window.document.edited.connect(self.refresh)
        theme.on_change(self._restyle)
        self._restyle()
        self.refresh()
        # The workspace must not jump when a job comes and goes.
        self.setFixedHeight(self.fontMetrics().height() + 13)

    def refresh(self) -> None:
        count = len(notices.warnings(self._window.session))
        self.warnings.setText(counted(count, "warning"))
        self.warnings.setVisible(count > 0)
        self.reader.setText(self._window.reader.replace("&", "&&"))

    def _restyle(self) -> None:
        self.warnings.setIcon(icons.icon("warning", "warning"))
        self.reader.setIcon(icons.icon("reader"))
