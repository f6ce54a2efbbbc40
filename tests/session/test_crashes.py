"""Real processes are killed, and real writes fail."""

import os
import subprocess
import sys

import pytest

import atriascope
from atriascope import AtriascopeError
from atriascope.session.journal import Journal, abandoned
from simulated import assert_same

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and resource limits")


def python(script, *arguments):
    command = [sys.executable, "-c", f"import sys, os, atriascope\n{script}", *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


KILLED_SAVES = """
import signal
def save_and_die(at):
    session = atriascope.open(sys.argv[1])
    session.comment("new")
    lines = 0
    def trace(frame, event, argument):
        nonlocal lines
        name = frame.f_code.co_filename
        if not name.endswith(("files.py", "store.py")) and frame.f_code.co_name != "write_bytes":
            return None
        lines += 1
        if lines == at:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace
    sys.settrace(trace)
    session.save()
atriascope.open(sys.argv[1])
for line in sys.stdin:
    if not (child := os.fork()):
        save_and_die(int(line))
        os._exit(0)
    print(os.waitpid(child, 0)[1], flush=True)
"""


@posix
def test_a_save_that_is_killed_anywhere_leaves_a_whole_file(session, tmp_path):
    path = session.save(tmp_path / "s.h5")
    content, outcomes = path.read_bytes(), []
    with python(KILLED_SAVES, path) as saver:
        for at in range(1, 10_000, 5):
            path.write_bytes(content)
            print(at, file=saver.stdin, flush=True)
            killed = int(saver.stdout.readline()) != 0
            outcomes.append("old" if path.read_bytes() == content else atriascope.open(path).history[0].text)
            if not killed:
                break
    assert outcomes.count("old") >= 20
    assert outcomes.count("new") >= 2
    assert outcomes == sorted(outcomes, reverse=True)
    assert list(tmp_path.iterdir()) == [path]


FAILING_SAVE = """
import resource, signal
session = atriascope.open(sys.argv[1])
session.comment("new")
session.save(os.path.join(os.path.dirname(sys.argv[1]), "..", "warm-up.h5"))
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
{obstacle}
try:
    session.comment("newer")
    session.save(sys.argv[1], overwrite=True)
except atriascope.AtriascopeError as error:
    print(session.modified, error)
"""


@posix
@pytest.mark.parametrize(
    ("obstacle", "words"),
    [
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))", "disk is full"),
        ("os.chmod(os.path.dirname(sys.argv[1]), 0o555); os.geteuid() or os.seteuid(65534)", "read-only"),
    ],
)
def test_a_save_that_fails_leaves_the_earlier_file(session, tmp_path, obstacle, words):
    path = session.save(tmp_path / "folder" / "s.h5")
    content = path.read_bytes()
    said = python(FAILING_SAVE.format(obstacle=obstacle), path).communicate()[0]
    path.parent.chmod(0o755)
    assert said.startswith("True Cannot write")
    assert words in said
    assert [file.read_bytes() for file in path.parent.iterdir()] == [content]


EDITING = """
from atriascope.session.journal import Journal
session = atriascope.open(sys.argv[1])
journal = Journal(session, print)
first, second, third = (group.id for group in session.analysis.p_groups)
session.comment("saved")
session.save()
session.comment("dropped")
session.undo()
session.set_marks(first, -170, -50)
session.merge([second, third])
session.undo()
print("ready", flush=True)
input()
"""


def test_work_comes_back_after_a_kill_complete_to_the_last_edit(session, tmp_path):
    path = session.save(tmp_path / "s.h5")
    with python(EDITING, path) as window:
        assert window.stdout.readline() == "ready\n"
        assert abandoned() == []
        window.kill()
    (found,) = abandoned()
    with (found.folder / "edits.log").open("ab") as log:
        log.write(b"\x40\0\0\0\0\0\0\0half a record")
    recovered = found.recover()
    assert [edit.text[:9] for edit in recovered.history] == ["saved", "P group 1", "Merged P "]
    assert (recovered.position, recovered.modified, recovered.path) == (2, True, path)
    assert recovered.analysis.p_groups[0].marks.duration_ms == 120
    assert_same(recovered.recording.read(), session.recording.read())
    journal = Journal(recovered, pytest.fail)
    found.discard()
    recovered.save()
    journal.close()
    assert abandoned() == []


def test_a_long_embedded_signal_is_recovered_from_its_session(session, tmp_path, monkeypatch):
    monkeypatch.setattr("atriascope.pipeline.preparation._HELD_VALUES", 1000)
    opened = atriascope.open(session.save(tmp_path / "s.h5"))
    journal = Journal(opened, pytest.fail)
    opened.comment("unsaved")
    journal._lock.release()
    again = atriascope.open(abandoned()[0].recover().save())
    assert again.history[0].text == "unsaved"
    assert_same(again.recording.read(), session.recording.read())


def test_saved_work_is_not_offered_back(session, tmp_path):
    journal = Journal(session, pytest.fail)
    session.comment("kept")
    session.save(tmp_path / "s.h5")
    journal._lock.release()
    assert abandoned() == []


def test_editing_goes_on_when_the_journal_cannot_be_written(session, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("ATRIASCOPE_HOME", str(tmp_path / "file"))
    failures = []
    journal = Journal(session, failures.append)
    session.comment("one")
    session.comment("two")
    journal.close()
    assert [type(failure) for failure in failures] == [AtriascopeError]
    assert len(atriascope.open(session.save(tmp_path / "s.h5")).history) == 2


def test_recovery_keeps_what_was_saved_after_the_journal_began(session, tmp_path):
    journal = Journal(session, pytest.fail)
    session.store_result("trial", atriascope.LeadRepair("X", 2))
    session.keep_identifiers = True
    session.save(tmp_path / "s.h5")
    session.comment("not saved")
    journal._lock.release()
    recovered = abandoned()[0].recover()
    assert ([edit.text for edit in recovered.history], recovered.modified) == (["not saved"], True)
    again = atriascope.open(recovered.save())
    assert (again.section("trial", atriascope.LeadRepair).scale, again.keep_identifiers) == (2, True)
