"""Making the changes that concern marks and labels."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

from atriascope.errors import AtriascopeError
from atriascope.pipeline.result import BEAT_CODES, Analysis, PGroup, QrsGroup
from atriascope.pwave.marks import Marks
from atriascope.session.edits import LabelQrs, SetMarks


def place(analysis: Analysis, group_id: int, onset_ms: float | None, end_ms: float | None, reader: str) -> SetMarks:
    group, name = _find(analysis, group_id)
    old = group.marks
    onset, end = old.onset_ms if onset_ms is None else onset_ms, old.end_ms if end_ms is None else end_ms
    first, last = group.average.times_ms[[0, -1]]
    if not (isfinite(onset + end) and first - 1 <= round(onset) < round(end) <= last + 1):
        raise AtriascopeError(
            f"Onset {onset:g} ms and end {end:g} ms do not fit. Put the onset before the end, "
            f"and both within the average, from {first:.0f} to {last:.0f} ms."
        )
    onset, end = float(round(onset)), float(round(end))
    onset_sd, end_sd = old.onset_sd_ms if onset == old.onset_ms else None, old.end_sd_ms if end == old.end_ms else None
    moved = [
        f"{word} at {new:.0f} ms"
        for word, new, was in (("onset", onset, old.onset_ms), ("end", end, old.end_ms))
        if new != was or (onset, end) == (old.onset_ms, old.end_ms)
    ]
    marks = Marks(onset, end, True, onset_sd, end_sd, status="manual", reader=reader)
    return SetMarks(f"{name}: {' and '.join(moved)}", group_id, marks)


def accept(analysis: Analysis, group_id: int, reader: str) -> SetMarks:
    group, name = _find(analysis, group_id)
    marks = replace(
        group.marks, doubts=(), reader=reader, status="manual" if group.marks.status == "manual" else "accepted"
    )
    return SetMarks(f"{name}: accepted {'the marks' if marks.present else 'that there is no P wave'}", group_id, marks)


def deny(analysis: Analysis, group_id: int, reader: str) -> SetMarks:
    old = analysis.p_group(group_id).marks
    marks = Marks(old.onset_ms, old.end_ms, present=False, status="manual", reader=reader)
    return SetMarks(f"P group {analysis.number(group_id)}: no P wave", group_id, marks)


def reset(analysis: Analysis, group_id: int) -> SetMarks:
    group, name = _find(analysis, group_id)
    return SetMarks(f"{name}: back to the proposed marks", group_id, group.proposal)


def label(analysis: Analysis, group_id: int, code: str, reader: str) -> LabelQrs:
    analysis.qrs_group(group_id)
    if code not in BEAT_CODES:
        raise AtriascopeError(f"{code} is not a WFDB beat code. Choose from {' '.join(BEAT_CODES)}.")
    text = f"QRS group {analysis.number(group_id)}: labelled {code} ({BEAT_CODES[code].lower()})"
    return LabelQrs(text, group_id, code, reader)


def with_feeding(analysis: Analysis, group_ids: Sequence[int], reader: str) -> Analysis:
    """The analysis with just these QRS groups set to feed the P analysis."""
    if not all(analysis.qrs_group(group_id).marks.present for group_id in group_ids):
        raise AtriascopeError("A list of beats has no P waves. Open the recording that it was made from.")
    groups = tuple(
        group
        if group.feeds_p == (group.id in group_ids)
        else replace(group, feeds_p=not group.feeds_p, labelled_by=reader)
        for group in analysis.qrs_groups
    )
    return replace(analysis, qrs_groups=groups)


def _find(analysis: Analysis, group_id: int) -> tuple[PGroup | QrsGroup, str]:
    """A P or a QRS group, and what to call it."""
    number = analysis.number(group_id)
    if any(group.id == group_id for group in analysis.qrs_groups):
        return analysis.qrs_groups[number - 1], f"QRS group {number}"
    return analysis.p_groups[number - 1], f"P group {number}"
