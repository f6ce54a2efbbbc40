"""The Study workspace: one open study, and a page for each thing to do with it."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from atriascope.progress import Progress
from atriascope.study.document import SUFFIX
from atriascope.study.study import Study
from atriascope_app.widgets.parts import Empty, ShortLabel, Tabs, bar, button, tooltip
from atriascope_app.workspaces.base import Host, Workspace
from atriascope_app.workspaces.study.agreement_page import AgreementPage
from atriascope_app.workspaces.study.apply_page import ApplyPage
from atriascope_app.workspaces.study.classify_page import ClassifyPage
from atriascope_app.workspaces.study.compare_page import ComparePage
from atriascope_app.workspaces.study.model_page import ModelPage
from atriascope_app.workspaces.study.page import STUDIES, Page
from atriascope_app.workspaces.study.reading_page import ReadingPage
from atriascope_app.workspaces.study.sessions_page import SessionsPage
from atriascope_app.workspaces.study.variance_page import VariancePage

_WELCOME = (
    "A study is a set of saved sessions with labels from a spreadsheet. Compare groups, let readers mark the "
    "averages blinded, and train a classifier. Start from a folder of sessions, such as one that a batch has made."
)


class StudyWorkspace(Workspace):
    needs_session = False

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.study: Study | None = None
        new = self.add_action("New study…", "Ctrl+N", "Make a study of a folder of sessions", self._new)
        choose = self.add_action("Open a study…", "Ctrl+U", "Open a study file", self._choose)
        self._again = self.add_action("Reload", "F5", "Take in what other windows have saved", self._reload)
        self.add_separator()
        self.sessions = SessionsPage(self)
        self.add_separator()
        self.compare, self.reading, self.agreement = ComparePage(self), ReadingPage(self), AgreementPage(self)
        self.add_separator()
        self.model, self.classify, self.apply = ModelPage(self), ClassifyPage(self), ApplyPage(self)
        self.variance = VariancePage(self)
        self.add_separator()
        self.pages: list[Page] = [self.sessions, self.compare, self.reading, self.agreement]
        self.pages += [self.model, self.classify, self.apply, self.variance]
        self.compare.offer(self.sessions.labels)
        self.classify.offer(self.sessions.labels)
        for number, page in enumerate(self.pages, 1):
            go = self.add_action(page.title, f"Alt+{number}", f"Go to {page.title}", partial(self.show_page, page))
            if page is self.reading:
                self.agreement.empty.buttons.addWidget(button(go, primary=True, text="Go to Reading"))

        self.tabs, self._stack, self._welcome = Tabs(), QStackedWidget(), Empty("No study is open", _WELCOME)
        self._welcome.buttons.addWidget(button(new, primary=True))
        self._welcome.buttons.addWidget(button(choose))
        self._stack.addWidget(self._welcome)
        self._drawn: set[Page] = set()
        for page in self.pages:
            self.tabs.addTab(page.title)
            self._stack.addWidget(page)
            page.changed.connect(self._changed)
            page.wanted.connect(partial(self.show_page, page))
        self.tabs.currentChanged.connect(self._show_current)
        self.name = ShortLabel(role="heading")
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(bar(self.tabs, None, self.name, button(new, text="New…"), button(choose, text="Open…")))
        layout.addWidget(self._stack, 1)
        self.set_content(content)
        self._adopt(None)

    @property
    def page(self) -> Page:
        return self.pages[self.tabs.currentIndex()]

    def open_study(self, path: Path) -> None:
        self._load(lambda progress: Study.open(path, progress))

    def show_page(self, page: Page) -> None:
        self.tabs.setCurrentIndex(self.pages.index(page))

    def refresh(self) -> None:
        # Only these pages know of the open session.
        self._drawn -= {page for page in self.pages if not page.needs_study}
        self._show_current()

    def views(self) -> Mapping[str, QWidget]:
        showing = self._stack.currentWidget() is self.page and self.page.currentWidget() is not self.page.empty
        return self.page.views() if showing else {}

    def showEvent(self, event: QShowEvent) -> None:
        """A session may have been reviewed and saved while another workspace was on show."""
        if (study := self.study) is not None and not event.spontaneous():
            self.host.run("Reloading the study", study.reload, self._reloaded, keep=True).dispensable = True

    def _new(self) -> None:
        if not (folder := self.host.ask_folder("New study: choose the folder of sessions")):
            return
        if path := self.host.ask_save_path(
            "Save the new study", str(folder / f"{folder.name or 'cohort'}{SUFFIX}"), STUDIES
        ):
            self._load(lambda progress: Study.create(path, [folder], progress=progress))

    def _choose(self) -> None:
        if path := self.host.ask_open_path("Open a study", STUDIES):
            self.open_study(path)

    def _load(self, work: Callable[[Progress], Study]) -> None:
        self.host.run("Opening the study", work, self._adopt, keep=True)

    def _reload(self) -> None:
        assert self.study
        self.host.run("Reloading the study", self.study.reload, lambda _: self._changed(), keep=True)

    def _reloaded(self, changed: bool) -> None:
        if changed:
            self._changed()

    def _adopt(self, study: Study | None) -> None:
        self.study = study
        self.name.setText(study.path.name if study else "")
        self.name.setToolTip(tooltip(str(study.path)) if study else "")
        self._again.setEnabled(study is not None)
        for page in self.pages:
            page.opened = study
            for action in page.actions_of_study:
                action.setEnabled(study is not None or not page.needs_study)
        self._changed()

    def _changed(self) -> None:
        self._drawn.clear()
        for page in self.pages:
            page.stop()
        self._show_current()

    def _show_current(self) -> None:
        page = self.page
        if self.study is None and page.needs_study:
            self._stack.setCurrentWidget(self._welcome)
            return
        self._stack.setCurrentWidget(page)
        if page not in self._drawn:
            self._drawn.add(page)
            page.redraw()
