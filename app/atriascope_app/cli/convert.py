"""`atriascope convert`: a recording in another format."""

import argparse
from pathlib import Path

from atriascope.errors import AtriascopeError
from atriascope_app.cli.common import Report, add_reading_arguments, read_recording, run_each


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs=1, metavar="FILE", type=Path, help="a recording or a saved session")
    parser.add_argument("out", metavar="OUT", type=Path, help="the file to write: .hea (WFDB), .edf, .csv or .mat")
    parser.add_argument("--identifiers", action="store_true", help="keep the patient's identifiers and the date")
    parser.add_argument("--json", action="store_true", help="print one line of JSON")
    add_reading_arguments(parser)


def run(options: argparse.Namespace) -> int:
    from atriascope.formats.write import SUFFIXES

    if options.out.suffix.lower() not in SUFFIXES:
        options.usage_error(f"the suffix of OUT names the format: one of {', '.join(SUFFIXES)}")
    return run_each(
        options, lambda path: _convert(path, options), lambda done: [f"{done['record']}: wrote {done['out']}"]
    )


def _convert(path: Path, options: argparse.Namespace) -> Report:
    from atriascope.formats.read import source_files
    from atriascope.formats.write import write_file, written_files
    from atriascope_app.cli.progress import progress_bar

    recording = read_recording(path, options)
    for target in written_files(options.out):
        if target.exists() and any(map(target.samefile, source_files(path))):
            raise AtriascopeError(f"{target} is part of the recording that is being read. Choose another name for OUT.")
    with progress_bar(recording.name) as progress:
        warnings = write_file(recording, options.out, identifiers=options.identifiers, progress=progress)
    return {"record": recording.name, "out": str(options.out), "warnings": [*recording.warnings, *warnings]}
