"""Reading an hour of 12 leads at 1 kHz, against the peers' libraries and against reading the bytes alone."""

import tempfile
import time
from pathlib import Path

import edfio
import numpy as np
import wfdb

from atriascope.formats.read import read_file
from atriascope.formats.write import write_file
from atriascope.recording.names import STANDARD_LEADS
from atriascope.recording.quality import inspect
from atriascope.recording.recording import Recording

SAMPLES = 3_600_000


def cpu_s(work):
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def compare(what, spans, path, peer, read):
    recording = read_file(path)
    ours = cpu_s(lambda: [recording.read(*span).shape for span in spans])
    theirs = cpu_s(lambda: [read(*span).shape for span in spans])
    print(f"{what}: {1000 * ours / len(spans):.2f} ms per read, {theirs / ours:.1f} times as fast as {peer}")


noise = np.random.default_rng(0).normal(0, 100, (12, 200_000)).astype(np.float32)
hour = Recording("hour", 1000, STANDARD_LEADS, SAMPLES, lambda start, stop: noise[:, : stop - start])
chunks = list(hour.chunks())
views = [(start, start + 5000) for start in np.random.default_rng(0).integers(0, SAMPLES - 5000, 50).tolist()]
with tempfile.TemporaryDirectory() as scratch:
    header, edf = Path(scratch, "hour.hea"), Path(scratch, "hour.edf")
    write_file(hour, header)
    write_file(hour, edf)

    def with_wfdb(start, stop):
        return wfdb.rdrecord(str(header.with_suffix("")), start, stop, return_res=32).p_signal

    def with_edfio(start, stop):
        return np.array([signal.get_data_slice(start / 1000, stop / 1000) for signal in edfio.read_edf(edf).signals])

    def bytes_alone(start, stop):
        return np.fromfile(header.with_suffix(".dat"), "<i2", 12 * (stop - start), offset=24 * start)

    compare("WFDB in chunks", chunks, header, "the bytes alone", bytes_alone)
    for what, spans in [("in chunks", chunks), ("5 s at random", views)]:
        compare(f"WFDB {what}", spans, header, "wfdb", with_wfdb)
        compare(f"EDF {what}", spans, edf, "edfio", with_edfio)
    six_minutes = Recording.from_array(read_file(header).read(0, 360_000)[:3], 1000, STANDARD_LEADS[:3])
    print(f"quality of 6 min × 3 leads: {1000 * cpu_s(lambda: inspect(six_minutes)):.1f} ms")
