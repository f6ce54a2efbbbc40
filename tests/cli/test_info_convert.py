import json

import numpy as np
import pytest

import format_samples as make
from atriascope_app.cli.main import main
from format_samples import counts, saved


def reports(capsys, *arguments):
    code = main([*map(str, arguments), "--json"])
    return code, [json.loads(line) for line in capsys.readouterr().out.splitlines()]


def test_info_reports_each_file_and_goes_on_after_a_failure(tmp_path, capsys):
    stored = counts(2)
    stored[1] = -32768
    files = saved(tmp_path / "bare.txt", "1 -2\n3 -4\n"), make.wfdb_record(tmp_path, stored)
    code, (failed, good) = reports(capsys, "info", *files)
    assert (code, failed["record"], "--fs" in failed["error"]) == (1, "bare", True)
    assert (good["record"], good["fs"], good["samples"], good["leads"]) == ("rec", 500, 200, ["II", "V1"])
    assert good["peak_to_peak_uv"] == {"II": 5 * np.ptp(stored[0]), "V1": None}
    assert "V1 is dead" in good["warnings"][0]


def test_info_for_people(tmp_path, capsys):
    assert (
        main(["info", str(make.wfdb_record(tmp_path, counts(2))), str(saved(tmp_path / "rr.txt", "800\n700\n"))]) == 0
    )
    lines = capsys.readouterr().out.splitlines()
    assert (lines[0], lines[-1]) == ("rec: 500 Hz, 200 samples, 0.4 s", "rr: 3 beats in 1.501 s, no signal")


@pytest.mark.parametrize("suffix", [".hea", ".EDF", ".csv", ".mat"])
def test_convert_keeps_the_signal_and_leaves_out_the_patient(tmp_path, capsys, suffix):
    source, out = saved(tmp_path / "in", make.ishne(counts(3))), tmp_path / "new" / f"out{suffix}"
    assert reports(capsys, "convert", source, out)[0] == 0
    _, (before, after) = reports(capsys, "info", source, out)
    assert after == before | {"record": "out"}
    assert b"4711" not in out.read_bytes()
    reports(capsys, "convert", source, out, "--identifiers")
    assert b"4711" in out.read_bytes()


def test_convert_never_writes_over_its_source(tmp_path, capsys):
    header = make.wfdb_record(tmp_path, counts(2))
    code, (report,) = reports(capsys, "convert", tmp_path / "rec.dat", header)
    assert (code, "Choose another name" in report["error"], "age" in header.read_text()) == (1, True, True)


def test_an_unknown_suffix_is_wrong_usage(tmp_path):
    with pytest.raises(SystemExit, match="2"):
        main(["convert", str(tmp_path / "in"), str(tmp_path / "out.pdf")])
