"""What a person can change, as values.

A change carries its outcome. Applying it only puts values in place, so a stored session replays to the same
state in every release, and without its signal.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from atriascope.arrays import Ints
from atriascope.pipeline.result import Analysis, Beats, PGroup
from atriascope.pwave.marks import Marks
from atriascope.session.tree import Tree


@dataclass(frozen=True, eq=False)
class State:
    """A session after some number of edits."""

    analysis: Analysis
    sections: Mapping[str, Tree] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Change:
    """The base of all changes. On its own it changes nothing, which is what a comment is."""

    text: str
    """The line in the history."""

    def applied(self, state: State) -> State:
        return replace(state, analysis=self._changed(state.analysis))

    def _changed(self, analysis: Analysis) -> Analysis:
        return analysis


@dataclass(frozen=True, eq=False)
class SetMarks(Change):
    """Move, accept or withdraw the marks of a P or QRS group."""

    group: int
    marks: Marks

    def _changed(self, analysis: Analysis) -> Analysis:
        return _with_group(analysis, self.group, marks=self.marks)


@dataclass(frozen=True, eq=False)
class LabelQrs(Change):
    """Give a QRS group a beat code."""

    group: int
    code: str
    labelled_by: str

    def _changed(self, analysis: Analysis) -> Analysis:
        return _with_group(analysis, self.group, code=self.code, labelled_by=self.labelled_by)


@dataclass(frozen=True, eq=False)
class Rearrange(Change):
    """Merge or split P groups, or move or exclude beats."""

    removed: tuple[int, ...]
    groups: tuple[PGroup, ...]
    """The groups that take the place of the removed ones."""
    indices: Ints
    beats: Beats
    """The new rows of the beats at `indices`."""

    def _changed(self, analysis: Analysis) -> Analysis:
        columns = {name: column.copy() for name, column in vars(analysis.beats).items() if name.startswith("p_")}
        for name, column in columns.items():
            column[self.indices] = getattr(self.beats, name)
        next_id = max([analysis.next_id, *(group.id + 1 for group in self.groups)])
        sizes = np.bincount(columns["p_group"], minlength=next_id)
        groups = [group for group in analysis.p_groups if group.id not in self.removed] + list(self.groups)
        groups.sort(key=lambda group: (-sizes[group.id], group.id))
        return replace(analysis, beats=replace(analysis.beats, **columns), p_groups=tuple(groups), next_id=next_id)


@dataclass(frozen=True, eq=False)
class Regroup(Change):
    """Take another result: one with new settings, or the automatic one again."""

    analysis: Analysis

    def _changed(self, analysis: Analysis) -> Analysis:
        return replace(self.analysis, next_id=max(analysis.next_id, self.analysis.next_id))


@dataclass(frozen=True, eq=False)
class SetSections(Change):
    """Change the settings or corrections of further analyses."""

    sections: Mapping[str, Tree]

    def applied(self, state: State) -> State:
        return replace(state, sections={**state.sections, **self.sections})


KINDS: dict[str, type[Change]] = {
    "comment": Change,
    "set_marks": SetMarks,
    "label_qrs": LabelQrs,
    "rearrange": Rearrange,
    "regroup": Regroup,
    "set_sections": SetSections,
}
"""The name that each kind of change is stored under."""


@dataclass(frozen=True, eq=False)
class Edit:
    """One line of the history: who changed what, and when."""

    reader: str
    time: str
    """ISO 8601, with the offset from UTC."""
    change: Change

    @property
    def text(self) -> str:
        return self.change.text


def _with_group(analysis: Analysis, group_id: int, **values: Any) -> Analysis:
    return replace(
        analysis,
        qrs_groups=tuple(replace(g, **values) if g.id == group_id else g for g in analysis.qrs_groups),
        p_groups=tuple(replace(g, **values) if g.id == group_id else g for g in analysis.p_groups),
    )
