"""Messages, questions and file dialogs."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from atriascope_app.shell import preferences
from atriascope_app.widgets import icons
from atriascope_app.widgets.dialog import CANCEL


def tell(parent: QWidget, text: str) -> None:
    """Show a message without waiting, unless that very one is on show."""
    if not any(box.isVisible() and box.text() == text for box in parent.findChildren(QMessageBox)):
        ask(parent, text, ["OK"])


def ask(parent: QWidget, text: str, answers: Sequence[str], then: Callable[[str], object] | None = None) -> None:
    """Show `text` without waiting. The first answer is the default, and Escape gives the last."""
    box = _box(parent, text, answers)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if then is not None:
        box.finished.connect(lambda: then(box.clickedButton().text() if box.clickedButton() else answers[-1]))
    box.open()


def confirm(parent: QWidget, question: str, verb: str) -> bool:
    box = _box(parent, question, (verb, CANCEL))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is box.defaultButton()


def save_path(parent: QWidget, title: str, name: str, filters: str) -> Path | None:
    """A name typed without one of the filters' suffixes gets the chosen filter's."""
    text, chosen = QFileDialog.getSaveFileName(parent, title, str(_folder() / name), filters)
    if not text:
        return None
    path = Path(text)
    offered, wanted = (re.findall(r"\*(\.\w+)", listed) for listed in (filters, chosen or filters))
    if wanted and path.suffix.lower() not in offered:
        path = path.with_name(path.name + wanted[0])
        if path.exists() and not confirm(parent, f"{path.name} already exists. Replace it?", "Replace"):
            return None
    return _remembered(path)


def open_path(parent: QWidget, title: str, filters: str) -> Path | None:
    text, _ = QFileDialog.getOpenFileName(parent, title, str(_folder()), filters)
    return _remembered(Path(text)) if text else None


def open_paths(parent: QWidget, title: str, filters: str) -> list[Path]:
    paths = [Path(text) for text in QFileDialog.getOpenFileNames(parent, title, str(_folder()), filters)[0]]
    if paths:
        _remembered(paths[0])
    return paths


def folder(parent: QWidget, title: str) -> Path | None:
    text = QFileDialog.getExistingDirectory(parent, title, str(_folder()))
    return _remembered(Path(text)) if text else None


def _box(parent: QWidget, text: str, answers: Sequence[str]) -> QMessageBox:
    box = QMessageBox(parent)
    box.setWindowTitle("Atriascope")
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setIconPixmap(icons.picture("warning", 32, "warning"))
    box.setText(text)
    roles = [QMessageBox.ButtonRole.AcceptRole] * (len(answers) - 1) + [QMessageBox.ButtonRole.RejectRole]
    buttons = [box.addButton(answer, role) for answer, role in zip(answers, roles, strict=True)]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    return box


def _folder() -> Path:
    return Path(preferences.get("folder", "") or Path.cwd())


def _remembered(path: Path) -> Path:
    preferences.put("folder", str(path.parent))
    return path
