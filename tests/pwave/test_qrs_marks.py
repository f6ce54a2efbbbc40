import pytest

from atriascope.pwave.qrs_marks import propose_qrs
from atriascope.recording.names import STANDARD_LEADS
from atriascope.simulate.sinus import QRST, VENTRICULAR_QRST
from known_averages import average_of, beat, wave


def assert_marks(average, onset_ms, end_ms):
    """Within the CSE working party's limits for the SD of each mark."""
    marks = propose_qrs(average)
    assert marks.onset_ms == pytest.approx(onset_ms, abs=6.5)
    assert marks.end_ms == pytest.approx(end_ms, abs=11.6)


@pytest.mark.parametrize("leads", [("X", "Y", "Z"), STANDARD_LEADS, ("V2",)])
@pytest.mark.parametrize("fs", [128, 360, 1000, 4000])
def test_a_normal_qrs(leads, fs):
    assert_marks(average_of(beat(), leads, fs, zero_ms=41), -41, 51)


@pytest.mark.parametrize("leads", [("X", "Y", "Z"), STANDARD_LEADS, ("V2",)])
def test_a_clean_normal_qrs_raises_no_doubt(leads):
    assert propose_qrs(average_of(beat(), leads, zero_ms=41)).doubts == ()


@pytest.mark.parametrize("zero_ms", [15, 40, 70])
def test_time_0_may_be_anywhere_in_the_qrs(zero_ms):
    assert_marks(average_of(beat(), zero_ms=zero_ms), -zero_ms, 92 - zero_ms)


@pytest.mark.parametrize("stretch", [0.7, 1.5, 2])
def test_narrow_and_wide(stretch):
    assert_marks(average_of(wave(QRST, stretch=stretch), zero_ms=41 * stretch), -41 * stretch, 51 * stretch)


def test_a_lone_ventricular_beat_on_the_preceding_t_wave():
    assert_marks(average_of(wave(VENTRICULAR_QRST) + wave(QRST, -380), noise_uv=8, zero_ms=55), -55, 100)


def test_a_p_wave_that_touches_the_qrs_is_left_out():
    assert_marks(average_of(beat(pq_ms=120), zero_ms=41), -41, 51)


@pytest.mark.parametrize("noise_uv", [0, 100])
def test_without_a_qrs_the_marks_are_doubtful(noise_uv):
    marks = propose_qrs(average_of(0 * beat(), noise_uv=noise_uv))
    assert marks.doubts
    assert marks.onset_ms < marks.end_ms
