"""Fisher's linear discriminant (Fisher 1936) as Carlson (2005, appendix E) uses it, and its cross-validation.

Departures: features are scaled to unit spread before the pseudo-inverse, so that their units do not decide which
directions it drops; the projection is shifted to put the threshold at 0, and scaled to the spread within the groups;
and the covariance may be shrunk towards its diagonal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt

import numpy as np

from atriascope.agreement import LIMIT_SD
from atriascope.arrays import Bools, Floats, Ints
from atriascope.errors import AtriascopeError
from atriascope.study.options import THRESHOLDS

_FOLDS = 10
"""Leaving out one subject at a time would make its own group the smaller, and so score below chance on noise."""
_RANK_TOLERANCE = 1e-7
"""On singular values of the data; squared, it is about what MATLAB's `pinv` allows a covariance."""


@dataclass(frozen=True)
class Discriminant:
    """A score above 0 means the first group."""

    weights: tuple[float, ...]
    offset: float
    rank: int
    """Of the covariance. Below the number of weights it is singular."""

    def scores(self, features: Floats) -> Floats:
        return features @ np.array(self.weights) - self.offset


@dataclass(frozen=True, eq=False)
class Performance:
    """Scores against the truth. The rates are taken at the threshold; only `confusion` has the uncertain band."""

    scores: Floats
    is_first: Bools
    band: tuple[float, float]
    subjects: tuple[int, int]

    @property
    def sensitivity(self) -> float:
        return float(np.mean(self.scores[self.is_first] > 0))

    @property
    def specificity(self) -> float:
        return float(np.mean(self.scores[~self.is_first] <= 0))

    @property
    def balanced_accuracy(self) -> float:
        """The mean of the two, so that chance is 0.5 however unequal the groups are."""
        return (self.sensitivity + self.specificity) / 2

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95 % interval for it, as if it were one proportion of the harmonic mean number of subjects."""
        share, spare = self.balanced_accuracy, LIMIT_SD**2 * sum(1 / count for count in self.subjects) / 4
        reach = sqrt(spare * share * (1 - share) + spare**2 / 4)
        return (share + spare / 2 - reach) / (1 + spare), (share + spare / 2 + reach) / (1 + spare)

    @property
    def confusion(self) -> Ints:
        """Rows: truly first, second. Columns: called first, uncertain, second."""
        called = verdicts(self.scores, self.band)
        return np.array([np.bincount(called[own], minlength=3) for own in (self.is_first, ~self.is_first)])

    @property
    def roc(self) -> tuple[Floats, Floats]:
        """1 − specificity and sensitivity, as the threshold falls."""
        passed = self.scores >= np.r_[np.inf, np.unique(self.scores)[::-1]][:, None]
        return passed[:, ~self.is_first].mean(axis=1), passed[:, self.is_first].mean(axis=1)

    @property
    def auc(self) -> float:
        false, true = self.roc
        return float(np.trapezoid(true, false))


def verdicts(scores: Floats, band: tuple[float, float]) -> Ints:
    """0 for the first group, 1 for uncertain and 2 for the second. `band` reaches this far below and above 0."""
    uncertain = (-band[0] <= scores) & (scores <= band[1]) & any(band)
    return np.where(uncertain, 1, np.where(scores > 0, 0, 2))


def discriminant(features: Floats, is_first: Bools, threshold: str = "improved", shrinkage: float = 0) -> Discriminant:
    """`features` is (cases, features), with at least two cases of each group."""
    if threshold not in THRESHOLDS:
        raise AtriascopeError(f"There is no threshold rule {threshold}. Choose from {', '.join(THRESHOLDS)}.")
    groups = features[is_first], features[~is_first]
    means = [group.mean(axis=0) for group in groups]
    # Its product with itself is the mean of the two covariances.
    root = np.vstack([(group - mean) / sqrt(2 * (len(group) - 1)) for group, mean in zip(groups, means, strict=True)])
    spread = np.linalg.norm(root, axis=0)
    varies = spread > 1e-12 * np.abs(features).max(axis=0)
    if not varies.any():
        raise AtriascopeError(
            "The covariance matrix is singular: no feature varies within the groups. "
            "Check that the sessions are different recordings."
        )
    _, singular, directions = np.linalg.svd(root[:, varies] / spread[varies], full_matrices=False)
    rank = int(np.sum(singular > _RANK_TOLERANCE * singular[0]))
    directions, variances = directions[:rank], (1 - shrinkage) * singular[:rank] ** 2 + shrinkage
    apart = (means[0] - means[1])[varies] / spread[varies]
    along = directions @ apart
    scaled = (along / variances) @ directions + ((apart - along @ directions) / shrinkage if shrinkage else 0)
    weights = np.zeros(features.shape[1])
    weights[varies] = scaled / spread[varies]

    centres = [float(mean @ weights) for mean in means]
    sds = [float((group @ weights).std(ddof=1)) for group in groups]
    unit = sqrt((sds[0] ** 2 + sds[1] ** 2) / 2)
    if unit == 0:
        return Discriminant(tuple(weights.tolist()), sum(centres) / 2, rank)
    limit = np.average(centres, weights=sds[::-1] if threshold == "improved" else sds)
    return Discriminant(tuple((weights / unit).tolist()), float(limit / unit), rank)


def folds(subjects: Sequence[str], is_first: Bools, rng: np.random.Generator) -> Ints:
    """A fold for each case. A subject's cases share one, and each group is spread evenly over the folds."""
    names, subject = np.unique(subjects, return_inverse=True)
    in_first, in_second = (np.isin(np.arange(len(names)), subject[own]) for own in (is_first, ~is_first))
    # Subjects of both groups are dealt between the others, so that each group is dealt in one run.
    dealt = np.lexsort((rng.random(len(names)), in_first.astype(int) - in_second))
    return (np.argsort(dealt) % min(_FOLDS, in_first.sum(), in_second.sum()))[subject]


def held_out_scores(features: Floats, is_first: Bools, fold: Ints, threshold: str, shrinkage: float) -> Floats:
    """Each case's score from a discriminant that has not seen its fold."""
    scores = np.empty(len(features))
    for out in (fold == number for number in np.unique(fold)):
        scores[out] = discriminant(features[~out], is_first[~out], threshold, shrinkage).scores(features[out])
    return scores


def shuffled(subjects: Sequence[str], is_first: Bools, rng: np.random.Generator) -> Bools:
    """Labels by chance: exchanged between subjects, or within a subject that is in both groups."""
    subject = np.unique(subjects, return_inverse=True)[1]
    cases = [np.flatnonzero(subject == number) for number in range(subject.max() + 1)]
    pure = [own for own in cases if len(set(is_first[own])) == 1]
    labels = is_first.copy()
    for own in (own for own in cases if len(set(is_first[own])) > 1):
        labels[own] = rng.permutation(is_first[own])
    for own, label in zip(pure, rng.permutation([is_first[own[0]] for own in pure]), strict=True):
        labels[own] = label
    return labels
