"""What scripts pass: lists, arrays and NumPy's numbers."""

import numpy as np
import pytest

import atriascope
from atriascope import AtriascopeError, Recording, Settings
from atriascope.api.fwaves import FWaveSettings
from atriascope.simulate.sinus import sinus


def test_settings_from_arrays_equal_the_plain_ones_and_their_stored_form(tmp_path):
    given = Settings(
        window_ms=np.array([-250, 0]),
        exclude_s=np.array([[1, 3]]),
        analysis_leads=np.array(["X", "Y"]),
        max_beats=np.float64(5),
        classic=np.True_,
    )
    plain = Settings(window_ms=(-250, 0), exclude_s=((1, 3),), analysis_leads=("X", "Y"), max_beats=5, classic=True)
    assert given == plain
    path = atriascope.open(sinus(12, fs=250).recording, given).save(tmp_path / "s.h5")
    assert not atriascope.open(path, given).history
    assert FWaveSettings(band_hz=[4, 9], exclude_s=[[0, 5]]) == FWaveSettings(band_hz=(4, 9), exclude_s=((0, 5),))


def test_a_text_is_lead_names_and_not_letters():
    assert Settings(analysis_leads="V1, II").analysis_leads == ("V1", "II")
    assert Recording.from_array(np.zeros(9), 500, "II").read(0, 5, "II").shape == (1, 5)


@pytest.mark.parametrize(
    "wrong", [{"exclude_s": (1, 3)}, {"window_ms": []}, {"from_s": "3"}, {"max_beats": 2.5}, {"max_beats": np.inf}]
)
def test_a_value_of_the_wrong_kind_is_named(wrong):
    with pytest.raises(AtriascopeError, match=f"{next(iter(wrong))} cannot be .* It must be a"):
        Settings(**wrong)


def test_an_array_s_leads_are_named_as_those_of_a_file():
    recording = Recording.from_array(np.zeros((3, 900)), 500, ["avr", "vx", "avr"])
    assert recording.leads == ("aVR", "X", "aVR (2)")
    assert recording.read(0.5 * recording.fs, recording.fs).shape == (3, 250)


def test_episodes_are_put_in_order_and_end_with_the_recording():
    settings = Settings(fibrillation_s=[(9, np.inf), (2, 4), (1, 3), (50, 60)])
    assert atriascope.open(sinus(12, fs=250).recording, settings).analysis.fibrillation_s == ((1, 4), (9, 12))
