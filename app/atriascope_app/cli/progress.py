"""A progress bar on stderr, for people at a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from atriascope.progress import Progress, silent


@contextmanager
def progress_bar(title: str, logged: bool = False) -> Iterator[Progress]:
    """It shows only once the work has taken a second. Away from a terminal, `logged` prints a line per step."""
    if not sys.stderr.isatty():
        yield (lambda fraction, step: print(f"{title}: {step}", file=sys.stderr)) if logged else silent
        return
    from tqdm import tqdm

    with tqdm(total=100, delay=1, leave=False, bar_format="{l_bar}{bar}| {remaining} left") as bar:

        def progress(fraction: float, step: str) -> None:
            bar.set_description(f"{title}: {step}", refresh=False)
            bar.update(max(round(100 * fraction) - bar.n, 0))

        yield progress
