"""The Catheter workspace: the electrograms and their segments above what the analyses find in the selected one."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QStackedWidget, QTabWidget, QVBoxLayout, QWidget

from atriascope.egm.conduction import measure, measure_all, segments_of
from atriascope.egm.electrograms import Electrograms
from atriascope.egm.identification import identify
from atriascope.egm.model import Model
from atriascope.egm.result import Conduction
from atriascope.egm.settings import EgmSettings, Interval
from atriascope.errors import AtriascopeError
from atriascope.export.egm import tables
from atriascope.export.tables import write_csv, write_xlsx
from atriascope.files import safe_name
from atriascope.progress import Cancelled, Progress
from atriascope.session import egm as kept
from atriascope.session.session import Session
from atriascope_app.failures import explain
from atriascope_app.widgets.parts import GAP, Card, Empty, bar, button, columns, rows, scrolling
from atriascope_app.workspaces.base import Host, Workspace
from atriascope_app.workspaces.catheter.model_page import ModelPage
from atriascope_app.workspaces.catheter.pages import (
    CyclePage,
    MapPage,
    Page,
    PairsPage,
    ReferencePage,
    SegmentsPage,
    worded,
)
from atriascope_app.workspaces.catheter.panel import ChannelDialog, SettingsForm, Summary, with_channels
from atriascope_app.workspaces.catheter.segment_tool import fitted
from atriascope_app.workspaces.catheter.traces import FIRST_SPAN_S, Overview, Traces

_SIDE_PIXELS = 290
_NEW_SEGMENT_S = 10.0
_NO_SIGNAL = "The session's signal file was not found, so only the stored results are shown."


class CatheterWorkspace(Workspace):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.results: tuple[Conduction, ...] = ()
        self.shown: Conduction | None = None
        """The selected segment's result, or that of the segment under the mouse."""
        self._selected, self._new_recording = 0, True
        self._signals: Electrograms | None = None
        self._signals_key: object = None
        # What the last job of each kind was started for, so that neither a redraw nor a failure starts it again.
        self._measuring: object = None
        self._modelling: object = None

        self.traces, self.overview = Traces(host.run), Overview()
        self.summary, self.form, self.tabs, self.empty = Summary(), SettingsForm(), QTabWidget(), Empty()
        self._add_actions()
        self.map, self.pairs = MapPage(), PairsPage()
        self.segments = SegmentsPage(bar(*(button(action) for action in self._segment_actions), None))
        self.models = {"Realisation": ModelPage("era"), "PO-MOESP": ModelPage("moesp"), "ARX": ModelPage("arx")}
        self._pages: dict[str, Page] = {"Map": self.map, "Pairs": self.pairs, "Reference": ReferencePage()}
        self._pages |= {"Cycle length": CyclePage(), "Segments": self.segments, **self.models}
        for number, (name, page) in enumerate(self._pages.items()):
            self.tabs.addTab(page, name)
            self.add_action(name, str(number + 1), "Show this tab", partial(self.tabs.setCurrentIndex, number))
        self._connect()

        side = QWidget()
        layout = QVBoxLayout(side)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(GAP)
        layout.addWidget(self.summary)
        layout.addWidget(Card(button(self._choose), self.form), 1)
        panel = scrolling(side)
        panel.setMinimumWidth(_SIDE_PIXELS)
        for action in (self._choose, self._defaults, self._again):
            self.empty.buttons.addWidget(button(action, primary=action is self._choose))
        self._stack = QStackedWidget()
        self._stack.addWidget(
            columns(rows(Card(self.traces, self.overview), self.tabs, stretch=(1, 1)), panel, stretch=(1, 0))
        )
        self._stack.addWidget(self.empty)
        self.set_content(self._stack)

    def unavailable(self, session: Session) -> str | None:
        if kept.current(session, kept.settings_of(session)) or (
            session.has_signal and len(session.recording.leads) > 1
        ):
            return None
        has = "only one channel" if session.has_signal else "no signal"
        return f"Delays along a catheter need at least two of its channels, and this recording has {has}."

    def reset(self) -> None:
        self.results, self._selected, self._new_recording = (), 0, True
        self.shown = self._signals = self._signals_key = self._measuring = self._modelling = None
        self.traces.set_signals(None)
        self.traces.gain = 1
        for tool in (self.traces.tool, self.overview.tool):
            tool.let_go()

    def refresh(self) -> None:
        session, settings = self.session, self._settings
        self._selected = min(self._selected, len(self._segments_s) - 1)
        if self._new_recording:
            self._new_recording = False
            self.overview.show_all(session.recording)
            self.traces.set_recording(session.recording)
            self.map.map.time_axis.set_start(session.recording.start_time)
            self.traces.centre_on(self._segments_s[0][0] + FIRST_SPAN_S / 2, FIRST_SPAN_S)
            self._cover("Analysing the electrograms…", "")
        stored = kept.current(session, settings)
        latest = stored or self.results
        self.form.show_settings(settings, kept.recording_of(session).leads, latest[0].channels if latest else ())
        if stored is None or (session.has_signal and self._signals_key != self._signal_key(settings)):
            if self._measuring != kept.basis(session, settings):
                self._start_measuring()
            return
        self.results, self._measuring = stored, None
        self._cover("", "")
        self.traces.set_signals(self._signals)
        if not session.has_signal:
            self.traces.set_message(_NO_SIGNAL)
        self.overview.show_segments(stored, settings.exclude_s)
        self.segments.show_segments(stored, self._selected, session.recording.start_time)
        self._remove.setEnabled(bool(settings.segments_s))
        self._include.setEnabled(bool(settings.exclude_s))
        self._show(stored[self._selected], self._segments_s[self._selected])
        self._show_model()

    def go_to_time(self, time_s: float) -> None:
        self.traces.centre_on(time_s)

    def views(self) -> Mapping[str, QWidget]:
        return {"Electrograms": self.traces, **self._page.views} if self.results else {}

    @property
    def _settings(self) -> EgmSettings:
        return kept.settings_of(self.session)

    @property
    def _segments_s(self) -> tuple[Interval, ...]:
        return segments_of(self._settings, self.session.recording.duration_s)

    @property
    def _page(self) -> Page:
        return list(self._pages.values())[self.tabs.currentIndex()]

    def _add_actions(self) -> None:
        add, traces = self.add_action, self.traces
        self._choose = add("Channels…", "C", "Choose the catheter's channels and their order", self._choose_channels)
        self._defaults = add("Default settings", "D", "Go back to the defaults; segments stay", self._use_defaults)
        self._again = add("Analyse", "R", "Start an analysis that was stopped", self._restart)
        self.add_separator()
        new = add("Add segment", "N", "Add a segment after the selected one", self._add_segment)
        self._remove = add("Remove segment", "Delete", "Without any, the whole recording counts", self._remove_segment)
        self._segment_actions = new, self._remove
        self._include = add("Clear exclusions", "Shift+X", "Take excluded stretches back in", self._clear_exclusions)
        self._need_result = (
            *self._segment_actions,
            self._include,
            add("Exclude what is in view", "X", "Or Ctrl+drag over a stretch", lambda: self._exclude(*traces.range_s)),
            add("Waveforms or envelopes", "E", "Envelopes suit bipoles that differ in shape", self._toggle_envelopes),
            add("Segment from view", "S", "Or Shift+drag over the electrograms", self._take_view),
            add("Previous segment", "[", "Select the one before", lambda: self._select(self._selected - 1)),
            add("Next segment", "]", "Select the one after", lambda: self._select(self._selected + 1)),
        )
        self.add_separator()
        self._before = add("Signal before removal", "B", "Show the QRS that was removed", self._toggle_before, True)
        calipers = add(
            "Calipers", "K", "Drag to measure", lambda: traces.calipers.set_enabled(calipers.isChecked()), False
        )
        add("Earlier", "Left", "Scroll the electrograms back", partial(traces.scroll_by, -0.5))
        add("Later", "Right", "Scroll the electrograms on", partial(traces.scroll_by, 0.5))
        add("Zoom in", ("+", "="), "Show less time", partial(traces.zoom, 0.5))
        add("Zoom out", "-", "Show more time", partial(traces.zoom, 2))
        add("More gain", "Shift+Up", "Draw the electrograms larger", partial(traces.amplify, 1.5))
        add("Less gain", "Shift+Down", "Draw the electrograms smaller", partial(traces.amplify, 1 / 1.5))
        self.add_separator()
        self.add_export("Catheter tables (Excel)…", "Segments, pairs, map and models", partial(self._export, ""))
        self.add_export("Catheter pairs (CSV)…", "A row per segment and pair", partial(self._export, "egm_pairs"))
        self.add_export("Direction map (CSV)…", "A row per pair and window", partial(self._export, "egm_map"))

    def _connect(self) -> None:
        for tool in (self.traces.tool, self.overview.tool):
            tool.moved.connect(self._follow)
            tool.placed.connect(self._place)
            tool.excluded.connect(self._exclude)
        self.traces.view.sigXRangeChanged.connect(lambda: self.overview.mark_view(*self.traces.range_s))
        self.traces.clicked.connect(self._pick_activation)
        self.overview.clicked.connect(self._pick_time)
        self.map.map.clicked.connect(lambda time_s, _: self.go_to_time(time_s))
        self.segments.table.row_selected.connect(self._select)
        self.tabs.currentChanged.connect(self._turn_page)
        self.form.edited.connect(self._edit_settings)
        for page in self.models.values():
            page.edited.connect(partial(self._edit_model, page))

    def _signal_key(self, settings: EgmSettings) -> object:
        return self.session.recording, kept.basis(self.session, settings.for_signal())

    def _restart(self) -> None:
        self._measuring = self._modelling = None
        self.refresh()

    def _start_measuring(self) -> None:
        session, settings, selected_s = self.session, self._settings, self._segments_s[self._selected]
        self._measuring = basis = kept.basis(session, settings)
        key, is_stored = self._signal_key(settings), kept.current(session, settings) is not None
        ready = self._signals if key == self._signals_key else None

        def work(progress: Progress) -> tuple[Electrograms, tuple[Conduction, ...] | None]:
            signals = ready or kept.electrograms(session, settings)
            if is_stored:
                # The stored result stands. This only readies the sums that a drag needs.
                measure(signals, settings, selected_s, progress)
            return signals, None if is_stored else measure_all(signals, settings, progress)

        def done(found: tuple[Electrograms, tuple[Conduction, ...] | None]) -> None:
            # An undo may have come in between, and its result must not be replaced.
            if basis == kept.basis(session, self._settings):
                self._signals, self._signals_key = found[0], key
                if found[1] is not None:
                    kept.keep(session, basis, found[1])
            self._measuring = None
            self.refresh()

        def failed(error: Exception) -> None:
            if basis == self._measuring:
                stopped = isinstance(error, Cancelled)
                self._cover(*(("The analysis was stopped", "") if stopped else ("No delays to show", explain(error))))

        self.host.run("Correlating electrograms", work, done, failed)

    def _cover(self, title: str, reason: str) -> None:
        """Show this in place of everything; an empty title brings the results back."""
        self.empty.set_text(title, reason)
        self._stack.setCurrentIndex(int(bool(title)))
        if title:
            self.results, self.shown = (), None
        for action in (*self._need_result, *self.exports):
            action.setEnabled(not title)

    def _show(self, found: Conduction, segment_s: Interval) -> None:
        self.shown = found
        for tool in (self.traces.tool, self.overview.tool):
            tool.set_segment(*segment_s)
        number = f" {self._selected + 1} of {len(self.results)}:" if len(self.results) > 1 else ""
        self.summary.show_segment(found, f"Segment{number} {self._worded(found.segment_s)}")
        self._page.show_segment(found, self._settings)

    def _turn_page(self) -> None:
        if self.shown is not None:
            self._page.show_segment(self.shown, self._settings)
            self._show_model()

    def _show_model(self) -> None:
        page, session, settings, signals = self._page, self.session, self._settings, self._signals
        self.traces.marked.set_spans([])
        if not isinstance(page, ModelPage) or self._measuring is not None:
            return
        page.show_settings(settings.models, self.results[0].channels)
        method, segment_s = page.method, self._segments_s[self._selected]
        basis = kept.model_basis(session, settings, method, segment_s)
        if (model := kept.current_model(session, settings, method, segment_s)) is not None:
            self._modelling = None
            page.show_model(model)
            self.traces.marked.set_spans([model.fitted_s] if method == "era" else [])
        elif signals is None:
            page.cover(_NO_SIGNAL)
        elif self._modelling != (method, basis):
            self._modelling = method, basis
            page.cover("Fitting the model…")

            def done(model: Model) -> None:
                kept.keep(session, basis, model)
                self._modelling = None
                self.refresh()

            self.host.run(
                "Fitting a model",
                lambda progress: identify(signals, settings, segment_s, method, progress),
                done,
                lambda error: page.cover(
                    "Stopped. Press R to fit." if isinstance(error, Cancelled) else explain(error)
                ),
            )

    def _follow(self, start_s: float, end_s: float) -> None:
        """While the mouse is down. Minutes that are not in memory wait until it is let go."""
        for tool in (self.traces.tool, self.overview.tool):
            tool.set_segment(start_s, end_s)
        signals, segment_s = self._signals, (start_s, end_s)
        if signals is not None and self._measuring is None and signals.is_ready(*signals.blocks(segment_s)):
            self._show(measure(signals, replace(self._settings, segments_s=(segment_s,)), segment_s), segment_s)

    def _place(self, start_s: float, end_s: float) -> None:
        segments = list(self._segments_s)
        segments[self._selected] = start_s, end_s
        self._set_segments(segments, f"Set the catheter segment to {self._worded((start_s, end_s))}")
        if end_s < self.traces.range_s[0] or start_s > self.traces.range_s[1]:
            self.go_to_time((start_s + end_s) / 2)

    def _take_view(self) -> None:
        start_s, end_s = self.traces.range_s
        self._place(*fitted(start_s, round(max(end_s - start_s, 1), 1), self.session.recording.duration_s))

    def _add_segment(self) -> None:
        segments = self._settings.segments_s
        start_s, end_s = segments[self._selected] if segments else (0, 0)
        begin_s = end_s if segments else self.traces.range_s[0]
        added = fitted(begin_s, end_s - start_s or _NEW_SEGMENT_S, self.session.recording.duration_s)
        self._selected = len(segments)
        self._set_segments([*segments, added], f"Added the catheter segment {self._worded(added)}")

    def _remove_segment(self) -> None:
        segments = list(self._segments_s)
        removed = segments.pop(self._selected)
        self._set_segments(segments, f"Removed the catheter segment {self._worded(removed)}")

    def _set_segments(self, segments: list[Interval], text: str) -> None:
        self._change(replace(self._settings, segments_s=tuple(segments)), text)

    def _exclude(self, start_s: float, end_s: float) -> None:
        settings, stretch_s = self._settings, (max(start_s, 0), end_s)
        text = f"Excluded {self._worded(stretch_s)} from the catheter analysis"
        self._change(replace(settings, exclude_s=(*settings.exclude_s, stretch_s)), text)

    def _clear_exclusions(self) -> None:
        self._change(replace(self._settings, exclude_s=()), "Cleared the exclusions of the catheter analysis")

    def _select(self, index: int) -> None:
        self._selected = index % len(self._segments_s)
        self.go_to_time(sum(self._segments_s[self._selected]) / 2)
        self.refresh()

    def _pick_time(self, time_s: float) -> None:
        holding = [index for index, (start_s, end_s) in enumerate(self._segments_s) if start_s <= time_s <= end_s]
        if holding and self._selected not in holding:
            self._select(holding[0])
        self.go_to_time(time_s)

    def _pick_activation(self, time_s: float) -> None:
        if self._page is self.models["Realisation"]:
            models = replace(self._settings.models, activation_s=round(time_s, 3))
            self._change(replace(self._settings, models=models), "Chose the activation to realise")

    def _toggle_envelopes(self) -> None:
        self._change(replace(self._settings, envelopes=not self._settings.envelopes), "Changed the catheter settings")

    def _toggle_before(self) -> None:
        self.traces.shows_before = self._before.isChecked()
        self.traces.redraw()

    def _choose_channels(self) -> None:
        channels = self.results[0].channels if self.results else self._settings.channels or ()
        dialog = ChannelDialog(self, kept.recording_of(self.session).leads, channels)
        dialog.accepted.connect(
            lambda: self._change(with_channels(self._settings, dialog.channels), "Chose the catheter channels")
        )
        dialog.open()

    def _use_defaults(self) -> None:
        own = self._settings
        self._change(EgmSettings(segments_s=own.segments_s, exclude_s=own.exclude_s), "Reset the catheter settings")

    def _edit_settings(self) -> None:
        try:
            self._change(self.form.applied_to(self._settings), "Changed the catheter settings")
        except AtriascopeError as error:
            self.refresh()
            self.host.show_error(error)

    def _edit_model(self, page: ModelPage) -> None:
        self._change(replace(self._settings, models=page.applied_to(self._settings.models)), "Changed a catheter model")

    def _change(self, settings: EgmSettings, text: str) -> None:
        if settings == self._settings:
            self.refresh()
        else:
            kept.adopt(self.session, settings, text)

    def _worded(self, segment_s: Interval) -> str:
        return worded(segment_s, self.session.recording.start_time)

    def _export(self, table: str) -> None:
        """One table as CSV, or all as a workbook."""
        name, kinds = (f"{table}.csv", "CSV (*.csv)") if table else ("egm.xlsx", "Excel (*.xlsx)")
        session = self.session
        if path := self.host.ask_save_path(
            "Export catheter results", f"{safe_name(session.recording.name)}_{name}", kinds
        ):
            self.host.run(
                "Exporting catheter results",
                lambda _: write_csv(tables(session)[table], path) if table else write_xlsx(tables(session), path),
                lambda _: self.host.status(f"Wrote {path}"),
            )
