"""What a study file holds. docs/studies.md describes the format."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from atriascope.errors import AtriascopeError
from atriascope.pwave.marks import Marks
from atriascope.study.stored import Format

SUFFIX = ".study"
_LOCK_WAIT_S = 10


@dataclass(frozen=True)
class Listed:
    """A session of the study."""

    session: str
    """Its path from the study's folder, with forward slashes."""
    subject: str = ""
    """Empty where the session is its own subject."""
    labels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """Marks that a person has set on an average. Readings are only ever added, never changed or removed."""

    id: str
    reader: str
    time: str
    wave: str
    """The fingerprint of the average, which stays the same when a session is copied, moved or renamed."""
    session: str
    """Where that average was at the time, for people."""
    showing: int
    """1 for the first, 2 for the hidden repeat, and 0 for a consensus."""
    onset_ms: float | None
    """On the axis of the average. None, with `end_ms`, for "no P wave"."""
    end_ms: float | None
    replaces: tuple[str, ...] = ()
    """The readings that this one corrects."""
    withdraws: bool = False
    """It only takes those back, and sets nothing in their place."""

    def __post_init__(self) -> None:
        if (self.onset_ms is None) != (self.end_ms is None) or datetime.fromisoformat(self.time).tzinfo is None:
            raise ValueError(f"the reading {self.id} is incomplete")

    @property
    def marks(self) -> Marks:
        present = self.onset_ms is not None
        return Marks(self.onset_ms or 0.0, self.end_ms or 0.0, present, status="manual", reader=self.reader)


@dataclass(frozen=True)
class Document:
    seed: int
    """Fixes each reader's order, and which averages are repeated."""
    sessions: tuple[Listed, ...] = ()
    repeat_percent: int = 0
    readings: tuple[Reading, ...] = ()

    def with_readings(self, readings: Iterable[Reading]) -> "Document":
        """These too, each once."""
        return replace(self, readings=tuple(dict.fromkeys((*self.readings, *readings))))


FORMAT = Format("study", 1, Document)


def update(path: Path, change: Callable[[Document], Document]) -> Document:
    """Apply a change to the file as it is now, so that readers who share it never overwrite each other."""
    with _one_writer(path):
        document = change(FORMAT.read(path))
        FORMAT.write(document, path)
    return document


@contextmanager
def _one_writer(path: Path) -> Iterator[None]:
    # Beside the study and not in the user's home, since the other writer may be on another computer.
    lock = FileLock(path.with_name(f".{path.name}.lock"), timeout=_LOCK_WAIT_S, mode=0o666)
    try:
        if path.exists():
            lock.acquire()
    except Timeout as error:
        raise AtriascopeError(f"Another program is writing to {path}. Try again in a moment.") from error
    except (OSError, NotImplementedError):
        # Some network drives have no locks. A folder that cannot be written to is reported by the write.
        pass
    try:
        yield
    finally:
        lock.release()
