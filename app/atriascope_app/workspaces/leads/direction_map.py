"""The sphere of directions, unrolled."""

import numpy as np

from atriascope.arrays import Floats
from atriascope_app.plots.heat_map import HeatMap

_AZIMUTHS = ((-180, "−180"), (-90, "−90 back"), (0, "0 left"), (90, "90 front"), (180, "180"))
_ELEVATIONS = ((-90, "−90"), (-45, "−45"), (0, "0"), (45, "45"), (90, "90"))


class DirectionMap(HeatMap):
    """The head is at the top. Single directions are dots, and a summary direction is a larger one."""

    def __init__(self, title: str, summary: str) -> None:
        super().__init__(title, "Azimuth (°)", "Elevation, to the feet (°)", "Density (× even spread)")
        self._single = self.dots("surface", 7), self.dots("text", 4)
        self._summary = self.dots("surface", 13), self.dots("danger", 9)
        self.set_legend([(summary, "danger")])

    def show_map(self, density: Floats, summary_deg: Floats, single_deg: Floats | None = None) -> None:
        """Directions are (2, count): azimuths, and elevations."""
        self.set_image(density, (-180, 180), (-90, 90), (0, float(density.max())))
        self.view.invertY()
        self.set_ticks("bottom", _AZIMUTHS)
        self.set_ticks("left", _ELEVATIONS)
        for items, points in ((self._single, single_deg), (self._summary, summary_deg)):
            for item in items:
                item.setData(*(np.empty((2, 0)) if points is None else points[:, np.isfinite(points).all(axis=0)]))
