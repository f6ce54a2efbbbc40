"""`atriascope vcg`: the recorded against the derived vectorcardiogram, record by record."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from atriascope.errors import AtriascopeError
from atriascope.files import safe_name
from atriascope_app.cli import common
from atriascope_app.cli.analysis_options import add_analysis_arguments, analysed, chosen_settings

if TYPE_CHECKING:
    from atriascope import Session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_file_arguments(parser)
    add_save_argument(parser)
    add_analysis_arguments(parser, "compare with this transform: dower (default), another from `leads list`, or a CSV")


def add_save_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--save", metavar="DIR", type=Path, help="write the session with this result, DIR/<record>.h5")


def save(session: "Session", folder: Path | None, written: set[str]) -> None:
    """`written` holds the names that this run has used."""
    if folder is None:
        return
    name = f"{safe_name(session.recording.name)}.h5"
    if name.casefold() in written:
        raise AtriascopeError(f"{name} was just written for another file of that name. Give each its own folder.")
    written.add(name.casefold())
    session.save(folder / name)


def run(options: argparse.Namespace) -> int:
    from atriascope.api.leads import compare_vcg
    from atriascope.export.leads import lead_figures

    # Beats are grouped on the recorded leads whatever is compared, so that all transforms meet the same average.
    transform, options.derive = chosen_settings(options).derive, None
    written: set[str] = set()

    def report(path: Path) -> common.Report:
        session = analysed(path, options)
        result = compare_vcg(session, transform)
        save(session, options.save, written)
        return {
            "record": session.recording.name,
            "transform": result.transform.name,
            "beats": session.analysis.p_groups[0].average.count,
            "comparison": lead_figures(result),
            "shift_ms": result.shift_ms,
            "relative_error": round(result.relative_error, 4),
            "morphology": {"recorded": dict(result.recorded_shape), "derived": dict(result.derived_shape)},
            "warnings": list(dict.fromkeys([*session.recording.warnings, *session.analysis.warnings])),
        }

    return common.run_each(options, report, _describe)


def _describe(report: common.Report) -> Iterator[str]:
    yield (
        f"{report['record']}: recorded against {report['transform']}, on {report['beats']} beats; "
        f"shift {report['shift_ms']} ms"
    )
    rows = ((lead, *figures.values()) for lead, figures in report["comparison"].items())
    yield from common.table(("lead", "r", "scale", "offset (µV)", "residual"), rows)
