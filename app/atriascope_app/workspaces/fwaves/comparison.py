"""The five cancellation methods side by side, on one minute."""

from collections.abc import Mapping

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from atriascope.fwaves.result import PARAMETERS, FWaves
from atriascope.fwaves.settings import METHODS, Method
from atriascope_app.widgets.parts import Label
from atriascope_app.widgets.table import Table
from atriascope_app.workspaces.fwaves.panel import worded

_COLUMNS = {
    "qrs_residue": "Left in the QRS",
    "sqi": "Quality",
    "daf_hz": "Frequency (Hz)",
    "amplitude_uv": "Amplitude (µV)",
}


class Comparison(QDialog):
    """`results` holds, for a method that cannot be used, the reason."""

    def __init__(self, parent: QWidget, where: str, results: Mapping[Method, FWaves | str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Cancellation methods")
        self.table = Table(["Method", *_COLUMNS.values()])
        self.table.set_rows(
            [
                [METHODS[method], *(worded(result.median(name), PARAMETERS[name][1]) for name in _COLUMNS)]
                for method, result in results.items()
                if not isinstance(result, str)
            ]
        )
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        close.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(Label(f"Medians for {where}. Left in the QRS is best at 1, and quality when high.", wrap=True))
        layout.addWidget(self.table)
        for reason in results.values():
            if isinstance(reason, str):
                layout.addWidget(Label(reason, "muted", wrap=True))
        layout.addWidget(close)
        self.resize(680, 300)
