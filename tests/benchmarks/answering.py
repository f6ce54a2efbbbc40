"""How long the window stays deaf while it opens and saves a recording, and how soon Cancel acts.

Run it with a display: python tests/benchmarks/answering.py RECORDING
"""

import itertools
import os
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from atriascope_app.shell import start
from atriascope_app.shell.window import MainWindow


def watch(until):
    """Run the event loop, and return the waits between the ticks of a 50 ms timer."""
    ticks, loop, timer = [time.perf_counter()], QEventLoop(), QTimer(interval=50)

    def tick():
        ticks.append(time.perf_counter())
        if until():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    timer.stop()
    return [after - before for before, after in itertools.pairwise(ticks)]


def report(name, waits):
    print(f"{name}: {sum(waits):.1f} s; longest wait {max(waits):.2f} s", flush=True)


def main(path, folder):
    os.environ["ATRIASCOPE_HOME"] = folder
    sys.setswitchinterval(start.SWITCH_INTERVAL_S)
    window = MainWindow()
    window.show_as_last_time()
    for fraction in (0.1, 0.5):
        window.open_file(path)
        watch(lambda share=fraction: not window.jobs.busy or ((job := window.jobs.shown) and job.fraction >= share))
        if job := window.jobs.shown:
            window.jobs.cancel_shown()
            print(f"Cancel at {job.fraction:.0%}: stopped in {sum(watch(lambda j=job: not j.thread.is_alive())):.2f} s")
    window.document.replace(None)
    window.open_file(path)
    ui_s, all_s = time.thread_time(), time.process_time()
    waits = watch(lambda: window.session is not None)
    print(f"CPU until drawn: {time.process_time() - all_s:.1f} s, {time.thread_time() - ui_s:.1f} s on the UI thread")
    report("analysing", waits[:-1])
    report("first drawing", waits[-1:] + watch(lambda: not window.jobs.busy))
    window.session.path = Path(folder, "saved.h5")
    window.document.save()
    report("saving", watch(lambda: not window.jobs.busy))
    window.close_unasked()


if __name__ == "__main__":
    application = QApplication([])
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), scratch)
