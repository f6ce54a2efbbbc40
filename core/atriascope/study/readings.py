"""Which of a study's readings count."""

import uuid
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from math import isfinite

from atriascope.errors import AtriascopeError
from atriascope.grouping.average import Average
from atriascope.study.document import Reading
from atriascope.study.sheets import tidy

AUTOMATIC, CONSENSUS = "Automatic", "Consensus"
"""They stand beside the readers' names in a comparison."""
AGREED, FIRST, REPEAT = 0, 1, 2
"""The values of `Reading.showing`."""

Span = tuple[float, float]


class Readings:
    """A reading counts until another replaces it. Where two copies each added one, the later counts."""

    def __init__(self, readings: Sequence[Reading]) -> None:
        replaced = {old for reading in readings for old in reading.replaces}
        self._standing: dict[tuple[str, str, int], list[Reading]] = defaultdict(list)
        self._names: dict[str, str] = {}
        for reading in sorted(readings, key=lambda one: (datetime.fromisoformat(one.time), one.id)):
            if reading.showing != AGREED:
                self._names.setdefault(reading.reader.casefold(), reading.reader)
            if reading.id not in replaced:
                self._standing[_slot(reading.reader, reading.wave, reading.showing)].append(reading)

    @property
    def readers(self) -> list[str]:
        return sorted(self._names.values(), key=str.casefold)

    @property
    def counting(self) -> list[Reading]:
        return [standing[-1] for standing in self._standing.values() if not standing[-1].withdraws]

    @property
    def conflicts(self) -> list[list[Reading]]:
        """The sets of readings that answer the same question differently, the one that counts last."""
        return [standing for standing in self._standing.values() if _differ(standing)]

    def get(self, reader: str, wave: str, showing: int) -> Reading | None:
        standing = self._standing.get(_slot(reader, wave, showing))
        return standing[-1] if standing and not standing[-1].withdraws else None

    def settled(self, reader: str, wave: str, showing: int) -> bool:
        standing = self._standing.get(_slot(reader, wave, showing), [])
        return bool(standing) and not _differ(standing)

    def name(self, reader: str) -> str:
        """A reader's name as it was first spelled."""
        name = tidy(reader)
        if not name or name.casefold() in (AUTOMATIC.casefold(), CONSENSUS.casefold()):
            raise AtriascopeError(f"A reader needs a name, other than {AUTOMATIC} or {CONSENSUS}. Give your own.")
        return self._names.get(name.casefold(), name)

    def new(self, reader: str, wave: str, session: str, showing: int, span_ms: Span | None) -> Reading:
        """A reading that replaces whatever stands in its place."""
        replaces = tuple(old.id for old in self._standing.get(_slot(reader, wave, showing), []))
        time = datetime.now().astimezone().isoformat(timespec="milliseconds")
        onset_ms, end_ms = span_ms or (None, None)
        return Reading(uuid.uuid4().hex, reader, time, wave, session, showing, onset_ms, end_ms, replaces)


def checked(onset_ms: float, end_ms: float, average: Average) -> Span:
    """Marks in whole ms, if they lie on the average and in order."""
    first, last = average.times_ms[[0, -1]]
    if not (isfinite(onset_ms + end_ms) and first - 1 <= round(onset_ms) < round(end_ms) <= last + 1):
        raise AtriascopeError(
            f"Onset {onset_ms:g} ms and end {end_ms:g} ms do not fit. Put the onset before the end, "
            f"and both from {first:.0f} to {last:.0f} ms."
        )
    return float(round(onset_ms)), float(round(end_ms))


def _slot(reader: str, wave: str, showing: int) -> tuple[str, str, int]:
    """A wave has one consensus, whoever set it."""
    return "" if showing == AGREED else reader.casefold(), wave, showing


def _differ(readings: Sequence[Reading]) -> bool:
    return len({(reading.onset_ms, reading.end_ms, reading.withdraws) for reading in readings}) > 1
