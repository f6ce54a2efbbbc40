"""The menus and the toolbar."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton

from atriascope_app.shell import help, notices, preferences
from atriascope_app.shell.exporting import ExportMenu
from atriascope_app.shell.opening import CORRECT
from atriascope_app.shell.pages import TABS
from atriascope_app.widgets import icons, theme
from atriascope_app.widgets.actions import Shortcut, make_action
from atriascope_app.widgets.parts import ShortLabel, bar, tooltip

if TYPE_CHECKING:
    from atriascope_app.shell.window import MainWindow

_THEMES = {"system": ("Follow the system", "Y"), "light": ("Light", "L"), "dark": ("Dark", "D")}


class Commands(QObject):
    """Builds every action of the window itself, and keeps each enabled only while it can act."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._rules: dict[QAction, Callable[[], object]] = {}
        self._icons: dict[QAction | QToolButton, str] = {}
        self._workspace_menu: QAction | None = None
        self._tabs: dict[str, QAction] = {}
        self.export = ExportMenu(window)
        self.menus = [self._file_menu(), self._edit_menu(), self._view_menu(), self.export, self._help_menu()]
        for menu in self.menus:
            window.menuBar().addMenu(menu)
        window.addToolBar(self._toolbar())
        document = window.document
        for changed in (document.replaced, document.edited, document.saved, document.slow_edits.changed):
            changed.connect(self.refresh)
        window.pages.switched.connect(self.refresh)
        window.pages.switched.connect(self._swap_workspace_menu)
        theme.on_change(self._restyle)
        self._restyle()
        self.refresh()

    def refresh(self) -> None:
        window, session = self._window, self._window.session
        for action, rule in self._rules.items():
            action.setEnabled(bool(rule()))
        for name, tab in self._tabs.items():
            tab.setChecked(name == window.pages.name and tab.isEnabled())
        self._history.setChecked(not window.history.isHidden())
        self._worklist.setChecked(not window.worklist.isHidden())
        self._identifiers.setChecked(bool(session and session.keep_identifiers))
        self._record.setText(session.recording.name if session else "")
        self._summary.setText(notices.summary(session) if session else "")
        history, position = (session.history, session.position) if session else ((), 0)
        for action, edits in ((self._undo, history[:position][-1:]), (self._redo, history[position:][:1])):
            what = f": {edits[0].text}" if edits else ""
            keys = action.shortcut().toString(action.shortcut().SequenceFormat.NativeText)
            action.setToolTip(tooltip(f"{action.text()}{what} ({keys})"))

    def _add(
        self,
        menu: QMenu,
        text: str,
        shortcut: Shortcut,
        tip: str,
        slot: Callable[[], object],
        when: Callable[[], object] | None = None,
    ) -> QAction:
        action = make_action(self, text, shortcut, tip, slot, self._window.show_error)
        action.setIconVisibleInMenu(False)
        menu.addAction(action)
        if when is not None:
            self._rules[action] = when
        return action

    def _is_open(self) -> bool:
        return self._window.session is not None

    def _file_menu(self) -> QMenu:
        window, menu = self._window, QMenu("&File", self._window)
        opener, document, worklist, add = window.opener, window.document, window.worklist, partial(self._add, menu)
        self._open = add("Open…", "Ctrl+O", "Open a recording or a saved session", opener.choose_file)
        add("Open folder…", "Ctrl+Shift+O", "Review a folder of sessions or recordings", opener.choose_folder)
        self.recent = menu.addMenu("Open recent")
        self.recent.aboutToShow.connect(self._list_recent)
        add("Open the demo", "Ctrl+D", "A simulated recording whose P wave switches shape", opener.open_demo)
        add("Recover unsaved work…", "Ctrl+Shift+R", "Look for work left by a window that crashed", self._recover)
        menu.addSeparator()
        self._save = add("Save", "Ctrl+S", "Save the session with its history", document.save, self._is_open)
        add("Save as…", "Ctrl+Shift+S", "Save the session under another name", document.save_as, self._is_open)
        self._identifiers = add(
            "Keep patient identifiers in the session",
            "Ctrl+Shift+I",
            "From the next save on, store the patient's name, ID and the date of recording",
            self._keep_identifiers,
            lambda: (s := window.session) and (s.recording.identifiers or s.recording.start_time),
        )
        self._identifiers.setCheckable(True)
        add(
            "Locate the recording…",
            "Ctrl+L",
            "Say where the recording of a long session has moved to",
            document.locate_signal,
            lambda: notices.signal_missing(window.session),
        )
        menu.addSeparator()
        for text, keys, by in (("Next record", "Ctrl+PgDown", 1), ("Previous record", "Ctrl+PgUp", -1)):
            tip = f"Save, and open the worklist's {text.lower()}"
            add(text, keys, tip, partial(worklist.step, by), lambda: worklist.entries)
        menu.addSeparator()
        close = partial(document.leave, partial(document.replace, None))
        add("Close session", "Ctrl+W", "Close the session and keep the window", close, self._is_open)
        add("Quit", "Ctrl+Q", "Close the window", window.close).setMenuRole(QAction.MenuRole.QuitRole)
        return menu

    def _edit_menu(self) -> QMenu:
        window, menu = self._window, QMenu("&Edit", self._window)
        add = partial(self._add, menu)
        self._undo = add(
            "Undo",
            "Ctrl+Z",
            "Take back the last edit",
            partial(self._step, -1),
            lambda: (s := window.session) and (s.position > 0 or window.document.slow_edits.can_withdraw),
        )
        self._redo = add(
            "Redo",
            ("Ctrl+Shift+Z", "Ctrl+Y"),
            "Make the undone edit again",
            partial(self._step, 1),
            lambda: (s := window.session) and s.position < len(s.history),
        )
        add(
            "Back to automatic",
            "Ctrl+Shift+A",
            "Return to the automatic groups and marks; this can be undone",
            window.history.back_to_automatic,
            lambda: (s := window.session) and s.position > 0,
        )
        add("Comment…", "Ctrl+K", "Add a comment to the history", self._comment, self._is_open)
        menu.addSeparator()
        add(
            CORRECT,
            "Ctrl+R",
            "Invert, rename, rescale or drop leads; leave out stretches of time",
            window.edit_recording,
            lambda: self._is_open() and not notices.signal_missing(window.session),
        )
        add("Reader's name…", "F2", "Set the name that your edits carry", window.ask_reader)
        menu.addSeparator()
        add("Cancel the work in progress", "Ctrl+.", "Stop what the status bar shows", window.jobs.cancel_shown)
        return menu

    def _view_menu(self) -> QMenu:
        window, menu = self._window, QMenu("&View", self._window)
        add = partial(self._add, menu)
        for number, (name, tab) in enumerate(TABS.items(), 1):
            when = self._is_open if tab.needs_session else None
            self._tabs[name] = add(tab.title, f"Ctrl+{number}", tab.tip, partial(window.go_to, name), when)
            self._tabs[name].setCheckable(True)
        menu.addSeparator()
        self._history = add(
            "History", "Ctrl+Shift+H", "Who did what, and when", lambda: window.show_panel(window.history)
        )
        self._worklist = add(
            "Worklist", "Ctrl+Shift+W", "The records of the open folder", lambda: window.show_panel(window.worklist)
        )
        for panel in (self._history, self._worklist):
            panel.setCheckable(True)
        details = partial(notices.show_details, window)
        add("Recording and warnings…", "Ctrl+Shift+N", "Its leads, cleaning and warnings", details, self._is_open)
        menu.addSeparator()
        themes, group = menu.addMenu("Theme"), QActionGroup(self)
        for mode, (text, key) in _THEMES.items():
            action = self._add(themes, text, f"Ctrl+Shift+{key}", f"Colours: {text.lower()}", partial(_use_theme, mode))
            action.setCheckable(True)
            action.setChecked(mode == preferences.get("theme", "system"))
            group.addAction(action)
        return menu

    def _help_menu(self) -> QMenu:
        window, menu = self._window, QMenu("&Help", self._window)
        self._add(menu, "Keyboard shortcuts", "F1", "List every key", partial(help.show_shortcuts, window))
        about = self._add(menu, "About Atriascope", "Shift+F1", "Version and licence", partial(help.show_about, window))
        about.setMenuRole(QAction.MenuRole.AboutRole)
        return menu

    def _toolbar(self) -> QToolBar:
        toolbar = QToolBar("Main", movable=False, iconSize=QSize(18, 18))
        toolbar.toggleViewAction().setVisible(False)
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        toolbar.addActions([self._open, self._save])
        export = QToolButton()
        export.setText("Export")
        export.setToolTip("Write tables, waveforms, pictures and reports")
        export.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        # A menu attached to the button would count each of its shortcuts twice.
        export.clicked.connect(lambda: self.export.popup(export.mapToGlobal(export.rect().bottomLeft())))
        toolbar.addWidget(export)
        toolbar.addSeparator()
        for tab in self._tabs.values():
            toolbar.addAction(tab)
            self._style(toolbar, tab, Qt.ToolButtonStyle.ToolButtonTextOnly).setProperty("role", "tab")
        self._record, self._summary = ShortLabel(role="heading"), ShortLabel(role="muted")
        self._record.setMaximumWidth(260)
        record = bar(None, self._record, self._summary)
        record.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        record.setContentsMargins(12, 0, 4, 0)
        toolbar.addWidget(record)
        toolbar.addSeparator()
        small = {self._undo: "undo", self._redo: "redo", self._history: "history", self._worklist: "worklist"}
        for action in small:
            toolbar.addAction(action)
            self._style(toolbar, action, Qt.ToolButtonStyle.ToolButtonIconOnly)
        self._icons = {self._open: "open", self._save: "save", export: "export"}
        self._icons.update(small.items())
        return toolbar

    @staticmethod
    def _style(toolbar: QToolBar, action: QAction, style: Qt.ToolButtonStyle) -> QToolButton:
        button = toolbar.widgetForAction(action)
        assert isinstance(button, QToolButton)
        button.setToolButtonStyle(style)
        return button

    def _restyle(self) -> None:
        for holder, name in self._icons.items():
            holder.setIcon(icons.icon(name))

    def _swap_workspace_menu(self) -> None:
        menus, workspace = self._window.menuBar(), self._window.pages.workspace
        if self._workspace_menu is not None:
            menus.removeAction(self._workspace_menu)
        has_menu = workspace is not None and not workspace.menu.isEmpty()
        self._workspace_menu = (
            menus.insertMenu(self.export.menuAction(), workspace.menu) if workspace and has_menu else None
        )

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in (paths := preferences.recent()):
            action = self.recent.addAction(str(path).replace("&", "&&"))
            action.triggered.connect(lambda _=False, path=path: self._window.open_file(path))
        if not paths:
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _step(self, by: int) -> None:
        if by < 0 and (slow_edits := self._window.document.slow_edits).can_withdraw:
            self._window.status(f"Cancelled: {slow_edits.withdraw()}")
        elif session := self._window.session:
            edit = session.history[session.position + min(by, 0)]
            session.go_to(session.position + by)
            self._window.status(f"{'Redone' if by > 0 else 'Undone'}: {edit.text}")

    def _comment(self) -> None:
        self._window.show_panel(self._window.history, True)
        self._window.history.comment.setFocus()

    def _recover(self) -> None:
        self._window.opener.offer_recovery(lambda: self._window.status("There is no other unsaved work."))

    def _keep_identifiers(self) -> None:
        if session := self._window.session:
            session.keep_identifiers = self._identifiers.isChecked()
            self._window.status(
                f"The next save {'stores' if session.keep_identifiers else 'leaves out'} the identifiers."
            )


def _use_theme(mode: str) -> None:
    preferences.put("theme", mode)
    theme.choose(mode)
