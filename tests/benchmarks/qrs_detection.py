"""QRS detection against sleepecg's C detector: CPU time per lead-hour, and errors on the public records.

Needs `pip install sleepecg`. Usage: python tests/benchmarks/qrs_detection.py [FOLDER OF PUBLIC RECORDS]
"""

import sys
import time
import timeit
from pathlib import Path

import numpy as np
import sleepecg
from threadpoolctl import threadpool_limits

from atriascope.beats.detect import detect_beats
from atriascope.simulate.sinus import sinus

sys.path.append(str(Path(__file__).parents[1]))
from known_beats import as_recording, missed_and_false, public_record

NOISE_BELOW_QRS_DB = 6


def cpu_ms(work):
    return 1000 * min(timeit.repeat(work, timer=time.process_time, number=1, repeat=5))


def speed(name, uv, fs):
    hours, recording, leads = uv.size / fs / 3600, as_recording(uv, fs), uv.astype(float)
    ours = cpu_ms(lambda: detect_beats(recording)) / hours
    peer = cpu_ms(lambda: [sleepecg.detect_heartbeats(lead, fs, backend="c") for lead in leads]) / hours
    print(f"{name:32} {ours:4.0f} ms per lead-hour, sleepecg {peer:4.0f}: {ours / peer:.2f} times (target 3)")


def accuracy(name, records):
    """sleepecg takes one lead, and gets the first."""
    beats, errors = 0, np.zeros((2, 2), int)
    for uv, fs, true_ms in records:
        peer_ms = sleepecg.detect_heartbeats(np.nan_to_num(uv[0]).astype(float), fs) * 1000 / fs
        errors += [missed_and_false(found, true_ms) for found in (detect_beats(as_recording(uv, fs)).r_ms, peer_ms)]
        beats += len(true_ms)
    ours, peer = (
        f"{100 - 100 * lost / beats:6.2f} / {100 - 100 * false / (beats - lost + false):6.2f}" for lost, false in errors
    )
    print(f"{name:32} {beats:6} beats, sensitivity / precision {ours}, sleepecg {peer}")


def with_noise(uv, fs, true_ms, noise):
    """The power of a QRS is taken as that of a sine of its height (Moody, Muldrow and Mark 1984)."""
    complexes = uv[:, (true_ms[1:-1, None] * fs / 1000).astype(int) + np.arange(-round(fs / 20), round(fs / 20))]
    qrs_rms = np.median(np.ptp(complexes, axis=2), axis=1) / np.sqrt(8)
    noise_rms = np.sqrt(noise[:, : 1800 * round(fs)].reshape(len(noise), 1800, -1).var(axis=2).mean(axis=1))
    return uv + noise * (qrs_rms / noise_rms / 10 ** (NOISE_BELOW_QRS_DB / 20))[:, None], fs, true_ms


def annotated(folder, annotator):
    return [public_record(header.with_suffix(""), annotator) for header in sorted(folder.glob("*.hea"))]


threadpool_limits(1)
for rate, names in ((250, "Y"), (1000, "Y"), (1000, "XYZ")):
    speed(f"simulated, {len(names)} × {rate} Hz", sinus(3600, fs=rate, leads=names).recording.read(), rate)
if len(sys.argv) > 1:
    data = Path(sys.argv[1])
    speed("mitdb 108, 2 × 360 Hz", *public_record(data / "mitdb" / "108")[:2])
    mitdb = annotated(data / "mitdb", "atr")
    accuracy("mitdb", mitdb)
    for row, lead in enumerate(("first", "second")):
        accuracy(f"mitdb, {lead} lead", [(uv[[row]], fs, true_ms) for uv, fs, true_ms in mitdb])
    for record, kind in (("bw", "drift"), ("ma", "muscle noise"), ("em", "electrode motion")):
        added = public_record(data / "nstdb" / record)[0]
        accuracy(f"mitdb with {kind}", (with_noise(*clean, added) for clean in mitdb))
    accuracy("cpsc2021", annotated(data / "cpsc2021", "atr"))
    accuracy("aftdb", annotated(data / "aftdb", "qrs"))
