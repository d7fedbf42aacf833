"""Each error names the argument, and the first bad index where there is one."""

import re

import numpy as np
import pytest
import scipy.sparse

import fairlink as fl

NAN, INF = np.nan, np.inf
GIVEN = {"noise": 1, "budget": 1}
NETWORK = fl.Network.from_gains([[1, 0.1, 0.2], [0.1, 1, 0.3]], **GIVEN)


def _raises(message):
    return pytest.raises((ValueError, TypeError), match=re.escape(message))


@pytest.mark.parametrize(
    ("gains", "message"),
    [
        ([[1, NAN], [NAN, 1]], "gains[0, 1] is nan"),
        ([[1, 1], [INF, 1]], "gains[1, 0] is inf"),
        (
            [[1, 1], [1, -80]],
            "gains[1, 1] is -80; expected a finite number, 0 or more (for values in dB",
        ),
        (scipy.sparse.csr_array([[1, 0, 0], [0, 0, 0], [0, 1, -1]]), "gains[2, 2] is -1"),
        ([[1, 1j]], "gains[0, 1] is complex; pass abs(h)**2"),
        (scipy.sparse.csr_array([[1, 1j]]), "gains must be real"),
        ([1, 2], "gains must have shape (stations, users)"),
        (np.zeros((2, 0)), "got (2, 0)"),
        ([[1, 2], [3]], "gains must be rectangular"),
        ([["1", "2"]], "gains must hold numbers"),
        (None, "gains must hold numbers, got NoneType"),
        (np.ma.masked_equal([[1, 2]], 2), "gains has masked entries"),
    ],
)
def test_gains(gains, message):
    with _raises(message):
        fl.Network.from_gains(gains, **GIVEN)


def test_the_first_bad_entry_is_named_whichever_thread_finds_one():
    gains = np.ones((600, 701))
    gains[400, 3] = gains[290, 700] = NAN
    with _raises("gains[290, 700] is nan"):
        fl.Network.from_gains(gains, **GIVEN, threads=2)


@pytest.mark.parametrize("antennas", [3, 4, 11])
@pytest.mark.parametrize(
    ("bad", "text"), [(complex(1, NAN), "nan"), (-INF, "-inf"), (1e200, "1e+200")]
)
def test_channel_values(antennas, bad, text):
    channels = np.ones((2, 10, antennas), dtype=complex)
    channels[1, 9, 2] = bad
    with _raises(f"channels[1, 9, 2] holds {text}"):
        fl.Network.from_channels(channels, **GIVEN)


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        (np.ones((2, 3)), "channels must have shape (stations, users, antennas)"),
        ([], "channels must have shape"),
        ([np.ones((3, 2)), np.ones((4, 2))], "channels[1] has 4 users; expected 3"),
        (np.ones((1, 1, 257)), "channels has 257 antennas at station 0; expected 1 to 256"),
    ],
)
def test_channel_shapes(channels, message):
    with _raises(message):
        fl.Network.from_channels(channels, **GIVEN)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stations": [0, 1, 0], "users": [1, 0, 1]}, "stations[2] and users[2] repeat link 0"),
        ({"stations": [0, -1, 0]}, "stations[1] is -1; expected a station index"),
        ({"shape": (2, 2)}, "users[2] is 2; expected a user index from 0 to 1"),
        ({"users": [0, 2**40, 1]}, "users[1] is 1099511627776"),
        ({"users": [0, 0.5, 1]}, "users[1] is 0.5; expected a whole number"),
        ({"users": [0, 1]}, "users has 2 values; expected one a link (3)"),
        ({"channels": np.ones((4, 2))}, "channels has 8 values; expected 6"),
        ({"channels": [[1, 1], [1, 1], [NAN, 1]]}, "channels[2, 0] holds nan"),
        ({"shape": (2, 2**40)}, "shape is (2, 1099511627776)"),
        ({"shape": 3}, "shape must be (stations, users)"),
    ],
)
def test_links(change, message):
    links = {"stations": [1, 0, 0], "users": [0, 1, 2], "channels": np.ones((3, 2))}
    with _raises(message):
        fl.Network.from_links(**(links | change), **GIVEN)


