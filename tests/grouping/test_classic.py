import numpy as np
import pytest

from atriascope.grouping.correlation import Classic
from atriascope.grouping.criterion import UNGROUPED, by_size
from atriascope.progress import silent

SHIFT, LENGTH = 3, 40


def noisy_windows(seed, count=150, noise=0.13):
    rng = np.random.default_rng(seed)
    t = np.arange(LENGTH + 2 * SHIFT)
    centres = rng.choice([16, 30], count, p=[0.7, 0.3]) + rng.integers(-1, 2, count)
    bumps = np.exp(-(((t - centres[:, None]) / 6) ** 2))
    return (bumps[:, None] * [[1], [-1.2]] + rng.normal(0, noise, (count, 2, len(t)))).astype(np.float32)


def literal(windows, threshold):
    """The six published steps, one beat and one shift at a time."""

    def correlation(a, b):
        a, b = a - a.mean(1, keepdims=True), b - b.mean(1, keepdims=True)
        return ((a * b).sum(1) / np.sqrt((a * a).sum(1) * (b * b).sum(1))).min()

    templates, before = [], None
    while True:
        members = [[] for _ in templates]
        for index, window in enumerate(windows):
            segments = [window[:, shift : shift + LENGTH] for shift in range(2 * SHIFT + 1)]
            scores = [(correlation(t, s), g, i) for g, t in enumerate(templates) for i, s in enumerate(segments)]
            score, group, shift = max(scores, default=(-1, 0, 0))
            if score > threshold:
                members[group].append((index, segments[shift], shift))
            else:
                templates.append(segments[SHIFT])
                members.append([(index, segments[SHIFT], SHIFT)])
        members = [group for group in members if group]
        templates = [np.mean([segment for _, segment, _ in group], axis=0) for group in members]
        if before == (before := [len(group) for group in members]):
            rows = sorted((index, g, shift - SHIFT) for g, group in enumerate(members) for index, _, shift in group)
            return np.array(rows)[:, 1:].T


def group(criterion, windows):
    return criterion.group(windows.copy(), 1000, np.zeros(len(windows), bool), silent)


@pytest.mark.parametrize("seed", [0, 1])
def test_it_gives_the_groups_and_shifts_of_the_published_steps(seed):
    windows = noisy_windows(seed, noise=0.11)
    labels, shifts = literal(windows.astype(float), 0.9)
    found = group(Classic(0.9, SHIFT), windows)
    assert labels.max() > 1
    assert found.labels.tolist() == labels.tolist()
    assert found.shift_ms.tolist() == shifts.tolist()


def test_one_lead_below_the_threshold_is_enough_to_part_two_beats():
    wave = np.sin(np.linspace(0, np.pi, LENGTH))
    windows = np.array([[100 * wave, wave], [100 * wave, -wave]], np.float32)
    assert group(Classic(0.9, 0), windows).labels.tolist() == [0, 1]


def test_noise_cannot_open_groups_without_limit():
    found = group(Classic(0.9, SHIFT, max_groups=50), noisy_windows(0, count=1000, noise=3))
    assert found.labels.max() < 50 + 128
    assert (found.labels == UNGROUPED).sum() > 800


def test_labels_by_size():
    assert by_size(np.array([7, 3, 3, UNGROUPED, 9])).tolist() == [1, 0, 0, UNGROUPED, 2]
