"""A session's measurements, as values and as files."""

from atriascope.export.exporting import export
from atriascope.export.records import group_records

__all__ = ["export", "group_records"]
