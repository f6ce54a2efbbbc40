import json

import pytest

from atriascope.api.export import group_records


def test_records_hold_the_marks_and_the_simulated_shapes(switching, switching_truth):
    first, second = group_records(switching)
    sizes = [switching_truth.shapes.count(shape) for shape in ("type2", "ectopic")]
    assert [first["members"], second["members"]] == pytest.approx(sizes, abs=1)
    assert second["of_largest_percent"] == pytest.approx(100 * second["members"] / first["members"], abs=0.05)
    assert (first["number"], first["duration_ms"], first["marks"], first["reader"]) == (1, 124, "manual", "Reader A")
    assert (second["number"], second["marks"], second["reader"]) == (2, "proposed", None)
    assert (first["pq_ms"], first["heart_rate_bpm"]) == pytest.approx((172, 68), abs=2)
    assert (first["orthogonal_type"], second["orthogonal_type"]) == ("2", "atypical")
    assert first["axis_deg"] > 0 > second["axis_deg"]
    assert first["correlation_with_group_1"] == 1
    assert second["correlation_with_group_1"] < 0.7


def test_a_group_without_a_p_wave_has_the_same_keys_and_no_measurements(switching):
    switching.set_no_p_wave(switching.analysis.p_groups[1].id)
    first, second = json.loads(json.dumps(group_records(switching), allow_nan=False))
    assert list(first) == list(second)
    assert second["p_present"] is False
    assert {second[key] for key in ("duration_ms", "pq_ms", "x_max_uv", "axis_deg", "area_II_uv_ms")} == {None}
