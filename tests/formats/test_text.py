import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from atriascope.errors import AtriascopeError
from atriascope.formats.read import read_file
from atriascope.formats.unknowns import MissingFacts
from format_samples import counts, saved, table

STORED = counts(2)
CLEAN = table(STORED)
HEADER, BODY = CLEAN.split("\n", 1)
UNTIMED = re.sub(r"(?m)^[^,\n]*,", "", BODY)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def lines(values, layout="{}"):
    return "".join(f"{layout.format(*np.atleast_1d(value))}\n" for value in values)


def timed(times):
    return "t (s),II (uV)\n" + lines(zip(times, np.resize(STORED[0], len(times)), strict=True), "{:.3f},{}")


VARIANTS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "legacy title": f"Übersicht, Station 3\n\n{CLEAN}".encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "decimal commas and blanks": GERMAN.replace(";", "  "),
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', GERMAN).replace(";", ","),
    "sep line": f"sep=;\n{GERMAN}",
    "padded title": f"Export,,\n,,\n{CLEAN},,\n",
    "empty rows": CLEAN.replace("0\n", "0\n\n"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "units row": f"Time,ii,v1\ns,MV,mv\n{BODY}",
    "rdsamp": f"'Elapsed time','II','V1'\n'seconds','mV','mV'\n{BODY}",
    "upper case": CLEAN.upper(),
    "suffixes": f"time_s,Lead II_mV,ECG V1 [mV]\n{BODY}",
    "savetxt": f"# {CLEAN}".replace(",", " "),
    "unnamed time": f",II/mV,V1/mV\n{BODY}",
    "row numbers": f",{HEADER}\n" + lines(enumerate(BODY.split()), "{},{}"),
    "clock": f"{HEADER}\n" + re.sub(r"(?m)^0", "23:59:59", BODY),
    "stated above": f"Sampling rate: 500 Hz\nUnit: mV\nII,V1\n{UNTIMED}",
    "elapsed days": f"{HEADER}\n" + re.sub(r"(?m)^0", "0 days 00:00:00", BODY),
    "index saved twice": f"Unnamed: 0,{HEADER.partition(',')[2]}\n{BODY}",
    "row numbers without a header cell": "fs 500 Hz\nII/mV,V1/mV\n" + lines(enumerate(UNTIMED.split(), 1), "{},{}"),
    "romance names": CLEAN.replace("II", "DII"),
    "minus signs": CLEAN.replace("-", "\u2212"),
    "remarks": CLEAN.replace("\n", ",ok\n").replace("ok", "note", 1),
    "footer": f"{CLEAN}End of export\n",
    "trigger": CLEAN.replace("\n", ",0\n").replace(",0\n", ",sync\n", 1),
    "leads in rows": "fs = 500\n"
    + "\n".join(f"{n} (uV),{','.join(map(str, v))}" for n, v in zip(("II", "V1"), STORED, strict=True)),
}


@pytest.mark.parametrize("content", VARIANTS.values(), ids=VARIANTS)
def test_each_way_of_saving_gives_the_same_recording(tmp_path, content):
    recording = read_file(saved(tmp_path / "ecg.csv", content))
    assert (recording.fs, recording.leads) == (500, ("II", "V1"))
    assert_allclose(recording.read(), STORED, atol=1e-3)


def test_what_is_unknown_is_asked_for_with_a_preview(tmp_path):
    path = saved(tmp_path / "ecg.txt", UNTIMED)
    with pytest.raises(MissingFacts, match=r"--fs .*--unit .*--leads \(2 ") as raised:
        read_file(path)
    assert raised.value.missing == ("fs", "unit", "leads")
    assert raised.value.preview.rows[0] == UNTIMED.split()[0]
    assert_allclose(raised.value.preview.samples, STORED / 1000, atol=1e-6)
    with pytest.raises(MissingFacts, match="--leads names 1"):
        read_file(path, fs=250, unit="mV", leads=["II"])
    with pytest.raises(AtriascopeError, match="not a unit of voltage"):
        read_file(path, fs=250, unit="cm", leads=["II", "V1"])
    recording = read_file(path, fs=250, unit="2.5mV", leads=["avf", "x"])
    assert (recording.fs, recording.leads) == (250, ("aVF", "X"))
    assert_allclose(recording.read(), 2.5 * STORED, atol=1e-3)


