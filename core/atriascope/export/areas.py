"""The further analyses whose results join the workbook and the export folder."""

from importlib import import_module
from typing import TYPE_CHECKING

from atriascope.export.tables import Table

if TYPE_CHECKING:
    from atriascope.session.session import Session

AREAS: tuple[str, ...] = (
    "rhythm",
    "fwaves",
    "model",
    "leads",
    "egm",
    "lead_design",
)
"""Each is the module of its name in this package, with `tables(session)`."""


def area_tables(session: "Session", area: str) -> dict[str, Table]:
    """Tables by name; none if the session holds no result of that analysis."""
    return import_module(f"atriascope.export.{area}").tables(session)
