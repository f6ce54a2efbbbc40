import numpy as np
import pytest

from atriascope import AtriascopeError
from atriascope.api.study import compare_groups
from cohort import CONTROLS, PATIENTS, relabel


def set_durations(study, patients, controls):
    for name, duration_ms in zip(PATIENTS + CONTROLS, [*patients, *controls], strict=True):
        study.set_consensus(name, (-190, duration_ms - 190))


def pairs(count=6):
    rows = [f"patient{n},after,S{n}\ncontrol{n},before,S{n if n < count else n + 10}" for n in range(6)]
    return "\n".join(["record,group,subject", *rows])


def test_groups_that_do_not_overlap(study):
    set_durations(study, [120, 121, 122, 124, 126, 130], [100, 101, 102, 104, 106, 110])
    found = compare_groups(study, measurements=["duration_ms", "pq_ms"])
    row = found.records()[0]
    assert (found.groups, found.paired) == (("AF", "control"), False)
    assert [row[key] for key in ("median_a", "min_a", "max_a", "median_b", "subjects_b")] == [123, 120, 130, 103, 6]
    # Two of the 924 ways to split twelve ranks are as extreme; Holm doubles the smaller of two p-values.
    assert (row["test"], row["p"], row["p_holm"]) == ("Mann-Whitney", pytest.approx(2 / 924), pytest.approx(4 / 924))


def test_subjects_in_both_groups_are_paired(study):
    before = np.array([100, 140, 110, 130, 105, 150])
    set_durations(study, before + np.arange(1, 7), before)
    relabel(study, pairs())
    row = compare_groups(study).records()[0]
    assert (row["group_a"], row["test"], row["p"]) == ("after", "Wilcoxon", pytest.approx(2 / 64))
    unpaired = compare_groups(study, paired=False)
    assert unpaired.records()[0]["p"] > 0.3
    assert "In both groups" in unpaired.warnings[0]
    relabel(study, pairs(5))
    assert "one group only: S5, S15" in compare_groups(study).warnings[0]


def test_a_subject_counts_once(study):
    set_durations(study, [120, 130, 170, 140, 141, 142], range(100, 106))
    rows = [f"{name},{name[:-1]},{name[:-1]}{int(name[-1]) // 3}" for name in PATIENTS + CONTROLS]
    relabel(study, "\n".join(["record,group,patient", *rows]))
    assert compare_groups(study).differences[0].samples[0].values == {"patient0": 130, "patient1": 141}


@pytest.mark.parametrize(
    ("sheet", "options", "words"),
    [
        ("record,group\npatient0,a\npatient1,a\ncontrol0,b", {}, "Too few subjects: b has 1"),
        ("record,group\npatient0,a\npatient1,a", {}, "Two groups are needed"),
        ("record,group\npatient0,a\npatient1,b\ncontrol0,c", {}, "Choose two groups from a, b, c"),
        ("record,subject\npatient0,a", {}, "no labels"),
        (pairs(), {"by": "sex"}, "no label sex"),
        (pairs(), {"groups": ["after", "during"]}, "no group during"),
        (pairs(), {"measurements": ["height"]}, "no numbers under height"),
        (pairs(0), {"paired": True}, "a session in each group"),
    ],
)
def test_what_cannot_be_compared_says_why(study, sheet, options, words):
    relabel(study, sheet)
    with pytest.raises(AtriascopeError, match=words):
        compare_groups(study, **options)
