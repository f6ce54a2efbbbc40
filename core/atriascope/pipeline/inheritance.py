"""Carrying a person's work over from one analysis of a recording to the next."""

from dataclasses import replace

import numpy as np

from atriascope.arrays import Floats, Ints
from atriascope.pipeline.result import NO_GROUP, Analysis, Reason
from atriascope.pwave.marks import Marks

_SAME_BEAT_MS = 80
SECOND_LOOK = "These marks were set before the beats were regrouped. Check them against the new average."


def inherit_qrs(before: Analysis, after: Analysis) -> Analysis:
    """Keep QRS marks and labels, and the beats that were excluded by hand."""
    old, new = _same_beats(before, after)
    groups = {group.id: group for group in after.qrs_groups}
    offsets_ms = before.beats.r_ms[old] - after.beats.r_ms[new]
    touched = [group.id for group in before.qrs_groups if group.marks.status != "proposed" or group.labelled_by]
    for heir, (source, lag_ms) in _heirs(touched, before.beats.qrs_group[old], after.beats.qrs_group[new], offsets_ms):
        given = before.qrs_group(source)
        if given.marks.status != "proposed":
            groups[heir] = replace(groups[heir], marks=moved_marks(given.marks, lag_ms, SECOND_LOOK))
        if given.labelled_by:
            groups[heir] = replace(groups[heir], code=given.code, feeds_p=given.feeds_p, labelled_by=given.labelled_by)
    reasons = after.beats.p_reason.copy()
    reasons[new[before.beats.p_reason[old] == Reason.EXCLUDED]] = Reason.EXCLUDED
    return replace(after, qrs_groups=tuple(groups.values()), beats=replace(after.beats, p_reason=reasons))


def inherit_p(before: Analysis, after: Analysis) -> Analysis:
    """Keep P marks and colours."""
    old, new = _same_beats(before, after)
    shared = before.beats.p_group[old], after.beats.p_group[new]
    offsets_ms = before.beats.p_anchor_ms[old] - after.beats.p_anchor_ms[new]
    groups = {group.id: group for group in after.p_groups}
    marked = [group.id for group in before.p_groups if group.marks.status != "proposed"]
    for heir, (source, lag_ms) in _heirs(marked, *shared, offsets_ms):
        groups[heir] = replace(groups[heir], marks=moved_marks(before.p_group(source).marks, lag_ms, SECOND_LOOK))
    everyone = [group.id for group in before.p_groups]
    colours = {heir: before.p_group(source).colour for heir, (source, _) in _heirs(everyone, *shared, offsets_ms)}
    free = (colour for colour in range(2 * len(groups)) if colour not in colours.values())
    coloured = (replace(g, colour=colours[g.id] if g.id in colours else next(free)) for g in groups.values())
    return replace(after, p_groups=tuple(coloured))


def moved_marks(marks: Marks, lag_ms: float, doubt: str) -> Marks:
    """A person's marks on another average, flagged."""
    lag_ms = round(lag_ms)
    return replace(marks, onset_ms=marks.onset_ms + lag_ms, end_ms=marks.end_ms + lag_ms, doubts=(doubt,))


def _same_beats(before: Analysis, after: Analysis) -> tuple[Ints, Ints]:
    """Pairs of indices of the beats that both have."""
    old_ms, new_ms = before.beats.r_ms, after.beats.r_ms
    first = np.searchsorted(old_ms, new_ms - _SAME_BEAT_MS)
    new = np.flatnonzero(np.append(old_ms, np.inf)[first] <= new_ms + _SAME_BEAT_MS)
    return first[new], new


def _heirs(sources: list[int], old_ids: Ints, new_ids: Ints, offsets_ms: Floats) -> list[tuple[int, tuple[int, float]]]:
    """The new group that got most of each source's beats, with the source and the lag between their time axes.

    Where two sources have one heir, the earlier in the list has it.
    """
    heirs: dict[int, tuple[int, float]] = {}
    for source in sources:
        passed = (old_ids == source) & (new_ids != NO_GROUP)
        if passed.any():
            heir = int(np.bincount(new_ids[passed]).argmax())
            heirs.setdefault(heir, (source, float(offsets_ms[passed & (new_ids == heir)].mean())))
    return list(heirs.items())
