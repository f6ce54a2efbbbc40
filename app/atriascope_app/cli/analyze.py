"""`atriascope analyze`"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from atriascope_app.cli.analysis_options import add_analysis_arguments, analysed, chosen_settings
from atriascope_app.cli.common import OutputNames, Report, add_file_arguments, run_each, table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    parser.add_argument("--save", type=Path, metavar="DIR", help="write each session to DIR/<record>.h5")
    parser.add_argument("--identifiers", action="store_true", help="store patient identifiers in the session")
    parser.add_argument("--waveforms", action="store_true", help="add each P group's average to the JSON")
    add_analysis_arguments(parser)


def run(options: argparse.Namespace) -> int:
    from atriascope.export.analysis_report import analysis_report

    chosen_settings(options)
    outputs = OutputNames()

    def report(path: Path) -> Report:
        session = analysed(path, options)
        if options.save is not None:
            session.keep_identifiers |= options.identifiers
            session.save(options.save / f"{outputs.claim(session, path)}.h5")
        return analysis_report(session, waveforms=options.waveforms)

    return run_each(options, report, _describe)


def _describe(report: Report) -> Iterator[str]:
    grouped = sum(group["members"] for group in report["p_groups"])
    leads = ", ".join(report["analysis_leads"]) or "none"
    yield f"{report['record']}: {len(report['beats'])} beats, {grouped} in P groups; analysis leads: {leads}"
    if report["p_groups"]:
        yield from table(
            ("group", "beats", "P (ms)", "PQ (ms)", "noise (µV)", "marks"),
            (
                (g["number"], g["members"], g["duration_ms"] or "no P", g["pq_ms"], g["noise_uv"], g["marks"])
                for g in report["p_groups"]
            ),
        )
