"""Saving, and leaving a session, without losing work."""

import shutil
from dataclasses import replace

import pytest

import atriascope
from atriascope.formats.write import write_file
from atriascope.session import opening
from atriascope.simulate.sinus import sinus
from window_helpers import answer, dialog, messages, press, settle, trigger, wait


def comments(path):
    return [edit.text for edit in atriascope.open(path).history]


@pytest.fixture
def edited(show, demo_session):
    show("pwaves", demo_session)
    demo_session.comment("mine")
    return demo_session


def test_the_title_marks_unsaved_changes_until_they_are_saved(window, edited):
    assert window.windowHandle().title() == "simulated.h5* – Atriascope"
    press(window, "Ctrl+S")
    settle(window)
    assert window.windowHandle().title() == "simulated.h5 – Atriascope"
    assert comments(edited.path) == ["mine"]


@pytest.mark.parametrize(
    ("reply", "stays", "saved"), [("Cancel", True, []), ("Don't save", False, []), ("Save", False, ["mine"])]
)
def test_closing_with_unsaved_work_asks(window, edited, home, reply, stays, saved):
    window.close()
    answer(window, reply)
    settle(window)
    assert window.isVisible() == stays
    assert comments(edited.path) == saved
    assert any((home / "recovery").iterdir()) == stays


def test_a_save_that_fails_keeps_the_window_open(window, show, choose, tmp_path):
    show("pwaves", atriascope.open(sinus(10).recording))
    window.session.comment("mine")
    (tmp_path / "file").touch()
    choose(tmp_path / "file" / "session.h5")
    window.close()
    answer(window, "Save")
    settle(window)
    assert "Cannot write" in messages(window)[0]
    assert window.isVisible()
    assert window.isWindowModified()


def test_two_saves_in_a_row_do_not_conflict(window, edited):
    window.document.save()
    edited.comment("more")
    window.document.save()
    window.close()
    settle(window)
    assert comments(edited.path) == ["mine", "more"]
    assert not window.isVisible()


@pytest.mark.parametrize(("reply", "kept"), [("Cancel", "theirs"), ("Replace it", "mine"), ("Save as…", "theirs")])
def test_another_windows_save_is_not_overwritten_silently(window, edited, choose, tmp_path, reply, kept):
    path, other = edited.path, atriascope.open(edited.path)
    other.comment("theirs")
    other.save()
    press(window, "Ctrl+S")
    settle(window)
    assert "another window" in dialog(window).text()
    choose(tmp_path / "Sjö 1.5")
    answer(window, reply)
    settle(window)
    assert comments(path) == [kept]
    if reply == "Save as…":
        assert comments(tmp_path / "Sjö 1.5.h5") == ["mine"]


def test_identifiers_are_saved_only_when_asked(window, show, choose, tmp_path):
    show("pwaves", atriascope.open(replace(sinus(10).recording, identifiers={"id": "P-0042"})))
    choose(tmp_path / "one.h5")
    press(window, "Ctrl+S")
    settle(window)
    assert atriascope.read(tmp_path / "one.h5").identifiers == {}
    trigger(window, "Keep patient identifiers in the session")
    press(window, "Ctrl+S")
    settle(window)
    assert atriascope.read(tmp_path / "one.h5").identifiers == {"id": "P-0042"}


def test_a_moved_source_can_be_located(window, choose, tmp_path, monkeypatch):
    (tmp_path / "old").mkdir()
    write_file(sinus(10).recording, tmp_path / "old" / "long.hea")
    with monkeypatch.context() as patch:
        patch.setattr("atriascope.pipeline.preparation.fits_in_memory", lambda recording: False)
        opening.open(tmp_path / "old" / "long.hea").save(tmp_path / "long.h5")
    shutil.move(tmp_path / "old", tmp_path / "new")
    window.open_file(tmp_path / "long.h5")
    settle(window)
    assert "has moved" in window.notice.text.text()
    choose(tmp_path / "new" / "long.hea")
    press(window, "Ctrl+L")
    settle(window)
    wait(1)
    assert window.session.has_signal
    assert not window.notice.isVisible()
