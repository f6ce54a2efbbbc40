import json

import pytest

import atriascope
from atriascope.formats.write import write_file
from atriascope.simulate.fibrillation import fibrillation
from atriascope.simulate.sinus import sinus
from atriascope_app.cli.main import main
from known_fwaves import LEADS, residual_error

AF = fibrillation(30, fs=500, leads=LEADS, daf_hz=5.5, amplitude_uv=80)


@pytest.fixture
def record(tmp_path):
    write_file(AF.recording, tmp_path / "af.hea")
    return tmp_path / "af.hea"


def run(capsys, *arguments):
    code = main(["fwaves", *map(str, arguments), "--json"])
    return code, [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_segments_and_residual(record, tmp_path, capsys):
    code, (report,) = run(capsys, record, "--residual", tmp_path / "out", "--save", tmp_path / "out")
    assert (code, report["lead"]) == (0, "V1")
    assert [(row["start_s"], row["end_s"]) for row in report["segments"]] == [(s, s + 5) for s in range(0, 30, 5)]
    assert [row["daf_hz"] for row in report["segments"]] == pytest.approx([5.5] * 6, abs=0.3)
    residual = atriascope.read(tmp_path / "out" / "af.hea")
    assert residual.leads == LEADS
    assert residual_error(residual, AF) < 0.35
    assert run(capsys, tmp_path / "out" / "af.h5")[1][0]["segments"] == report["segments"]


def test_sinus_rhythm_has_segments_without_a_frequency(tmp_path, capsys):
    write_file(sinus(20, fs=250, leads=LEADS).recording, tmp_path / "sinus.hea")
    _, (report,) = run(capsys, tmp_path / "sinus.hea")
    assert [(row["daf_hz"], row["sqi"] < 0.15) for row in report["segments"]] == [(None, True)] * 4


def test_the_residual_never_replaces_the_recording(record, capsys):
    before = record.with_suffix(".dat").read_bytes()
    code, (report,) = run(capsys, record, "--residual", record.parent)
    assert code == 1
    assert "would replace" in report["error"]
    assert record.with_suffix(".dat").read_bytes() == before


def test_an_rr_list_fails_in_words_and_the_next_file_runs(record, tmp_path, capsys):
    (tmp_path / "rr.txt").write_text("812\n640\n955\n" * 40)
    code, (failed, worked) = run(capsys, tmp_path / "rr.txt", record)
    assert code == 1
    assert "beat times alone" in failed["error"]
    assert len(worked["segments"]) == 6


def test_the_table_for_people(record, capsys):
    assert main(["fwaves", str(record), "--lead", "ii", "--method", "average"]) == 0
    assert "lead II, average beat subtraction; 6 of 6 segments" in capsys.readouterr().out


def test_a_session_s_residual_does_not_replace_the_recording_either(record, capsys):
    before = record.with_suffix(".dat").read_bytes()
    _, (report,) = run(capsys, atriascope.open(record).save(record.with_suffix(".h5")), "--residual", record.parent)
    assert "would replace" in report["error"]
    assert record.with_suffix(".dat").read_bytes() == before


def test_a_command_with_options_can_be_run_again(record, tmp_path, capsys):
    out = tmp_path / "out"
    for lead in ("v1", "ii"):
        assert run(capsys, record, "--lead", lead, "--residual", out, "--save", out)[0] == 0
    assert run(capsys, out / "af.h5")[1][0]["lead"] == "II"


def test_warnings_about_the_signal_are_passed_on(tmp_path, capsys):
    uv = AF.recording.read().copy()
    uv[-1] = 0
    write_file(atriascope.Recording.from_array(uv, 500, LEADS), tmp_path / "dead.hea")
    assert "is dead" in run(capsys, tmp_path / "dead.hea")[1][0]["warnings"][0]


def test_a_linked_signal_that_is_gone_is_said_to_be(record, capsys, monkeypatch):
    monkeypatch.setattr("atriascope.pipeline.preparation._HELD_VALUES", 10)
    path = atriascope.open(record).save(record.with_suffix(".h5"))
    record.unlink()
    assert "any more" in run(capsys, path)[1][0]["error"]
