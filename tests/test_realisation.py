import numpy as np
import pytest
from scipy import signal

from atriascope import AtriascopeError
from atriascope.realisation import hankel_singular_values, realise

POLES = np.array([0.98 * np.exp(0.05j), 0.98 * np.exp(-0.05j), 0.95 * np.exp(0.3j), 0.95 * np.exp(-0.3j), 0.8])
DENOMINATOR = np.poly(POLES).real
NUMERATORS = np.random.default_rng(0).normal(size=(3, 6))
RESPONSE = np.array([signal.lfilter(row, DENOMINATOR, signal.unit_impulse(120)) for row in NUMERATORS])


def test_recovers_a_known_system():
    system = realise(RESPONSE, 5)
    np.testing.assert_allclose(system.poles, POLES, atol=1e-9)
    np.testing.assert_allclose(system.impulse_response(120), RESPONSE, atol=1e-7)
    numerators, denominator = system.transfer_functions()
    np.testing.assert_allclose(denominator, DENOMINATOR, atol=1e-8)
    np.testing.assert_allclose(numerators, NUMERATORS, atol=1e-7)


def test_singular_values_drop_at_the_true_order():
    values = hankel_singular_values(RESPONSE)
    assert values[5] < 1e-8 * values[4]


def test_several_inputs():
    rng = np.random.default_rng(0)
    known = signal.tf2ss([1], DENOMINATOR)[0], rng.normal(size=(5, 2)), rng.normal(size=(3, 5)), np.ones((3, 2)), 1
    response = np.transpose(signal.dimpulse(known, n=120)[1], (2, 0, 1))
    system = realise(response, 5)
    np.testing.assert_allclose(system.poles, POLES, atol=1e-9)
    np.testing.assert_allclose(system.impulse_response(120, 1), response[:, 1], atol=1e-6)


@pytest.mark.parametrize(
    ("response", "order", "words"),
    [
        (RESPONSE, 0, "at least 1"),
        (RESPONSE[:, :9], 5, "order 4 at most"),
        (0.9 ** np.arange(40), 3, "singular"),
        (np.zeros((2, 40)), 2, "flat"),
        (np.full((2, 40), np.nan), 2, "gaps"),
        (np.ones(2), 1, "3 samples"),
    ],
)
def test_what_cannot_be_realised_says_why(response, order, words):
    with pytest.raises(AtriascopeError, match=words):
        realise(response, order)
