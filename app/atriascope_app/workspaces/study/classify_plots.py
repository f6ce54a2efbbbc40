"""The three pictures of a trained discriminant."""

import numpy as np

from atriascope.study.classifier import UNCERTAIN, Training
from atriascope_app.plots.heat_map import HeatMap
from atriascope_app.plots.plot import Plot
from atriascope_app.workspaces.study.page import GROUP_COLOURS, short
from atriascope_app.workspaces.study.swarm import swarm


class ProjectionPlot(Plot):
    """Held-out scores above those of the training data, so that any overfitting can be seen."""

    def __init__(self) -> None:
        super().__init__("Projection", "Score (SD from the threshold)")
        self._band = self.spans("faint", 0.25)
        self.line("muted").setValue(0)
        self.held_out = [self.dots(colour, 8, 0.85) for colour in GROUP_COLOURS]
        self._training = [self.dots(colour, 6, 0.35) for colour in GROUP_COLOURS]
        self.set_ticks("left", [(2.8, "Held out"), (0.5, "Training")])

    def show_training(self, found: Training) -> None:
        every = np.r_[found.cross_validated.scores, found.training.scores, 0]
        for dots, performance, bottom in (
            (self.held_out, found.cross_validated, 2.3),
            (self._training, found.training, 0),
        ):
            for own, is_first in zip(dots, (True, False), strict=True):
                scores = performance.scores[performance.is_first == is_first]
                own.setData(scores, bottom + is_first + swarm(scores, float(np.ptp(every)) / 1.5, 0.42))
        below, above = found.classifier.band
        self._band.set_spans([(-below, above)] if below or above else [])
        self.set_legend(
            [*zip(found.classifier.groups, GROUP_COLOURS, strict=True), *[(UNCERTAIN, "faint")] * any((below, above))]
        )
        self.view.setRange(xRange=(every.min(), every.max()), yRange=(-0.5, 3.8), padding=0.04)


class ConfusionPlot(HeatMap):
    def __init__(self) -> None:
        super().__init__("Held-out sessions", "Called", "Truly")

    def show_training(self, found: Training) -> None:
        (first, second), counts = (short(name, 10) for name in found.classifier.groups), found.cross_validated.confusion
        shown = [0, 1, 2] if any(found.classifier.band) else [0, 2]
        shares = (counts / counts.sum(axis=1, keepdims=True))[:, shown]
        names = [(first, UNCERTAIN, second)[at] for at in shown]
        self.set_matrix(shares, (first, second), names, (0, 1), counts[:, shown].astype(str).tolist())


class RocPlot(Plot):
    def __init__(self) -> None:
        super().__init__("ROC", "1 − specificity (%)", "Sensitivity (%)")
        self.curve("faint", dashed=True).setData([0, 100], [0, 100])
        self._training, self.held_out = self.curve("faint", 1.5), self.curve("accent", 2)
        self._threshold = self.dots("accent", 9)
        self.view.setRange(xRange=(0, 100), yRange=(0, 100), padding=0.03)

    def show_training(self, found: Training) -> None:
        held_out = found.cross_validated
        for curve, performance in ((self.held_out, held_out), (self._training, found.training)):
            curve.setData(*(100 * rates for rates in performance.roc))
        self._threshold.setData([100 * (1 - held_out.specificity)], [100 * held_out.sensitivity])
        self.set_legend([(f"Held out, AUC {held_out.auc:.2f}", "accent"), ("Training", "faint")])
