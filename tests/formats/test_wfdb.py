import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

from atriascope.errors import AtriascopeError
from atriascope.formats.read import read_beat_annotations, read_file, source_files
from format_samples import counts, saved, wfdb_record


def written(folder, name, stored, fmt="16", leads=("i", "ii", "v1")):
    each = [[value] * len(leads) for value in (fmt, 200, 3)]
    wfdb.wrsamp(
        name, 360, ["mV"] * len(leads), list(leads), d_signal=stored.T, fmt=each[0], adc_gain=each[1], baseline=each[2],
        write_dir=str(folder),
    )  # fmt: skip
    return folder / name


@pytest.mark.parametrize(("fmt", "bits"), [("16", 16), ("212", 12), ("24", 24), ("32", 32), ("80", 8), ("516", 16)])
def test_each_format_that_wfdb_writes_with_invalid_samples(tmp_path, fmt, bits):
    stored = counts(3, 101).clip(-127, 127)
    stored[:, 0] = [1 - 2 ** (bits - 1), 2 ** (bits - 1) - 1, -1]
    stored[1, 20:25] = -(2 ** (bits - 1))
    expected = (stored - 3) * 5.0
    expected[1, 20:25] = np.nan
    recording = read_file(written(tmp_path, "rec", stored, fmt))
    assert (recording.fs, recording.leads) == (360, ("I", "II", "V1"))
    for start, stop in [(0, 101), (1, 2), (7, 30), (100, 101)]:
        assert_allclose(recording.read(start, stop), expected[:, start:stop], rtol=1e-6)


@pytest.mark.parametrize(
    ("fmt", "encode"),
    [
        (61, lambda values: values.astype(">i2")),
        (160, lambda values: (values + 32768).astype("<u2")),
        (8, lambda values: np.diff(values, prepend=0).astype("i1")),
    ],
)
def test_formats_that_wfdb_does_not_write(tmp_path, fmt, encode):
    stored = counts(1)
    saved(tmp_path / "r.dat", b"skip" + encode(stored).tobytes())
    recording = read_file(saved(tmp_path / "r.hea", f"r 1 100 200\nr.dat {fmt}+4 2/uV 12 0 0 0 0 II"))
    assert_array_equal(recording.read(50, 90), stored[:, 50:90] / 2)


@pytest.mark.parametrize(("fmt", "packed"), [(310, b"\x02\x18\xfe\x07"), (311, b"\x01\xfc\x3f\x00")])
def test_three_samples_of_ten_bits_in_four_bytes(tmp_path, fmt, packed):
    saved(tmp_path / "r.dat", packed * 4)
    recording = read_file(saved(tmp_path / "r.hea", f"r 1 100 12\nr.dat {fmt} 1/uV 10 0 0 0 0 II"))
    assert_allclose(recording.read(3, 9)[0], [1, -1, 3] * 2)


def test_slower_and_skewed_signals_and_ones_that_are_no_ecg(tmp_path):
    ramp = np.arange(100)
    saved(
        tmp_path / "r.dat", np.column_stack([2 * ramp, 2 * ramp + 1, ramp * 0, 10 * ramp, ramp]).astype("<i2").tobytes()
    )
    lines = ["r 4 100 100", "r.dat 16x2 1/uV 16 0 0 0 0 I", "r.dat 16 1/mmHg 16 0 0 0 0 ABP"]
    lines += ["r.dat 16 1/uV 16 0 0 0 0 II", "r.dat 16:3 1/uV 16 0 0 0 0 III"]
    recording = read_file(saved(tmp_path / "r.hea", "\n".join(lines)))
    assert (recording.fs, recording.samples, recording.leads) == (200, 200, ("I", "II", "III"))
    fast = np.arange(11, 150)
    assert_allclose(recording.read(11, 150), [fast, 5 * fast, fast / 2 + 3])
    assert np.isnan(recording.read(195, 200)[2]).all()
    assert "ABP (mmHg)" in recording.warnings[0]
    assert "II (100 Hz)" in recording.warnings[1]


