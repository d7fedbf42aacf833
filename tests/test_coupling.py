"""Statistical SINR terms."""

import networks
import numpy as np
import pytest
import reference

import fairlink as fl


def test_the_row_is_the_victim():
    network = fl.Network.from_coupling([2, 3], [[0.1, 0.4], [0, 0.2]], noise=[1, 2], budget=9)
    expected = [2 * 5 / (0.1 * 5 + 0.4 * 7 + 1), 3 * 7 / (0.2 * 7 + 2)]
    assert fl.sinr(network, [5, 7]).tolist() == pytest.approx(expected)


def test_a_pair_that_takes_the_plain_iteration_a_million_steps():
    network = fl.Network.from_coupling([1, 1], [[0, 0.4], [0.1, 0]], noise=1e-6, budget=1)
    solution = fl.max_min(network)
    assert solution.status == "optimal"
    assert solution.iterations < 100
    # With p0 = 1: 1 / value = 0.4 p1 + noise and p1 = value (0.1 + noise).
    assert solution.value == pytest.approx(max(np.roots([0.4 * 0.100001, 1e-6, -1])), rel=1e-6)
    assert solution.receivers is None
    assert solution.association.tolist() == [0, 1]


def test_a_user_without_signal_is_left_out():
    network = fl.Network.from_coupling([1, 0], [[0.5, 9], [9, 9]], noise=1, budget=2)
    with pytest.warns(fl.UnheardUsersWarning, match="user 1:"):
        solution = fl.max_min(network)
    assert solution.sinr.tolist() == pytest.approx([1, 0])


@pytest.mark.parametrize("sparse", [False, True])
def test_a_large_network(sparse):
    rng = np.random.default_rng(0)
    arrays = networks.coupling(rng, 600)
    arrays.gains = 1e3 * networks.town(rng, 600, 600)
    reference.check_solution(arrays, fl.max_min(arrays.network(sparse)))


@pytest.mark.parametrize("option", [{"allowed": np.eye(2)}, {"association": [1, 0]}])
def test_a_choice_of_station_is_refused(option):
    network = fl.Network.from_coupling([1, 1], np.eye(2), noise=1, budget=1)
    with pytest.raises(ValueError, match="no choice of station"):
        fl.max_min(network, **option)
