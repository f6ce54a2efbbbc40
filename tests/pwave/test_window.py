import pytest

from atriascope.pwave.marks import Marks
from atriascope.pwave.window import find_window
from known_averages import average_of, beat, context_at

T_END_MS = 390


def window(pq_ms=170, rr_ms=900):
    return find_window(average_of(beat(pq_ms=pq_ms, rr_ms=rr_ms)), Marks(-pq_ms, 122 - pq_ms), context_at(rr_ms))


@pytest.mark.parametrize("pq_ms", [140, 170, 250, 420])
def test_covers_the_p_wave_with_room_and_ends_before_the_qrs(pq_ms):
    start_ms, end_ms = window(pq_ms, 1100)
    assert -pq_ms - 80 <= start_ms <= -pq_ms - 30
    assert 122 - pq_ms < end_ms < -5


def test_the_t_wave_stays_out_at_a_high_rate():
    start_ms, _ = window(rr_ms=560)
    assert T_END_MS - 560 - 40 <= start_ms < -170


def test_the_p_wave_stays_in_when_the_t_wave_overlaps_it():
    assert -190 <= window(rr_ms=480)[0] < -170


@pytest.mark.parametrize("rr_ms", [250, 900, float("nan")])
def test_without_a_p_wave_there_is_still_a_window(rr_ms):
    start_ms, end_ms = find_window(average_of(beat(None)), Marks(-160, -50, present=False), context_at(rr_ms))
    assert -300 <= start_ms <= end_ms - 80
    assert end_ms < 0
