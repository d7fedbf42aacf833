"""Optima against an exhaustive search over associations, with and without options."""

import networks
import numpy as np
import pytest
import scipy.sparse
from networks import decades
from reference import brute_force, check_solution

import fairlink as fl

METHODS = ["auto", "nfp", "bs-fp"]
OPTIONS = ["weights", "allowed", "total_power", "association"]


def _options(rng, arrays, names):
    stations, users = arrays.strengths.shape
    fixed = rng.integers(stations, size=users)
    allowed = rng.random((stations, users)) < 0.5
    allowed[fixed, np.arange(users)] = True
    drawn = {
        "weights": decades(rng, -0.7, 0.7, users),
        "allowed": scipy.sparse.coo_array(allowed) if rng.random() < 0.5 else allowed,
        "total_power": arrays.budget.sum() * decades(rng, -2, -0.5),
        "association": fixed if rng.random() < 0.5 else "strongest",
    }
    return {name: drawn[name] for name in names}


def _check_all_methods(arrays, options, sparse=False):
    optimum = brute_force(arrays, **options)
    network = arrays.network(sparse)
    for method in METHODS:
        solution = fl.max_min(network, method=method, **options)
        assert solution.status == "optimal"
        assert solution.value <= optimum * (1 + 1e-9)
        assert optimum <= solution.upper_bound * (1 + 1e-9)
        check_solution(arrays, solution, **options)

    weights = options.pop("weights", 1.0)
    for method in ("auto", "fp"):
        for factor, status in ((0.999, "optimal"), (1.001, "infeasible")):
            target = factor * optimum * weights
            solution = fl.min_power(network, target, method=method, **options)
            assert solution.status == status
            check_solution(arrays, solution, target=target, **options)


@pytest.mark.parametrize("antennas", [None, 1, 2, (1, 3, 2), (9, 2, 1)])
@pytest.mark.parametrize("seed", range(4))
def test_the_joint_optimum(seed, antennas):
    _check_all_methods(networks.ordinary(np.random.default_rng(seed), 3, 4, antennas), {})


@pytest.mark.parametrize("antennas", [None, 2])
@pytest.mark.parametrize("name", OPTIONS)
def test_each_option_changes_the_optimum_as_it_should(name, antennas):
    rng = np.random.default_rng(3)
    arrays = networks.ordinary(rng, 3, 4, antennas)
    options = _options(rng, arrays, [name])
    if name == "association":
        options[name] = arrays.strengths.argmin(axis=0)
    if name == "allowed":
        options[name] = arrays.strengths < arrays.strengths.max(axis=0)
    unrestricted = fl.max_min(arrays.network()).value
    assert fl.max_min(arrays.network(), **options).value != pytest.approx(unrestricted, rel=1e-3)
    _check_all_methods(arrays, options)


@pytest.mark.parametrize("seed", range(40))
def test_random_combinations_of_options(seed):
    rng = np.random.default_rng(seed)
    arrays = networks.ordinary(rng, 3, 4, rng.choice([None, 2]))
    names = [name for name in OPTIONS if rng.random() < 0.6]
    _check_all_methods(arrays, _options(rng, arrays, names), sparse=seed % 2)


@pytest.mark.parametrize("seed", range(12))
def test_coupling_with_its_options(seed):
    rng = np.random.default_rng(seed)
    arrays = networks.coupling(rng, 7)
    names = [name for name in ("weights", "total_power") if rng.random() < 0.5]
    _check_all_methods(arrays, _options(rng, arrays, names), sparse=seed % 2)
