"""The QoS problems (7) and (37), by the core's two methods."""

import networks
import numpy as np
import pytest
import reference

import fairlink as fl

pytestmark = pytest.mark.parametrize("method", ["auto", "fp"])
PAIR = {"gains": [[1, 0.1], [0.1, 1]], "noise": 1}


def test_the_powers_solve_the_linear_system_of_their_association(method):
    rng = np.random.default_rng(0)
    arrays = networks.ordinary(rng, 4, 7)
    targets = fl.max_min(arrays.network()).value * rng.uniform(0.3, 1, 7)
    solution = fl.min_power(arrays.network(), targets, method=method)
    gains = arrays.gains[solution.association]
    system = np.diag(gains.diagonal() * (1 + 1 / targets)) - gains
    expected = np.linalg.solve(system, arrays.noise[solution.association])
    np.testing.assert_allclose(solution.power, expected, rtol=1e-7)
    assert (solution.sinr >= targets).all()
    assert not solution.short.any()
    reference.check_solution(arrays, solution, target=targets)


def test_only_the_user_without_enough_budget_falls_short(method):
    solution = fl.min_power(fl.Network.from_gains(**PAIR, budget=[10, 2]), 2, method=method)
    assert solution.status == "infeasible"
    assert solution.short.tolist() == [False, True]
    assert solution.power.tolist() == pytest.approx([2 * (1 + 0.1 * 2), 2])
    assert solution.upper_bound < 1
    assert "1 short of target" in repr(solution)


def test_the_total_power_decides(method):
    network = fl.Network.from_gains(**PAIR, budget=10)
    assert fl.min_power(network, 2, method=method, total_power=5.001).status == "optimal"
    solution = fl.min_power(network, 2, method=method, total_power=4.999)
    assert solution.status == "infeasible"
    assert solution.short.all()
    assert solution.power.sum() == pytest.approx(4.999)


def test_a_target_exactly_at_the_optimum_is_feasible(method):
    solution = fl.min_power(fl.Network.from_gains(**PAIR, budget=10), 5, method=method)
    assert solution.status == "optimal"
    assert solution.power.tolist() == pytest.approx([10, 10])


def test_a_miss_far_smaller_than_tol_is_still_proven(method):
    network = fl.Network.from_gains(**PAIR, budget=10)
    assert fl.min_power(network, 5 * (1 + 2e-8), method=method).status == "infeasible"


def test_a_target_for_an_unheard_user_is_infeasible_unless_it_is_zero(method):
    network = fl.Network.from_gains([[1, 0]], noise=1, budget=10)
    solution = fl.min_power(network, 2, method=method)
    assert (solution.status, solution.short.tolist()) == ("infeasible", [False, True])
    assert fl.min_power(network, [0, 2], method=method).status == "infeasible"
    with pytest.warns(fl.UnheardUsersWarning):
        solution = fl.min_power(network, [2, 0], method=method)
    assert solution.status == "optimal"
    assert solution.power.tolist() == pytest.approx([2, 0])


@pytest.mark.parametrize("factor", [0.999, 1.001])
def test_an_iteration_limit_is_no_verdict(method, factor):
    network = fl.scenarios.hetnet(4, 30, snr_db=30, seed=0)
    target = factor * fl.max_min(network).value
    with pytest.warns(fl.NotOptimalWarning):
        solution = fl.min_power(network, target, method=method, max_iterations=3)
    assert (solution.status, solution.iterations) == ("iteration_limit", 3)


@pytest.mark.parametrize(("factor", "status"), [(0.99, "optimal"), (1.01, "infeasible")])
def test_a_large_network(method, factor, status):
    network = fl.scenarios.hetnet(100, 700, snr_db=35, seed=0)
    target = factor * fl.max_min(network).value
    solution = fl.min_power(network, target, method=method)
    assert solution.status == status
    arrays = reference.Arrays(1.0, network.budget, gains=network.gains)
    reference.check_solution(arrays, solution, target=target)


def test_far_too_much_power_is_not_called_optimal_though_it_is_on_target(method):
    network = fl.Network.from_gains(**PAIR, budget=1e9)
    options = {"method": method, "tol": 0.01, "initial_power": [1e9, 1e9]}
    with pytest.warns(fl.NotOptimalWarning):
        assert fl.min_power(network, 9.95, max_iterations=2, **options).status == "iteration_limit"
    assert fl.min_power(network, 9.95, **options).power[0] == pytest.approx(1990, rel=0.01)
