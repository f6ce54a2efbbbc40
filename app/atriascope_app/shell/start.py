"""Starting the window."""

from pathlib import Path

from PySide6.QtWidgets import QApplication

from atriascope_app.shell.window import MainWindow


def start(file: str | None, demo: bool) -> int:
    application = QApplication(["atriascope"])
    window = MainWindow()
    window.show()
    if demo:
        import atriascope
        from atriascope.simulate import sinus

        window.open_session(atriascope.open(sinus.demo()))
    elif file:
        window.open_file(Path(file))
    return application.exec()
