import pytest

from cohort import make_study

study = pytest.fixture(make_study, name="study")
