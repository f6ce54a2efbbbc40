import pytest

from simulated import three_groups


@pytest.fixture
def session():
    session = three_groups()
    session.reader = "Reader A"
    return session
