from datetime import datetime

import numpy as np
import pydicom
import pytest
from numpy.testing import assert_allclose

import format_samples as make
from atriascope.errors import AtriascopeError
from atriascope.formats.read import read_file
from format_samples import TWELVE, counts, saved

WHEN = datetime(2021, 2, 3, 10, 20, 30)


def check(recording, fs, leads, uv):
    assert (recording.fs, recording.leads) == (fs, leads)
    assert recording.read().dtype == np.float32
    assert_allclose(recording.read(), uv, atol=1e-3)
    assert_allclose(recording.read(31, 77), np.asarray(uv)[:, 31:77], atol=1e-3)


def check_patient(recording):
    assert "4711" in recording.identifiers.values()
    assert "4711" not in repr(recording).replace(str(recording.path), "")
    assert recording.start_time == WHEN


def test_muse_completes_eight_leads_of_the_rhythm_strip(tmp_path):
    stored = counts(8)
    recording = read_file(saved(tmp_path / "ecg", make.muse(stored)))
    one, two = stored[:2]
    limbs = [one, two, two - one, -(one + two) / 2, one - two / 2, two - one / 2]
    check(recording, 500, TWELVE, np.vstack([limbs, stored[2:]]) * 4.88)
    check_patient(recording)
    assert (recording.identifiers["name"], recording.warnings) == ("Pätient", ())


def test_muse_warns_of_a_wrong_checksum(tmp_path):
    path = saved(tmp_path / "ecg.xml", make.muse(counts(8)).replace(b"<LeadDataCRC32>", b"<LeadDataCRC32>1"))
    assert "checksum" in read_file(path).warnings[0]


def test_aecg_has_origin_and_scale_and_skips_the_derived_beat(tmp_path):
    stored = counts(2)
    recording = read_file(saved(tmp_path / "ecg", make.aecg((0, {"II": stored[0], "aVF": stored[1]}))))
    check(recording, 500, ("II", "aVF"), 10 + 2.5 * stored)
    check_patient(recording)


def test_aecg_leads_recorded_in_turns_keep_their_times(tmp_path):
    stored = counts(2, 100)
    recording = read_file(saved(tmp_path / "ecg", make.aecg((0, {"I": stored[0]}), (0.2, {"V1": stored[1]}))))
    expected = np.full((2, 200), np.nan)
    expected[0, :100], expected[1, 100:] = 10 + 2.5 * stored
    check(recording, 500, ("I", "V1"), expected)


@pytest.mark.parametrize("compressed", [True, False])
def test_philips_loses_its_calibration_pulse(tmp_path, compressed):
    stored = counts(12, 1500)
    recording = read_file(saved(tmp_path / "ecg", make.philips(stored, compressed)))
    check(recording, 500, TWELVE, 5 * stored)
    check_patient(recording)


@pytest.mark.parametrize("huffman", [False, True, "own table"])
@pytest.mark.parametrize("differences", [0, 1, 2])
@pytest.mark.parametrize("beat", [None, counts(3, 20, seed=1) * 30])
def test_scp_in_each_encoding(tmp_path, huffman, differences, beat):
    stored = counts(3) * [[1], [9], [40]]
    recording = read_file(saved(tmp_path / "ecg", make.scp(stored, huffman, differences, beat)))
    check(recording, 500, ("I", "II", "V1"), 2.5 * stored)
    check_patient(recording)
    assert recording.warnings == ()


def test_scp_refuses_thinned_out_samples(tmp_path):
    with pytest.raises(AtriascopeError, match="bimodal"):
        read_file(saved(tmp_path / "ecg", make.scp(counts(3), beat=counts(3, 20), interval_us=8000)))


def test_dicom_has_sensitivity_correction_and_baseline_and_skips_the_median_beat(tmp_path):
    stored = counts(2)
    recording = read_file(make.dicom(tmp_path / "ecg", stored))
    check(recording, 500, ("II", "aVR"), 2.5 * stored + 100)
    check_patient(recording)


def test_ishne_shorter_than_its_header_says_and_with_a_lead_fault(tmp_path):
    stored = counts(3)
    stored[1, 40:50] = -32768
    recording = read_file(saved(tmp_path / "ecg", make.ishne(stored, promised=17_280_000) + b"\1"))
    check(recording, 200, ("X", "aVR", "Channel 3"), np.where(stored == -32768, np.nan, 2.5 * stored))
    check_patient(recording)
    assert "holds 1 s of signal where its header says 86400 s" in recording.warnings[0]


def test_bard_scales_each_channel_by_its_range(tmp_path):
    stored = counts(2)
    recording = read_file(saved(tmp_path / "study.txt", make.bard(stored)))
    check(recording, 1000, ("I", "CS 1-2"), stored * [[5000], [10_000]] / 32768)


@pytest.mark.parametrize("suffix", [".txt", ".inf"])
def test_prucka_opens_by_either_file_and_leaves_out_the_pressure(tmp_path, suffix):
    stored = counts(3)
    recording = read_file(make.prucka(tmp_path, stored).with_suffix(suffix))
    check(recording, 977, ("aVR", "ABL d"), stored[[0, 2]])
    check_patient(recording)
    assert "P1 ART" in recording.warnings[0]


@pytest.mark.parametrize(
    ("file", "fs", "samples"),
    [
        ("aecg/hl7aecg-Example2.xml", 1000, 10_000),
        ("dicom/waveform_ecg.dcm", 1000, 10_000),
        ("ishne/ECG_P28.01.ecg", 1000, 95_573),
        ("muse/example1.xml", 500, 5000),
        ("philips/2020-5-18_15-48-11.xml", 500, 5300),
        ("philips/3191723_ZZDEMOPTONLY_1-04_orig.xml", 500, 5300),
        ("prucka/prucka.txt", 977, 4027),
        ("scp/0000050.ECG.scp", 800, 32_767),
    ],
)
def test_real_files_obey_einthoven_at_the_size_of_an_ecg(data, file, fs, samples):
    recording = read_file(data / "formats" / file)
    assert (recording.fs, recording.samples, recording.leads[:12]) == (fs, samples, TWELVE)
    one, two, three = recording.read()[:3]
    assert np.std(two - one - three) < 10
    assert 1000 < np.ptp(two) < 4000


def test_the_scp_and_the_edf_of_one_recording_differ_only_in_gain(data):
    scp = read_file(data / "formats/scp/0000050.ECG.scp").read()[:6]
    edf = read_file(data / "formats/edf/0000050.ECG.edf").read(0, scp.shape[1])[:6]
    assert_allclose(edf, (scp / 5 + 0.5) * 2e6 / 65_535, atol=0.01)


def test_big_endian_dicom(tmp_path):
    little = read_file(make.dicom(tmp_path / "little.dcm", counts(2)))
    dataset = pydicom.dcmread(tmp_path / "little.dcm")
    for group in dataset.WaveformSequence:
        for element in (element for element in group if isinstance(element.value, bytes)):
            element.VR, element.value = "OW", np.frombuffer(element.value, "<i2").byteswap().tobytes()
    list(dataset.iterall())
    dataset.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRBigEndian
    pydicom.dcmwrite(tmp_path / "big.dcm", dataset, little_endian=False, implicit_vr=False, force_encoding=True)
    np.testing.assert_array_equal(read_file(tmp_path / "big.dcm").read(), little.read())
