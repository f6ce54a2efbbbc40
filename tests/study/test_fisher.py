import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from atriascope import AtriascopeError
from atriascope.study import fisher

HALVES = np.arange(40) < 20
SUBJECTS = [f"S{number}" for number in range(40)]


def cross_validated(features, labels, subjects, rng):
    scores = fisher.held_out_scores(features, labels, fisher.folds(subjects, labels, rng), "improved", 0)
    return fisher.Performance(scores, labels, (0, 0), (20, 20))


@pytest.mark.parametrize("shrinkage", [0, 0.3])
def test_the_direction_is_that_of_the_formula(shrinkage):
    rng, labels = np.random.default_rng(0), np.arange(40) < 15
    features = rng.normal(size=(40, 4)) @ rng.normal(size=(4, 4)) * [1, 10, 100, 1000] + labels[:, None]
    first, second = features[labels], features[~labels]
    covariance = (np.cov(first.T) + np.cov(second.T)) / 2
    covariance = (1 - shrinkage) * covariance + shrinkage * np.diag(np.diag(covariance))
    ratios = fisher.discriminant(features, labels, shrinkage=shrinkage).weights / np.linalg.solve(
        covariance, first.mean(axis=0) - second.mean(axis=0)
    )
    assert ratios[0] > 0
    np.testing.assert_allclose(ratios, ratios[0])


@pytest.mark.parametrize(("rule", "limit"), [("improved", (1 * 0 + 3 * 8) / 4), ("original", (1 * 8 + 3 * 0) / 4)])
def test_both_thresholds(rule, limit):
    # Means of 8 and 0, with SD of 1 and 3.
    found = fisher.discriminant(np.array([[7.0], [8], [9], [-3], [0], [3]]), np.arange(6) < 3, rule)
    assert found.scores(np.array([[limit], [limit + np.sqrt(5)]])) == pytest.approx([0, 1])


def test_the_uncertain_band_and_the_rates():
    scores = np.array([2, 0.4, -0.1, -2, 0.6, -0.3, -1, 0])
    found = fisher.Performance(scores, np.arange(8) < 4, (0.2, 0.5), (4, 4))
    assert found.confusion.tolist() == [[1, 2, 1], [1, 1, 2]]
    assert (found.sensitivity, found.specificity) == (0.5, 0.75)
    assert found.auc == mannwhitneyu(scores[:4], scores[4:]).statistic / 16
    assert fisher.verdicts(np.array([0.0]), (0, 0)) == 2
    # Wilson's interval for 5 of 8.
    assert found.interval == pytest.approx((0.3057, 0.8632), abs=1e-4)


def test_noise_looks_good_in_training_and_is_chance_when_held_out():
    rng, held_out, training = np.random.default_rng(0), [], []
    for _ in range(60):
        features = rng.normal(size=(40, 30))
        held_out.append(cross_validated(features, HALVES, SUBJECTS, rng).balanced_accuracy)
        training.append(np.mean((fisher.discriminant(features, HALVES).scores(features) > 0) == HALVES))
    assert np.mean(training) > 0.9
    assert np.mean(held_out) == pytest.approx(0.5, abs=0.04)


def test_repeated_sessions_of_a_subject_do_not_vouch_for_each_other():
    rng, by_subject, by_session = np.random.default_rng(0), [], []
    labels, subjects = np.repeat(HALVES, 3), np.repeat(SUBJECTS, 3).tolist()
    for _ in range(15):
        features = np.repeat(rng.normal(size=(40, 30)), 3, axis=0) + rng.normal(0, 0.05, (120, 30))
        by_subject.append(cross_validated(features, labels, subjects, rng).balanced_accuracy)
        by_session.append(cross_validated(features, labels, list(map(str, range(120))), rng).balanced_accuracy)
    assert np.mean(by_session) > 0.85
    assert np.mean(by_subject) == pytest.approx(0.5, abs=0.07)


def test_shuffling_keeps_subjects_whole_and_pairs_paired():
    subjects, labels = list("aabbccdeff"), np.array([1, 1, 0, 0, 1, 0, 1, 0, 0, 1], bool)
    for seed in range(20):
        found = fisher.shuffled(subjects, labels, np.random.default_rng(seed))
        assert (found[0] == found[1], found[2] == found[3], found[4] != found[5], found[8] != found[9]) == (True,) * 4


def test_singular_covariances():
    features = np.random.default_rng(0).normal(size=(40, 2)) + 9 * HALVES[:, None]
    doubled = fisher.discriminant(np.c_[features, features, np.ones(40)], HALVES)
    assert doubled.rank == 2
    np.testing.assert_allclose(
        doubled.scores(np.c_[features, features, np.ones(40)]), fisher.discriminant(features, HALVES).scores(features)
    )
    with pytest.raises(AtriascopeError, match="singular"):
        fisher.discriminant(HALVES[:, None] * 0.1, HALVES)
