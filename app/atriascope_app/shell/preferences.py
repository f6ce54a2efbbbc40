"""What the window remembers from one start to the next."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from atriascope.errors import AtriascopeError
from atriascope.files import replacing
from atriascope.home import home

T = TypeVar("T")
_MOST_RECENT = 8


def get(name: str, default: T) -> T:
    """The stored value, if there is one of the default's type."""
    value = _read().get(name)
    return value if isinstance(value, type(default)) else default


def put(name: str, value: Any) -> None:
    # A home that cannot be written is no reason to stop anyone's work.
    with suppress(AtriascopeError), replacing(home() / "preferences.json") as draft:
        draft.write_text(json.dumps({**_read(), name: value}, indent=1), encoding="utf-8")


def recent() -> list[Path]:
    """Files and folders, latest first. They are not looked up, since a network drive can take long to answer."""
    return [Path(text) for text in get("recent", list[object]()) if isinstance(text, str)]


def add_recent(path: Path) -> None:
    path = path.absolute()
    put("recent", [str(one) for one in (path, *(other for other in recent() if other != path))][:_MOST_RECENT])


def _read() -> dict[str, Any]:
    try:
        stored = json.loads((home() / "preferences.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return stored if isinstance(stored, dict) else {}
