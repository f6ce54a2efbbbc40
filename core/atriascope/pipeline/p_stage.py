"""The third stage: group beats by P shape, and average and mark each group."""

from dataclasses import replace

import numpy as np

from atriascope.arrays import Floats, Ints
from atriascope.beats.windows import Grid, cut, reduced_rate
from atriascope.grouping.averaging import average_groups, beats_for_noise
from atriascope.grouping.correlation import Classic
from atriascope.grouping.criterion import UNGROUPED, Criterion, Grouping, by_size
from atriascope.grouping.noise_aware import NoiseAware
from atriascope.pipeline.detection import within
from atriascope.pipeline.fibrillation import find_episodes
from atriascope.pipeline.proposals import context_of, propose
from atriascope.pipeline.qrs_labels import from_qrs_onset
from atriascope.pipeline.result import NO_GROUP, Analysis, PGroup, Reason
from atriascope.pipeline.settings import Interval
from atriascope.progress import Progress, portion
from atriascope.pwave.window import find_window
from atriascope.recording.recording import Recording

_AVERAGE_MS = (-700, 500)
_CLASSIC_LENGTH_MS = 250
_SUPRAVENTRICULAR = list("NLRBAaJSejn")


def group_p(signal: Recording, analysis: Analysis, progress: Progress) -> Analysis:
    """Replace the P groups. Beats that a person has excluded stay out."""
    analysis = replace(analysis, fibrillation_s=_fibrillation(signal, analysis, portion(progress, 0, 0.1)))
    reasons = _reasons(analysis)
    # A recording that fibrillates throughout still gets its average, so that there is something to check.
    only_fibrillation = not (reasons == Reason.NONE).any()
    beats = np.flatnonzero(reasons == (Reason.FIBRILLATION if only_fibrillation else Reason.NONE))
    count = len(reasons)
    ids, weights, noise_uv = np.full(count, NO_GROUP, np.int32), np.zeros(count), np.full(count, np.nan, np.float32)
    anchors_ms = np.where(np.isnan(analysis.qrs_onset_ms), analysis.beats.r_ms, analysis.qrs_onset_ms)
    groups: list[PGroup] = []
    if len(beats):
        analysis = replace(analysis, window_ms=analysis.settings.window_ms or _found_window(analysis, beats))
        if analysis.settings.classic:
            anchors_ms = np.round(anchors_ms * signal.fs / 1000) * (1000 / signal.fs)
        criterion = _Together() if only_fibrillation else _criterion(analysis)
        reasons[beats], grouping = _grouped(signal, analysis, criterion, anchors_ms[beats], portion(progress, 0.1, 0.6))
        beats = beats[(reasons[beats] != Reason.EDGE) & (reasons[beats] != Reason.GAP)]
        labels = by_size(grouping.labels)
        noise_uv[beats], weights[beats] = grouping.noise_uv, grouping.weights * (labels != UNGROUPED)
        ids[beats] = np.where(labels == UNGROUPED, NO_GROUP, analysis.next_id + labels)
        members = {label: beats[labels == label] for label in range(labels.max(initial=UNGROUPED) + 1)}
        for label, own in members.items():
            if analysis.settings.trigger == "p":
                shift_ms = grouping.shift_ms[labels == label]
                anchors_ms[own] += shift_ms if analysis.settings.classic else shift_ms - shift_ms.mean()
            weights[own[_beats_to_average(signal, analysis, anchors_ms[own], weights[own]) :]] = 0
        used = np.flatnonzero(weights)
        grid, window = average_grid(signal.fs, analysis.window_ms), analysis.window_ms
        averages = average_groups(
            signal, anchors_ms[used], ids[used], weights[used], grid, window, portion(progress, 0.6, 1)
        )
        for label, own in members.items():
            progress(1, "Marking P waves")
            average = averages[analysis.next_id + label]
            marks = propose(analysis, average, own, anchors_ms[own])
            if only_fibrillation:
                marks = replace(marks, present=False, doubts=("The rhythm is atrial fibrillation.",))
            groups.append(PGroup(analysis.next_id + label, label, average, marks, marks))
    columns = replace(
        analysis.beats,
        p_group=ids,
        p_part=ids,
        p_anchor_ms=anchors_ms,
        p_weight=weights,
        p_reason=reasons,
        noise_uv=noise_uv,
    )
    return replace(analysis, beats=columns, p_groups=tuple(groups), next_id=analysis.next_id + len(groups))


def average_grid(fs: float, window_ms: Interval) -> Grid:
    """A whole cycle, so that the window can be dragged anywhere in it."""
    return Grid.covering(fs, min(_AVERAGE_MS[0], window_ms[0] - 100), max(_AVERAGE_MS[1], window_ms[1] + 100))


