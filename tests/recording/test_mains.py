import numpy as np
import pytest

from atriascope.recording.mains import detect_mains
from known_beats import as_recording, heart, public_record


def with_hum(hz, fs, duration_s, size_uv=5):
    uv = heart(np.arange(400, 1000 * duration_s, 873), duration_s, fs)
    uv[1] += size_uv * np.sin(2 * np.pi * hz * np.arange(uv.shape[1]) / fs)
    return as_recording(uv, fs)


@pytest.mark.parametrize("fs", [128, 360, 1000])
@pytest.mark.parametrize(("hz", "mains_hz"), [(49.8, 50), (50, 50), (60.1, 60)])
@pytest.mark.parametrize("duration_s", [10, 100])
def test_weak_mains_in_one_lead(fs, hz, mains_hz, duration_s):
    assert detect_mains(with_hum(hz, fs, duration_s)) == mains_hz


@pytest.mark.parametrize(("hz", "mains_hz"), [(100, 50), (150, 50), (180, 60), (55, 0)])
def test_harmonics_count_but_other_lines_do_not(hz, mains_hz):
    assert detect_mains(with_hum(hz, 1000, 30)) == mains_hz


@pytest.mark.parametrize("noise_uv", [0, 8])
def test_the_harmonics_of_a_steady_rhythm_are_no_mains(noise_uv):
    assert detect_mains(as_recording(heart(np.arange(400, 60_000, 1000), 60, noise_uv=noise_uv))) == 0


@pytest.mark.parametrize("uv", [np.zeros(5000), np.full(5000, np.nan), np.ones(3), np.ones(0)])
def test_nothing_to_judge_from(uv):
    assert detect_mains(as_recording(uv)) == 0


@pytest.mark.parametrize(("path", "mains_hz"), [("mitdb/100", 60), ("ptbdb/s0010_re", 50)])
def test_records_from_boston_and_berlin(data, path, mains_hz):
    assert detect_mains(as_recording(*public_record(data / path)[:2])) == mains_hz
