import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from atriascope.errors import AtriascopeError
from atriascope.formats import matrices
from atriascope.formats.read import read_file
from atriascope.formats.unknowns import MissingFacts
from format_samples import counts

STORED = counts(2)
FACTS = {"fs": 500, "unit": "uV", "leads": ["II", "V1"]}
CELLS = np.array(["ii", "v1"], object)


def check(recording):
    assert (recording.fs, recording.leads) == (500, ("II", "V1"))
    assert_allclose(recording.read(), STORED, atol=1e-3)
    assert_allclose(recording.read(20, 30), STORED[:, 20:30], atol=1e-3)


@pytest.fixture(params=["loaded", "on demand"])
def _either_way(request, monkeypatch):
    if request.param == "on demand":
        monkeypatch.setattr(matrices, "_LOADED_VALUES", 10)
        monkeypatch.setattr(matrices, "_HEAD_SAMPLES", 15)


def mat_7_3(path, fill):
    with h5py.File(path, "w", userblock_size=512) as file:
        fill(file)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


@pytest.mark.usefixtures("_either_way")
@pytest.mark.parametrize(
    "array",
    [STORED, STORED.T, STORED.T.copy().astype(">i2"), STORED[None].astype("f4"), np.c_[np.arange(200) / 500, STORED.T]],
)
def test_npy_in_any_orientation(tmp_path, array):
    np.save(tmp_path / "ecg.npy", array)
    with pytest.raises(MissingFacts, match="--unit"):
        read_file(tmp_path / "ecg.npy")
    check(read_file(tmp_path / "ecg.npy", **FACTS))


def test_npy_never_loads_a_pickle(tmp_path):
    np.save(tmp_path / "ecg.npy", np.array([{}, {}]))
    with pytest.raises(AtriascopeError, match="array of object"):
        read_file(tmp_path / "ecg.npy", **FACTS)


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize(
    "variables",
    [
        {"signal": STORED.T / 1000, "Fs": 500.0, "leads": CELLS, "unit": "mV"},
        {"val": STORED.astype(np.int16), "t": np.arange(200) / 500, "labels": ["II", "V1"], "units": "µV"},
        {"ecg": {"data": STORED * 1.0, "header": {"sampling_rate": 500, "channels": "II, V1", "unit": "uV"}}},
        {"II_uV": STORED[0], "V1_mV": STORED[1] / 1000, "fs": 500, "spectrum": np.ones(9000) * 1j, "empty": []},
    ],
)
def test_mat_5_as_scipy_writes_it(tmp_path, variables, compressed):
    savemat(tmp_path / "ecg.mat", variables, do_compression=compressed)
    check(read_file(tmp_path / "ecg.mat"))


def test_a_choice_among_matrices_is_told(tmp_path):
    savemat(tmp_path / "ecg.mat", {"filtered": np.ones((3, 200)), "ecg": STORED})
    recording = read_file(tmp_path / "ecg.mat", **FACTS)
    check(recording)
    assert recording.warnings == ("The variable ecg was read as the signal, not filtered.",)


@pytest.mark.usefixtures("_either_way")
def test_mat_7_3_with_a_cell_array_of_names(tmp_path):
    def fill(file):
        def text(name, value):
            dataset = file.create_dataset(name, data=np.array([[ord(letter)] for letter in value], "u2"))
            dataset.attrs["MATLAB_class"] = np.bytes_("char")
            return dataset.ref

        file["ecg/data"], file["ecg/fs"] = STORED / 1000, [[500.0]]
        text("ecg/unit", "mV")
        cells = [[text("#refs#/a", "II")], [text("#refs#/b", "V1")]]
        file.create_dataset("ecg/leads", data=cells, dtype=h5py.ref_dtype).attrs["MATLAB_class"] = np.bytes_("cell")

    check(read_file(mat_7_3(tmp_path / "ecg.mat", fill)))


def test_mat_7_3_follows_nothing_outside_the_file(tmp_path):
    mat_7_3(tmp_path / "other.mat", lambda file: file.create_dataset("signal", data=STORED))
    STORED.astype("<i2").tofile(tmp_path / "raw")

    def fill(file):
        file["linked"] = h5py.ExternalLink(str(tmp_path / "other.mat"), "signal")
        file.create_dataset("stored", STORED.shape, "<i2", external=[(str(tmp_path / "raw"), 0, 800)])

    with pytest.raises(AtriascopeError, match="no matrix of numbers"):
        read_file(mat_7_3(tmp_path / "ecg.mat", fill), **FACTS)


def test_mat_7_3_cannot_claim_terabytes(tmp_path):
    path = mat_7_3(tmp_path / "ecg.mat", lambda file: file.create_dataset("signal", (12, 10**11), "f8", chunks=True))
    with pytest.raises(AtriascopeError, match="far more than the file holds"):
        read_file(path, **FACTS)


@pytest.mark.parametrize(
    "variables",
    [
        {"freq": 50, "rate": 72, "ecg": STORED, "fs": [500, 500], "leads": CELLS, "unit": "uV"},
        {"notch": {"freq": 50}, "ecg": STORED, "tm": np.arange(200) / 500, "leads": CELLS, "unit": "uV"},
        {
            "belt": {"fs": 25, "unit": "V", "values": np.ones(100)},
            "ecg": {"data": STORED},
            "header": {"fs": 500, "leads": CELLS, "unit": "uV"},
        },
    ],
)
def test_other_rates_and_units_in_a_workspace_are_not_the_signal_s(tmp_path, variables):
    savemat(tmp_path / "ecg.mat", variables)
    check(read_file(tmp_path / "ecg.mat"))


def test_a_vaguely_named_rate_is_told_and_can_be_overruled(tmp_path):
    savemat(tmp_path / "ecg.mat", {"rate": 72, "ecg": STORED, "leads": CELLS, "unit": "uV"})
    assert "72 was taken for the sampling rate" in read_file(tmp_path / "ecg.mat").warnings[0]
    check(read_file(tmp_path / "ecg.mat", fs=500))
