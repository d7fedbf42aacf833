"""Every method gives the same answer on the scenarios of the paper's Tables IV and V.

FAIRLINK_FULL_SWEEP=1 runs every SNR and both scales on five drops, which takes minutes.
"""

import itertools
import os

import numpy as np
import pytest

import fairlink as fl

SLICE = [(0, 0, 1.0), (15, 1, 1e-13), (30, 2, 1.0), (30, 3, 1e-13)]
SWEEP = list(itertools.product(range(0, 31, 5), range(5), (1.0, 1e-13)))
CASES = SWEEP if os.environ.get("FAIRLINK_FULL_SWEEP") else SLICE

each_case = pytest.mark.parametrize(("snr_db", "seed", "scale"), CASES)
each_table = pytest.mark.parametrize("program", ["lp", "sdp"])


def drop(program, snr_db, seed, scale):
    """The network with its power gains and noise scaled, and the optimum before scaling."""
    if program == "lp":
        plain = fl.scenarios.hetnet(10, 80, snr_db=snr_db, seed=seed)
        scaled = fl.Network.from_gains(plain.gains * scale, noise=scale, budget=plain.budget)
    else:
        plain = fl.scenarios.homonet(3, 10, antennas=4, snr_db=snr_db, seed=seed)
        channels = plain.channels * np.sqrt(scale)
        scaled = fl.Network.from_channels(channels, noise=scale, budget=plain.budget)
    return scaled, fl.max_min(plain, tol=1e-9).min_sinr


@each_table
@each_case
def test_max_min_methods_agree(program, snr_db, seed, scale):
    network, optimum = drop(program, snr_db, seed, scale)
    for method in ("auto", "nfp", "bs-fp", f"bs-{program}"):
        solution = fl.max_min(network, method=method, tol=1e-4)
        assert (solution.status, solution.method) == ("optimal", method)
        assert solution.min_sinr == pytest.approx(optimum, rel=1e-4), method
        assert solution.upper_bound >= optimum * (1 - 1e-12), method


@each_table
@each_case
def test_min_power_methods_agree_on_both_sides_of_the_optimum(program, snr_db, seed, scale):
    network, optimum = drop(program, snr_db, seed, scale)
    least = fl.min_power(network, 0.999 * optimum, tol=1e-11).power
    for method in ("auto", "fp", program):
        below = fl.min_power(network, 0.999 * optimum, method=method)
        assert below.status == "optimal", method
        assert below.power == pytest.approx(least, rel=1e-4, abs=0), method
        above = fl.min_power(network, 1.001 * optimum, method=method)
        assert above.status == "infeasible", method
        assert above.short.any(), method


@pytest.mark.parametrize("method", ["auto", "fp", "lp", "sdp"])
def test_five_users_need_the_known_total_power(method):
    gains = [
        [1, 0.1, 0.2, 0.1, 0.05],
        [0.1, 1, 0.1, 0.1, 0.05],
        [0.2, 0.1, 1, 0.2, 0.2],
        [0.1, 0.1, 0.2, 1, 0.1],
        [0.05, 0.05, 0.2, 0.1, 1],
    ]
    network = fl.Network.from_gains(gains, noise=0.5, budget=5.0)
    solution = fl.min_power(network, 0.2, method=method, association=range(5), tol=1e-9)
    assert solution.status == "optimal"
    assert solution.power.sum() == pytest.approx(0.55344313, abs=5e-9)
