"""What the person should know about the recording: in a line above the workspace, and in full on request."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from atriascope_app.shell.opening import CORRECT
from atriascope_app.widgets import icons, theme
from atriascope_app.widgets.dialog import Dialog
from atriascope_app.widgets.form import Form
from atriascope_app.widgets.parts import Card, Label, ShortLabel, counted, scrolling, tooltip

if TYPE_CHECKING:
    from atriascope.session.session import Session
    from atriascope_app.shell.window import MainWindow

_SIGNAL_MISSING = "The recording has moved or changed. Averages and marks are here, but the signal cannot be shown."


def signal_missing(session: Session | None) -> bool:
    return session is not None and bool(session.recording.leads) and not session.has_signal


def warnings(session: Session | None) -> list[str]:
    if session is None:
        return []
    missing = [_SIGNAL_MISSING] if signal_missing(session) else []
    return list(dict.fromkeys([*missing, *session.recording.warnings, *session.analysis.warnings]))


def summary(session: Session) -> str:
    """Such as "12 leads · 500 Hz · 10 s · 11 beats"."""
    recording = session.recording
    signal = [counted(len(recording.leads), "lead"), f"{recording.fs:.5g} Hz"] if recording.leads else []
    return " · ".join([*signal, _length(recording.duration_s), counted(len(session.analysis.beats), "beat")])


class NoticeBar(QFrame):
    """The first warning. Once dismissed it stays away until there is a new one."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self._window = window
        self._dismissed: set[str] = set()
        self._icon, self.text = QLabel(), ShortLabel()
        self._more, self._fix, self.dismiss = QToolButton(), QToolButton(), QToolButton()
        self._more.clicked.connect(lambda: show_details(window))
        self._fix.clicked.connect(self._correct)
        self.dismiss.clicked.connect(self._dismiss)
        self.dismiss.setToolTip("Hide this line. The status bar still counts the warnings.")
        self.dismiss.setAccessibleName("Dismiss")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(14, 1, 8, 1)
        for widget in (self._icon, self.text, self._more, self._fix, self.dismiss):
            layout.addWidget(widget, widget is self.text)
        self.hide()
        window.document.replaced.connect(self._reset)
        window.document.edited.connect(self._refresh)
        theme.on_change(self._restyle)
        self._restyle()

    def _reset(self) -> None:
        self._dismissed = set()
        self._refresh()

    def _refresh(self) -> None:
        found = warnings(self._window.session)
        new = [text for text in found if text not in self._dismissed]
        self.setVisible(bool(new))
        if new:
            self.text.setText(" ".join(new[0].split()))
            self.text.setToolTip(tooltip(new[0]))
            self._more.setText(f"{len(found) - 1} more…" if len(found) > 1 else "Details…")
            self._fix.setText("Locate…" if signal_missing(self._window.session) else "Correct…")

    def _correct(self) -> None:
        if signal_missing(self._window.session):
            self._window.document.locate_signal()
        else:
            self._window.edit_recording()

    def _dismiss(self) -> None:
        self._dismissed = set(warnings(self._window.session))
        self.hide()

    def _restyle(self) -> None:
        self._icon.setPixmap(icons.picture("warning", 16, "warning"))
        self.dismiss.setIcon(icons.icon("close"))


def show_details(window: MainWindow) -> None:
    """The recording's facts, what was done to it, and every warning."""
    if (session := window.session) is None:
        return
    recording, preparation = session.recording, session.analysis.preparation
    dialog = Dialog(window, recording.name, summary(session))
    facts = Form()
    for name, value in {
        "File": recording.path != session.path and recording.path,
        "Session": session.path,
        "Time of day": recording.start_time and f"starts at {recording.start_time:%H:%M:%S}",
        "Leads": ", ".join(recording.leads),
        "Analysis leads": ", ".join(preparation.analysis_leads),
        "X, Y, Z derived by": preparation.transform and preparation.transform.name,
        "Baseline removed": preparation.baseline_hz and f"below {preparation.baseline_hz:g} Hz",
        "Mains removed": preparation.mains_hz and f"{preparation.mains_hz:g} Hz",
        "Analysed by": f"Atriascope {session.analysis.version}",
    }.items():
        if value:
            facts.lines.addRow(Label(name, "muted"), _selectable(str(value)))
    dialog.body.addWidget(Card(facts))
    found, sheet = warnings(session), QWidget()
    lines = QVBoxLayout(sheet)
    lines.setContentsMargins(0, 0, 0, 0)
    for text in found:
        lines.addWidget(_selectable(text))
    lines.addStretch()
    if found:
        dialog.body.addWidget(Card(scrolling(sheet), title=counted(len(found), "warning")), 1)

    def correct() -> None:
        dialog.reject()
        window.edit_recording()

    if not signal_missing(session):
        dialog.add_button(CORRECT, "Invert, rename, rescale or drop leads; leave out stretches of time", correct)
    dialog.resize(640, 480 if found else 280)
    dialog.open()
    dialog.buttons.buttons()[0].setFocus()


def _selectable(text: str) -> Label:
    label = Label(text, wrap=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _length(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    parts = (minutes // 60, "h", minutes % 60, "min") if minutes >= 60 else (minutes, "min", rest, "s")
    return " ".join(f"{value} {unit}" for value, unit in (parts[:2], parts[2:]) if value) or f"{seconds:.1f} s"
