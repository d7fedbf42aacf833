"""Networks on which the plain iteration stalls or sums cancel."""

import networks
import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from reference import Arrays, check_solution

import fairlink as fl

CASES = networks.hard_cases()


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_auto_finds_the_listed_optimum(name, sparse):
    arrays, optimum = CASES[name]
    solution = fl.max_min(arrays.network(sparse))
    assert solution.status == "optimal"
    assert solution.min_sinr == pytest.approx(optimum, rel=1e-6, abs=0)
    assert solution.iterations < 100
    check_solution(arrays, solution)


@pytest.mark.parametrize("kind", CASES)
def test_auto_solves_random_networks_of_each_kind(kind):
    for seed in range(40):
        arrays = networks.hard(np.random.default_rng(seed), kind)
        solution = fl.max_min(arrays.network())
        assert solution.status == "optimal"
        check_solution(arrays, solution)


def test_nfp_admits_that_it_hit_its_limit():
    arrays, optimum = CASES["two-users-60db"]
    with pytest.warns(fl.NotOptimalWarning, match="iteration_limit after 100000"):
        solution = fl.max_min(arrays.network(), method="nfp")
    assert solution.status == "iteration_limit"
    assert solution.value == pytest.approx(3.59, abs=0.01)
    assert solution.value < optimum < solution.upper_bound
    check_solution(arrays, solution)


@pytest.mark.parametrize("method", ["auto", "fp"])
@pytest.mark.parametrize("name", CASES)
def test_min_power_tells_either_side_of_the_optimum(name, method):
    arrays, optimum = CASES[name]
    for factor, status in ((0.999, "optimal"), (1.001, "infeasible")):
        solution = fl.min_power(arrays.network(), factor * optimum, method=method)
        assert solution.status == status
        check_solution(arrays, solution, target=factor * optimum)


def _in_a_corner(arrays, optimum, leak):
    """The case beside 20,000 users in a ring of cells, who could reach 30 times its optimum."""
    users, (stations, own_users) = 20_000, arrays.strengths.shape
    rng = np.random.default_rng(1)
    own = np.arange(users)
    link_stations = np.concatenate([own, (own + 1) % users, own - 1 + users * (own == 0)])
    floor = 100 * optimum / arrays.budget[0]
    gains = floor * np.concatenate(
        [1 + rng.random(users), rng.random(2 * users) * min(0.01 / optimum, 0.1)]
    )
    corner = np.argwhere(arrays.strengths > 0)
    link_stations = np.concatenate([link_stations + stations, corner[:, 0], [0]])
    link_users = np.concatenate([np.tile(own, 3) + own_users, corner[:, 1], [own_users]])
    given = {"noise": 1.0, "budget": arrays.budget[0]}
    if arrays.channels is None:
        values = np.concatenate([gains, arrays.gains[tuple(corner.T)], [leak / given["budget"]]])
        matrix = scipy.sparse.coo_array((values, (link_stations, link_users)))
        return fl.Network.from_gains(matrix, **given)
    antennas = arrays.channels[0].shape[1]
    spread = np.sqrt(np.append(gains, leak / given["budget"]) / antennas)[:, None] * np.ones(
        antennas
    )
    values = np.concatenate([spread[:-1], np.array(arrays.channels)[tuple(corner.T)], spread[-1:]])
    return fl.Network.from_links(link_stations, link_users, values, **given)


@pytest.mark.parametrize("leak", [0.0, 1e-8])
@pytest.mark.parametrize("name", CASES)
def test_a_hard_case_in_the_corner_of_a_large_sparse_network(name, leak):
    arrays, optimum = CASES[name]
    solution = fl.max_min(_in_a_corner(arrays, optimum, leak))
    assert solution.status == "optimal"
    assert solution.min_sinr == pytest.approx(optimum, rel=1e-6, abs=0)


def test_a_long_one_way_ring_has_the_geometric_mean_as_its_optimum():
    rng = np.random.default_rng(0)
    users = 3000
    leaks = 0.1 * np.exp(0.05 * rng.normal(size=users))
    own = np.arange(users)
    gains = scipy.sparse.coo_array(
        (
            np.concatenate([np.ones(users), leaks]),
            (np.tile(own, 2), np.append(own, (own + 1) % users)),
        )
    )
    solution = fl.max_min(fl.Network.from_gains(gains, noise=1.0, budget=1e14))
    assert solution.status == "optimal"
    assert solution.min_sinr == pytest.approx(1 / np.exp(np.log(leaks).mean()), rel=2e-6)


def test_two_crowded_stations_that_barely_differ():
    # A station with K users and no noise gives each 1 / (K - 1), so the fuller one decides.
    rng = np.random.default_rng(0)
    gains = np.zeros((2, 4001))
    gains[0, :2000], gains[1, 2000:] = rng.uniform(0.1, 1, 2000), rng.uniform(0.1, 1, 2001)
    solution = fl.max_min(Arrays(1.0, 1e10, gains=gains).network(sparse=True))
    assert solution.status == "optimal"
    assert solution.min_sinr == pytest.approx(1 / 2000, rel=1e-6)


@pytest.mark.parametrize("users", [390, 500])
@pytest.mark.parametrize(("factor", "status"), [(0.999, "optimal"), (1.001, "infeasible")])
def test_min_power_on_a_lopsided_chain(users, factor, status):
    gains = np.eye(users) + 0.2 * np.eye(users, k=-1) + 0.05 * np.eye(users, k=1)
    arrays = Arrays(1.0, 1e10, gains=gains)
    target = factor * fl.max_min(arrays.network(sparse=True)).value
    solution = fl.min_power(arrays.network(sparse=True), target)
    assert solution.status == status
    check_solution(arrays, solution, target=target)


@pytest.mark.parametrize("method", ["auto", "nfp", "bs-fp"])
def test_a_total_shared_by_many_equal_users_is_met_to_rounding(method):
    network = fl.Network.from_gains(scipy.sparse.identity(20_000), noise=1.0, budget=0.2)
    for total in range(1, 12):
        solution = fl.max_min(network, method=method, total_power=total)
        assert solution.status == "optimal"
        assert solution.value == pytest.approx(total / 20_000, rel=1e-13)


@pytest.mark.parametrize("seed", [5, 8, 11])
def test_many_crowded_towns_that_barely_differ(seed):
    rng = np.random.default_rng(seed)
    town = networks.decades(rng, -6, 0, (2, 85))
    gains = scipy.linalg.block_diag(*(town * rng.normal(1, 1e-3, town.shape) for _ in range(8)))
    arrays = Arrays(1.0, 1e10, gains=gains)
    solution = fl.max_min(arrays.network(sparse=True))
    assert solution.status == "optimal"
    check_solution(arrays, solution)
