"""The frame that all dialogs share."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from atriascope_app.widgets.parts import Label, tooltip

CANCEL = "Cancel"


class Dialog(QDialog):
    """A heading, a sentence, the widgets in `body`, and buttons."""

    def __init__(self, parent: QWidget, title: str, text: str = "", verb: str | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.body = QVBoxLayout()
        self.body.setSpacing(8)
        self.problem = Label(role="warning", wrap=True)
        self.problem.hide()
        self.buttons = QDialogButtonBox(self)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(16, 14, 16, 14)
        layout.setSpacing(10)
        layout.addWidget(Label(title, "title"))
        if text:
            layout.addWidget(Label(text, "muted", wrap=True))
        layout.addLayout(self.body, 1)
        layout.addWidget(self.problem)
        layout.addWidget(self.buttons)
        if verb:
            self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        self.buttons.addButton(CANCEL if verb else "Close", QDialogButtonBox.ButtonRole.RejectRole).setAutoDefault(
            not verb
        )

    def add_button(self, text: str, tip: str, slot: Callable[[], object]) -> None:
        """A further button, set apart from those that end the dialog."""
        button = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.ResetRole)
        button.setAutoDefault(False)
        button.setToolTip(tooltip(tip))
        button.clicked.connect(lambda: slot())

    def show_problem(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))
