"""A progress bar on stderr, for people at a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from atriascope.progress import Progress, silent


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """It shows only once the work has taken a second."""
    if not sys.stderr.isatty():
        yield silent
        return
    from tqdm import tqdm

    with tqdm(total=100, delay=1, leave=False, bar_format="{l_bar}{bar}| {remaining} left") as bar:

        def progress(fraction: float, step: str) -> None:
            bar.set_description(f"{title}: {step}", refresh=False)
            bar.update(max(round(100 * fraction) - bar.n, 0))

        yield progress
