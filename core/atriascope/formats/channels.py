"""Making one recording of channels that differ in kind and rate, as those of WFDB and EDF files do."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from atriascope.arrays import Floats
from atriascope.errors import AtriascopeError
from atriascope.formats.units import microvolts_per
from atriascope.recording.names import STANDARD_LEADS, standard_name
from atriascope.recording.recording import Source

Frames = Callable[[int, int], Sequence[Floats] | Floats]
"""Gives each channel in µV, at its own rate, from one frame up to another."""

_OTHER_SIGNAL = re.compile(
    r"(?:[lr]?e[eomr]g|[lr]oc|meg|mcg|temp|resp|sa?p?o2|pleth|ppg|pulse|light|sound|snor\w*|event|status|marker|"
    r"labels?|annotations?|(?:patient|subject)[ _]?id|"
    r"trigger|a?bp|art|cvp|pap|icp|co2|(?:air)?flow|nasal|thor\w*|abd\w*|chin|leg|pos(?:ition)?|acc(?:el\w*)?|hr|"
    r"(?:fp|af|f|fc|t|c|cp|p|po|o)[z\d]\d?\s*[-:]\s*(?:[amo][12z]|ref|[cp]z))(?![a-z])",
    re.IGNORECASE,
)
_SCALP = re.compile(r"eeg|fp[12z]|[fcp]z|o[12]\b", re.IGNORECASE)
_HEART = re.compile("e[ck]g", re.IGNORECASE)


def is_other_signal(name: str) -> bool:
    """Whether the name is that of a signal that does not come from the heart's electrical activity."""
    return bool(_OTHER_SIGNAL.match(name.strip())) and not _HEART.search(name)


def cardiac_channels(path: Path, names: Sequence[str], units: Sequence[str]) -> tuple[list[int], list[str]]:
    """The channels that can be ECG leads or electrograms, and a warning that names the others."""
    kept = [
        number
        for number, (name, unit) in enumerate(zip(names, units, strict=True))
        if microvolts_per(unit) and not is_other_signal(name)
    ]
    # In a sleep study the ECG is labelled as such, and the EEG electrodes have names of every kind.
    if any(_HEART.search(names[number]) for number in kept) and any(map(_SCALP.match, names)):
        kept = [n for n in kept if _HEART.search(names[n]) or standard_name(names[n]) in STANDARD_LEADS]
    others = [f"{name} ({units[number] or 'no unit'})" for number, name in enumerate(names) if number not in kept]
    listed = ", ".join(others[:12]) + (f" and {len(others) - 12} more" if len(others) > 12 else "")
    if not kept:
        raise AtriascopeError(f"{path.name} has no ECG channel in volts, only {listed}. Export it again with the ECG.")
    return kept, [f"Channels that are not ECG were left out: {listed}."] if others else []


def rate_warnings(leads: Sequence[str], per_frame: Sequence[int], fs: float) -> list[str]:
    most = max(per_frame)
    slower = [
        f"{lead} ({fs * count / most:g} Hz)" for lead, count in zip(leads, per_frame, strict=True) if count < most
    ]
    return [f"Slower leads were interpolated to {fs:g} Hz: {', '.join(slower)}."] if slower else []


def framed_source(read: Frames, per_frame: Sequence[int], frames: int, target: int | None = None) -> Source:
    """A source with `target` samples per frame, or else as many as the fastest channel has."""
    most = target or max(per_frame)
    is_even = set(per_frame) == {most}

    def source(start: int, stop: int) -> Floats:
        first = start // most
        # Interpolating up to the end of a frame takes the first sample of the next.
        channels = read(first, min(-(-stop // most) + (not is_even), frames))
        start, stop = start - first * most, stop - first * most
        if is_even:
            return np.asarray(channels)[:, start:stop]
        uv = np.empty((len(per_frame), stop - start), np.float32)
        for row, channel, count in zip(uv, channels, per_frame, strict=True):
            if count == most:
                row[:] = channel[start:stop]
            else:
                row[:] = np.interp(np.arange(start, stop) * count / most, np.arange(len(channel)), channel)
        return uv

    return source


def joined_source(pieces: Sequence[tuple[int, int, Sequence[int], Source]], leads: int) -> Source:
    """A source from pieces in time order: first sample, length, the rows that it fills, and its own source."""
    starts = np.array([piece[0] for piece in pieces], np.int64)

    def source(start: int, stop: int) -> Floats:
        uv = np.full((leads, stop - start), np.nan, np.float32)
        begun, past = np.searchsorted(starts, [start + 1, stop])
        for at, length, rows, read in pieces[max(begun - 1, 0) : past]:
            first, last = max(start, at), min(stop, at + length)
            if first < last:
                uv[rows, first - start : last - start] = read(first - at, last - at)
        return uv

    return source
