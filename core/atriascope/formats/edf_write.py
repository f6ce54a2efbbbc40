"""Writing an EDF file piece by piece; edfio needs the whole signal in memory."""

import math
import unicodedata
from pathlib import Path

from atriascope.errors import AtriascopeError
from atriascope.files import replacing
from atriascope.formats.edf import BLOCK_BYTES, SIGNAL_FIELDS
from atriascope.formats.quantise import FULL_SCALE, Scale, fitting_scales, quantised
from atriascope.progress import Progress, portion, silent
from atriascope.recording.recording import Recording

_RECORD_BYTES = 61_440
"""The most that the standard recommends."""
_CHUNK_VALUES = 2_000_000
_FINE_STEP_UV = 1.0


def write_edf(recording: Recording, path: Path, progress: Progress = silent, *, identifiers: bool = False) -> list[str]:
    """Write plain EDF, and return warnings about what it cannot hold. A gap is stored below the digital minimum."""
    scales = fitting_scales(recording, portion(progress, 0, 0.4))
    per_record, duration = _record(recording)
    header = _header(recording, scales, per_record, duration, identifiers)
    padded = math.ceil(recording.samples / per_record) * per_record
    length = max(_CHUNK_VALUES // len(scales) // per_record, 1) * per_record
    has_gaps = False
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(header)
        for start in range(0, padded, length):
            progress(0.4 + 0.6 * start / padded, f"Writing {path.name}")
            stored = quantised(recording.read(start, min(start + length, padded)), scales, "<i2")
            has_gaps = has_gaps or bool(stored[:, : recording.samples - start].min() < -FULL_SCALE)
            file.write(stored.reshape(len(scales), -1, per_record).transpose(1, 0, 2).tobytes())
    warnings = []
    if (step_uv := max(scale.step_uv for scale in scales)) > _FINE_STEP_UV:
        warnings.append(f"EDF has 16 bits, so samples were rounded to steps of up to {step_uv:g} µV. WFDB keeps more.")
    if has_gaps or padded > recording.samples:
        what = "the gaps" if has_gaps else f"the {padded - recording.samples} samples that fill up the last data record"
        warnings.append(f"EDF has no invalid samples, so other programs will show {what} as the lowest value.")
    if changed := [lead for lead in recording.leads if _field(lead, 16).decode().strip() != lead]:
        warnings.append(f"EDF labels have 16 ASCII characters, so these names were changed: {', '.join(changed)}.")
    return warnings


def _record(recording: Recording) -> tuple[int, str]:
    """Samples per data record and its duration, which has eight characters and must give the rate back."""

    def duration(count: int) -> str:
        return f"{count / recording.fs:.7f}"[:8].rstrip("0").rstrip(".")

    def badness(count: int) -> tuple[float, bool, float]:
        error = abs(float(duration(count)) * recording.fs / count - 1)
        return error if error > 1e-10 else 0, recording.samples % count > 0, abs(math.log(count / recording.fs))

    most = max(min(_RECORD_BYTES // 2 // len(recording.leads), round(10 * recording.fs)), 1)
    # The number of records has eight characters too.
    least = recording.samples // 10**8 + 1
    best = min(range(least, max(most, least) + 1), key=badness)
    return best, duration(best)


def _header(recording: Recording, scales: list[Scale], per_record: int, duration: str, identifiers: bool) -> bytes:
    start = recording.start_time if identifiers else None
    start = start if start and 1985 <= start.year <= 2084 else None
    patient = " ".join(recording.identifiers.values()) if identifiers else ""
    main = [
        ("0", 8),
        (patient or "X X X X", 80),
        ("" if start else "Startdate X X X X", 80),
        (start.strftime("%d.%m.%y%H.%M.%S") if start else "01.01.8500.00.00", 16),
        (str(BLOCK_BYTES * (len(scales) + 1)), 8),
        ("", 44),
        (str(math.ceil(recording.samples / per_record)), 8),
        (duration, 8),
        (str(len(scales)), 4),
    ]
    signals = []
    for lead, scale in zip(recording.leads, scales, strict=True):
        low, high = (scale.centre_uv + round(sign * FULL_SCALE * scale.step_uv) for sign in (-1, 1))
        if max(len(str(low)), len(str(high))) > 8:
            raise AtriascopeError(f"Lead {lead} reaches several volts, which is no ECG. Check its unit, or write WFDB.")
        signals.append(
            {
                "label": lead,
                "unit": "uV",
                "physical minimum": low,
                "physical maximum": high,
                "digital minimum": -FULL_SCALE,
                "digital maximum": FULL_SCALE,
                "samples per record": per_record,
            }
        )
    rest = [(str(signal.get(field, "")), width) for field, width in SIGNAL_FIELDS.items() for signal in signals]
    return b"".join(_field(text, width) for text, width in main + rest)


def _field(text: str, width: int) -> bytes:
    letters = [letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter)]
    return "".join(letter if " " <= letter <= "~" else "_" for letter in letters)[:width].ljust(width).encode()
