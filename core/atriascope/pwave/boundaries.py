"""From the distributions of a wave's onset and end to two marks with their uncertainties."""

import numpy as np

from atriascope.arrays import Floats
from atriascope.pwave.marks import Marks

NEAR_MS = 20.0
"""A mark is the mean of its distribution within about this distance, so it never falls between two rival waves."""
LEAST_SD_MS = 2.0
"""Half a step of the grid. Only a mark that is pressed against a limit would come out surer."""
FEW_LEADS_SD_MS = 5.0
"""Added in quadrature below three leads, where readers differ from the networks by more than those expect."""


def settle(times_ms: Floats, chance: Floats, lengths_ms: tuple[float, float], leads: int) -> Marks:
    """The marks of the likeliest wave whose length is within the limits. `chance` is (2, times), of any scale."""
    chance = chance / chance.sum(axis=1, keepdims=True)
    apart_ms = times_ms - times_ms[:, None]
    possible = (lengths_ms[0] <= apart_ms) & (apart_ms <= lengths_ms[1])
    # Each boundary counts only as far as the other one can go with it.
    paired = chance * np.array([possible @ chance[1], chance[0] @ possible])
    near = np.exp(-0.5 * np.minimum((apart_ms / NEAR_MS) ** 2, 100))
    onset_ms = _centre(times_ms, paired[0], near)
    end_ms = _centre(times_ms, paired[1] * possible[np.abs(times_ms - onset_ms).argmin()], near)
    sd_ms = np.sqrt((chance * (times_ms - np.array([[onset_ms], [end_ms]])) ** 2).sum(axis=1))
    onset_sd_ms, end_sd_ms = np.hypot(np.maximum(sd_ms, LEAST_SD_MS), FEW_LEADS_SD_MS * (leads < 3)).round(1).tolist()
    return Marks(float(round(onset_ms)), float(round(end_ms)), onset_sd_ms=onset_sd_ms, end_sd_ms=end_sd_ms)


def unsure(marks: Marks, wave: str, limits_ms: tuple[float, float]) -> tuple[str, ...]:
    """A sentence for each mark whose uncertainty is above its limit."""
    named = zip(("onset", "end"), (marks.onset_sd_ms, marks.end_sd_ms), limits_ms, strict=True)
    return tuple(f"The {wave} {name} is uncertain by ±{sd:.0f} ms." for name, sd, limit in named if sd and sd > limit)


def _centre(times_ms: Floats, chance: Floats, near: Floats) -> float:
    centre_ms = times_ms[(near @ chance).argmax()]
    for _ in range(4):
        weight = chance * np.exp(-0.5 * np.minimum(((times_ms - centre_ms) / NEAR_MS) ** 2, 100))
        centre_ms = weight @ times_ms / weight.sum()
    return float(centre_ms)
