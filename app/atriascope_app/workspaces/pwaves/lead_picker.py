"""A button whose menu ticks leads."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QMenu

from atriascope.recording.names import CHEST_LEADS, LIMB_LEADS, STANDARD_LEADS
from atriascope_app.widgets.parts import Button, tooltip

_LONGEST_TEXT = 14


class _StayingMenu(QMenu):
    """Ticking a lead leaves it open, for the next."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        action = self.actionAt(event.position().toPoint())
        if action and action.isCheckable():
            action.trigger()
        else:
            super().mouseReleaseEvent(event)


class LeadPicker(Button):
    """`chosen` is None until a person picks leads; `leads` then follows the default."""

    edited = Signal()

    def __init__(self, default_name: str, tip: str) -> None:
        super().__init__()
        self.chosen: tuple[str, ...] | None = None
        self._default_name = default_name
        self._offered: tuple[str, ...] = ()
        self._default: tuple[str, ...] = ()
        self._menu = _StayingMenu(self)
        self._menu.aboutToShow.connect(self._fill)
        self.setMenu(self._menu)
        self.setToolTip(tooltip(tip))

    @property
    def leads(self) -> tuple[str, ...]:
        # A choice carries over to the next recording, but not in part: what is left of it could hide the best lead.
        chosen = set(self.chosen or ())
        return (
            tuple(lead for lead in self._offered if lead in chosen)
            if chosen and chosen <= set(self._offered)
            else self._default
        )

    def offer(self, leads: Sequence[str], default: Sequence[str]) -> None:
        self._offered, self._default = tuple(leads), tuple(default)
        text = ", ".join(self.leads) or self._default_name
        self.setText((text if len(text) <= _LONGEST_TEXT else _named(self.leads)).replace("&", "&&") + "  ")

    def choose(self, leads: Sequence[str] | None) -> None:
        self.chosen = tuple(leads) if leads else None
        self.offer(self._offered, self._default)
        for action in self._menu.actions():
            action.setChecked(action.data() in self.leads)
        self.edited.emit()

    def cycle(self) -> None:
        """Go to the next of the usual sets."""
        sets = list(self._sets().values())
        self.choose(sets[(sets.index(self.chosen) + 1) % len(sets)] if self.chosen in sets else None)

    def _sets(self) -> dict[str, tuple[str, ...] | None]:
        sets: dict[str, tuple[str, ...] | None] = {self._default_name: None}
        for name, wanted in {
            "Limb leads": LIMB_LEADS,
            "Chest leads": CHEST_LEADS,
            "12 leads": STANDARD_LEADS,
            "All leads": self._offered,
        }.items():
            if set(wanted) <= set(self._offered) and wanted != self._default and wanted not in sets.values():
                sets[name] = wanted
        return sets

    def _fill(self) -> None:
        self._menu.clear()
        for name, leads in self._sets().items():
            self._menu.addAction(name).triggered.connect(lambda _=False, leads=leads: self.choose(leads))
        self._menu.addSeparator()
        for lead in self._offered:
            action = self._menu.addAction(lead.replace("&", "&&"))
            action.setData(lead)
            action.setCheckable(True)
            action.setChecked(lead in self.leads)
            action.triggered.connect(lambda _=False, lead=lead: self.choose(list({*self.leads} ^ {lead})))


def _named(leads: tuple[str, ...]) -> str:
    return leads[0][: _LONGEST_TEXT - 1] + "…" if len(leads) == 1 else f"{len(leads)} leads"
