from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import sawtooth

from atriascope.beats import detect
from atriascope.beats.detect import detect_beats
from atriascope.errors import AtriascopeError
from atriascope.progress import Cancelled
from atriascope.recording.names import STANDARD_LEADS
from atriascope.simulate.sinus import P_SHAPES, QRST, VENTRICULAR_QRST, sinus
from known_beats import R_AFTER_ONSET_MS, as_recording, heart, missed_and_false, public_record, waves

ONSETS = np.arange(400.3, 59_500, 873.7)
T = np.arange(60 * 500) / 500


def errors(uv, onsets_ms, fs=500):
    return missed_and_false(detect_beats(as_recording(uv, fs)).r_ms, onsets_ms + R_AFTER_ONSET_MS, 60)


@pytest.mark.parametrize("fs", [100, 128, 199, 250, 360, 486.19, 1000, 4000])
def test_every_beat_is_found_at_a_steady_point_near_the_r_peak(fs):
    found = detect_beats(as_recording(heart(ONSETS, 60, fs), fs))
    offsets = found.r_ms - ONSETS
    assert found.r_ms.dtype == np.float64
    assert abs(offsets.mean() - R_AFTER_ONSET_MS) < 8
    assert offsets.std() < 1
    assert len(found.spikes_ms) == 0


def test_the_time_does_not_jump_between_equal_r_and_s_waves():
    swing = 1 + 0.1 * np.sin(1.5 * T)
    uv = swing * waves(ONSETS, [(0, 45, (900, 0, 0))], 60) + waves(ONSETS, [(40, 85, (-900, 0, 0))], 60)
    assert np.ptp(detect_beats(as_recording(uv[0])).r_ms - ONSETS) < 10


@pytest.mark.parametrize("bpm", [15, 30, 150, 200, 250])
@pytest.mark.parametrize("leads", [slice(3), slice(1, 2)])
def test_any_heart_rate(bpm, leads):
    onsets = np.arange(400, 59_500, 60_000 / bpm)
    assert errors(heart(onsets, 60)[leads], onsets) == (0, 0)


def test_irregular_rhythm():
    onsets = np.cumsum(300 + np.random.default_rng(1).gamma(2, 200, 70))
    assert errors(heart(onsets, 60), onsets) == (0, 0)


@pytest.mark.parametrize("size", [0.6, 1, 3])
def test_ventricular_bigeminy_of_any_size(size):
    normal = np.arange(400, 58_000, 1600)
    uv = heart(normal, 60) + size * waves(normal + 480, VENTRICULAR_QRST, 60)
    assert errors(uv, np.sort(np.r_[normal, normal + 490])) == (0, 0)


def test_an_interpolated_ventricular_beat_stands_against_the_rhythm():
    extra = ONSETS[30:31] + 420
    assert errors(heart(ONSETS, 60) + waves(extra, VENTRICULAR_QRST, 60), np.sort(np.r_[ONSETS, extra + 10])) == (0, 0)


def test_beats_at_the_very_edges_count():
    uv = heart(ONSETS, 60)[:, round((ONSETS[1] + 20) / 2) : round((ONSETS[10] + 70) / 2)]
    assert errors(uv, ONSETS[1:11] - ONSETS[1] - 20) == (0, 0)


def test_a_record_may_start_on_a_tall_t_wave_and_end_on_a_p_wave():
    uv = heart(ONSETS, 60) + waves(ONSETS, [(190, 370, (900, 700, 500))], 60)
    uv = uv[:, round((ONSETS[1] + 130) / 2) : round((ONSETS[10] - 10) / 2)]
    assert errors(uv, ONSETS[2:10] - ONSETS[1] - 130) == (0, 0)


def test_a_single_beat():
    assert errors(heart(np.array([400.0]), 1), np.array([400.0])) == (0, 0)


@pytest.mark.parametrize("pause_s", [3, 12, 35])
def test_p_waves_in_a_pause_are_no_beats(pause_s):
    conducted = ONSETS[abs(ONSETS - 30_000) > 500 * pause_s]
    uv = heart(np.empty(0), 60) + waves(conducted, QRST, 60) + 2 * waves(ONSETS - 170, P_SHAPES["type2"], 60)
    assert errors(uv, conducted) == (0, 0)


def test_flutter_waves_are_no_beats():
    onsets = np.arange(400, 59_000, 1600)
    assert errors(heart(onsets, 60) + 200 * sawtooth(2 * np.pi * 5 * T, 0.8), onsets) == (0, 0)


@pytest.mark.parametrize("gain", [0.25, 4])
def test_a_sudden_change_of_gain(gain):
    assert errors(heart(ONSETS, 60) * np.where(T > 30.7, gain, 1), ONSETS) == (0, 0)


