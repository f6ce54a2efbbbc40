from itertools import product

import numpy as np
import pytest
from scipy import stats

from atriascope import AtriascopeError
from atriascope.agreement import bland_altman, icc, mann_whitney, wilcoxon

# Peak flow of 17 people by two meters: Bland and Altman (1986), first measurements.
WRIGHT = [494, 395, 516, 434, 476, 557, 413, 442, 650, 433, 417, 656, 267, 478, 178, 423, 427]
MINI = [512, 430, 520, 428, 500, 600, 364, 380, 658, 445, 432, 626, 260, 477, 259, 350, 451]
# Six targets rated by four judges: Shrout and Fleiss (1979), table 2.
JUDGES = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]


def test_bland_and_altman_s_own_example():
    found = bland_altman(WRIGHT, MINI)
    assert (found.count, round(found.bias, 1), round(found.sd, 1)) == (17, -2.1, 38.8)
    assert (found.bias - found.bias_margin, found.bias + found.bias_margin) == pytest.approx((-22.0, 17.8), abs=0.1)
    assert found.limit_margin == pytest.approx(2.12 * 16.3, abs=0.1)
    assert found.limits == pytest.approx((-2.1 - 1.96 * 38.8, -2.1 + 1.96 * 38.8), abs=0.1)
    assert np.flatnonzero(found.beyond_limits).tolist() == [14]


def test_shrout_and_fleiss_s_own_example():
    found = icc(JUDGES)
    assert round(found.value, 2) == 0.29
    assert found.interval == pytest.approx((0.019, 0.76), abs=0.002)


def test_missing_values_are_left_out_and_keep_their_place():
    found = bland_altman([1, np.nan, 5, 7], [2, 3, 3, 6])
    np.testing.assert_array_equal(found.differences, [-1, np.nan, 2, 1])
    assert found.count == 3
    assert icc([*JUDGES, [1, np.nan, 1, 1]]) == icc(JUDGES)


def test_icc_punishes_a_constant_offset_and_survives_degenerate_tables():
    values = np.arange(10.0)
    assert icc(np.c_[values, values]).value == 1
    # With no error, ICC(2,1) is the subjects' variance over itself plus the raters'.
    assert icc(np.c_[values, values + 4]).value == pytest.approx(values.var(ddof=1) / (values.var(ddof=1) + 8))
    assert np.isnan(icc(np.full((5, 2), 0.1)).value)
    assert icc([[1, 3], [1, 3], [1, 3]]).value == pytest.approx(0)


def test_mann_whitney_of_samples_that_do_not_overlap():
    found = mann_whitney([5, 6, 7, 8], [1, 2, 3, np.nan])
    assert (found.statistic, found.effect) == (12, 1)
    assert found.p == pytest.approx(2 / 35)
    assert mann_whitney([1, 1], [1, 1]).p == 1


def test_wilcoxon_is_exact_with_ties():
    differences = np.array([2, 2, -2, 5, 5, 1, 7, -1, 9, 0])
    ranks = stats.rankdata(np.abs(differences[:-1]))
    observed = ranks[differences[:-1] < 0].sum()
    as_extreme = np.mean([ranks @ signs <= observed for signs in product((0, 1), repeat=9)])
    found = wilcoxon(100 + differences, np.full(10, 100))
    assert (found.statistic, found.p) == (observed, pytest.approx(2 * as_extreme))
    assert wilcoxon([1, 2], [1, 2]).p == 1


@pytest.mark.parametrize("count", [12, 80])
def test_wilcoxon_matches_scipy_without_ties(count):
    first, second = np.random.default_rng(0).normal(size=(2, count))
    assert wilcoxon(first + 0.3, second).p == pytest.approx(stats.wilcoxon(first + 0.3, second).pvalue)


@pytest.mark.parametrize("method", [bland_altman, mann_whitney, wilcoxon, lambda a, b: icc(np.c_[a, b])])
def test_too_few_values_are_refused(method):
    with pytest.raises(AtriascopeError, match="at least 2"):
        method([1, np.nan], [2, 3])
