"""How well measurements agree, and whether two samples differ. Plain arrays; NaN is a missing value."""

from dataclasses import dataclass
from math import nan, sqrt

import numpy as np
from numpy.typing import ArrayLike

from atriascope.arrays import Bools, Floats
from atriascope.errors import AtriascopeError

# 95 % of a normal distribution lies within this many SD of its mean.
LIMIT_SD = 1.96
_UPPER = 0.975


@dataclass(frozen=True, eq=False)
class BlandAltman:
    """Differences are first minus second. The arrays keep the input's order, with NaN for an incomplete pair."""

    means: Floats
    differences: Floats
    count: int
    bias: float
    sd: float
    limits: tuple[float, float]
    bias_margin: float  # half the width of the 95 % confidence interval of the bias
    limit_margin: float  # the same for each limit

    @property
    def beyond_limits(self) -> Bools:
        return np.abs(self.differences - self.bias) > LIMIT_SD * self.sd + 1e-9


@dataclass(frozen=True)
class Icc:
    """An intraclass correlation with its 95 % confidence interval. NaN where all values are the same."""

    value: float
    interval: tuple[float, float]
    count: int


@dataclass(frozen=True)
class RankTest:
    """Two-sided. `effect` is the rank-biserial correlation, positive where the first sample is larger."""

    name: str
    statistic: float
    p: float
    effect: float


def bland_altman(first: ArrayLike, second: ArrayLike) -> BlandAltman:
    """Bias and 95 % limits of agreement (Bland and Altman 1986), with 1.96 SD in place of their 2."""
    from scipy.special import stdtrit

    a, b = _paired(first, second)
    differences = a - b
    known = differences[~np.isnan(differences)]
    count = len(known)
    if count < 2:
        raise AtriascopeError(f"Agreement needs at least 2 pairs of measurements, and there are {count}.")
    bias, sd = float(known.mean()), float(known.std(ddof=1))
    margin = float(stdtrit(count - 1, _UPPER)) * sd / sqrt(count)
    limits = (bias - LIMIT_SD * sd, bias + LIMIT_SD * sd)
    return BlandAltman((a + b) / 2, differences, count, bias, sd, limits, margin, sqrt(3) * margin)


def icc(ratings: ArrayLike) -> Icc:
    """ICC(2,1) of Shrout and Fleiss (1979): two-way random effects, absolute agreement, a single rating.

    `ratings` is (subjects, raters). A subject with a missing rating is left out.
    """
    from scipy.special import fdtri

    table = _floats(ratings)
    table = table[~np.isnan(table).any(axis=1)]
    n, k = table.shape
    if n < 2 or k < 2:
        raise AtriascopeError(f"The ICC needs at least 2 subjects, each rated at least twice, and there are {n}.")
    table = table - table.mean()
    subjects = k * float(table.mean(axis=1).var(ddof=1))
    raters = n * float(table.mean(axis=0).var(ddof=1))
    residuals = table - table.mean(axis=1, keepdims=True) - table.mean(axis=0)
    error = float(np.sum(residuals**2)) / ((n - 1) * (k - 1))
    total = subjects + (k - 1) * error + k * (raters - error) / n
    if total <= 1e-12 * error or not np.ptp(table):
        return Icc(nan, (nan, nan), n)
    value = (subjects - error) / total
    if value > 1 - 1e-12:
        return Icc(1.0, (1.0, 1.0), n)
    # Satterthwaite's degrees of freedom for the mix of the raters' and the error mean squares.
    of_raters, of_error = k * value * raters, (n * (1 + (k - 1) * value) - k * value) * error
    spread = of_raters**2 / (k - 1) + of_error**2 / ((n - 1) * (k - 1))
    if spread == 0 or subjects == 0:
        return Icc(value, (nan, nan), n)
    freedom = (of_raters + of_error) ** 2 / spread
    low_f, high_f = float(fdtri(n - 1, freedom, _UPPER)), float(fdtri(freedom, n - 1, _UPPER))
    rest = k * raters + (k * n - k - n) * error
    low = n * (subjects - low_f * error) / (low_f * rest + n * subjects)
    high = n * (high_f * subjects - error) / (rest + n * high_f * subjects)
    # The approximation breaks down for a strongly negative value from few subjects.
    return Icc(value, (low, high) if low <= value <= high else (nan, nan), n)


def mann_whitney(first: ArrayLike, second: ArrayLike) -> RankTest:
    """Two independent samples. The statistic is U of the first."""
    from scipy.stats import mannwhitneyu

    a, b = (values[~np.isnan(values)] for values in (_floats(first), _floats(second)))
    if min(len(a), len(b)) < 2:
        raise AtriascopeError(f"A comparison needs at least 2 values in each group, not {len(a)} and {len(b)}.")
    if not np.ptp(np.concatenate([a, b])):
        return RankTest("Mann-Whitney", len(a) * len(b) / 2, 1.0, 0.0)
    result = mannwhitneyu(a, b)
    u = float(result.statistic)
    return RankTest("Mann-Whitney", u, float(result.pvalue), 2 * u / (len(a) * len(b)) - 1)


def wilcoxon(first: ArrayLike, second: ArrayLike) -> RankTest:
    """Paired samples. The statistic is the smaller sum of signed ranks; pairs that do not differ are left out."""
    from scipy import stats

    a, b = _paired(first, second)
    # Rounded, so that differences that are equal on paper tie.
    differences = (a - b)[~np.isnan(a - b)].round(9)
    if len(differences) < 2:
        raise AtriascopeError(f"A paired comparison needs at least 2 pairs, and there are {len(differences)}.")
    differences = differences[differences != 0]
    if not len(differences):
        return RankTest("Wilcoxon", 0.0, 1.0, 0.0)
    ranks = stats.rankdata(np.abs(differences))
    above, total = float(ranks[differences > 0].sum()), float(ranks.sum())
    statistic = min(above, total - above)
    p = _signed_rank_p(ranks, statistic) if len(ranks) <= 50 else float(stats.wilcoxon(differences).pvalue)
    return RankTest("Wilcoxon", statistic, p, 2 * above / total - 1)


def _signed_rank_p(ranks: Floats, statistic: float) -> float:
    """Exact also with tied ranks, which durations in whole milliseconds nearly always have."""
    chances = np.ones(1)
    for doubled in np.rint(2 * ranks).astype(int):
        chances = (np.pad(chances, (0, doubled)) + np.pad(chances, (doubled, 0))) / 2
    return min(1.0, 2 * float(chances[: round(2 * statistic) + 1].sum()))


def _floats(values: ArrayLike) -> Floats:
    floats = np.asarray(values, dtype=np.float64)
    return np.where(np.isfinite(floats), floats, np.nan)


def _paired(first: ArrayLike, second: ArrayLike) -> tuple[Floats, Floats]:
    a, b = _floats(first), _floats(second)
    if a.shape != b.shape:
        raise AtriascopeError(f"Paired measurements must be equally many, not {a.size} and {b.size}.")
    return a, b
