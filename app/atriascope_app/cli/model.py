"""`atriascope model`: the P wave as the impulse response of a linear system."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from atriascope_app.cli import common
from atriascope_app.cli.analysis_options import add_analysis_arguments, analysed, chosen_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_file_arguments(parser)
    parser.add_argument("--order", type=int, metavar="N", help="the number of states (default: the session's, or 9)")
    parser.add_argument(
        "--published", action="store_const", const=True, help="do not continue the wave with zeros after its end"
    )
    add_analysis_arguments(parser)


def run(options: argparse.Namespace) -> int:
    if options.order is not None and options.order < 1:
        options.usage_error("--order must be at least 1")
    chosen_settings(options)
    return common.run_each(options, lambda path: _report(path, options), _describe)


def _report(path: Path, options: argparse.Namespace) -> common.Report:
    from atriascope.api.model import fit_model
    from atriascope.export.provenance import warnings

    session = analysed(path, options)
    model = fit_model(session, options.order, published=options.published)
    numerators, denominator = model.system.transfer_functions()
    return {
        "record": session.recording.name,
        "analysis_leads": model.leads,
        "order": model.order,
        "published": model.published,
        "step_ms": 1,
        "poles": [[pole.real, pole.imag] for pole in model.poles],
        "frequencies_hz": model.frequencies_hz,
        "residual": model.residual,
        "singular_values_uv": model.system.singular_values,
        "denominator": denominator,
        "numerators": dict(zip(model.leads, numerators, strict=True)),
        "warnings": [*warnings(session), *model.warnings],
    }


def _describe(report: common.Report) -> Iterator[str]:
    leads = ", ".join(report["analysis_leads"])
    yield f"{report['record']}: order {report['order']} over {leads}, residual {report['residual']:.3f}"
    poles = zip(report["poles"], report["frequencies_hz"], strict=True)
    rows = ((f"{re:.5f}", f"{im:.5f}", f"{abs(complex(re, im)):.5f}", f"{hz:.1f}") for (re, im), hz in poles)
    yield from common.table(("pole: re", "im", "magnitude", "Hz"), rows)