NO_ECG = {
    "flat": np.zeros_like(T),
    "offset": np.full_like(T, 300_000),
    "gap": np.full_like(T, np.nan),
    "ramp": 3000 * T,
    "white": np.random.default_rng(2).normal(0, 300, len(T)),
    "brown": np.random.default_rng(3).normal(0, 50, (2, len(T))).cumsum(axis=1),
    "flutter": 150 * sawtooth(2 * np.pi * 5 * T, 0.75),
    **{f"{hz} Hz": 1000 * np.sin(2 * np.pi * hz * T + 1) for hz in (0.3, 1.2, 3, 7, 10, 25, 50, 60)},
    **{f"{count} samples": np.random.default_rng(4).normal(0, 100, count) for count in (0, 1, 2, 30)},
}


@pytest.mark.parametrize("name", NO_ECG)
def test_no_beats_in_what_is_no_ecg(name):
    found = detect_beats(as_recording(NO_ECG[name]))
    assert (len(found.r_ms), len(found.spikes_ms)) == (0, 0)


def test_one_good_lead_is_enough():
    uv = heart(ONSETS, 60)
    noisy = np.random.default_rng(5).normal(0, 3000, (2, len(T)))
    comes_off, drops_out = np.where(T < 30, uv[1], 0), np.where(T % 20 < 7, np.nan, uv[2])
    assert errors(np.vstack([noisy, 0 * T, np.nan * T, comes_off, drops_out, uv[0]]), ONSETS) == (0, 0)


def test_strong_mains_and_drift():
    assert errors(heart(ONSETS, 60) + 3000 * np.sin(2 * np.pi * 50 * T) + 5000 * np.sin(2 * T), ONSETS) == (0, 0)


def test_islands_between_gaps_keep_their_beats():
    recorded = (T < 10) | ((T > 30.5) & (T < 33.2)) | (T > 55)
    uv = np.where(recorded, heart(ONSETS, 60) + 1000 * (T > 20), np.nan)
    assert errors(uv, ONSETS[recorded[(ONSETS / 2).astype(int) + 20]]) == (0, 0)


def test_a_range_and_a_choice_of_leads():
    recording = as_recording(np.vstack([heart(ONSETS + 300, 60)[0], heart(ONSETS, 60)[0]]))
    found = detect_beats(recording, ["Channel 2"], 5_000, 15_300).r_ms
    assert missed_and_false(found, ONSETS[(ONSETS > 10_000) & (ONSETS < 30_600)], 60) == (0, 0)


def test_chunks_give_the_same_as_one_piece(monkeypatch):
    rng = np.random.default_rng(6)
    onsets = np.cumsum(350 + rng.gamma(2, 250, 800))
    uv = heart(onsets, 700) + rng.normal(0, 300, 350_000) * (np.sin(np.arange(350_000) / 3000) > 0)
    uv[:, ((onsets[:300] - 10) / 2).astype(int)] += 4000
    uv[:, 90_000:110_000] = np.nan
    monkeypatch.setattr(detect, "PIECE_VALUES", uv.size)
    whole = detect_beats(as_recording(uv))
    monkeypatch.setattr(detect, "CHUNK_BLOCKS", 37)
    monkeypatch.setattr(detect, "PIECE_VALUES", 20_000)
    chunked = detect_beats(as_recording(uv))
    assert len(whole.r_ms) > 700
    assert len(whole.spikes_ms) > 100
    np.testing.assert_allclose(chunked.r_ms, whole.r_ms, atol=0.01, rtol=0)
    np.testing.assert_array_equal(chunked.spikes_ms, whole.spikes_ms)


def test_reads_are_short_and_progress_rises_to_one():
    simulation = sinus(200, leads=STANDARD_LEADS)
    lengths, fractions = [], []

    def source(start, stop):
        lengths.append(stop - start)
        return simulation.recording.source(start, stop)

    found = detect_beats(replace(simulation.recording, source=source), progress=lambda done, _: fractions.append(done))
    assert missed_and_false(found.r_ms, simulation.qrs_onset_ms, 60) == (0, 0)
    assert max(lengths) < 40_000
    assert len(fractions) > len(lengths)
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


def test_cancelling_stops_the_work():
    def cancel(fraction, step):
        raise Cancelled

    with pytest.raises(Cancelled):
        detect_beats(sinus(86_400).recording, progress=cancel)


def test_too_low_a_rate_is_explained():
    with pytest.raises(AtriascopeError, match="sampled at 1 Hz"):
        detect_beats(as_recording(T, 1))


@pytest.mark.parametrize("name", ["105", "108", "208", "217"])
def test_the_hard_mit_bih_records(data, name):
    uv, fs, true_ms = public_record(data / "mitdb" / name, "atr")
    missed, false = missed_and_false(detect_beats(as_recording(uv, fs)).r_ms, true_ms)
    assert max(missed, false) <= 0.003 * len(true_ms)