def test_segments_of_varying_layout_with_a_gap(tmp_path):
    stored = counts(3, 50)
    written(tmp_path, "a", stored[:2], leads=("ii", "v1"))
    written(tmp_path, "b", stored[2:], leads=("v1",))
    saved(tmp_path / "m_0.hea", "m_0 2 360 0\n~ 0 200/mV 16 0 0 0 0 ii\n~ 0 200/mV 16 0 0 0 0 v1\n")
    header = saved(tmp_path / "m.hea", "m/4 2 360 120\nm_0 0\na 50\n~ 20\nb 50\n")
    expected = wfdb.rdrecord(str(tmp_path / "m")).p_signal.T * 1000
    for start, stop in [(0, 120), (49, 71), (55, 60), (70, 119)]:
        assert_allclose(read_file(header).read(start, stop), expected[:, start:stop])
    assert {file.name for file in source_files(header)} == {"m.hea", "m_0.hea", "a.hea", "a.dat", "b.hea", "b.dat"}


@pytest.mark.parametrize("name", ["v1.2", "v1.2.hea", "v1.2.dat"])
def test_a_record_is_named_by_stem_header_or_signal_file(tmp_path, name):
    wfdb_record(tmp_path, counts(2), "v1.2")
    wfdb_record(tmp_path, counts(2, 10), "v1")
    recording = read_file(tmp_path / name)
    assert (recording.name, recording.samples, recording.identifiers) == ("v1.2", 200, {"age": "57"})


def test_a_short_signal_file_is_read_and_a_vanished_one_is_reported(tmp_path):
    header, signal = wfdb_record(tmp_path, counts(2)), tmp_path / "rec.dat"
    whole = read_file(header)
    saved(signal, signal.read_bytes()[:402])
    assert read_file(header).samples == 100
    assert "0.2 s of signal where its header says 0.4 s" in read_file(header).warnings[0]
    with pytest.raises(AtriascopeError, match="become shorter"):
        whole.read()
    signal.unlink()
    with pytest.raises(AtriascopeError, match="is not there"):
        whole.read()
    with pytest.raises(AtriascopeError, match=r"rec\.dat, which rec\.hea names, is missing"):
        read_file(header)


def test_a_header_names_files_in_its_own_folder_only(tmp_path):
    wfdb_record(tmp_path, counts(2))
    (tmp_path / "inner").mkdir()
    with pytest.raises(AtriascopeError, match="is missing"):
        read_file(saved(tmp_path / "inner" / "r.hea", "r 1 500 200\n../rec.dat 16"))


@pytest.mark.parametrize("fs", [None, 1000])
def test_annotations_give_beats_without_a_signal_file(tmp_path, fs):
    saved(tmp_path / "r.hea", "r 0 250 1000000")
    samples, symbols = np.array([10, 20, 300, 5000, 5001, 900_000]), ["+", "N", "V", "~", "A", "/"]
    wfdb.wrann("r", "atr", samples, symbols, aux_note=["(AFIB", *[""] * 5], fs=fs, write_dir=str(tmp_path))
    recording = read_beat_annotations(tmp_path / "r", "atr")
    assert (recording.leads, recording.fs, recording.duration_s, recording.beat_list.codes) == ((), 1000, 4000, "NVA/")
    assert_array_equal(recording.beat_list.times_ms, samples[[1, 2, 4, 5]] * 1000 / (fs or 250))
    with pytest.raises(AtriascopeError, match="no annotation file"):
        read_beat_annotations(tmp_path / "r.hea", "qrs")


@pytest.mark.parametrize("name", ["ptbdb/s0010_re", "mitdb/100", "qtdb/sel100", "cpsc2021/data_101_6", "aftdb/n01"])
def test_real_records_equal_wfdb(data, name):
    assert_allclose(read_file(data / name).read(), wfdb.rdrecord(str(data / name)).p_signal.T * 1000, atol=0.01)


def test_volts_with_the_gain_that_wfdb_chooses_for_32_bits(tmp_path):
    stored = counts(1)
    wfdb.wrsamp("volts", 500, ["V"], ["II"], stored.T / 1e6, fmt=["32"], write_dir=str(tmp_path))
    assert_allclose(read_file(tmp_path / "volts").read(), stored, atol=1e-3)
