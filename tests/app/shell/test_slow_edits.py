"""Edits that are worked out in the background are neither lost nor make others be lost."""

from dataclasses import replace

import pytest

import atriascope
from atriascope.errors import AtriascopeError
from atriascope.simulate.sinus import sinus
from window_helpers import answer, messages, press, settle


@pytest.fixture
def session(show, tmp_path):
    made = atriascope.open(sinus(15).recording)
    made.save(tmp_path / "short.h5")
    show("pwaves", made)
    return made


def regroup(window, **changes):
    window.regroup(replace(window.session.analysis.settings, **changes))


def test_a_second_regroup_builds_on_the_first(window, session):
    regroup(window, p_shift_ms=12)
    regroup(window, max_beats=5)
    settle(window)
    assert (session.analysis.settings.p_shift_ms, session.analysis.settings.max_beats, session.position) == (12, 5, 2)


def test_undo_takes_back_the_waiting_edit_and_not_the_one_before(window, session):
    session.comment("Keep this")
    regroup(window, p_shift_ms=12)
    press(window, "Ctrl+Z")
    settle(window)
    assert ([edit.text for edit in session.history], session.position) == (["Keep this"], 1)


def test_undo_takes_back_an_edit_that_overtook_the_waiting_one(window, session):
    regroup(window, p_shift_ms=12)
    session.set_no_p_wave(session.analysis.p_groups[0].id)
    press(window, "Ctrl+Z")
    settle(window)
    assert (session.analysis.settings.p_shift_ms, session.analysis.p_groups[0].marks.present) == (12, True)


def test_a_failure_spares_the_edits_behind_it(window, session):
    def refuse(_):
        raise AtriascopeError("No.")

    window.edit("Refusing", refuse)
    regroup(window, p_shift_ms=12)
    settle(window)
    assert (messages(window), session.analysis.settings.p_shift_ms) == (["No."], 12)


@pytest.mark.parametrize(("reply", "edits"), [("Save", 1), ("Don't save", 0)])
def test_leaving_asks_about_a_waiting_edit(window, session, reply, edits):
    regroup(window, p_shift_ms=12)
    assert window.isWindowModified()
    window.document.leave(lambda: window.document.replace(None))
    answer(window, reply)
    settle(window)
    assert window.session is None
    assert atriascope.open(session.path).position == edits
