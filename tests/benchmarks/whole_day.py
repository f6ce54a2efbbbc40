"""Time and peak memory for 24 hours against 2.4. Needs 4 GB of disk; pass a folder to keep the records. Not Windows."""

import itertools
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from records import write_record

import atriascope
from atriascope.recording.names import STANDARD_LEADS


def measure(header):
    """In a process of its own, after a warm-up that loads the libraries."""
    atriascope.open(header, atriascope.Settings(to_s=30))
    calls = [time.perf_counter()]
    session = atriascope.open(header, progress=lambda fraction, step: calls.append(time.perf_counter()))
    calls.append(time.perf_counter())
    with tempfile.TemporaryDirectory() as folder:
        session.save(Path(folder) / "day.h5")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    figures = {
        "seconds": round(calls[-1] - calls[0], 2),
        "peak_gb": round(peak / 1e9, 2),
        "longest_wait_for_cancel_s": round(max(b - a for a, b in itertools.pairwise(calls)), 2),
        "save_s": round(time.perf_counter() - calls[-1], 2),
        "beats": len(session.analysis.beats),
        "p_groups": len(session.analysis.p_groups),
    }
    print(json.dumps(figures))


def run(folder, name, hours, **options):
    header = write_record(folder, name, hours * 3600, **options)
    figures = json.loads(subprocess.check_output([sys.executable, __file__, str(header)]))
    print(name, figures, flush=True)
    return figures["seconds"]


if sys.argv[1:] and sys.argv[1].endswith(".hea"):
    measure(sys.argv[1])
else:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1] if sys.argv[1:] else scratch)
        for name, noise_uv in (("clean", 10), ("noisy", 80)):
            short = run(folder, f"{name}_tenth", 2.4, noise_uv=noise_uv)
            day = run(folder, f"{name}_day", 24, noise_uv=noise_uv)
            print(f"{name}: 24 h take {day / short:.1f} times as long (target 12)")
        run(folder, "twelve_leads", 24, leads=STANDARD_LEADS)
