import numpy as np
import pytest

from atriascope.errors import AtriascopeError
from atriascope.simulate.fibrillation import fibrillation, sawtooth


def test_the_sawtooth_has_the_published_harmonics():
    t_s = np.arange(200 * 100) / 100
    hz, power = np.fft.rfftfreq(len(t_s), 0.01), np.abs(np.fft.rfft(sawtooth(t_s, 6, 50)) * 2 / len(t_s)) ** 2
    # A swing of 30 % in amplitude adds 0.3² / 2 to the power.
    sizes = [np.sqrt(power[np.abs(hz - 6 * k) < 2].sum() / 1.045) for k in (1, 2, 3)]
    assert sizes == pytest.approx([2 * 50 / (k * np.pi) for k in (1, 2, 3)], rel=0.01)


def test_the_rhythm_is_irregular_and_without_memory():
    rr_ms = np.diff(fibrillation(3600, heart_rate_bpm=100).qrs_onset_ms)
    assert rr_ms.mean() == pytest.approx(600, rel=0.02)
    assert rr_ms.std() / rr_ms.mean() > 0.2
    assert abs(np.corrcoef(rr_ms[1:], rr_ms[:-1])[0, 1]) < 0.05


def test_between_beats_there_are_only_f_waves():
    simulation = fibrillation(10, noise_uv=0, drift_uv=0, mains_uv=0, heart_rate_bpm=60)
    before = simulation.qrs_onset_ms.astype(int) - 50
    np.testing.assert_allclose(simulation.recording.read()[:, before], simulation.atrial.read()[:, before], atol=0.01)


def test_samples_do_not_depend_on_how_they_are_read():
    recording = fibrillation(10, ectopic_share=0.2).recording
    np.testing.assert_allclose(recording.read(4321, 5000), recording.read()[:, 4321:5000], atol=0.01)


def test_impossible_values_are_refused():
    with pytest.raises(AtriascopeError, match="heart rate"):
        fibrillation(heart_rate_bpm=0)
