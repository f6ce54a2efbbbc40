import errno
import os
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import atriascope
from atriascope import AtriascopeError
from atriascope.api.study import BlindReading, Study, agreement, agreements, panel_icc, reading_records, study_records
from atriascope.study.blinding import order
from cohort import near_proposal, read, shown_member
from simulated import assert_same


def sessions_read(study, reader):
    return [row["session"] for row in reading_records(study) if row["reader"] == reader]


@given(st.integers(1, 60), st.integers(0, 100), st.integers())
def test_every_wave_comes_once_and_a_repeat_long_after(count, percent, seed):
    turns = order([str(wave) for wave in range(count)], seed, "Reader A", percent)
    assert len(set(turns)) == len(turns)
    assert Counter(showing for _, showing in turns) == +Counter({1: count, 2: -(-count * percent // 100)})
    for wave, _ in (turn for turn in turns if turn[1] == 2):
        assert turns.index((wave, 2)) - turns.index((wave, 1)) >= max(len(turns) // 4 - 1, 1)


def test_the_order_depends_on_seed_and_reader_alone():
    waves = list("abcdefghijkl")
    own = order(waves, 1, "Reader A", 50)
    assert own == order(waves[::-1], 1, "reader a", 50)
    assert own != order(waves, 2, "Reader A", 50)
    other = order(waves, 1, "Reader B", 50)
    assert own != other
    assert set(own) == set(other)


def test_a_showing_is_the_same_whatever_the_marks_and_other_readings(study):
    before = BlindReading(study, "Reader A").current()
    member = shown_member(study, before)
    session = atriascope.open(member.path)
    session.set_marks(session.analysis.p_groups[0].id, -300, -100)
    session.save()
    read(study, "Reader B")
    study.set_consensus(member.name, (-250, -60))
    assert_same(BlindReading(Study.open(study.path), "Reader A").current(), before)
    assert (before.span_ms, before.average.count) == (None, 0)
    assert abs(before.average.start_ms) <= 2


def test_a_repeat_lies_elsewhere_on_its_axis_and_is_stored_on_the_same(study):
    study.set_repeats(100)
    places = []
    read(study, "Reader A", lambda showing: places.append(showing.qrs_onset_ms) or (-170, -50))
    assert len(set(places)) > 12
    assert [(row["onset_ms"], row["end_ms"]) for row in reading_records(study)] == [(-170, -50)] * 24


def test_a_reader_resumes_from_the_file(study):
    waiting = read(study, "Reader A", count=5).current()
    again = Study.open(study.path)
    assert_same(BlindReading(again, " reader  a").current(), waiting)
    finished = read(again, "READER A")
    assert len(set(sessions_read(again, "Reader A"))) == 12
    with pytest.raises(AtriascopeError, match="nothing left"):
        finished.mark_no_p_wave()


def test_going_back_corrects_one_reading_and_keeps_the_old(study):
    reading = read(study, "Reader A", count=2)
    reading.go_back()
    showing = reading.current()
    assert (showing.number, showing.span_ms[1] - showing.span_ms[0]) == (2, 120)
    with pytest.raises(AtriascopeError, match="just read"):
        reading.go_back()
    reading.mark(400, 500)
    assert [(row["duration_ms"], row["counts"]) for row in reading_records(study)] == [(120, 1), (120, 0), (100, 1)]
    assert (reading.current().number, study.reading_warnings()) == (3, [])


def test_bad_names_and_marks_are_refused(study):
    for name in (" ", "automatic", "Consensus"):
        with pytest.raises(AtriascopeError, match="needs a name"):
            BlindReading(study, name)
    for span in ((500, 400), (-50, 100), (100, np.nan)):
        with pytest.raises(AtriascopeError, match="do not fit"):
            BlindReading(study, "Reader A").mark(*span)
    assert reading_records(study) == []


def test_a_full_disk_loses_nothing(study, monkeypatch):
    reading, stored = read(study, "Reader A", count=3), study.path.read_bytes()

    def full(_):
        raise OSError(errno.ENOSPC, "full")

    with monkeypatch.context() as patch, pytest.raises(AtriascopeError, match="disk is full"):  # noqa: PT012
        patch.setattr(os, "fsync", full)
        reading.mark(400, 500)
    assert (study.path.read_bytes(), reading.current().number) == (stored, 4)


def test_readers_can_share_one_file(study):
    windows = {f"Reader {letter}": Study.open(study.path) for letter in "ABC"}
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(read, windows.values(), windows))
    assert Counter(row["reader"] for row in reading_records(Study.open(study.path))) == dict.fromkeys(windows, 12)


def test_an_older_copy_put_over_the_file_loses_nothing(study):
    old = study.path.read_bytes()
    reading = read(study, "Reader A", count=4)
    study.path.write_bytes(old)
    reading.mark_no_p_wave()
    assert len(reading_records(Study.open(study.path))) == 5


def test_merging_keeps_every_reading_and_names_conflicts(study, tmp_path):
    read(study, "Reader A", count=2)
    copy = Study.open(shutil.copytree(study.path.parent, tmp_path / "copy") / study.path.name)
    read(study, "Reader A", count=1)
    read(copy, "Reader A", lambda _: (-160, -50), count=1)
    read(copy, "Reader B")
    added, (conflict,) = study.merge([copy.path])
    assert added == 13
    assert "-170 to -50 ms; -160 to -50 ms" in conflict
    assert study.merge([copy.path, study.path])[0] == 0
    copy.merge([study.path])
    assert sorted(map(str, reading_records(copy))) == sorted(map(str, reading_records(study)))
    read(study, "Reader A", count=1)
    assert sessions_read(study, "Reader A")[-1] in conflict
    assert (study.reading_warnings(), len(reading_records(study))) == ([], 17)


def test_readings_of_a_regrouped_session_are_kept_but_not_counted(study):
    read(study, "Reader A")
    session = atriascope.open(study.member("patient0").path)
    session.regroup(replace(session.analysis.settings, max_beats=5))
    session.save()
    study.reload()
    assert (BlindReading(study, "Reader A").done, len(reading_records(study))) == (11, 12)
    assert "patient0" in study.reading_warnings()[0]


def test_agreement_finds_known_differences(study):
    study.set_repeats(50)
    read(study, "Reader A", near_proposal(study, lambda _: (-2, 3)))
    read(
        study, "Reader B", near_proposal(study, lambda name: {"patient1": (0, 22), "control2": None}.get(name, (0, 0)))
    )
    proposal = agreement(study, "reader a")
    assert [(found.bias, found.sd) for found in proposal.differences.values()] == [(-2, 0), (3, 0), (5, 0)]
    within = agreement(study, "Reader A", "Reader A")
    assert (len(within.sessions), within.differences["end_ms"].limits, within.icc["end_ms"].value) == (6, (0, 0), 1)
    between = agreement(study, "Reader A", "Reader B")
    row = between.records()[1]
    assert [row[key] for key in ("pairs", "bias_ms", "outliers", "disputed")] == [11, 1, "patient1", "control2"]
    assert row["sd_ms"] == pytest.approx(22 / np.sqrt(11))
    assert panel_icc(study)["end_ms"] == between.icc["end_ms"]
    assert len(agreements(study)) == 5


def test_agreement_needs_readings(study):
    with pytest.raises(AtriascopeError, match="Start a blinded reading"):
        agreements(study)
    read(study, "Reader A", count=3)
    for second, words in (("Reader B", "has read nothing"), ("Reader A", "hidden repeats")):
        with pytest.raises(AtriascopeError, match=words):
            agreement(study, "Reader A", second)


def test_a_consensus_is_what_the_study_measures_and_leaves_the_session_alone(study):
    before = study.member("control0").path.read_bytes()
    study.set_consensus("control0", (-200, -40), "Reader A")
    study.set_consensus("control1", None)
    first, second, *_ = study_records(Study.open(study.path))
    assert [first[key] for key in ("marks", "reader", "duration_ms")] == ["consensus", "Reader A", 160]
    assert (second["duration_ms"], second["x_max_uv"], study.readers) == (None, None, [])
    assert study.member("control0").path.read_bytes() == before
    study.withdraw_consensus("control0")
    assert study_records(Study.open(study.path))[0]["marks"] == "proposed"
    assert [row["counts"] for row in reading_records(study)] == [False, True, False]
