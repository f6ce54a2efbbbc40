import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atriascope.pwave import switching


def sequence(text):
    """Digits are group numbers, and a bar is a gap in the recording."""
    numbers = np.array([int(digit) for digit in text.replace("|", "")], int)
    rr_ms = np.array([np.nan if not i else 800.0 for part in text.split("|") for i in range(len(part))])
    return numbers, rr_ms


def test_runs_end_at_another_group_an_ungrouped_beat_and_a_gap():
    found = switching.runs(*sequence("111220221|11"))
    assert found.first.tolist() == [0, 3, 6, 8, 9]
    assert found.length.tolist() == [3, 2, 2, 1, 2]
    assert found.number.tolist() == [1, 2, 2, 1, 1]
    assert found.beats(found.number == 2).tolist() == [3, 4, 6, 7]


def test_rows_are_this_beat_and_columns_the_next():
    counts = switching.transition_counts(*sequence("1112203|11"), 3)
    assert counts.tolist() == [[3, 1, 0], [0, 1, 0], [0, 0, 0]]
    np.testing.assert_allclose(
        switching.transition_probabilities(counts), [[0.75, 0.25, 0], [0, 1, 0], [np.nan] * 3], equal_nan=True
    )


def test_small_groups_are_pooled_in_the_last_row():
    assert switching.transition_counts(*sequence("12341"), 2).tolist() == [[0, 1], [1, 2]]


def test_the_matrix_of_a_markov_chain_is_recovered():
    truth = np.array([[0.9, 0.1], [0.3, 0.7]])
    states = [0]
    for draw in np.random.default_rng(1).random(20_000):
        states.append(int(draw > truth[states[-1], 0]))
    counts = switching.transition_counts(np.array(states) + 1, np.full(len(states), 800.0), 2)
    np.testing.assert_allclose(switching.transition_probabilities(counts), truth, atol=0.015)


@given(st.text("0123|", max_size=60))
def test_every_grouped_beat_starts_a_run_or_continues_one(text):
    numbers, rr_ms = sequence(text)
    found = switching.runs(numbers, rr_ms)
    assert len(found.first) + np.trace(switching.transition_counts(numbers, rr_ms, 3)) == np.count_nonzero(numbers)
    assert found.beats(found.length > 0).tolist() == np.flatnonzero(numbers).tolist()


def test_percent_of_largest():
    numbers = np.repeat([0, 1, 2, 3], [500, 249, 83, 8])
    np.testing.assert_allclose(switching.percent_of_largest(numbers), [100, 33.33, 3.21], atol=0.01)


def test_a_change_of_dominant_shape_is_placed_on_its_first_beat():
    numbers, _ = sequence("2" * 70 + "3" + "2" * 78 + "0" + "1" * 100 + "222" + "1" * 100)
    assert switching.dominant_changes(numbers) == (switching.DominantChange(150, before=2, after=1),)


def test_stray_beats_around_changes_do_not_move_them():
    numbers, _ = sequence("1" * 60 + "2111" + "22212" + "2" * 60 + "3" * 40 + "1" * 40)
    changes = [(change.beat, change.before, change.after) for change in switching.dominant_changes(numbers)]
    assert changes == [(64, 1, 2), (129, 2, 3), (169, 3, 1)]


@pytest.mark.parametrize("text", ["", "000", "1", "12" * 200, "112" * 100, "1" * 50 + "2" * 20 + "1" * 50])
def test_bigeminy_and_short_runs_change_no_dominant_shape(text):
    assert switching.dominant_changes(sequence(text)[0]) == ()
