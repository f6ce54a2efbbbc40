import csv
import json
import shutil
from dataclasses import replace

import h5py
import openpyxl
import pytest

import atriascope
from atriascope import AtriascopeError
from atriascope.api.export import group_records
from atriascope.api.rhythm import analyze_rhythm
from atriascope.api.study import Study, agreement, export_table, study_records, study_warnings
from atriascope.study.cases import read_case
from cohort import CONTROLS, PATIENTS, read, relabel

FORMAT_1 = """{"format": "atriascope-study", "format_version": 1, "written_by": "0.1.0",
 "seed": 7, "repeat_percent": 20,
 "sessions": [{"session": "sessions/patient0.h5", "subject": "S1", "labels": {"group": "AF"}}],
 "readings": [{"id": "a", "reader": "Reader A", "time": "2026-01-05T10:00:00.000+01:00", "wave": "00",
               "session": "patient0", "showing": 1, "onset_ms": -170.0, "end_ms": -50.0, "replaces": []}]}"""


def warning(study, start):
    return next((note for note in study_warnings(study) if note.startswith(start)), "")


def test_the_table_holds_each_session_s_own_measurements(study):
    member = study.member("patient2")
    session = atriascope.open(member.path)
    session.set_marks(session.analysis.p_groups[0].id, -180, -49)
    session.save()
    assert study.reload()
    assert not study.reload()
    (row,) = [row for row in study_records(study) if row["session"] == "patient2"]
    own = group_records(session)[0]
    shared = set(row) & set(own)
    assert len(shared) > 40
    assert {key: row[key] for key in shared} == {key: own[key] for key in shared}
    assert (row["group"], row["marks"], row["duration_ms"]) == ("AF", "manual", 131)
    assert "(11 of 12)" in warning(study, "Marks that no reader")


def test_a_stored_rhythm_analysis_joins_the_table(study):
    session = atriascope.open(study.members[0].path)
    analyze_rhythm(session)
    session.save()
    study.reload()
    assert [row["rr_mean_rr_ms"] for row in study_records(study)[:2]] == [pytest.approx(60_000 / 68, rel=0.02), None]


def test_loading_reads_no_signal(study, monkeypatch):
    sizes, read_dataset = [], h5py.Dataset.__getitem__
    monkeypatch.setattr(h5py.Dataset, "__getitem__", lambda own, at: sizes.append(own.size) or read_dataset(own, at))
    assert read_case(study.members[0].path).wave
    assert 0 < max(sizes) < 14 * 250


def test_other_settings_are_named(study):
    session = atriascope.open(study.member("control1").path)
    session.regroup(replace(session.analysis.settings, classic=True))
    session.save()
    study.reload()
    assert warning(study, "Analysed with other").endswith("control1 (classic).")


def test_a_folder_can_move(study, tmp_path):
    moved = Study.open(study.path.parent.rename(tmp_path / "élsewhere") / study.path.name)
    assert [member.name for member in moved.members if member.wave] == CONTROLS + PATIENTS


def test_a_missing_session_is_named_and_keeps_labels_and_readings_once_found(study, tmp_path):
    read(study, "Reader A")
    place = shutil.move(study.member("patient3").path, tmp_path)
    study.member("patient4").path.write_bytes(b"rubbish")
    study.reload()
    assert "patient3" in warning(study, "Missing")
    assert "damaged" in study.member("patient4").problem
    assert "2 readings" in warning(study, "Kept but not counted")
    study.add([place])
    assert len(study.members) == 12
    assert study.member("patient3").labels == {"group": "AF"}
    assert "patient3" in agreement(study, "Reader A").sessions


def test_sessions_of_one_name_are_told_apart_by_folder(study):
    folder = study.path.parent
    shutil.copy(folder / "sessions" / "patient0.h5", folder)
    study.add([folder / "patient0.h5", folder / "sessions"])
    assert warning(study, "The same recording").endswith("sessions/patient0 = patient0.")
    study.remove(["patient0"])
    assert len(Study.open(study.path).members) == 12
    assert (folder / "patient0.h5").exists()


def test_export_keeps_text_as_text_and_numbers_as_numbers(study, tmp_path):
    relabel(study, 'record,group,age,marks\npatient0,=1+1,"61,5",x\ncontrol0,ok,48,y')
    export_table(study, tmp_path / "t.csv")
    export_table(study, tmp_path / "t.xlsx")
    rows = {row["session"]: row for row in csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines())}
    assert [rows["patient0"][key] for key in ("group", "label_marks", "marks")] == ["'=1+1", "x", "proposed"]
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "t.xlsx").active[2][:4]][2:] == ["ok", 48]
    assert "(10 of 12)" in warning(study, "No label under group")
    with pytest.raises(AtriascopeError, match="xlsx"):
        export_table(study, study.path)


def test_format_1_opens(study):
    study.path.write_text(FORMAT_1)
    old = Study.open(study.path)
    assert (old.seed, old.repeat_percent, old.readers, old.members[0].subject) == (7, 20, ["Reader A"], "S1")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FORMAT_1.replace('"format_version": 1', '"format_version": 2'), "newer Atriascope"),
        (FORMAT_1[:200], "damaged"),
        (FORMAT_1.replace("-170.0", "NaN"), "damaged"),
        (FORMAT_1.replace("-170.0", "null"), "damaged"),
        (FORMAT_1.replace('"seed": 7,', ""), "damaged"),
        ("record,group", "not an Atriascope study"),
    ],
)
def test_a_file_that_cannot_be_read_says_why_and_is_not_overwritten(study, text, words):
    study.path.write_text(text)
    with pytest.raises(AtriascopeError, match=words):
        study.set_repeats(10)
    assert study.path.read_text() == text


def test_create_replaces_nothing_and_takes_sessions_only(study, tmp_path):
    with pytest.raises(AtriascopeError, match="may hold readings"):
        Study.create(study.path, [study.path.parent])
    assert len(json.loads(study.path.read_text())["sessions"]) == 12
    for place, words in ((study.path.with_name("labels.csv"), "saved sessions"), (tmp_path / "none", "no file")):
        with pytest.raises(AtriascopeError, match=words):
            Study.create(tmp_path / "new.study", [place])
    assert not (tmp_path / "new.study").exists()