@pytest.mark.parametrize(
    ("signal", "interference", "message"),
    [
        ([1, -1], np.eye(2), "signal[1] is -1"),
        ([1, 1], [[0, NAN], [0, 0]], "interference[0, 1] is nan"),
        ([1, 1], np.eye(3), "interference must have shape (2, 2)"),
    ],
)
def test_coupling(signal, interference, message):
    with _raises(message):
        fl.Network.from_coupling(signal, interference, **GIVEN)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"noise": 0}, "noise is 0; expected a finite number above 0"),
        ({"noise": [1, -1]}, "noise[1] is -1"),
        ({"noise": [1, 1, 1]}, "noise must be a scalar or one value a station (2)"),
        ({"budget": [1, 1, INF]}, "budget[2] is inf"),
        ({"budget": NAN}, "budget is nan"),
        ({"budget": []}, "budget is empty"),
        ({"budget": None}, "budget must hold numbers"),
    ],
)
def test_noise_and_budget(change, message):
    with _raises(message):
        fl.Network.from_gains(np.ones((2, 3)), **(GIVEN | change))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "npf"}, "method is 'npf'; expected one of auto, nfp"),
        ({"method": "bs_fp"}, "did you mean 'bs-fp'?"),
        ({"association": [0, 2, 5]}, "association[1] is 2; expected a station index from 0 to 1"),
        ({"association": [0, -1, 0]}, "association[1] is -1"),
        ({"association": [0, 1]}, "association has 2 values; expected one a user (3)"),
        ({"association": "nearest"}, "association is 'nearest'"),
        (
            {"association": [0, 0, 0], "allowed": np.eye(2, 3)},
            "association[1] is 0, a station that allowed",
        ),
        ({"allowed": np.ones((3, 2))}, "allowed must have shape (2, 3)"),
        ({"allowed": np.full((2, 3), 0.5)}, "allowed[0, 0] is 0.5"),
        ({"allowed": np.zeros((2, 3))}, "no station hears any of the 3 users"),
        ({"weights": [1, 0, 1]}, "weights[1] is 0"),
        ({"weights": [1, 1]}, "weights has 2 values"),
        ({"initial_power": [1, 1, -1]}, "initial_power[2] is -1"),
        ({"total_power": 0}, "total_power is 0"),
        ({"outage": 5}, "outage is 5; expected a share"),
        ({"outage": NAN}, "outage is nan"),
        ({"tol": 0}, "tol is 0"),
        ({"tol": "tight"}, "tol must hold numbers"),
        ({"max_iterations": 0}, "max_iterations is 0"),
        ({"max_iterations": 2.5}, "max_iterations must be a whole number"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"threads": 0}, "threads is 0"),
        ({"step_tol": 1e-6}, "step_tol is the stop rule of the methods nfp and bs-fp"),
        ({"cancel": True}, "cancel must be callable"),
    ],
)
def test_options(options, message):
    with _raises(message):
        fl.max_min(NETWORK, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fl.max_min(np.eye(2)), "network must be a fairlink.Network, got ndarray"),
        (lambda: fl.max_min(fl.Network.from_gains([[0, 0]], **GIVEN)), "no station hears any"),
        (lambda: fl.min_power(NETWORK, 0), "target_sinr is 0"),
        (lambda: fl.min_power(NETWORK, [1, -3, 1]), "target_sinr[1] is -3"),
        (lambda: fl.min_power(NETWORK, 1, method="nfp"), "expected one of auto, fp, lp, sdp"),
        (lambda: fl.sinr(NETWORK, [1, NAN, 1]), "power[1] is nan"),
        (lambda: fl.required_power(NETWORK, [1, 1]), "power has 2 values"),
        (lambda: fl.fractional_power(NETWORK, 1, 1.5), "alpha is 1.5"),
        (lambda: fl.fractional_power(NETWORK, -80, 1), "p0 is -80"),
    ],
)
def test_other_arguments(call, message):
    with _raises(message):
        call()


@pytest.mark.parametrize("method", ["auto", "nfp", "bs-fp"])
@pytest.mark.parametrize(("gain", "budget"), [(1e300, 1e300), (1e-300, 1e-300)])
def test_numbers_that_leave_the_range_of_a_double(method, gain, budget):
    network = fl.Network.from_gains(gain * np.eye(2), noise=1, budget=budget)
    with _raises("overflow or underflow a double"):
        fl.max_min(network, method=method)
