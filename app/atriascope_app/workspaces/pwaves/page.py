"""One of the views that share the middle of the P waves workspace."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget


def stack(*widgets: QWidget, stretch: tuple[int, ...] = (), spacing: int = 6) -> QWidget:
    """One below the other, without a frame. With no `stretch` they gather at the top."""
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(spacing)
    for widget, share in zip(widgets, stretch or [0] * len(widgets), strict=True):
        layout.addWidget(widget, share)
    if not stretch:
        layout.addStretch()
    return holder


class Page:
    """`centre` goes in the middle, and `side` on the right in place of the group's numbers. Drawn only when shown."""

    centre: QWidget
    side: QWidget

    def refresh(self) -> None:
        raise NotImplementedError

    def views(self) -> dict[str, QWidget]:
        return {}


class SidePanel(QStackedWidget):
    """As wide on every page, so that the plots do not jump."""

    def sizeHint(self) -> QSize:
        return QSize(16 * self.fontMetrics().height(), 200)
