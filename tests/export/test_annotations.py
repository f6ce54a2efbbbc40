from dataclasses import replace

import numpy as np
import pytest

import atriascope
from atriascope.export.exporting import export
from atriascope.pipeline.result import BEAT_CODES
from atriascope.simulate.sinus import sinus


def read_back(session, folder):
    import wfdb

    (path,) = export(session, folder, ["annotations"])
    return wfdb.rdann(str(path.with_suffix("")), "atria")


def test_wfdb_reads_back_marks_beats_and_groups(switching, tmp_path):
    found, analysis = read_back(switching, tmp_path / "två ord"), switching.analysis
    marked = np.isfinite(analysis.p_onset_ms)
    assert found.fs == 500
    assert "".join(found.symbol) == "".join("(p)(N)" if has_p else "(N)" for has_p in marked)
    peaks = np.flatnonzero(np.array(found.symbol) == "p")
    assert 2 * found.sample[peaks - 1] == pytest.approx(analysis.p_onset_ms[marked], abs=1)
    assert 2 * found.sample[peaks + 1] == pytest.approx(analysis.p_end_ms[marked], abs=1)
    assert 2 * found.sample[peaks + 3] == pytest.approx(analysis.beats.r_ms[marked], abs=1)
    assert [int(found.aux_note[peak]) for peak in peaks] == analysis.p_numbers[marked].tolist()
    assert (set(found.num[peaks - 1]), set(found.num[peaks + 2])) == ({0}, {1})


def test_every_beat_code_comes_back(switching, tmp_path):
    for code in BEAT_CODES:
        switching.label_qrs(switching.analysis.qrs_groups[0].id, code)
        assert set(read_back(switching, tmp_path).symbol) - set("(p)") == {code}


def test_a_late_start_and_a_rate_that_is_no_whole_number(tmp_path):
    truth = sinus(220, fs=486.19, leads=["II"])
    session = atriascope.open(replace(truth.recording, name="a.b c"), atriascope.Settings(from_s=200))
    found = read_back(session, tmp_path)
    assert found.fs == 486.19
    assert found.sample[np.array(found.symbol) == "N"] / 0.48619 == pytest.approx(session.analysis.beats.r_ms, abs=1.1)
