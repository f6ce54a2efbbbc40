"""`atriascope batch` on two cores against one, start-up and tables included."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from records import write_record

with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    for seed in range(100):
        write_record(folder / "in", f"r{seed}", 360, seed=seed)
    seconds = {}
    for jobs in (1, 2):
        start = time.perf_counter()
        command = [sys.executable, "-m", "atriascope_app", "batch", folder / "in", "--out", folder / f"out{jobs}"]
        subprocess.run([*command, "--jobs", str(jobs)], check=True, capture_output=True)
        seconds[jobs] = time.perf_counter() - start
print(f"one core {seconds[1]:.1f} s, two {seconds[2]:.1f} s: {seconds[1] / seconds[2]:.2f} times as fast (target 1.7)")
