"""Fields for settings."""

from PySide6.QtGui import QShortcut
from PySide6.QtTest import QTest

from atriascope_app.widgets.form import Form
from window_helpers import press


def test_only_a_persons_change_is_reported_and_enter_stays_in_the_field(qtbot):
    form, events = Form(), []
    qtbot.addWidget(form)
    shift, lead = form.number("Shift", 0, 100, "ms", automatic=True), form.choice("Lead", {"I": 1, "II": 2})
    form.edited.connect(lambda: events.append(shift.get()))
    QShortcut("Return", form).activated.connect(lambda: events.append("shortcut"))
    form.show()
    shift.set(None)
    lead.set(2)
    lead.set_options({"V1": 3, "II": 2})
    assert (shift.text(), shift.get(), lead.get(), events) == ("Automatic", None, 2, [])
    shift.setFocus()
    shift.selectAll()
    QTest.keyClicks(shift, "24")
    press(form, "Return")
    assert events == [24]
