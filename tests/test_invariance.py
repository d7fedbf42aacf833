"""Units, order, instruction set and thread count must not change an answer."""

import networks
import numpy as np
import pytest
from reference import Arrays

import fairlink as fl
from fairlink import _core

ANTENNAS = [None, 4, 12]


def _mapped(arrays, stations, users, gain=1.0, power=1.0):
    noise, budget = arrays.noise[stations] * gain * power, arrays.budget[users] * power
    if arrays.channels is None:
        return Arrays(noise, budget, gains=gain * arrays.gains[stations][:, users])
    return Arrays(
        noise, budget, channels=[np.sqrt(gain) * arrays.channels[n][users] for n in stations]
    )


@pytest.mark.parametrize("antennas", ANTENNAS)
@pytest.mark.parametrize(
    ("gain", "power"), [(1e-20, 1), (1e6, 1), (1e-13, 1e-3), (1e-200, 1e30), (1e150, 1e-90)]
)
def test_units_do_not_matter(antennas, gain, power):
    arrays = networks.ordinary(np.random.default_rng(0), 5, 9, antennas)
    plain = fl.max_min(arrays.network(), tol=1e-10)
    scaled = fl.max_min(_mapped(arrays, range(5), range(9), gain, power).network(), tol=1e-10)
    np.testing.assert_allclose(scaled.sinr, plain.sinr, rtol=1e-9)
    np.testing.assert_allclose(scaled.power, power * plain.power, rtol=1e-7)
    assert (scaled.association == plain.association).all()


@pytest.mark.parametrize("gain", [1e-200, 1e150])
def test_units_do_not_matter_on_the_careful_path(gain):
    arrays, optimum = networks.hard_cases()["parallel-users"]
    solution = fl.max_min(_mapped(arrays, range(2), range(3), gain).network())
    assert solution.min_sinr == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("antennas", ANTENNAS)
def test_order_does_not_matter(antennas):
    rng = np.random.default_rng(1)
    arrays = networks.ordinary(rng, 11, 19, antennas)
    stations, users = rng.permutation(11), rng.permutation(19)
    plain = fl.max_min(arrays.network(), tol=1e-10)
    shuffled = fl.max_min(_mapped(arrays, stations, users).network(), tol=1e-10)
    np.testing.assert_allclose(shuffled.power, plain.power[users], rtol=1e-7)
    assert (stations[shuffled.association] == plain.association[users]).all()


@pytest.fixture
def kernels():
    in_use = _core.kernel()
    yield _core.available_kernels()
    _core.use_kernel(in_use)


@pytest.mark.parametrize("nearest", [None, 7])
@pytest.mark.parametrize("antennas", [None, 1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 21])
def test_every_instruction_set_agrees(kernels, antennas, nearest):
    results = []
    for name in kernels:
        _core.use_kernel(name)
        assert _core.kernel() == name
        network = fl.scenarios.hetnet(5, 53, antennas=antennas, nearest=nearest, seed=2)
        results.append((fl.max_min(network, tol=1e-10), fl.sinr(network, network.budget)))
    for solution, sinr in results:
        np.testing.assert_allclose(sinr, results[-1][1], rtol=1e-9)
        np.testing.assert_allclose(solution.power, results[-1][0].power, rtol=1e-7)
        assert (solution.association == results[-1][0].association).all()


def test_an_unknown_kernel_is_refused():
    with pytest.raises(ValueError, match="kernel is 'avx1024'; this CPU runs"):
        _core.use_kernel("avx1024")


@pytest.mark.parametrize(
    "size",
    [
        {"cells": 100, "users": 900},
        {"cells": 30, "users": 500, "antennas": 4},
        {"cells": 8, "users": 100, "antennas": 32},
        {"cells": 3000, "users": 20_000, "nearest": 16},
        {"cells": 3000, "users": 20_000, "nearest": 8, "antennas": 2},
    ],
)
def test_results_are_the_same_to_the_bit_on_any_number_of_threads(size, monkeypatch):
    results = []
    for threads in (1, 2, 5):
        monkeypatch.setenv("FAIRLINK_THREADS", str(threads))
        assert _core.default_threads() == threads
        results.append(fl.max_min(fl.scenarios.hetnet(**size, snr_db=25, seed=0)))
    for solution in results[1:]:
        assert solution.iterations == results[0].iterations
        for field in ("power", "sinr", "association", "receivers"):
            np.testing.assert_array_equal(getattr(solution, field), getattr(results[0], field))