class _Together:
    """The criterion for beats without a P wave: aligning or sorting them would build one out of f-waves."""

    def rate(self, fs: float) -> float:
        return reduced_rate(fs, 50)

    def margin(self, fs: float) -> int:
        return 0

    def group(self, windows: Floats, fs: float, progress: Progress) -> Grouping:
        count = len(windows)
        return Grouping(
            np.zeros(count, int), np.zeros(count), np.ones(count), np.full(count, np.nan), np.zeros(count, bool)
        )


def _criterion(analysis: Analysis) -> Criterion:
    settings = analysis.settings
    shift_ms = settings.p_shift_ms if settings.trigger == "p" else 0
    return (
        Classic(settings.p_correlation, shift_ms) if settings.classic else NoiseAware(settings.p_difference, shift_ms)
    )


def _fibrillation(signal: Recording, analysis: Analysis, progress: Progress) -> tuple[Interval, ...]:
    if analysis.settings.fibrillation_s is not None:
        return analysis.settings.fibrillation_s
    if not len(analysis.beats):
        return ()
    normal = np.isin(np.array(list(analysis.codes)), _SUPRAVENTRICULAR)
    leads = analysis.preparation.analysis_leads
    return find_episodes(signal, leads, analysis.beats.r_ms, analysis.rr_ms, normal, analysis.qrs_onset_ms, progress)


def _reasons(analysis: Analysis) -> Ints:
    """What rules each beat out before its P wave is looked at."""
    beats, groups = analysis.beats, analysis.qrs_groups
    conditions = {
        Reason.EXCLUDED: beats.p_reason == Reason.EXCLUDED,
        Reason.PACED: np.isin(beats.qrs_group, [g.id for g in groups if g.code == "/" and not g.feeds_p]),
        Reason.QRS: ~np.isin(beats.qrs_group, [g.id for g in groups if g.feeds_p]),
        Reason.FIBRILLATION: within(beats.r_ms, analysis.fibrillation_s),
    }
    return np.select(list(conditions.values()), list(conditions), Reason.NONE).astype(np.int8)


def _found_window(analysis: Analysis, beats: Ints) -> Interval:
    """The window around the P wave of the commonest QRS group."""
    group = analysis.qrs_group(int(np.bincount(analysis.beats.qrs_group[beats]).argmax()))
    members = beats[analysis.beats.qrs_group[beats] == group.id]
    average, onsets_ms = from_qrs_onset(group), analysis.qrs_onset_ms[members]
    marks = propose(analysis, average, members, onsets_ms)
    if analysis.settings.classic:
        start_ms = min(-_CLASSIC_LENGTH_MS, marks.onset_ms - 20 if marks.present else 0)
        return float(start_ms), float(max(start_ms + _CLASSIC_LENGTH_MS, min(marks.end_ms + 20, 0)) - 1)
    return find_window(average, marks, context_of(analysis, members, onsets_ms))


def _grouped(
    signal: Recording, analysis: Analysis, criterion: Criterion, onsets_ms: Floats, progress: Progress
) -> tuple[Ints, Grouping]:
    """A reason for every beat, and the grouping of those whose window is there."""
    start_ms, end_ms = analysis.window_ms
    fs = criterion.rate(signal.fs)
    grid = Grid.covering(fs, start_ms, end_ms).widened(criterion.margin(fs))
    windows = cut(
        signal, onsets_ms, grid, analysis.preparation.analysis_leads, portion(progress, 0, 0.7), "Reading beats"
    )
    if end_ms <= 0:
        # No shift may bring the Q wave in: it is large and the same in all beats, and would make them all alike.
        last = np.count_nonzero(grid.times_ms <= 0) - 1
        windows[..., last:] = windows[..., last : last + 1]
    whole = np.isfinite(windows).all(axis=2)
    usable = whole.all(axis=1) if analysis.settings.classic else whole.any(axis=1)
    inside = (onsets_ms + start_ms > 50) & (onsets_ms + end_ms < 1000 * signal.duration_s - 50)
    reasons = np.where(inside, Reason.GAP, Reason.EDGE)
    if not usable.any():
        return reasons, _Together().group(windows[:0], fs, progress)
    grouping = criterion.group(windows if usable.all() else windows[usable], fs, portion(progress, 0.7, 1))
    reasons[usable] = np.select(
        [grouping.labels != UNGROUPED, grouping.noisy], [Reason.NONE, Reason.NOISE], Reason.LONE
    )
    return reasons, grouping


def _beats_to_average(signal: Recording, analysis: Analysis, anchors_ms: Floats, weights: Floats) -> int:
    settings = analysis.settings
    count = min(settings.max_beats or len(weights), len(weights))
    if settings.noise_target_uv is None:
        return count
    leads = analysis.preparation.analysis_leads
    return beats_for_noise(
        signal, anchors_ms[:count], weights[:count], analysis.window_ms, leads, settings.noise_target_uv
    )
