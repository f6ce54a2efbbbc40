"""Where a wave begins and ends."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["proposed", "accepted", "manual"]


@dataclass(frozen=True)
class Marks:
    """Onset and end on the time axis of a group's average, in whole ms."""

    onset_ms: float
    end_ms: float
    present: bool = True
    """False means "no P wave". Onset and end are then only a place for the mouse to start from."""
    onset_sd_ms: float | None = None
    """The uncertainty of a proposal; None once a person has moved the mark."""
    end_sd_ms: float | None = None
    doubts: tuple[str, ...] = ()
    """Sentences that say why these marks need a look, or why there is no P wave."""
    status: Status = "proposed"
    reader: str = ""
    """Who accepted or set them."""

    @property
    def duration_ms(self) -> float | None:
        return self.end_ms - self.onset_ms if self.present else None
