import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atriascope.pwave.indices import indices
from atriascope.pwave.morphology import NO_MORPHOLOGY, morphology
from known_waves import END_MS, ONSET_MS, average_of, bell, half_sine

TYPE_2 = {"X": [bell(60, 30, 120)], "Y": [bell(120, 0, 110)], "Z": [half_sine(-40, 0, 66), half_sine(32, 66, 120)]}


def measured(leads, **options):
    return morphology(average_of(leads, **options), ONSET_MS, END_MS)


@pytest.mark.parametrize("fs", [128, 250, 360, 486.19, 1000, 2000])
def test_landmarks_are_where_the_formulas_put_them_at_any_rate(fs):
    values = measured(TYPE_2, fs=fs).values()
    locations = {"x_max_ms": 75, "y_max_ms": 55, "z_min_ms": 33, "z_zero_ms": 66, "z_max_ms": 93, "z_positive_ms": 54}
    amplitudes = {"x_max_uv": 60, "y_max_uv": 120, "z_min_uv": -40, "z_max_uv": 32, "z_range_uv": 72}
    assert {key: values[key] for key in locations} == pytest.approx(locations, abs=1)
    assert {key: values[key] for key in amplitudes} == pytest.approx(amplitudes, abs=1)


def test_smoothing_leaves_no_maxima_closer_than_20_ms():
    found = measured(TYPE_2, noise_uv=5)
    for curve in found.uv:
        peaks = np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:]))
        assert (np.diff(peaks) >= 20).all()
    assert (found.y_max.location_ms, found.y_max.amplitude_uv) == pytest.approx((55, 120), abs=6)


def test_a_clean_wave_gets_one_pass_of_the_five_term_average():
    truth = np.convolve(bell(120, 0, 110)(np.arange(-2, 123)), np.ones(5) / 5, "valid")
    assert measured(TYPE_2).uv[1, 2:-2] == pytest.approx(truth[2:-2], abs=1e-3)


def test_the_qrs_does_not_leak_into_a_wave_that_ends_at_it():
    curves = [morphology(average_of(TYPE_2, noise_uv=5, qrs_uv=size), ONSET_MS, 0).uv for size in (0, 3000)]
    assert curves[0] == pytest.approx(curves[1], abs=1e-3)


def test_two_peaks_and_the_nadir_of_the_spatial_magnitude():
    # Y changes sign at 105 ms, after X has ended.
    found = measured({"X": [bell(100, 0, 60)], "Y": [half_sine(80, 45, 105), half_sine(-20, 105, 120)], "Z": []})
    assert [(peak.location_ms, peak.amplitude_uv) for peak in found.sm_peaks] == [
        pytest.approx((30, 100), abs=1.5),
        pytest.approx((75, 80), abs=1.5),
    ]
    assert found.values()["sm_interpeak_ms"] == 45
    assert found.nadir.location_ms == pytest.approx(105, abs=1)


def test_landmarks_that_a_wave_lacks_are_none():
    found = measured({"X": [half_sine(60)], "Y": [half_sine(-90)], "Z": [half_sine(-40)]})
    assert [label for label, _, _ in found.landmarks()] == ["Xmax", "Zmin", "Peak 1"]
    assert found.values().keys() == NO_MORPHOLOGY.values().keys()


def test_other_leads_are_smoothed_on_request_and_have_no_landmarks():
    found = morphology(average_of({"II": [half_sine(100)]}), ONSET_MS, END_MS, ["II"])
    assert (found.leads, found.magnitude_uv, found.landmarks()) == (("II",), None, [])
    assert found.times_ms[found.uv[0].argmax()] == ONSET_MS + 60


@given(st.integers(-450, 150), st.integers(0, 400), st.sampled_from([128, 1000]))
def test_marks_anywhere_give_finite_values_or_none(onset_ms, length_ms, fs):
    average, end_ms = average_of(TYPE_2 | {"V1": TYPE_2["Z"]}, fs, noise_uv=1), onset_ms + length_ms
    values = [*morphology(average, onset_ms, end_ms).values().values()]
    values += [index.value for index in indices(average, onset_ms, end_ms)]
    assert all(value is None or isinstance(value, str) or np.isfinite(value) for value in values)
