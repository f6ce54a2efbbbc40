"""Beats from a WFDB annotation file, in place of our own."""

from pathlib import Path

from atriascope.api.rhythm import open_annotations
from atriascope.progress import Progress
from atriascope.session.session import Session

ANNOTATORS = (".atr", ".qrs", ".ann", ".wqrs", ".gqrs")
FILTERS = "WFDB annotations (*.atr *.qrs *.ecg *.ann *.wqrs *.gqrs);;All files (*)"


def annotated_beats(path: Path, progress: Progress) -> Session:
    return open_annotations(path.with_suffix(""), path.suffix[1:], progress)
