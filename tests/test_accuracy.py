"""Reported SINRs against 60-digit arithmetic."""

import networks
import numpy as np
import pytest
from reference import Arrays, exact_sinr, sinr_with_receivers

import fairlink as fl

# Antennas, users, and whether the users are nearly parallel.
SHAPES = [
    (None, 2, False),
    (None, 5, False),
    (4, 3, False),
    (2, 5, False),
    (4, 3, True),
    (10, 3, True),
]


@pytest.mark.parametrize(("antennas", "users", "parallel"), SHAPES)
@pytest.mark.parametrize("snr_db", range(-100, 121, 20))
def test_sinrs_hold_seven_digits(snr_db, antennas, users, parallel):
    rng = np.random.default_rng(snr_db + 100)
    gains = networks.decades(rng, -1, 0, (2, users))
    if antennas is None:
        # Links weak enough for the SINR to follow the SNR all the way up.
        gains[0, 1:] *= 1e-13
        gains[1, 0] *= 1e-13
        links = {"gains": gains}
    else:
        links = {"channels": networks.with_antennas(rng, gains, antennas, parallel)}
    arrays = Arrays(1.0, 10 ** (snr_db / 10), **links)
    network = arrays.network()

    solution = fl.max_min(network)
    truth = exact_sinr(arrays, solution.power, solution.association)
    np.testing.assert_allclose(solution.sinr, truth, rtol=1e-8)
    assert truth.max() <= truth.min() * (1 + 1e-6)
    if antennas is not None:
        np.testing.assert_allclose(sinr_with_receivers(arrays, solution), truth, rtol=1e-8)

    at_each = [exact_sinr(arrays, arrays.budget, [n] * users) for n in range(2)]
    np.testing.assert_allclose(fl.sinr(network, arrays.budget), np.max(at_each, axis=0), rtol=1e-8)
    np.testing.assert_allclose(fl.sinr(network, arrays.budget, [1] * users), at_each[1], rtol=1e-8)


def test_the_better_of_two_stations_wins_where_only_the_thirteenth_digit_tells():
    network = fl.Network.from_gains([[1.0], [1.001]], noise=1.0, budget=1e14)
    solution = fl.max_min(network)
    assert solution.association.tolist() == [1]
    assert solution.min_sinr == pytest.approx(1.001e14, rel=1e-12)


@pytest.mark.parametrize("antennas", [None, 3, 12])
def test_a_tolerance_of_1e_11_is_within_reach(antennas):
    arrays = networks.ordinary(np.random.default_rng(0), 3, 6, antennas)
    solution = fl.max_min(arrays.network(), tol=1e-11)
    truth = exact_sinr(arrays, solution.power, solution.association)
    assert solution.status == "optimal"
    assert truth.max() <= truth.min() * (1 + 1e-11)


def test_a_tolerance_below_rounding_is_never_called_optimal():
    arrays = networks.ordinary(np.random.default_rng(0), 3, 6)
    with pytest.warns(fl.NotOptimalWarning, match="stalled"):
        solution = fl.max_min(arrays.network(), tol=1e-17)
    assert solution.gap < 1e-12


def test_nulling_past_what_doubles_hold_is_never_called_optimal():
    rng = np.random.default_rng(0)
    channels = networks.with_antennas(rng, np.ones((1, 3)), 4, parallel=True)
    with pytest.warns(fl.NotOptimalWarning, match="stalled"):
        fl.max_min(fl.Network.from_channels(channels, noise=1.0, budget=1e30))
