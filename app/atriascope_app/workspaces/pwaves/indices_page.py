"""Every index of the group on show, and why any is left out."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from atriascope.pwave.indices import Index
from atriascope_app.widgets.parts import Label
from atriascope_app.widgets.table import Cell, Table
from atriascope_app.workspaces.pwaves.page import Page, stack


class IndicesPage(Page):
    def __init__(self, indices: Callable[[], list[Index]]) -> None:
        self._indices = indices
        self.whole = Table(["Whole wave", "Value", "Left out because"])
        self.per_lead = Table(["Lead"])
        self.reasons = Label(role="muted", wrap=True)
        self.centre = stack(self.whole, self.per_lead, self.reasons, stretch=(1, 1, 0))

    def refresh(self) -> None:
        indices = self._indices()
        self.whole.set_rows([(index.label, index.text, index.reason) for index in indices if not index.lead])
        leads: dict[str, list[Index]] = {}
        left_out: dict[str, dict[str, None]] = {}
        for index in indices:
            if index.lead:
                leads.setdefault(index.lead, []).append(index)
                if index.reason:
                    left_out.setdefault(index.reason, {})[index.lead] = None
        header = ["Lead", *(index.label.replace(" amplitude", "") for index in next(iter(leads.values()), []))]
        rows = [[lead, *(Cell(index.text, index.value) for index in own)] for lead, own in leads.items()]
        self.per_lead.set_rows(rows, header=header)
        self.reasons.setText(" ".join(f"{', '.join(named)}: {reason}" for reason, named in left_out.items()))
        self.reasons.setVisible(bool(left_out))

    def views(self) -> dict[str, QWidget]:
        return {"Indices": self.centre}
