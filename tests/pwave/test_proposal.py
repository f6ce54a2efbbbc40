"""Marks on averages of known truth. Their waves come from `known_averages`, on which no network was trained."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atriascope.pwave.proposal import propose_p
from atriascope.recording.names import STANDARD_LEADS
from atriascope.simulate.sinus import P_SHAPES, QRST
from known_averages import TIMES_MS, average_of, beat, context_at, flutter, lobe, wave

CSE_MS = 10
"""About the limit that the CSE working party set for the SD of P marks; here it holds for each single mark."""


def assert_marks(marks, onset_ms, end_ms, within_ms=CSE_MS):
    assert marks.present, marks.doubts
    assert (marks.onset_ms, marks.end_ms) == pytest.approx((onset_ms, end_ms), abs=within_ms)


def says(marks, words):
    return any(words in doubt for doubt in marks.doubts)


@pytest.mark.parametrize("shape", P_SHAPES)
@pytest.mark.parametrize("leads", [("X", "Y", "Z"), STANDARD_LEADS, ("II", "V1")])
def test_a_clean_p_wave_is_marked_without_doubt(shape, leads):
    marks = propose_p(average_of(beat(shape, pq_ms=180), leads), context_at())
    assert_marks(marks, -180, -180 + P_SHAPES[shape][-1][1], within_ms=6)
    assert marks.doubts == ()
    assert marks.onset_ms.is_integer()
    assert marks.end_ms.is_integer()


@pytest.mark.parametrize("fs", [100, 128, 250, 486.19, 2000, 8000])
def test_any_sampling_rate(fs):
    assert_marks(propose_p(average_of(beat(), fs=fs), context_at()), -170, -48, within_ms=6)


@pytest.mark.parametrize("duration_ms", [70, 100, 130, 160, 190])
def test_duration_follows_the_truth(duration_ms):
    marks = propose_p(average_of(beat(pq_ms=240, stretch=duration_ms / 122)), context_at())
    assert marks.duration_ms == pytest.approx(duration_ms, abs=CSE_MS)


@pytest.mark.parametrize("pq_ms", [135, 260, 340, 450])
def test_a_long_pq_needs_no_window(pq_ms):
    marks = propose_p(average_of(beat(pq_ms=pq_ms, rr_ms=1100)), context_at(1100))
    assert_marks(marks, -pq_ms, 122 - pq_ms)
    assert says(marks, "PQ") == (pq_ms > 350)


@pytest.mark.parametrize("rr_ms", [600, 540, 500])
def test_the_preceding_t_wave_is_left_out(rr_ms):
    marks = propose_p(average_of(beat(rr_ms=rr_ms)), context_at(rr_ms))
    assert_marks(marks, -170, -48)
    assert says(marks, "T wave") == (rr_ms < 560)


def test_order_sign_level_and_dead_leads_change_nothing():
    average = average_of(beat(), STANDARD_LEADS)
    uv = np.vstack([700 - average.uv[::-1], np.zeros((1, average.uv.shape[1]))])
    changed = replace(average, leads=tuple("abcdefghijklm"), uv=uv, noise_uv=np.ones_like(uv))
    assert propose_p(changed, context_at()) == propose_p(average, context_at())


@pytest.mark.parametrize("gain", [1e-6, 1e-3, 0.4, 3, 1e3])
def test_an_uncalibrated_recording(gain):
    average = average_of(beat())
    scaled = replace(average, uv=average.uv * gain, noise_uv=average.noise_uv * gain)
    assert_marks(propose_p(scaled, context_at()), -170, -48, within_ms=6)


def test_a_noisy_lead_and_a_catheter_channel_do_not_move_the_marks():
    average = average_of(beat(), STANDARD_LEADS)
    average.uv[7] += np.random.default_rng(1).normal(0, 150, average.uv.shape[1])
    average.uv[11] = 2000 * np.exp(-(((average.times_ms + 300) / 8) ** 2))
    average = replace(average, leads=(*STANDARD_LEADS[:11], "CS 1-2"))
    assert_marks(propose_p(average, context_at()), -170, -48, within_ms=6)


def test_uncertainty_grows_with_noise_and_covers_the_error():
    spread, covered = [], []
    for noise_uv in (1, 30):
        found = [propose_p(average_of(beat(), noise_uv=noise_uv, seed=seed), context_at()) for seed in range(20)]
        found = [marks for marks in found if marks.present]
        assert len(found) >= 18
        spread.append(np.mean([marks.onset_sd_ms for marks in found]))
        covered += [abs(marks.onset_ms + 170) <= 2 * marks.onset_sd_ms for marks in found]
        covered += [abs(marks.end_ms + 48) <= 2 * marks.end_sd_ms for marks in found]
    assert spread[1] > 1.5 * spread[0]
    assert np.mean(covered) >= 0.9


def test_few_beats_and_a_short_pq_are_doubtful():
    assert says(propose_p(replace(average_of(beat()), count=1), context_at()), "one beat")
    marks = propose_p(average_of(beat(pq_ms=118)), context_at())
    assert says(marks, "runs into the QRS")
    assert marks.end_ms <= 0


@pytest.mark.parametrize("noise_uv", [0, 1, 10])
@pytest.mark.parametrize("rr_ms", [550, 900, 1500])
def test_a_junctional_beat_has_no_p_wave(noise_uv, rr_ms):
    marks = propose_p(average_of(beat(None, rr_ms=rr_ms), noise_uv=noise_uv), context_at(rr_ms))
    assert not marks.present
    assert marks.doubts
    assert marks.onset_ms < marks.end_ms < 0


@pytest.mark.parametrize("size_uv", [80, 150])
def test_a_low_t_wave_is_no_p_wave_with_a_long_pq(size_uv):
    complexes = wave(QRST[:3]) + wave(QRST[:3], -800)
    heart = complexes + lobe(-580, -400, (size_uv, size_uv / 2, -size_uv / 3))
    assert not propose_p(average_of(heart), context_at(800)).present


@pytest.mark.parametrize("ratio", [2, 3, 4])
@pytest.mark.parametrize("phase", [0, 0.25, 0.5, 0.75])
def test_flutter_is_no_p_wave(ratio, phase):
    heart = beat(None, rr_ms=220 * ratio) + flutter(220, phase)
    marks = propose_p(average_of(heart, STANDARD_LEADS), context_at(220 * ratio))
    assert not marks.present
    assert says(marks, "flutter")


def test_a_plain_p_wave_survives_an_irregular_rhythm():
    assert_marks(propose_p(average_of(beat()), replace(context_at(), irregularity=0.3)), -170, -48)


def test_flat_leads():
    marks = propose_p(average_of(0 * beat(), noise_uv=0), context_at())
    assert not marks.present
    assert says(marks, "flat")


def test_a_paced_p_wave_begins_at_its_spike():
    tail = np.outer([90, -120, 60], (TIMES_MS > -200) * np.exp(-abs(TIMES_MS + 200) / 12))
    marks = propose_p(average_of(beat(pq_ms=195) + tail), replace(context_at(), spike_ms=-200))
    assert_marks(marks, -198, -73)
    assert says(marks, "paced")


def test_a_window_chooses_between_two_p_waves():
    blocked = beat(pq_ms=560, rr_ms=1500) - beat(None, rr_ms=1500)
    average = average_of(beat(rr_ms=1500) + blocked)
    assert_marks(propose_p(average, context_at(1500)), -170, -48)
    assert_marks(propose_p(average, replace(context_at(1500), window_ms=(-620, -380))), -560, -438)


def test_a_window_finds_a_p_wave_after_the_qrs():
    heart = beat(None, rr_ms=1500) + lobe(470, 570, (30, -110, 40))
    average = average_of(heart, end_ms=800)
    assert_marks(propose_p(average, replace(context_at(1500), window_ms=(430, 640))), 470, 570)


def test_a_window_that_cuts_or_misses_the_p_wave():
    average = average_of(beat(pq_ms=220, rr_ms=1500))
    marks = propose_p(average, replace(context_at(1500), window_ms=(-200, -10)))
    assert_marks(marks, -200, -98, within_ms=5)
    assert says(marks, "edge of the chosen window")
    for window_ms in ((-500, -300), (-90, -10)):
        assert not propose_p(average, replace(context_at(1500), window_ms=window_ms)).present


@given(
    seed=st.integers(0, 99),
    noise_uv=st.sampled_from([0, 5, 1e4]),
    rr_ms=st.sampled_from([np.nan, 0, 120, 800]),
    window=st.none() | st.tuples(st.integers(-2000, 1000), st.integers(40, 1000)),
    spike_ms=st.none() | st.integers(-400, -60),
)
def test_any_input_gives_ordered_marks(seed, noise_uv, rr_ms, window, spike_ms):
    window_ms = window and (window[0], window[0] + window[1])
    context = replace(context_at(rr_ms), window_ms=window_ms, spike_ms=spike_ms)
    marks = propose_p(average_of(beat(), noise_uv=noise_uv, seed=seed), context)
    assert 30 <= marks.end_ms - marks.onset_ms <= 270
    assert marks.present or marks.doubts
