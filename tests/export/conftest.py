from dataclasses import replace
from datetime import datetime

import pytest

import atriascope
from atriascope.recording.names import STANDARD_LEADS
from atriascope.simulate.sinus import sinus


@pytest.fixture(scope="session")
def switching_truth():
    """40 beats of type 2, 20 of an ectopic shape, then type 2 again."""
    shapes = ["type2"] * 40 + ["ectopic"] * 20
    return sinus(62, fs=500, leads=STANDARD_LEADS, shapes=shapes, noise_uv=3)


@pytest.fixture(scope="session")
def saved_switching(switching_truth, tmp_path_factory):
    recording = replace(
        switching_truth.recording,
        name="Åsa $x$ <b>",
        identifiers={"name": "Secret Name", "id": "=1+1"},
        start_time=datetime(2001, 2, 3, 4, 5, 6),
    )
    session = atriascope.open(recording)
    session.keep_identifiers = True
    return session.save(tmp_path_factory.mktemp("export") / "switching.h5")


@pytest.fixture
def switching(saved_switching):
    """A fresh session in which Reader A has set the marks of group 1, 124 ms apart."""
    session = atriascope.open(saved_switching)
    session.reader = "Reader A"
    session.set_marks(session.analysis.p_groups[0].id, -172, -48)
    return session
