import numpy as np
import pytest

from atriascope.formats.read import read_file
from atriascope.recording import quality
from atriascope.recording.quality import Quality, inspect
from atriascope.recording.recording import Recording

FS = 500


def limb_leads(noise_uv=0.0, rr_s=1.0):
    """A minute of I, II and III, with a baseline that is exactly 0 between beats."""
    phase_s = np.arange(60 * FS) / FS % rr_s
    qrs, t_wave = (np.exp(-(((phase_s - at) / width) ** 2)) for at, width in [(0.2, 0.015), (0.5, 0.07)])
    uv = np.round([700 * qrs + 200 * t_wave, 1200 * qrs + 300 * t_wave, 500 * qrs + 100 * t_wave])
    return uv + np.random.default_rng(0).normal(0, noise_uv, uv.shape)


def checked(uv, *arguments):
    return inspect(Recording.from_array(uv, FS, ["I", "II", "III"]), *arguments)


@pytest.mark.parametrize(("noise_uv", "rr_s"), [(0, 1), (0, 2.4), (5, 1), (100, 1)])
def test_a_sound_signal_has_no_fault(noise_uv, rr_s):
    assert checked(limb_leads(noise_uv, rr_s)) == Quality()


@pytest.mark.parametrize("chunk_values", [2_000_000, 3000])
def test_stretches_are_found_per_lead_and_a_gap_needs_them_all(monkeypatch, chunk_values):
    monkeypatch.setattr(quality, "_CHUNK_VALUES", chunk_values)
    uv = limb_leads(5)
    uv[0, 10 * FS : 20 * FS] = 40
    uv[1, 15 * FS : 25 * FS] = np.nan
    uv[2, 18 * FS : 19 * FS] = 5000
    found = checked(uv)
    assert found.unsound_s == {"I": ((10, 20),), "II": ((15, 25),), "III": ((18, 19),)}
    assert (found.gaps_s, found.dead_leads) == (((18, 19),), ())
    assert found.warnings == (
        "Lead II is missing for 10 s, from 15.0 s.",
        "Lead III is saturated for 1 s, from 18.0 s.",
        "Lead I is flat for 10 s, from 10.0 s.",
    )
    assert checked(uv, ["I", "II"], 17 * FS, 40 * FS).gaps_s == ((17, 20),)


@pytest.mark.parametrize("level", [0, 900, np.nan])
def test_a_dead_lead_makes_no_gap_until_all_are_dead(level):
    uv = limb_leads(5)
    uv[1] = level
    found = checked(uv)
    assert (found.dead_leads, found.gaps_s, len(found.warnings)) == (("II",), (), 1)
    assert checked(np.full_like(uv, level)).gaps_s == ((0, 60),)


def test_clipped_peaks_are_warned_of_but_stay_usable():
    found = checked(limb_leads(5).clip(max=1000), ["II"])
    assert "Lead II is clipped" in found.warnings[0]
    assert found.unsound_s == {}


@pytest.mark.parametrize(("factor", "word"), [(1000, "large"), (0.001, "small")])
def test_a_wrong_unit_is_implausible_and_not_dead(factor, word):
    found = checked(limb_leads(5) * factor)
    assert [f"implausibly {word}" in warning for warning in found.warnings] == [True]


@pytest.mark.parametrize("gains", [(1 / 0.7, 1 / 1.2, 2), (-1, 1, 1), (1, 1.25, 1)])
def test_wrong_gains_break_einthoven_and_offsets_do_not(gains):
    assert "II = I + III" in checked(limb_leads(5) * np.array(gains)[:, None]).warnings[0]
    assert checked(limb_leads(5) + np.array(gains)[:, None] * 3000).warnings == ()


def test_ludb_passes_and_fails_with_its_published_gains(data):
    caught = 0
    for header in sorted((data / "ludb").glob("*.hea")):
        recording = read_file(header)
        assert inspect(recording).warnings == ()
        uv = recording.read()
        published = Recording.from_array(1000 * uv / np.ptp(uv, axis=1, keepdims=True), 500, recording.leads)
        caught += any("II = I + III" in warning for warning in inspect(published).warnings)
    assert caught >= 90


def test_the_faults_of_the_real_edf_files(data):
    assert "implausibly large" in inspect(read_file(data / "formats/edf/0000050.ECG.edf")).warnings[1]
    recording = read_file(data / "formats/edf/ekg.bdf")
    gaps_s = inspect(recording).gaps_s
    assert gaps_s[0][0] == 0
    assert gaps_s[-1][1] > recording.duration_s - 3
