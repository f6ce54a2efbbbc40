"""The ISHNE Holter format (Badilini 1998), read on demand."""

import struct
from pathlib import Path

import numpy as np

from atriascope.arrays import Floats
from atriascope.formats import limits
from atriascope.formats.disk import cut_short, damaged, first_bytes, read_bytes, scale_into
from atriascope.formats.fields import calendar, padded_text, stated
from atriascope.recording.names import ORTHOGONAL_LEADS, STANDARD_LEADS, standard_names
from atriascope.recording.recording import Recording

MAGIC = b"ISHNE1.0"

_HEADER_BYTES = 522
_MAX_LEADS = 12
_LEAD_CODES = dict(enumerate((*ORTHOGONAL_LEADS, *STANDARD_LEADS, "ES", "AS", "AI"), 2))
_LEAD_FAULT = -32768


def read_ishne(path: Path) -> Recording:
    """The file's size gives the length, since the count in the header is often wrong."""
    header = first_bytes(path, _HEADER_BYTES)
    if len(header) < _HEADER_BYTES:
        raise damaged(path, "it ends within its header")

    def shorts(at: int, count: int) -> tuple[int, ...]:
        return struct.unpack_from(f"<{count}h", header, at)

    _, promised, _, offset = struct.unpack_from("<4I", header, 10)
    (count,), (fs,) = shorts(156, 1), shorts(272, 1)
    if not 1 <= count <= _MAX_LEADS:
        raise damaged(path, f"it declares {count} leads, where the format has 1 to {_MAX_LEADS}")
    if offset < _HEADER_BYTES:
        raise damaged(path, "its samples would start within its header")
    steps_uv = [step_nv / 1000 for step_nv in shorts(206, count)]
    if min(steps_uv) <= 0:
        raise damaged(path, "it does not give the amplitude resolution of every lead")
    samples = (path.stat().st_size - offset) // (2 * count)
    limits.check_length(path, samples, fs)

    def source(start: int, stop: int) -> Floats:
        raw = read_bytes(path, offset + 2 * count * start, 2 * count * (stop - start))
        uv = np.empty((count, stop - start), np.float32)
        scale_into(uv, raw.view("<i2").reshape(-1, count), [0] * count, steps_uv, _LEAD_FAULT)
        return uv

    born = calendar(*shorts(132, 3)[::-1])
    identifiers = {
        "name": f"{padded_text(header[28:68])} {padded_text(header[68:108])}",
        "id": padded_text(header[108:128]),
        "birth date": born.date().isoformat() if born else "",
        "sex": {1: "male", 2: "female"}.get(shorts(128, 1)[0]),
    }
    # Writers disagree on whether the count is per lead or over all leads.
    warnings = () if promised in (0, samples, samples * count) else (cut_short(samples / fs, promised / fs),)
    leads = standard_names(_LEAD_CODES.get(code, "") for code in shorts(158, count))
    start_time = calendar(*shorts(138, 3)[::-1], *shorts(150, 3))
    return Recording(path.stem, float(fs), leads, samples, source, path, start_time, stated(identifiers), warnings)
