"""Studies: many sessions with labels, blinded readers, group comparisons and classification."""

from atriascope.study.blinding import BlindReading
from atriascope.study.classifier import Classifier, train
from atriascope.study.comparison import compare_groups
from atriascope.study.observers import agreement, agreements, panel_icc, reading_records
from atriascope.study.repeatability import variance_ratios
from atriascope.study.study import Study
from atriascope.study.table import export_table, study_records, study_warnings

__all__ = [
    "BlindReading",
    "Classifier",
    "Study",
    "agreement",
    "agreements",
    "compare_groups",
    "export_table",
    "panel_icc",
    "reading_records",
    "study_records",
    "study_warnings",
    "train",
    "variance_ratios",
]
