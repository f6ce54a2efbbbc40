"""Deciding which QRS groups are conducted from the atria, and so feed the P analysis."""

from dataclasses import replace

import numpy as np

from atriascope.grouping.average import Average
from atriascope.grouping.averaging import realigned
from atriascope.grouping.compare import correlations
from atriascope.pipeline.prematurity import PREMATURE, earliness
from atriascope.pipeline.proposals import propose, spikes_within
from atriascope.pipeline.result import Analysis, QrsGroup

_COMMON = 0.15
"""A group with this share of the largest one's beats can be the patient's normal beat."""
_SAME_QRS = 0.85
_SAME_WIDTH_MS = 30
"""A QRS this like the normal one, and this close in width, is a variant of it: noise, posture, slight aberration."""
_SAME_P = 0.8
_P_WINDOW_MS = (-260, -10)
_FEWEST_FOR_P = 5
"""A different QRS is still conducted if at least this many beats, on time, follow the normal P wave."""
_SPIKE_MS = (-50, 40)
"""A spike this close to the QRS onset has paced the ventricles."""


def labelled(analysis: Analysis) -> Analysis:
    """Give every QRS group its code, and say whether it feeds the P analysis."""
    groups, sizes = analysis.qrs_groups, analysis.sizes
    early = earliness(analysis.rr_ms)
    spiked = np.isfinite(spikes_within(analysis.spikes_ms, analysis.qrs_onset_ms, *_SPIKE_MS))
    members = {group.id: analysis.members(group.id) for group in groups}
    paced = {group.id for group in groups if spiked[members[group.id]].mean() > 0.5}
    premature = {group.id for group in groups if np.median(early[members[group.id]]) < PREMATURE}
    common = [group for group in groups if sizes[group.id] >= _COMMON * sizes[groups[0].id]]
    narrowest = min(
        _width_ms(group) for group in common if group.id not in premature or premature >= {g.id for g in common}
    )
    normal = min(common, key=lambda g: (g.id in paced, g.id in premature, _width_ms(g) > narrowest + _SAME_WIDTH_MS))
    leads = analysis.preparation.analysis_leads

    def decided(group: QrsGroup) -> QrsGroup:
        if group.id in paced:
            beats = members[group.id]
            tracks_p = propose(analysis, from_qrs_onset(group), beats, analysis.qrs_onset_ms[beats]).present
            return replace(group, code="/", feeds_p=tracks_p and (group is normal or len(beats) >= _FEWEST_FOR_P))
        if group is normal:
            return replace(group, code="N", feeds_p=True)
        wider_ms = _width_ms(group) - _width_ms(normal)
        conducted = (
            wider_ms <= _SAME_WIDTH_MS
            and correlations([normal.average, group.average], leads, (-100, 120), 30)[0][0, 1] >= _SAME_QRS
        ) or (
            sizes[group.id] >= _FEWEST_FOR_P
            and group.id not in premature
            and correlations([from_qrs_onset(normal), from_qrs_onset(group)], leads, _P_WINDOW_MS, 30)[0][0, 1]
            >= _SAME_P
        )
        if conducted:
            # The published method takes the largest normal group alone.
            return replace(group, code="N", feeds_p=not analysis.settings.classic)
        return replace(group, code="V" if wider_ms > _SAME_WIDTH_MS or group.id in premature else "Q")

    return replace(analysis, qrs_groups=tuple(map(decided, groups)))


def from_qrs_onset(group: QrsGroup) -> Average:
    """The group's average with time 0 at its QRS onset."""
    return realigned(group.average, group.marks.onset_ms)


def _width_ms(group: QrsGroup) -> float:
    return group.marks.end_ms - group.marks.onset_ms
