"""The stages in their order."""

from dataclasses import replace

from atriascope._version import __version__
from atriascope.pipeline.detection import find_beats
from atriascope.pipeline.inheritance import inherit_p, inherit_qrs
from atriascope.pipeline.p_stage import group_p
from atriascope.pipeline.preparation import held, prepared
from atriascope.pipeline.qrs_stage import group_by_code, group_qrs
from atriascope.pipeline.result import Analysis
from atriascope.pipeline.settings import Settings
from atriascope.progress import Progress, portion, silent
from atriascope.pwave.electrodes import electrode_warnings
from atriascope.pwave.marks import Marks
from atriascope.recording.recording import Recording


def analyze(
    recording: Recording, settings: Settings, progress: Progress = silent, previous: Analysis | None = None
) -> Analysis:
    """Find beats, groups, averages and marks. A person's work in `previous` is carried over."""
    if previous is not None and settings.finds_same_beats(previous.settings):
        analysis = replace(previous, settings=settings, version=__version__)
        analysis = group_p(held(prepared(recording, analysis)), analysis, progress)
        return inherit_p(previous, analysis)

    analysis = find_beats(recording, settings, portion(progress, 0, 0.3))
    if previous is not None:
        analysis = replace(analysis, next_id=previous.next_id)
    signal = held(prepared(recording, analysis), portion(progress, 0.3, 0.35))
    if recording.beat_list is not None:
        analysis = group_by_code(recording.beat_list, analysis)
    elif len(analysis.beats):
        analysis = group_qrs(signal, analysis, portion(progress, 0.35, 0.6))
    if previous is not None:
        analysis = inherit_qrs(previous, analysis)
    analysis = group_p(signal, analysis, portion(progress, 0.6, 1))
    analysis = replace(analysis, warnings=analysis.warnings + _electrode_warnings(analysis))
    return analysis if previous is None else inherit_p(previous, analysis)


def _electrode_warnings(analysis: Analysis) -> tuple[str, ...]:
    if not analysis.p_groups:
        return ()
    group = analysis.p_groups[0]
    beat = analysis.members(group.id)[0]
    onset_ms = analysis.qrs_onset_on_p_axis_ms(group.id)
    qrs = Marks(onset_ms, onset_ms + analysis.qrs_end_ms[beat] - analysis.qrs_onset_ms[beat])
    return electrode_warnings(group.average, qrs, group.marks if group.marks.present else None)
