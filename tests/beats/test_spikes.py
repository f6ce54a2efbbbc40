import numpy as np
import pytest

from atriascope.beats.detect import detect_beats
from known_beats import R_AFTER_ONSET_MS, as_recording, heart, missed_and_false, public_record, waves

ONSETS = np.arange(500.0, 29_500, 1000)


def paced(uv, spikes_ms, size_uv, fs, tail=0.05):
    """Add pulses of 2 ms, each followed by the opposite recharge of the electrode."""
    pulse = np.r_[np.ones(max(round(0.002 * fs), 1)), -tail * np.exp(-np.arange(0.15 * fs) / (0.02 * fs))]
    train = np.zeros(uv.shape[1])
    train[np.round(spikes_ms * fs / 1000).astype(int)] = size_uv
    return uv + np.outer([1, -0.6, 0.2], np.convolve(train, pulse)[: len(train)])


@pytest.mark.parametrize(("fs", "size_uv"), [(250, 2000), (500, 300), (1000, 400), (1000, 20_000), (4000, 2000)])
@pytest.mark.parametrize("before_ms", [[200], [8], [200, 8]], ids=["atrial", "ventricular", "dual"])
def test_spikes_are_found_and_are_no_beats(fs, size_uv, before_ms):
    spikes_ms = np.sort(np.subtract.outer(ONSETS, before_ms).ravel())
    found = detect_beats(as_recording(paced(heart(ONSETS, 30, fs), spikes_ms, size_uv, fs), fs))
    assert missed_and_false(found.spikes_ms, spikes_ms, 3) == (0, 0)
    assert missed_and_false(found.r_ms, ONSETS + R_AFTER_ONSET_MS, 25) == (0, 0)


def test_spikes_without_capture():
    spikes_ms = np.arange(300.0, 29_500, 857)
    found = detect_beats(as_recording(paced(heart(np.empty(0), 30, 1000), spikes_ms, 5000, 1000), 1000))
    assert len(found.r_ms) == 0
    assert missed_and_false(found.spikes_ms, spikes_ms, 3) == (0, 0)


def test_clicks_that_keep_no_time_are_neither_spikes_nor_beats():
    clicks_ms = ONSETS[::2] + np.random.default_rng(0).uniform(200, 750, len(ONSETS[::2]))
    found = detect_beats(as_recording(paced(heart(ONSETS, 30), clicks_ms, 3000, 500, tail=0)))
    assert len(found.spikes_ms) == 0
    assert missed_and_false(found.r_ms, ONSETS, 60) == (0, 0)


@pytest.mark.parametrize("fs", [250, 500, 1000])
@pytest.mark.parametrize("clip_uv", [1500, np.inf])
def test_a_sharp_or_clipped_qrs_is_no_spike(fs, clip_uv):
    uv = waves(ONSETS, [(0, 36, (3000, 2000, 0)), (24, 56, (-1200, 0, 900))], 30, fs)
    found = detect_beats(as_recording(np.minimum(uv, clip_uv), fs))
    assert (len(found.r_ms), len(found.spikes_ms)) == (len(ONSETS), 0)


def test_ludb_spikes_lie_in_the_records_that_their_headers_call_paced(data):
    with_spikes, called_paced = set(), set()
    for header in (data / "ludb").glob("*.hea"):
        if len(detect_beats(as_recording(*public_record(header.with_suffix(""))[:2])).spikes_ms):
            with_spikes.add(header.stem)
        if "pacing" in header.read_text():
            called_paced.add(header.stem)
    assert {"45", "93", "95"} <= with_spikes <= called_paced


def test_real_muscle_noise_has_no_spikes(data):
    uv, fs, _ = public_record(data / "mitdb" / "209")
    assert len(detect_beats(as_recording(uv + public_record(data / "nstdb" / "ma")[0], fs)).spikes_ms) == 0
