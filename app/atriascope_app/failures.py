"""Turning any exception into a sentence for the user, with a log for the ones that we did not expect."""

import traceback
from datetime import datetime
from pathlib import Path

from atriascope._version import __version__
from atriascope.errors import AtriascopeError


def explain(error: BaseException) -> str:
    if isinstance(error, AtriascopeError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or analyse a shorter time range."
    log = _write_log(error)
    advice = f"Please report it, with the log in {log}." if log else "Please report it."
    return f"Atriascope met an unexpected error ({type(error).__name__}: {error}). {advice}"


def _write_log(error: BaseException) -> Path | None:
    from atriascope.home import home

    log = home() / "errors.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"\n{datetime.now().isoformat(timespec='seconds')} Atriascope {__version__}\n")
            traceback.print_exception(error, file=file)
    except OSError:
        return None
    return log
