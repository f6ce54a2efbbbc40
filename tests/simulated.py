"""Simulated recordings and sessions for tests."""

from collections import Counter

import numpy as np
import wfdb

import atriascope
from atriascope.simulate.sinus import sinus

THREE_SHAPES = ["type2"] * 9 + ["type3"] * 5 + ["type2"] * 2 + ["ectopic"] * 3


def three_groups():
    """A small session with three P groups."""
    return atriascope.open(sinus(50, fs=250, shapes=THREE_SHAPES, noise_uv=3).recording)


def write_wfdb(recording, folder, name="record"):
    """Written by the wfdb library, in steps of 0.5 µV."""
    count = len(recording.leads)
    folder.mkdir(parents=True, exist_ok=True)
    wfdb.wrsamp(
        name,
        recording.fs,
        ["mV"] * count,
        list(recording.leads),
        recording.read().T.astype(float) / 1000,
        fmt=["16"] * count,
        adc_gain=[2000] * count,
        baseline=[0] * count,
        write_dir=str(folder),
    )
    return folder / f"{name}.hea"


def shapes_by_group(simulation, analysis):
    """For each P group number, how many of its beats have each true shape."""
    assert len(analysis.beats) == len(simulation.shapes)
    shapes = np.array(simulation.shapes)
    return {n: Counter(shapes[analysis.p_numbers == n].tolist()) for n in range(1, len(analysis.p_groups) + 1)}


def assert_same(first, second, where="value"):
    """Deep equality of dataclasses, containers and arrays, to the last bit."""
    if hasattr(first, "__dataclass_fields__"):
        assert type(first) is type(second), where
        for name in first.__dataclass_fields__:
            assert_same(getattr(first, name), getattr(second, name), f"{where}.{name}")
    elif isinstance(first, dict):
        assert list(first) == list(second), where
        for key in first:
            assert_same(first[key], second[key], f"{where}[{key}]")
    elif isinstance(first, tuple | list):
        assert len(first) == len(second), where
        for index, pair in enumerate(zip(first, second, strict=True)):
            assert_same(*pair, f"{where}[{index}]")
    else:
        np.testing.assert_array_equal(first, second, err_msg=where)
