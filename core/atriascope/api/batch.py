"""Whole cohorts in one call."""

from atriascope.study.batch import batch

__all__ = ["batch"]
