"""The paper's normalised fixed-point iteration, and the limits that every method obeys."""

import networks
import numpy as np
import pytest
import reference
from networks import decades

import fairlink as fl

pytestmark = pytest.mark.filterwarnings("ignore::fairlink.NotOptimalWarning")
METHODS = ["auto", "nfp", "bs-fp"]


def _table_ii(arrays, start, association=None):
    power = start / (start / arrays.budget).max()
    while True:
        required = reference.required(arrays, power, association)
        yield power, power / required
        power = required / (required / arrays.budget).max()


@pytest.mark.parametrize("association", [None, "strongest", [0, 1, 2, 0, 1, 2]])
@pytest.mark.parametrize("antennas", [None, 3])
def test_the_iterates_are_those_of_tables_ii_and_iii(antennas, association):
    rng = np.random.default_rng(0)
    arrays = networks.ordinary(rng, 3, 6, antennas)
    start = decades(rng, -1, 1, 6)
    options = {"initial_power": start, "association": association, "max_iterations": 6}
    solution = fl.max_min(arrays.network(), method="nfp", history=True, tol=1e-12, **options)
    steps = [step for step, _ in zip(_table_ii(arrays, start, association), range(6), strict=False)]
    np.testing.assert_allclose(solution.power, steps[-1][0], rtol=1e-10)
    brackets = [(sinr.min(), sinr.max()) for _, sinr in steps]
    np.testing.assert_allclose(solution.history, brackets, rtol=1e-10)


@pytest.mark.parametrize("antennas", [None, 3])
def test_it_converges_from_any_positive_start(antennas):
    rng = np.random.default_rng(0)
    arrays = networks.ordinary(rng, 3, 4, antennas)
    optimum = reference.brute_force(arrays)
    for _ in range(30):
        solution = fl.max_min(arrays.network(), method="nfp", initial_power=decades(rng, -9, 9, 4))
        assert solution.status == "optimal"
        assert solution.min_sinr == pytest.approx(optimum, rel=1e-6)


def test_the_papers_stop_rule_stops_at_the_first_small_step_and_claims_nothing():
    arrays = networks.ordinary(np.random.default_rng(0), 3, 6)
    with pytest.warns(fl.NotOptimalWarning):
        solution = fl.max_min(arrays.network(), method="nfp", step_tol=1e-3)
    steps = _table_ii(arrays, arrays.budget)
    powers = [next(steps)[0] for _ in range(solution.iterations + 1)]
    sizes = np.linalg.norm(np.diff(powers, axis=0), axis=1) / np.linalg.norm(arrays.budget)
    assert sizes[-1] <= 1e-3 < sizes[:-1].min()
    assert solution.status == "stalled"
    np.testing.assert_allclose(solution.power, powers[-1], rtol=1e-10)


def test_the_rate_bound_by_hand():
    network = fl.Network.from_gains([[1, 0.5], [0.25, 1]], noise=1, budget=[4, 8])
    assert fl.rate_bound(network) == pytest.approx(1 - min(1 / 5, 1 / 2))


@pytest.mark.parametrize("antennas", [None, 2])
def test_the_bracket_closes_at_least_at_the_rate_bound(antennas):
    arrays = networks.ordinary(np.random.default_rng(0), 3, 6, antennas)
    kappa = fl.rate_bound(arrays.network())
    quiet, loud = (reference.required(arrays, power) for power in (np.zeros(6), arrays.budget))
    assert kappa == pytest.approx(1 - (quiet / loud).min())
    history = fl.max_min(arrays.network(), method="nfp", history=True).history
    widths = np.log(history[:, 1] / history[:, 0])
    assert (widths <= widths[0] * kappa ** np.arange(len(widths))).all()


@pytest.mark.parametrize("method", METHODS)
def test_every_recorded_bracket_holds_the_optimum(method):
    arrays = networks.ordinary(np.random.default_rng(2), 3, 5)
    optimum = reference.brute_force(arrays)
    solution = fl.max_min(arrays.network(), method=method, history=True)
    assert solution.history.shape == (solution.iterations, 2)
    assert (solution.history[:, 0] <= optimum * (1 + 1e-12)).all()
    assert (solution.history[:, 1] >= optimum * (1 - 1e-12)).all()
    assert fl.max_min(arrays.network(), method=method).history is None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("limit", "status", "iterations"),
    [
        ({"max_iterations": 1}, "iteration_limit", 1),
        ({"max_iterations": 4}, "iteration_limit", 4),
        ({"time_limit": 0.0}, "time_limit", 1),
        ({"cancel": lambda: True}, "cancelled", 1),
    ],
)
def test_a_solve_cut_short_warns_and_returns_a_true_bracket(method, limit, status, iterations):
    network = fl.scenarios.hetnet(70, 450, snr_db=30, seed=0)
    with pytest.warns(fl.NotOptimalWarning, match=status):
        solution = fl.max_min(network, method=method, **limit)
    assert (solution.status, solution.iterations) == (status, iterations)
    assert solution.value < fl.max_min(network).value < solution.upper_bound
    reference.check_solution(reference.Arrays(1.0, network.budget, gains=network.gains), solution)


def test_an_error_in_the_cancel_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        fl.max_min(fl.scenarios.hetnet(3, 9, seed=0), cancel=lambda: 1 / 0)
