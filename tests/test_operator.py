"""T and A: equations (16)-(18) and (47)-(49), and Lemmas 5 and 7."""

import networks
import numpy as np
import pytest
import reference
from networks import decades

import fairlink as fl

ANTENNAS = [None, 1, 2, 3, 4, 7, 8, 9, 17, 64, (1, 4, 2, 8, 3), (1, 40, 2, 8, 13)]


def test_a_case_worked_by_hand():
    network = fl.Network.from_gains([[4, 1, 0], [1, 2, 0]], noise=[1, 3], budget=10)
    required, station = fl.required_power(network, [2, 8, 5])
    assert required.tolist() == pytest.approx([(1 + 8) / 4, (3 + 2) / 2, np.inf])
    assert station.tolist() == [0, 1, -1]
    assert fl.sinr(network, [2, 8, 5], [1, 0, -1]).tolist() == pytest.approx([2 / 19, 8 / 9, 0])


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("antennas", ANTENNAS)
def test_it_matches_a_solve_for_every_link(antennas, sparse):
    rng = np.random.default_rng(0)
    arrays = networks.ordinary(rng, 5, 59, antennas)
    power = decades(rng, -2, 1, 59) * (rng.random(59) < 0.8)
    costs = reference.link_costs(arrays, power)
    required, station = fl.required_power(arrays.network(sparse), power)
    np.testing.assert_allclose(required, costs.min(axis=0), rtol=1e-10)
    assert (station == costs.argmin(axis=0)).all()


def test_256_antennas():
    arrays = networks.ordinary(np.random.default_rng(0), 2, 5, (256, 255))
    reference.check_solution(arrays, fl.max_min(arrays.network()))


def _operators():
    rng = np.random.default_rng(0)
    yield networks.coupling(rng, 9).network()
    for antennas in (None, 3, 10):
        yield networks.ordinary(rng, 4, 9, antennas).network()


@pytest.mark.parametrize("network", list(_operators()), ids=repr)
def test_it_is_a_concave_standard_interference_function(network):
    rng = np.random.default_rng(1)

    def operator(power):
        return fl.required_power(network, power)[0]

    assert (operator(np.zeros(9)) > 0).all()
    for _ in range(200):
        p, q = decades(rng, -3, 3, (2, 9))
        factor, share = 1 + decades(rng, -2, 2), rng.random()
        assert (operator(p + q * (rng.random(9) < 0.5)) >= operator(p) * (1 - 1e-10)).all()
        assert (factor * operator(p) > operator(factor * p)).all()
        chord = share * operator(p) + (1 - share) * operator(q)
        assert (operator(share * p + (1 - share) * q) >= chord * (1 - 1e-10)).all()


@pytest.mark.parametrize("snr_db", [15, 35, 70])
@pytest.mark.parametrize("options", [{}, {"association": "strongest"}, {"outage": 0.01}], ids=str)
def test_shortcuts_on_a_large_network_leave_the_certificate_exact(snr_db, options):
    network = fl.scenarios.hetnet(100, 700, snr_db=snr_db, seed=snr_db)
    arrays = reference.Arrays(network.noise, network.budget, gains=network.gains)
    solution = fl.max_min(network, **options)
    assert solution.status == "optimal"
    reference.check_solution(arrays, solution, **options)


@pytest.mark.parametrize("snr_db", [15, 35])
def test_shortcuts_with_antennas_leave_the_certificate_exact(snr_db):
    network = fl.scenarios.hetnet(60, 520, antennas=2, snr_db=snr_db, seed=1)
    solution = fl.max_min(network)
    h = network.channels
    covariance = np.einsum("nki,k,nkj->nij", h, solution.power, h.conj()) + np.eye(2)
    quality = np.einsum("nki,nij,nkj->nk", h.conj(), np.linalg.inv(covariance), h).real
    sinr = 1 / (1 / (solution.power * quality.max(axis=0)) - 1)
    np.testing.assert_allclose(solution.sinr, sinr, rtol=1e-9)
    assert sinr.max() <= sinr.min() * (1 + 1e-6)
    assert (solution.association == quality.argmax(axis=0)).all()


def test_a_large_network_with_no_near_and_far():
    arrays = networks.ordinary(np.random.default_rng(0), 300, 600)
    reference.check_solution(arrays, fl.max_min(arrays.network()))
