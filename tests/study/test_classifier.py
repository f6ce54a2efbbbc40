import json

import pytest

import atriascope
from atriascope import AtriascopeError
from atriascope.api.study import Classifier, train
from atriascope.simulate.sinus import sinus
from cohort import relabel

FORMAT_1 = {
    "format": "atriascope-classifier",
    "format_version": 1,
    "by": "group",
    "groups": ["long", "short"],
    "features": {"kind": "morphology", "leads": ["X", "Y", "Z"], "order": 9, "decimation": 10},
    "threshold": "improved",
    "shrinkage": 0,
    "band": [0.5, 0.5],
    "discriminant": {"weights": [0.1] + [0] * 16, "offset": 12, "rank": 17},
    "subjects": [20, 20],
    "balanced_accuracy": 0.9,
    "trained_on": [],
}


def new_session(shape, **options):
    return atriascope.open(sinus(14, fs=500, shapes=[shape], noise_uv=4, seed=99, **options).recording)


def test_each_feature_set_has_its_size(study):
    sizes = {"morphology": 17, "eigenvalues": 5, "denominator": 5, "numerator_z": 5, "numerators": 15, "samples": 30}
    for kind, size in sizes.items():
        found = train(study, kind, order=5, decimation=20, shuffles=0)
        assert (len(found.classifier.discriminant.weights), len(found.sessions)) == (size, 12)
        assert found.training.auc > 0.5


def test_true_labels_separate_and_shuffled_ones_give_chance(study):
    found = train(study, "samples", shuffles=200)
    assert found.cross_validated.confusion.tolist() == [[6, 0, 0], [0, 0, 6]]
    assert found.shuffled.mean() == pytest.approx(0.5, abs=0.05)
    assert found.p < 0.03
    assert "singular" in found.warnings[0]


def test_a_stored_classifier_calls_new_sessions(study, tmp_path):
    trained = train(study, "samples", shrinkage=0.5, band=0.5, shuffles=0).classifier
    trained.save(tmp_path / "af.classifier")
    stored = Classifier.open(tmp_path / "af.classifier")
    assert stored == trained
    assert "patient" not in (tmp_path / "af.classifier").read_text()
    assert [stored.classify(new_session(shape)).group for shape in ("type2", "type1")] == ["AF", "control"]
    assert "trained on this" in stored.classify(atriascope.open(study.members[0].path)).warnings[0]
    with pytest.raises(AtriascopeError, match="no lead X"):
        stored.classify(new_session("type1", leads=["II"]))
    with pytest.raises(AtriascopeError, match="is not a classifier"):
        stored.save(study.path)


def test_format_1_opens_and_means_the_same(tmp_path):
    (tmp_path / "old.classifier").write_text(json.dumps(FORMAT_1))
    classifier, session = Classifier.open(tmp_path / "old.classifier"), new_session("type2")
    for duration_ms, group in ((140, "long"), (123, None), (110, "short")):
        session.set_marks(session.analysis.p_groups[0].id, -180, duration_ms - 180)
        found = classifier.classify(session)
        assert (found.group, found.score) == (group, pytest.approx(duration_ms / 10 - 12))


def test_who_is_left_out_is_said(study):
    study.set_consensus("patient0", None)
    study.member("control0").path.unlink()
    study.reload()
    found = train(study, shuffles=0)
    assert found.classifier.subjects == (5, 5)
    assert "missing or unreadable: control0" in found.warnings[0]
    assert "patient0. The group has no P wave" in found.warnings[1]


def test_too_few_subjects(study):
    relabel(study, "record,group\npatient0,a\npatient1,a\npatient2,a\ncontrol0,b\ncontrol1,b")
    with pytest.raises(AtriascopeError, match="Too few subjects: 3 in a and 2 in b"):
        train(study)
    with pytest.raises(AtriascopeError, match=r"Too few subjects: 0 in a and 0 in b.*at most"):
        train(study, "eigenvalues", order=200)
