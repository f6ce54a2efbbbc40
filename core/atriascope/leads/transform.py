"""A linear map from recorded leads to the orthogonal leads X, Y and Z."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from atriascope.arrays import Floats
from atriascope.errors import AtriascopeError
from atriascope.recording.names import ORTHOGONAL_LEADS
from atriascope.recording.recording import Recording


@dataclass(frozen=True)
class Transform:
    """X points to the left, Y to the feet and Z to the back, as in Frank's system."""

    name: str
    inputs: tuple[str, ...]
    matrix: tuple[tuple[float, ...], ...]
    """The rows give X, Y and Z; there is a column for each input."""
    source: str = ""

    def missing(self, leads: Sequence[str]) -> list[str]:
        """The inputs that are not among these leads."""
        return [lead for lead in self.inputs if lead not in leads]


def with_derived_leads(recording: Recording, transform: Transform) -> Recording:
    """Append X, Y and Z. Recorded leads of those names stay, as `X (recorded)` and so on."""
    if missing := transform.missing(recording.leads):
        raise AtriascopeError(
            f"The {transform.name} transform needs {', '.join(missing)}, which {recording.name} does not have. "
            "Choose another transform, or rename the leads."
        )
    rows, matrix = recording.rows(transform.inputs), np.array(transform.matrix, np.float32)

    def source(start: int, stop: int) -> Floats:
        uv = recording.source(start, stop)
        return np.concatenate([uv, matrix @ uv[rows]])

    kept = tuple(f"{lead} (recorded)" if lead in ORTHOGONAL_LEADS else lead for lead in recording.leads)
    return replace(recording, leads=kept + ORTHOGONAL_LEADS, source=source)
