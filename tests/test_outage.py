"""Leaving out the users that hold the rest down."""

import itertools

import networks
import numpy as np
import pytest
import reference

import fairlink as fl


def _without(network, dropped, **options):
    kept = np.setdiff1d(np.arange(network.num_users), dropped)
    given = {"noise": network.noise, "budget": network.budget[kept]}
    if "weights" in options:
        options["weights"] = options["weights"][kept]
    if network.model == "gains":
        return fl.max_min(fl.Network.from_gains(network.gains[:, kept], **given), **options).value
    return fl.max_min(fl.Network.from_channels(network.channels[:, kept], **given), **options).value


@pytest.mark.parametrize("drops", [1, 2])
def test_the_median_loss_against_exhaustive_search_is_under_a_tenth_of_a_db(drops):
    losses = []
    for seed in range(25):
        network = fl.scenarios.hetnet(2, 12, antennas=[None, 2][seed % 2], seed=seed)
        best = max(_without(network, out) for out in itertools.combinations(range(12), drops))
        losses.append(10 * np.log10(best / fl.max_min(network, outage=drops / 12).value))
    assert min(losses) > -1e-5
    assert np.median(losses) < 0.1


@pytest.mark.parametrize("seed", range(6))
def test_it_combines_with_the_other_options(seed):
    rng = np.random.default_rng(seed)
    arrays = networks.ordinary(rng, 3, 8)
    options = {"weights": rng.uniform(0.5, 2, 8), "total_power": 5.0, "association": "strongest"}
    best = max(_without(arrays.network(), [k], **options) for k in range(8))
    for method in ("auto", "nfp", "bs-fp"):
        solution = fl.max_min(arrays.network(), method=method, outage=0.2, **options)
        reference.check_solution(arrays, solution, outage=0.2, **options)
        assert solution.value == pytest.approx(best, rel=2e-6)


@pytest.mark.parametrize(
    "size", [{"cells": 9, "users": 60}, {"cells": 600, "users": 4000, "nearest": 12}], ids=str
)
def test_it_beats_dropping_the_weakest_where_cells_are_congested(size):
    network = fl.scenarios.hetnet(**size, snr_db=30, seed=0)
    best_link = network.gains.max(axis=0)
    best_link = best_link.toarray().ravel() if network.is_sparse else best_link
    weakest = np.argsort(best_link)[: network.num_users // 20]
    solution = fl.max_min(network, outage=0.05)
    assert solution.status == "optimal"
    assert solution.value > 1.05 * _without(network, weakest)


@pytest.mark.parametrize("seed", range(20))
def test_it_is_never_worse_than_dropping_the_weakest(seed):
    network = fl.scenarios.hetnet(4, 30, snr_db=seed - 10, seed=seed)
    weakest = np.argsort(network.gains.max(axis=0))[:6]
    assert fl.max_min(network, outage=0.2).value >= _without(network, weakest) * (1 - 1e-6)


@pytest.mark.parametrize(("outage", "served"), [(0.009, 100), (0.01, 99), (0.29, 71), (0.999, 1)])
def test_the_share_is_of_the_reachable_users_rounded_down(outage, served):
    gains = np.hstack([np.diag(np.arange(1.0, 101)), np.zeros((100, 50))])
    with pytest.warns(fl.UnheardUsersWarning):
        solution = fl.max_min(fl.Network.from_gains(gains, noise=1, budget=1), outage=outage)
    assert np.flatnonzero(solution.served).tolist() == list(range(100 - served, 100))
    assert solution.unheard.sum() == 50


def test_a_time_limit_still_leaves_a_valid_solution():
    arrays = networks.ordinary(np.random.default_rng(0), 5, 30)
    with pytest.warns(fl.NotOptimalWarning):
        solution = fl.max_min(arrays.network(), outage=0.2, time_limit=0.0)
    reference.check_solution(arrays, solution, outage=0.2)
