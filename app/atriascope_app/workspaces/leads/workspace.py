"""The Leads workspace: a page for each use of the lead systems and the vectorcardiogram."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QTabWidget, QWidget

from atriascope_app.workspaces.base import Host, Workspace
from atriascope_app.workspaces.leads.comparison_page import ComparisonPage
from atriascope_app.workspaces.leads.design.page import DesignPage
from atriascope_app.workspaces.leads.dipole_page import DipolePage
from atriascope_app.workspaces.leads.loops_page import LoopsPage
from atriascope_app.workspaces.leads.page import Page
from atriascope_app.workspaces.leads.pq_page import PQPage
from atriascope_app.workspaces.leads.survey_page import SurveyPage
from atriascope_app.workspaces.leads.transforms_page import TransformsPage
from atriascope_app.workspaces.measuring import Measuring

PAGES: tuple[type[Page], ...] = (
    LoopsPage,
    TransformsPage,
    ComparisonPage,
    PQPage,
    DipolePage,
    SurveyPage,
    DesignPage,
)


class LeadsWorkspace(Workspace):
    needs_session = False

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.pages: list[Page] = []
        for kind in PAGES:
            self.pages.append(page := kind(self))
            self.tabs.addTab(page, page.title)
            page.wanted.connect(partial(self.tabs.setCurrentWidget, page))
            self.add_separator()
        for number, page in enumerate(self.pages, 1):
            self.add_action(page.title, f"Alt+{number}", f"Go to {page.title}", page.wanted.emit)
        self.add_separator()
        self.add_action("Cursor back", "Left", "Move the time cursor on the loops", partial(self._step, -1))
        self.add_action("Cursor forward", "Right", "Move the time cursor on the loops", partial(self._step, 1))
        self._measuring = Measuring(self, "Analysing leads", lambda reason: self.page.say(reason))
        for page in self.pages:
            page.measuring = self._measuring
        self.tabs.currentChanged.connect(lambda _: self.refresh())
        self.set_content(self.tabs)

    @property
    def page(self) -> Page:
        return self.pages[self.tabs.currentIndex()]

    def reset(self) -> None:
        self._measuring.stop()
        for page in self.pages:
            page.reset()

    def refresh(self) -> None:
        self.page.redraw()

    def views(self) -> Mapping[str, QWidget]:
        return self.page.views() if self.page.has_content else {}

    def _step(self, direction: int) -> None:
        if self.page.has_content:
            self.page.step(direction)