def test_options_do_not_silently_overrule_the_file(tmp_path):
    recording = read_file(saved(tmp_path / "ecg.csv", CLEAN), fs=1000, unit="uV", leads=["X", "Y"])
    assert (recording.fs, recording.leads) == (500, ("II", "V1"))
    assert_allclose(recording.read(), STORED, atol=1e-3)
    assert sorted(re.findall(r"--\w+", " ".join(recording.warnings))) == ["--fs", "--leads", "--unit"]


@pytest.mark.parametrize("fs", [128, 257, 360, 700, 977, 2000])
def test_times_rounded_to_the_millisecond_give_the_rate(tmp_path, fs):
    recording = read_file(saved(tmp_path / "ecg.csv", timed(100 + np.arange(5000) / fs)))
    assert (recording.fs, recording.samples) == (fs, 5000)


def test_skipped_times_and_empty_cells_are_gaps(tmp_path):
    text = timed(np.delete(np.arange(300), np.s_[100:200]) / 250)
    recording = read_file(saved(tmp_path / "ecg.csv", re.sub(r"0\.020,.*", "0.020,", text)))
    assert recording.fs == 250
    assert np.flatnonzero(np.isnan(recording.read())).tolist() == [5, *range(100, 200)]


@pytest.mark.parametrize(
    "text", [timed(np.arange(200) ** 1.5 / 250), "time,II (uV)\n" + lines(enumerate(STORED[0]), "{},{}")]
)
def test_uneven_times_and_steps_of_one_give_no_rate(tmp_path, text):
    with pytest.raises(MissingFacts, match="--fs"):
        read_file(saved(tmp_path / "ecg.csv", text))
    assert read_file(tmp_path / "ecg.csv", fs=100).samples == 200


@pytest.mark.parametrize("line", [2, 3, 150])
@pytest.mark.parametrize("row", ["{},oops,0.1", "{},#DIV/0!,0.1", "{},0.1", "{},0,1,0.2"])
def test_a_bad_row_is_named_by_its_line(tmp_path, line, row):
    rows = CLEAN.split("\n")
    rows[line - 1] = row.format(rows[line - 1].split(",")[0])
    with pytest.raises(AtriascopeError, match=f"Line {line} of"):
        read_file(saved(tmp_path / "ecg.csv", "\n".join(rows)))


def test_long_lines_of_one_lead_each_are_all_read(tmp_path):
    stored = counts(12, 20_000)
    np.savetxt(tmp_path / "ecg.txt", stored, "%d")
    assert_allclose(read_file(tmp_path / "ecg.txt", fs=500, unit="uV", leads=list("ABCDEFGHJKLM")).read(), stored)


def test_a_table_that_starts_with_a_gap(tmp_path):
    stored = counts(2, 600).astype(float)
    stored[0, :3] = stored[1, :500] = stored[:, 300:450] = np.nan
    np.savetxt(tmp_path / "ecg.txt", stored.T)
    assert_allclose(read_file(tmp_path / "ecg.txt", fs=500, unit="uV", leads=["I", "II"]).read(), stored)


def test_a_watch_export_states_its_facts_above_a_single_column(tmp_path):
    above = 'Name,Patient 4711\nDevice,"Watch5,4"\nSample Rate,512 hertz\n,\nLead,Lead I\nUnit,µV\n,\n'
    recording = read_file(saved(tmp_path / "ecg.csv", above + lines(STORED[0] / 4)))
    assert (recording.fs, recording.leads) == (512, ("I",))
    assert_allclose(recording.read()[0], STORED[0] / 4)


def test_a_title_above_a_single_column_is_no_lead_name(tmp_path):
    with pytest.raises(MissingFacts, match="--leads"):
        read_file(saved(tmp_path / "ecg.txt", "Patient 4711\n" + lines(STORED[0])), fs=500, unit="uV")


def test_a_title_goes_to_the_identifiers(tmp_path):
    recording = read_file(saved(tmp_path / "ecg.csv", f"Patient 4711\n{CLEAN}"))
    assert (recording.name, recording.identifiers) == ("ecg", {"title": "Patient 4711"})


RR_MS = np.random.default_rng(0).integers(600, 1200, 60)
RR_LISTS = {
    "ms": lines(RR_MS),
    "s": lines(RR_MS / 1000),
    "decimal commas": lines(RR_MS / 1000, "{:.3f}").replace(".", ","),
    "header": "RR (ms)\n" + lines(RR_MS),
    "header and decimal commas": "RR\n" + lines(RR_MS / 1000).replace(".", ","),
    "thousands points": "RR;\n" + lines(RR_MS, "{:,};").replace(",", "."),
    "thousands blanks": lines(RR_MS, "{:,}").replace(",", "\u00a0"),
    "pandas": pd.Series(RR_MS).to_csv(),
    "pandas without index": pd.Series(RR_MS).to_csv(index=False),
    "ann2rr": lines(zip(np.cumsum(RR_MS) / 1000, RR_MS / 1000, strict=True), "{:.3f}\t{:.3f}"),
    "with times": "time (s),rr_ms\n" + lines(zip(np.cumsum(RR_MS) / 1000, RR_MS, strict=True), "{},{:.0f}"),
}


