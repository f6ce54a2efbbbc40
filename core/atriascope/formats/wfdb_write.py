"""Writing a WFDB record piece by piece; `wfdb.wrsamp` needs the whole signal in memory."""

import re
import zlib
from pathlib import Path

import numpy as np

from atriascope.files import replacing
from atriascope.formats.quantise import FINEST_STEP_UV, FULL_SCALE, Scale, fitting_scales, quantised
from atriascope.progress import Progress, portion, silent
from atriascope.recording.recording import Recording

_COARSEST_16_BIT_STEP_UV = 0.5


def write_wfdb(
    recording: Recording,
    path: Path,
    step_uv: float | None = None,
    progress: Progress = silent,
    *,
    identifiers: bool = False,
    comment: str = "",
) -> None:
    """Write the header `path` and a signal file beside it.

    With `step_uv` the recording is read once and stored in 32 bits. Without, it is read twice, and stored in
    16 bits if that keeps steps of 0.5 µV or finer.
    """
    if step_uv is None:
        scales = fitting_scales(recording, portion(progress, 0, 0.4))
        progress = portion(progress, 0.4, 1)
        bits = 16 if all(_fits_16_bits(scale) for scale in scales) else 32
        if bits == 32:
            scales = [_in_32_bits(scale) for scale in scales]
    else:
        scales, bits = [Scale(step_uv)] * len(recording.leads), 32
    name = signal_file(path).stem
    sums, firsts = np.zeros((2, len(scales)), np.int64)
    with replacing(path) as header, replacing(signal_file(path)) as signal:
        with signal.open("wb") as file:
            for start, stop in recording.chunks():
                progress(start / recording.samples, f"Writing {path.name}")
                stored = quantised(recording.read(start, stop), scales, f"<i{bits // 8}")
                file.write(stored.T.tobytes())
                sums += stored.sum(axis=1, dtype=np.int64)
                if start == 0:
                    firsts[:] = stored[:, 0]
        lines = [f"{name} {len(scales)} {recording.fs:.12g} {recording.samples}"]
        if identifiers and recording.start_time:
            lines[0] += recording.start_time.strftime(" %H:%M:%S %d/%m/%Y")
        for lead, scale, first, checksum in zip(recording.leads, scales, firsts, sums.astype(np.int16), strict=True):
            gain = f"{1000 / scale.step_uv:.12g}({round(-scale.centre_uv / scale.step_uv)})/mV"
            lines.append(f"{name}.dat {bits} {gain} {bits} 0 {first} {checksum} 0 {lead}")
        if comment:
            lines.append(f"# {comment}")
        if identifiers:
            lines += [f"# {key}: {value}" for key, value in recording.identifiers.items()]
        header.write_bytes("".join(" ".join(line.split()) + "\n" for line in lines).encode(errors="replace"))


def signal_file(header: Path) -> Path:
    """Under a name that a header can hold. A changed name gets a checksum, so that it cannot be another record's."""
    name = re.sub(r"[^A-Za-z0-9_-]", "_", header.stem)
    checksum = "" if name == header.stem else f"_{zlib.crc32(header.stem.encode(errors='replace')):08x}"
    return header.with_name(f"{name}{checksum}.dat")


def _fits_16_bits(scale: Scale) -> bool:
    return scale.step_uv <= _COARSEST_16_BIT_STEP_UV and abs(scale.centre_uv) / scale.step_uv < 2**23


def _in_32_bits(scale: Scale) -> Scale:
    reach_uv = abs(scale.centre_uv) + FULL_SCALE * scale.step_uv
    return Scale(max(FINEST_STEP_UV, reach_uv / 2**30))
