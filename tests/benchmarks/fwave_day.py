"""The time and memory that the f-wave analysis of a long recording takes. Needs Linux or macOS.

    python tests/benchmarks/fwave_day.py [HOURS]

The recording is two simulated minutes of 12 leads at 1 kHz, repeated.
"""

import resource
import sys
import time
from dataclasses import replace

import numpy as np

import atriascope
from atriascope.api.fwaves import analyze_fwaves
from atriascope.simulate.fibrillation import fibrillation


def peak_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def repeated(hours):
    piece = fibrillation(123, drift_uv=0, mains_uv=0).recording
    uv = piece.read()
    return replace(
        piece, samples=round(hours * 3_600_000), source=lambda a, b: uv.take(np.arange(a, b) % piece.samples, axis=1)
    )


if __name__ == "__main__":
    session = atriascope.open(repeated(float(sys.argv[1]) if len(sys.argv) > 1 else 24))
    opened_s = time.process_time()
    print(f"P analysis: {opened_s:.0f} s of CPU, peak {peak_mb():.0f} MB", flush=True)
    result = analyze_fwaves(session)
    print(f"f-waves: {time.process_time() - opened_s:.0f} s of CPU, peak {peak_mb():.0f} MB")
    print(f"{result.accepted.sum()} of {len(result)} segments accepted, {result.median('daf_hz'):.2f} Hz (true: 6)")
