"""The window as a process of its own."""

import os
import subprocess
import sys

import pytest
from PySide6.QtGui import QImage

import atriascope
from atriascope.session.journal import abandoned
from window_helpers import answer, dialog, press, settle

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")

EDITING_WINDOW = """
import sys
from atriascope_app.shell import start

class Editing(start.MainWindow):
    def __init__(self):
        super().__init__()
        self.document.replaced.connect(self.edit)

    def edit(self):
        first, second, third = (group.id for group in self.session.analysis.p_groups[:3])
        self.session.set_marks(first, -170, -47)
        self.session.merge([second, third])
        self.session.comment("undone")
        self.session.undo()
        print("edited", flush=True)

start.MainWindow = Editing
sys.exit(start.start(sys.argv[1], False))
"""


def without_display(*arguments, cwd, **variables):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden} | variables
    command = [sys.executable, "-m", "atriascope_app", *arguments]
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=300)


@on_linux
@pytest.mark.parametrize("variables", [{}, {"QT_QPA_PLATFORM": "xcb"}])
def test_without_a_display_there_is_a_plain_message(tmp_path, variables):
    ended = without_display(cwd=tmp_path, **variables)
    assert ended.returncode == 1
    (line,) = ended.stderr.splitlines()
    assert "no display" in line


@on_linux
def test_without_a_display_the_demo_writes_its_session_and_picture(tmp_path, qapp):
    ended = without_display("--demo", cwd=tmp_path)
    assert (ended.returncode, ended.stderr) == (0, "")
    session, picture = tmp_path / "atriascope-demo" / "demo.h5", tmp_path / "atriascope-demo" / "window.png"
    assert str(session) in ended.stdout
    assert str(picture) in ended.stdout
    assert atriascope.open(session).recording.duration_s == 360
    assert QImage(str(picture)).width() == 1600


def test_the_window_shows_before_the_analysis_is_imported():
    script = (
        "import sys; from atriascope_app.shell import start; application, _ = start._application();"
        "window = start.MainWindow(); window.show(); application.processEvents();"
        "print(*sorted({'scipy', 'h5py', 'wfdb', 'matplotlib', 'pyqtgraph'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=300).strip() == ""


def test_work_comes_back_after_the_window_is_killed(window, demo_session):
    command = [sys.executable, "-c", EDITING_WINDOW, str(demo_session.path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"}) as other:
        try:
            assert other.stdout.readline().strip() == b"edited"
            assert abandoned() == []
        finally:
            other.kill()

    passed_over = []
    for reply in ("Not now", "Recover"):
        window.opener.offer_recovery(lambda: passed_over.append(True))
        settle(window)
        assert "simulated" in dialog(window).text()
        answer(window, reply)
        settle(window)
    session = window.session
    assert passed_over == [True]
    assert (len(session.history), session.position) == (3, 2)
    assert 123 in [group.marks.duration_ms for group in session.analysis.p_groups]
    assert len(session.analysis.p_groups) == len(demo_session.analysis.p_groups) - 1
    assert window.isWindowModified()
    assert abandoned() == []
    press(window, "Ctrl+S")
    settle(window)
    assert atriascope.open(demo_session.path).position == 2