@pytest.mark.parametrize("content", RR_LISTS.values(), ids=RR_LISTS)
def test_rr_lists_give_beats_and_no_leads(tmp_path, content):
    recording = read_file(saved(tmp_path / "rr.txt", content))
    assert (recording.leads, recording.fs, recording.beat_list.codes) == ((), 1000, "N" * 61)
    assert_allclose(recording.beat_list.times_ms, np.append(0, np.cumsum(RR_MS)))
    assert bool(recording.warnings) == ("ms" not in content)


def test_an_impossible_interval_is_named(tmp_path):
    with pytest.raises(AtriascopeError, match=r"RR interval 61 of rr\.txt is 0"):
        read_file(saved(tmp_path / "rr.txt", lines([*RR_MS, 0])), unit="ms")


def test_an_ecg_in_raw_counts_is_not_taken_for_intervals(tmp_path):
    ecg = 1000 + 200 * np.exp(-(((np.arange(3000) % 300 - 150) / 4) ** 2)) + np.random.default_rng(0).normal(0, 1, 3000)
    with pytest.raises(MissingFacts, match="--unit ms") as raised:
        read_file(saved(tmp_path / "ecg.txt", lines(ecg.astype(int))))
    assert raised.value.preview.may_be_intervals


@pytest.mark.parametrize(
    ("line", "fs"),
    [
        ("Sampling rate: 1,000 Hz", 1000),
        ("Abtastrate: 1.000 Hz", 1000),
        ("Sample rate: 2 000 Hz", 2000),
        ("Sample rate: 500.000 Hz", 500),
        ("Sample rate: 128,5 Hz", 128.5),
        ("Sample rate (kHz): 1.000", 1000),
        ("Sampling rate: 2 ms", 500),
        ("fs = 5.000000e+02", 500),
        ("fs,500,500", 500),
    ],
)
def test_the_rate_as_people_state_it(tmp_path, line, fs):
    assert read_file(saved(tmp_path / "ecg.csv", f"{line}\nII (mV),V1 (mV)\n{UNTIMED}")).fs == fs


def test_a_stated_rate_that_the_times_contradict_is_asked_about(tmp_path):
    path = saved(tmp_path / "ecg.csv", f"Sampling rate: 1000 Hz\n{CLEAN}")
    with pytest.raises(MissingFacts, match=r"1000 Hz, but its times give 500 Hz.*--fs"):
        read_file(path)
    assert read_file(path, fs=500).fs == 500


@pytest.mark.parametrize("index", [False, True])
def test_the_numbers_that_pandas_gives_to_columns_are_no_samples(tmp_path, index):
    path = saved(tmp_path / "ecg.csv", pd.DataFrame(STORED.T / 1000).to_csv(index=index))
    assert_allclose(read_file(path, fs=500, unit="mV", leads=np.array(["I", "II"])).read(), STORED, atol=1e-3)


def test_a_transposed_frame_with_times(tmp_path):
    frame = pd.DataFrame(STORED, ["II", "V1"], np.arange(200) / 500)
    recording = read_file(saved(tmp_path / "ecg.csv", frame.to_csv()), unit="uV")
    assert (recording.fs, recording.leads) == (500, ("II", "V1"))
    assert_allclose(recording.read(), STORED)


def test_a_gap_that_pandas_writes_as_empty_rows_is_not_closed_silently(tmp_path):
    frame = pd.DataFrame(STORED.T * 1.0, columns=["II", "V1"])
    frame.iloc[50:60] = np.nan
    (warning,) = read_file(saved(tmp_path / "ecg.csv", frame.to_csv(index=False)), fs=500, unit="uV").warnings
    assert "line 52" in warning


def test_a_wrong_time_is_named_and_not_filled_with_gigabytes_of_gap(tmp_path):
    with pytest.raises(MissingFacts, match="leaps at data row 101"):
        read_file(saved(tmp_path / "ecg.csv", timed(np.arange(200) / 500 + 4e5 * (np.arange(200) >= 100))))
