"""The main screen: review P groups, set their marks, and merge them."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property, partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from atriascope.arrays import Ints
from atriascope.errors import AtriascopeError
from atriascope.export.records import group_indices
from atriascope.pipeline.result import Analysis, PGroup, Reason
from atriascope.progress import Progress
from atriascope.pwave.indices import Index
from atriascope.pwave.morphology import morphology
from atriascope.recording.recording import Recording
from atriascope.session import rearranging
from atriascope.session.edits import Rearrange
from atriascope.session.rearranging import MergeSuggestion
from atriascope_app.widgets.actions import DELETE
from atriascope_app.widgets.parts import GAP, Button, Card, Empty, Tabs, bar, button, counted, scrolling, tooltip
from atriascope_app.workspaces.base import Host
from atriascope_app.workspaces.pwaves.compare_page import ComparePage
from atriascope_app.workspaces.pwaves.indices_page import IndicesPage
from atriascope_app.workspaces.pwaves.measurements import Measurements
from atriascope_app.workspaces.pwaves.page import Page, SidePanel
from atriascope_app.workspaces.pwaves.review import ReviewWorkspace
from atriascope_app.workspaces.pwaves.settings_page import SettingsPage
from atriascope_app.workspaces.pwaves.switching_page import SwitchingPage
from atriascope_app.workspaces.pwaves.trends_page import TrendsPage

_TABS = {
    "Average": ("A", "The group's average with its marks"),
    "Indices": ("I", "All indices of the group"),
    "Compare": ("G", "Groups over one another, and what to merge"),
    "Switching": ("S", "Transitions, runs and PQ beat by beat"),
    "Trends": ("D", "Shapes, P duration, PQ and heart rate through the day"),
    "Settings": ("W", "The P window and the settings of the analysis"),
}
_OFFERED_CORRELATION = 0.95
"""A pair this alike is offered below the list of groups. Clearly different shapes reach 0.9."""
_NUMBER_KEYS = 9


class _Centre(QStackedWidget):
    resized = Signal()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()


class PWavesWorkspace(ReviewWorkspace):
    def __init__(self, host: Host) -> None:
        super().__init__(host, "P")
        self._indices: tuple[object, list[Index]] = (None, [])
        self._suggestions: tuple[object, list[MergeSuggestion]] = (None, [])
        self._add_group_actions()
        self._add_beat_actions()
        accept = button(self.accept, primary=True, text="Accept")
        self.measurements = Measurements(bar(accept, button(self.no_p_wave)))
        self._lay_out()

    # A page is built when it is first shown: together they have a dozen plots, which would delay the first record.
    @cached_property
    def indices(self) -> IndicesPage:
        return IndicesPage(self._group_indices)

    @cached_property
    def compare(self) -> ComparePage:
        buttons = bar(button(self.merge, True, "Merge"), button(self.split))
        return ComparePage(self.host, self.selection, self.leads, self._suggested, buttons)

    @cached_property
    def switching(self) -> SwitchingPage:
        return SwitchingPage(self.selection, self.panel.timeline, lambda: self.session.recording)

    @cached_property
    def trends(self) -> TrendsPage:
        return TrendsPage(self.selection, self.panel.timeline, lambda: self.session.recording)

    @cached_property
    def settings(self) -> SettingsPage:
        return SettingsPage(self.selection, bar(button(self.regroup, True), button(self.defaults, text="Defaults")))

    @property
    def page(self) -> str:
        return self.tabs.tabText(self.tabs.currentIndex())

    def show_page(self, name: str) -> None:
        self.tabs.setCurrentIndex(list(_TABS).index(name))

    def reset(self) -> None:
        super().reset()
        # Silently, since the selection does not know the new session yet.
        with QSignalBlocker(self.tabs):
            self.show_page("Average")

    def views(self) -> Mapping[str, QWidget]:
        """Those on show: the others are not kept up to date."""
        views = dict(super().views())
        if not self.average.isVisible():
            del views["Average"]
        page = self._page()
        return (page.views() if page and page.centre.isVisible() else {}) | views

    def redraw(self) -> None:
        analysis, group, name = self.session.analysis, self.selection.group, self.page
        self._enable_actions()
        self._offer_merge()
        page = self._page()
        empty = group is None and name != "Settings"
        self._centre.setCurrentWidget(self.empty if empty else page.centre if page else self.average)
        self._side.setCurrentWidget(page.side if page and not empty else self._numbers)
        self._show_tools()
        self.panel.timeline.changes.setVisible(name == "Switching")
        if empty:
            self.empty.set_text("No beat has a P group", self._why_no_groups())
        elif page:
            page.refresh()
        else:
            self.show_average()
        if self._side.currentWidget() is self._numbers:
            self.measurements.show_group(analysis, analysis.p_group(group.id) if group else None, self._group_indices())
            if group is not None:
                self._measure(group.marks.onset_ms, group.marks.end_ms, group.marks.present)

    def measure(self, onset_ms: float, end_ms: float) -> None:
        self._measure(onset_ms, end_ms, True)

    def accept_and_go_on(self) -> None:
        if self.page == "Settings" and self.settings.changed:
            self._regroup()
        elif self.page == "Average":
            super().accept_and_go_on()
        else:
            # Nobody should confirm marks that they are not looking at.
            self.show_page("Average")

    def _page(self) -> Page | None:
        """The page on show; None for the average."""
        page: Page | None = None if self.page == "Average" else getattr(self, self.page.lower())
        if page is not None and self._centre.indexOf(page.centre) < 0:
            self._centre.addWidget(page.centre)
            self._side.addWidget(page.side)
        return page

    def _suggested(self) -> list[MergeSuggestion]:
        analysis = self.session.analysis
        if (key := [group.average for group in analysis.p_groups]) != self._suggestions[0]:
            self._suggestions = key, rearranging.suggest_merges(analysis)
        return self._suggestions[1]

    def _measure(self, onset_ms: float, end_ms: float, present: bool) -> None:
        group = self.selection.group
        assert group is not None
        shape = morphology(group.average, onset_ms, end_ms) if present else None
        values = (end_ms - onset_ms, self.session.analysis.pq_ms(group.id, onset_ms)) if present else (None, None)
        self.measurements.verdict.show_values(*values)
        self.measurements.landmarks.show_shape(shape)
        if not self.average.marks.dragging:
            self.measurements.loops.show_shape(shape)
        if self.page == "Average":
            self.average.follow(onset_ms, shape)

    def _group_indices(self) -> list[Index]:
        group = self.selection.group
        if not isinstance(group, PGroup):
            return []
        if (key := (group.average, group.marks.onset_ms, group.marks.end_ms, group.marks.present)) != self._indices[0]:
            self._indices = key, group_indices(self.session.analysis, group)
        return self._indices[1]

    def _why_no_groups(self) -> str:
        reasons = Counter(self.session.analysis.beats.p_reason.tolist())
        lines = [f"{counted(count, 'beat')}: {Reason(reason).text}" for reason, count in reasons.most_common()]
        return "\n".join([*lines, "", "Choose QRS groups in the QRS workspace, or change the Settings."])

    def _lay_out(self) -> None:
        self.tabs = Tabs()
        self.add_separator()
        for number, (name, (key, tip)) in enumerate(_TABS.items(), 1):
            action = self.add_action(f"Show {name}", (key, f"Alt+{number}"), tip, partial(self.show_page, name))
            self.tabs.setTabToolTip(self.tabs.addTab(name), action.toolTip())
        self.tabs.currentChanged.connect(self._turn_page)
        self.empty = Empty()
        self._numbers = scrolling(self.measurements)
        self._centre, self._side = _Centre(), SidePanel()
        self._centre.resized.connect(self._show_tools)
        self._centre.addWidget(self.average)
        self._centre.addWidget(self.empty)
        self._side.addWidget(self._numbers)
        self._tools: dict[QWidget, tuple[str, ...]] = {
            button(self.overlay, text="Overlay"): ("Average",),
            button(self.members, text="Beats"): ("Average",),
            self.leads: ("Average", "Compare"),
        }
        centre = Card(self._centre)
        centre.setProperty("dense", True)
        centre.body.setContentsMargins(10, 6, 10, 4)
        centre.header.addWidget(self.tabs, 1)
        for tool in self._tools:
            centre.header.addWidget(tool)
        self.offer = Button()
        self.offer.setToolTip(self._suggest.toolTip())
        self.offer.clicked.connect(self._suggest.trigger)
        self.group_card.body.addWidget(self.offer)
        self.arrange(centre, Card(self._side))

    def _show_tools(self) -> None:
        """Short of room, the toggles give way to the tabs. They are in the average's own menu too."""
        wanted = [tool for tool, names in self._tools.items() if self.page in names and self.selection.ids]
        if sum(widget.sizeHint().width() + GAP for widget in (self.tabs, *wanted)) - GAP > self._centre.width():
            wanted = wanted[-1:]
        for tool in self._tools:
            tool.setVisible(tool in wanted)

    def _turn_page(self) -> None:
        self.setFocus()
        self.redraw()

    def _add_group_actions(self) -> None:
        add, selection = self.add_action, self.selection
        self.no_p_wave = add(
            "No P wave", "X", "Say that this group has no P wave", lambda: self.session.set_no_p_wave(selection.ids[0])
        )
        self.menu.insertAction(self.reset_marks, self.no_p_wave)
        self.add_separator()
        self._suggest = add(
            "Preview the next suggested merge", "Shift+M", "Compare the groups that are most alike", self._preview
        )
        self.merge = add("Merge the selected groups", "M", "Make one group of those selected", self._merge)
        self.split = add(
            "Split back", "K", "Take a merged group apart again", lambda: self.session.split(selection.ids[0])
        )
        self.regroup = add("Regroup", "R", "Analyse again with the settings in the form", self._regroup)
        self.defaults = add("Default settings", "Shift+R", "Fill the form with the defaults", self._set_defaults)
        self.group_list.addActions([self.merge, self.split, self.no_p_wave, self.reset_marks])
        self.group_list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def _add_beat_actions(self) -> None:
        menu, tip = self.beat_menu, "Take the selected beats out of the P analysis"
        menu.addSeparator()
        self.exclude = self.add_to(menu, "Exclude the selected beats", DELETE, tip, self._exclude)
        tip = "Make a group of the selected beats"
        self._to_new = self.add_to(menu, "Move to a new group", "Shift+N", tip, partial(self._move, None))
        self._to_number = [
            self.add_to(
                menu, f"Move to group {n}", str(n), f"Put the selected beats in group {n}", partial(self._move, n)
            )
            for n in range(1, _NUMBER_KEYS + 1)
        ]
        self._move_menu = QMenu(self)
        self._move_menu.aboutToShow.connect(self._fill_move_menu)
        self._move_button = Button("Move to  ")
        self._move_button.setMenu(self._move_menu)
        self._move_button.setToolTip(tooltip("Put the selected beats in another P group (1 to 9)"))
        self._exclude_button = button(self.exclude, text="Exclude")
        self.panel.header.insertWidget(2, self._move_button)
        self.panel.header.insertWidget(3, self._exclude_button)

    def _fill_move_menu(self) -> None:
        self._move_menu.clear()
        self._move_menu.addActions([self._to_new, *self._to_number])
        if (count := len(self.session.analysis.p_groups)) > _NUMBER_KEYS:
            more = self._move_menu.addMenu("Smaller groups")
            for number in range(_NUMBER_KEYS + 1, count + 1):
                more.addAction(f"Move to group {number}").triggered.connect(lambda _=False, n=number: self._move(n))

    def _enable_actions(self) -> None:
        selection, session = self.selection, self.session
        group, count = selection.group, len(selection.groups.all)
        self.no_p_wave.setEnabled(group is not None)
        self.merge.setEnabled(len(selection.ids) > 1)
        self.split.setEnabled(isinstance(group, PGroup) and bool(group.parts))
        self._suggest.setEnabled(count > 1)
        self.regroup.setEnabled(session.has_signal)
        movable = session.has_signal and len(selection.beats) > 0
        for action in (self.exclude, self._to_new, *self._to_number):
            action.setEnabled(movable)
        for number, action in enumerate(self._to_number, 1):
            action.setVisible(number <= count)
        self._move_button.setVisible(movable)
        self._exclude_button.setVisible(movable)

    def _offer_merge(self) -> None:
        best = next(iter(self._suggested()), None) if self.page == "Average" else None
        self.offer.setVisible(best is not None and best.correlation >= _OFFERED_CORRELATION)
        if best is not None:
            self.offer.setText("Merge {} + {}?".format(*map(self.session.analysis.number, best.groups)))

    def _preview(self) -> None:
        pairs = [suggestion.groups for suggestion in self._suggested()]
        ids = self.selection.ids
        shown = pairs.index(ids) if self.page == "Compare" and ids in pairs else -1
        self.selection.select_groups(pairs[(shown + 1) % len(pairs)])
        self.show_page("Compare")

    def _merge(self) -> None:
        self.session.merge(self.selection.ids)

    def _set_defaults(self) -> None:
        self.show_page("Settings")
        self.settings.set_defaults()

    def _regroup(self) -> None:
        if self.page != "Settings":
            self.show_page("Settings")
        elif self.session.has_signal:
            self.host.regroup(self.settings.settings(), done=lambda: self.host.status(self._regrouped()))

    def _regrouped(self) -> str:
        return f"Regrouped: {counted(len(self.session.analysis.p_groups), 'P group')}."

    def _exclude(self) -> None:
        self._rearrange("Excluding beats", rearranging.exclude)

    def _move(self, number: int | None) -> None:
        session, beats = self.session, self.selection.beats
        target = None if number is None else session.analysis.p_groups[number - 1].id

        def follow() -> None:
            if self.isVisible() and self.selection.beats is beats:
                self.selection.select_beats(beats, reveal=False)

        def move(analysis: Analysis, signal: Recording, beats: Ints) -> Rearrange:
            return rearranging.move(analysis, signal, beats, analysis.next_id if target is None else target)

        self._rearrange("Moving beats", move, follow)

    def _rearrange(
        self,
        title: str,
        change: Callable[[Analysis, Recording, Ints], Rearrange],
        done: Callable[[], object] | None = None,
    ) -> None:
        """Moving beats reads them, and a run can hold thousands."""
        session, beats, r_ms = self.session, self.selection.beats, self.session.analysis.beats.r_ms

        def plan(_: Progress) -> Rearrange:
            analysis = session.analysis
            if not np.array_equal(analysis.beats.r_ms, r_ms):
                raise AtriascopeError("The beats were detected anew meanwhile. Select them and try again.")
            return change(analysis, session.signal, beats)

        self.host.edit(title, plan, done)
