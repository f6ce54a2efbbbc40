"""The document that the window, the command line and scripts all work on."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from atriascope.errors import AtriascopeError
from atriascope.home import login_name
from atriascope.pipeline.analyze import analyze
from atriascope.pipeline.preparation import prepared
from atriascope.pipeline.result import NO_GROUP, Analysis
from atriascope.pipeline.settings import Settings
from atriascope.progress import Progress, silent
from atriascope.recording.recording import Recording
from atriascope.session import marking, rearranging, store
from atriascope.session.edits import Change, Edit, Regroup, SetSections, State
from atriascope.session.tree import Tree, from_tree, to_tree
from atriascope.session.wording import describe_regroup

T = TypeVar("T")


class Session:
    """A recording, its automatic result and an ordered list of edits.

    Get one from `atriascope.open`. Groups are named by `id`, beats by their indices in `analysis.beats`
    or by a mask over them.
    """

    def __init__(self, document: store.Document) -> None:
        self.automatic: Analysis = document.automatic
        self.reader: str = login_name()
        """The name that new edits carry."""
        self.path: Path | None = document.path
        """Where the session was opened from or last saved."""
        self.keep_identifiers: bool = document.keep_identifiers
        """Whether saving stores the patient's identifiers."""
        self._document = document
        self._results: dict[str, Tree] = dict(document.results)
        self._edits = list(document.edits)
        self._states = [State(document.automatic)]
        for edit in self._edits:
            self._states.append(edit.change.applied(self._states[-1]))
        self._position = document.position
        self._saved: State | None = None if document.unsaved else self._states[self._position]
        self._listeners: list[Callable[[], None]] = []
        self._save_listeners: list[Callable[[], None]] = []
        self._signal: tuple[object, Recording] | None = None

    @property
    def recording(self) -> Recording:
        """The signal as the file has it."""
        return self._document.recording

    @property
    def analysis(self) -> Analysis:
        """The automatic result with the edits laid over it."""
        return self._states[self._position].analysis

    @property
    def signal(self) -> Recording:
        """The recording as it was analysed: repaired, cleaned, and with any derived leads."""
        analysis = self.analysis
        key = (self.recording, analysis.settings, analysis.preparation)
        if self._signal is None or self._signal[0] != key:
            self._signal = key, prepared(self.recording, analysis)
        return self._signal[1]

    @property
    def has_signal(self) -> bool:
        """False for a list of beats, and for a long recording whose linked file cannot be found."""
        return bool(self.recording.leads) and not self._document.signal_missing

    @property
    def history(self) -> tuple[Edit, ...]:
        """All edits, oldest first. Those from `position` on are undone."""
        return tuple(self._edits)

    @property
    def position(self) -> int:
        return self._position

    @property
    def modified(self) -> bool:
        """Whether closing now would lose a person's work."""
        return self._states[self._position] is not self._saved

    def set_marks(self, group: int, onset_ms: float | None = None, end_ms: float | None = None) -> None:
        """Place the onset, the end or both, of a P or a QRS group, on the time axis of its average."""
        self.apply(marking.place(self.analysis, group, onset_ms, end_ms, self.reader))

    def accept(self, group: int) -> None:
        """Confirm a group's marks as they stand."""
        self.apply(marking.accept(self.analysis, group, self.reader))

    def set_no_p_wave(self, group: int) -> None:
        self.apply(marking.deny(self.analysis, group, self.reader))

    def reset_marks(self, group: int) -> None:
        """Go back to the group's proposed marks."""
        self.apply(marking.reset(self.analysis, group))

    def label_qrs(self, group: int, code: str) -> None:
        """Give a QRS group a WFDB beat code."""
        self.apply(marking.label(self.analysis, group, code, self.reader))

    def merge(self, groups: Iterable[int]) -> int:
        """Merge P groups, and return the id of the new one."""
        change = rearranging.merge(self.analysis, groups)
        self.apply(change)
        return change.groups[0].id

    def split(self, group: int) -> None:
        """Take a merged group apart again, whatever has happened since."""
        self.apply(rearranging.split(self.analysis, group))

    def move_beats(self, beats: Iterable[int], group: int | None = None) -> int:
        """Move beats to a P group, or to a new one, and return its id."""
        target = self.analysis.next_id if group is None else group
        self.apply(rearranging.move(self.analysis, self.signal, beats, target))
        return target

    def exclude_beats(self, beats: Iterable[int]) -> None:
        self.apply(rearranging.exclude(self.analysis, self.signal, beats))

    def regroup(
        self, settings: Settings | None = None, qrs_groups: Sequence[int] | None = None, progress: Progress = silent
    ) -> None:
        """Analyse again with other settings, or with these QRS groups feeding the P analysis.

        A person's marks go to the group that inherits the beats, flagged for a second look. Excluded beats stay
        out. Merges and moved beats are not kept, which the history says.
        """
        self.apply(self.plan_regroup(settings, qrs_groups, progress))

    def back_to_automatic(self) -> None:
        """Return to the automatic groups and marks. This is an edit too, and can be undone."""
        self.apply(Regroup("Went back to the automatic result", self.automatic))

    def comment(self, text: str) -> None:
        self.apply(Change(str(text)))

    def apply(self, change: Change) -> None:
        """Add a change to the history. Edits that were undone are dropped."""
        state = change.applied(self._states[self._position])
        del self._edits[self._position :], self._states[self._position + 1 :]
        self._edits.append(Edit(self.reader, datetime.now().astimezone().isoformat(timespec="seconds"), change))
        self._states.append(state)
        self.go_to(len(self._edits))

    def undo(self) -> None:
        self.go_to(self._position - 1)

    def redo(self) -> None:
        self.go_to(self._position + 1)

    def go_to(self, position: int) -> None:
        """Undo or redo until this many edits are in force."""
        self._position = min(max(position, 0), len(self._edits))
        for listener in list(self._listeners):
            listener()

    def save(self, path: str | os.PathLike[str] | None = None, *, overwrite: bool = False) -> Path:
        """Write the session, by default to where it came from.

        Unless `overwrite` is set, this raises `SaveConflict` where it would replace work that this session has not
        seen: another window's save, another edited session, or a file of another kind.
        """
        target = self.path if path is None else Path(path)
        if target is None:
            raise AtriascopeError("This session has no file yet. Pass the path to save it to.")
        state = self._states[self._position]
        self._document = store.save(self._snapshot(), target, overwrite)
        self.path, self._saved = self._document.path, state
        for listener in list(self._save_listeners):
            listener()
        return target

    def locate_signal(self, path: str | os.PathLike[str]) -> None:
        """Say where the linked recording of a long session is now. The next save remembers it."""
        self._document = store.relinked(self._document, Path(path))

    def plan_regroup(
        self, settings: Settings | None = None, qrs_groups: Sequence[int] | None = None, progress: Progress = silent
    ) -> Regroup:
        """The slow half of `regroup`, for any thread. It changes nothing until its result is passed to `apply`."""
        before = self.analysis
        start = before if qrs_groups is None else marking.with_feeding(before, qrs_groups, self.reader)
        after = analyze(self.recording, settings or before.settings, progress, start)
        lost = "; merges and moved beats were not kept" if self._is_rearranged(before) else ""
        return Regroup(describe_regroup(before, after) + lost, after)

    def subscribe(self, listener: Callable[[], None]) -> Callable[[], None]:
        """Call `listener` after every edit, undo and redo, until the returned function is called."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    def section(self, name: str, kind: type[T]) -> T | None:
        """What a further analysis keeps under `name`: a person's version if there is one, else the stored result."""
        tree = self._states[self._position].sections.get(name, self._results.get(name))
        return None if tree is None else from_tree(kind, tree)

    def section_names(self) -> list[str]:
        return sorted({*self._results, *self._states[self._position].sections})

    def edit_sections(self, text: str, values: Mapping[str, Any]) -> None:
        """A person's change to these sections, as one edit that can be undone."""
        self.apply(SetSections(text, {name: to_tree(value) for name, value in values.items()}))

    def store_result(self, name: str, value: Any) -> None:
        """Keep an automatic result for the next save. It is no edit."""
        self._results[name] = to_tree(value)

    def _is_rearranged(self, analysis: Analysis) -> bool:
        """Whether a person has put any beat in another group than the last analysis did."""
        last = max(
            (at for at, edit in enumerate(self._edits[: self._position], 1) if isinstance(edit.change, Regroup)),
            default=0,
        )
        now, found = analysis.beats.p_group, self._states[last].analysis.beats.p_group
        return len(now) == len(found) and bool(((now != found) & (now != NO_GROUP)).any())

    def _snapshot(self) -> store.Document:
        return replace(
            self._document,
            edits=self.history,
            position=self._position,
            current=self.analysis,
            results=dict(self._results),
            keep_identifiers=self.keep_identifiers,
            unsaved=False,
        )
