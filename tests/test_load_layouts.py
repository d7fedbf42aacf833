"""Layouts, units and extra axes, on arrays in memory."""

import itertools

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from io_support import GAINS, POWERS, dense, load, random_channels
from numpy.testing import assert_allclose, assert_array_equal

import fairlink as fl

H = random_channels(3, 5, 2)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_any_order_of_axes(order):
    axes = ",".join(("station", "user", "antenna")[axis] for axis in order)
    assert_array_equal(load(H.transpose(order), axes=axes).channels, H)


@pytest.mark.parametrize("store", [np.asarray, scipy.sparse.csr_array])
@pytest.mark.parametrize("axis", ["station*antenna", "antenna*station"])
def test_stations_and_antennas_on_one_axis(axis, store):
    stacked = np.empty((6, 5), complex)
    for n, m in np.ndindex(3, 2):
        stacked[n * 2 + m if axis == "station*antenna" else m * 3 + n] = H[n, :, m]
    for network in (
        load(store(stacked), axes=f"{axis},user", antennas=2),
        load(store(stacked.T), axes=f"user,{axis}", antennas=2),
        load(stacked[:, None], axes=f"{axis},_,user", antennas=2),
    ):
        assert_array_equal(network.channels.reshape(H.shape), H)


def test_complex_matrix_is_one_antenna():
    assert_allclose(load(H[..., 0]).gains, abs(H[..., 0]) ** 2)


def test_sionna_layouts():
    phy = random_channels(2, 3, 4, 5, 1, 1, 6)
    network = load(phy, axes="sionna", pick={"batch": 1, "subcarrier": 4})
    assert network.channels[2, 3, 1] == phy[1, 2, 1, 3, 0, 0, 4]
    assert network.channels.shape == (3, 5, 4)
    traced = random_channels(3, 4, 5, 1, 1, 1)
    uplink = load(traced, axes="sionna-rx")
    assert uplink.channels[2, 4, 3] == traced[2, 3, 4, 0, 0, 0]
    assert load(traced.transpose(2, 3, 0, 1, 4, 5), axes="sionna-tx") == uplink


def test_deepmimo_layouts():
    stations = [random_channels(5, 1, m, 3, seed=m).astype(np.complex64) for m in (4, 2)]
    options = {"axes": "deepmimo", "pick": {"subcarrier": 2}}
    network = load(stations, **options)
    assert network.antennas.tolist() == [4, 2]
    assert_array_equal(network.channels[1, :, :2], stations[1][:, 0, :, 2])
    assert load({"bs10": stations[1], "bs2": stations[0]}, **options) == network
    assert_array_equal(load(stations[0], **options).channels, network.channels[:1])


def test_batch_keeps_each_slice_in_order():
    stack = np.random.default_rng(1).random((2, 3, 4, 5))
    networks = load(stack, axes="day,station,user,slot", batch=True)
    assert_array_equal([n.gains for n in networks], [stack[d, ..., s] for d, s in np.ndindex(2, 5)])
    picked = load(stack, axes="day,station,user,slot", batch=True, pick={"day": -1})
    assert picked == networks[5:]


@pytest.mark.parametrize("store", [np.asarray, scipy.sparse.coo_array])
def test_decibels(store):
    levels = np.array([[-10.0, -np.inf], [20.0, -30.0]])
    for unit, values in (("db", levels), ("loss-db", -levels)):
        assert_allclose(dense(load(store(values), unit=unit).gains), [[0.1, 0], [100, 1e-3]])


@pytest.mark.filterwarnings("ignore:.*include 0:fairlink.AmbiguousInputWarning")
def test_unsigned_losses_and_absent_sparse_links():
    losses = np.array([[100, 0], [0, 90]], dtype=np.uint8)
    assert_allclose(load(losses, unit="loss-db").gains, [[1e-10, 1], [1, 1e-9]])
    sparse = load(scipy.sparse.csr_array(losses), unit="loss-db")
    assert_allclose(sparse.gains.toarray(), [[1e-10, 0], [0, 1e-9]])


@pytest.mark.parametrize("store", [np.asarray, scipy.sparse.csr_array])
def test_coupling_follows_the_stated_victim(store):
    suffered = np.array([[0.0, 0.4], [0.1, 0.0]])
    for axes, matrix in (("victim,interferer", suffered), ("interferer,victim", suffered.T)):
        network = load({"b": [1.0, 2.0], "c": store(matrix)}, axes=axes, signal="b")
        assert_allclose(fl.sinr(network, [1.0, 3.0]), [1 / (0.4 * 3 + 1), 6 / (0.1 + 1)])


def test_one_signal_term_holds_for_every_user():
    suffered = np.array([[0.0, 0.4], [0.1, 0.0]])
    network = load(suffered, axes="victim,interferer", signal=2)
    assert network == fl.Network.from_coupling([2, 2], suffered, **POWERS)
    with pytest.raises(ValueError, match=r"signal must be a scalar or one value a user \(2\)"):
        load(suffered, axes="victim,interferer", signal=[1, 2, 3])


def test_coupling_terms_follow_the_batch():
    rng = np.random.default_rng(2)
    signal, matrix = rng.random((3, 4)), rng.random((3, 3, 4))
    networks = load(matrix, axes="interferer,victim,drop", signal=signal, batch=True)
    assert networks[2] == fl.Network.from_coupling(signal[:, 2], matrix[..., 2].T, **POWERS)


def test_what_lies_beside_the_array_is_used():
    data = {"gains": GAINS, "distance": GAINS, "noise_dbm": -100, "pmax": [1, 2, 3]}
    data |= {"bs_xy": [[0, 1, 9], [2, 3, 9]], "user_positions": [1j, 2, 3], "user_names": [*"abc"]}
    network = fl.load(data, budget="pmax")
    assert_allclose(network.noise, 1e-13)
    assert network.budget.tolist() == [1, 2, 3]
    assert network.station_positions.tolist() == [[0, 1], [2, 3]]
    assert network.user_positions.tolist() == [[0, 1], [2, 0], [3, 0]]
    assert network.user_names == ("a", "b", "c")
    with pytest.warns(UserWarning, match="bs_xy was not used"):
        assert load({"gains": GAINS, "bs_xy": np.zeros((3, 2))}).station_positions is None


def test_data_frame_keeps_its_names():
    network = load(pd.DataFrame(GAINS.T, [*"abc"], [*"XY"]), axes="user,station")
    assert (network.station_names, network.user_names) == (("X", "Y"), ("a", "b", "c"))
    assert_array_equal(network.gains, GAINS)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (-GAINS, {}, 'negative.*unit="db"'),
        (GAINS, {"unit": "dB"}, "expected one of linear, db, loss-db"),
        (H, {"unit": "db"}, "complex amplitudes"),
        ({"lossdB": GAINS}, {}, "suggests dB"),
        ({"a": GAINS, "b": H}, {}, r"variable=.*a \(2 x 3\), b \(3 x 5 x 2\)"),
        ({"a": GAINS}, {"variable": "A"}, r"no variable 'A'.*a \(2 x 3\)"),
        ({"gains": abs(H)}, {}, "third axis"),
        ({"channel": GAINS}, {}, "is real"),
        ({"signal": [1, 1], "interference": np.eye(2)}, {}, "which index.*victim"),
        (np.eye(2), {"signal": [1, 1]}, "which index.*victim"),
        (np.eye(2), {"axes": "victim,interferer"}, "signal="),
        (GAINS, {"noise": None}, "noise="),
        (GAINS, {"budget": None}, "budget="),
        (H[..., None], {}, "name each axis"),
        (H, {"axes": "station,user,slot"}, "slot has 2 entries.*never averaged"),
        (H, {"axes": "station,user,slot", "pick": {"slot": 2}}, "out of range"),
        (H, {"pick": {"antenna": 0}}, "cannot pick"),
        (H, {"axes": "station,user,antena", "batch": True}, "meant to be 'antenna'"),
        (H, {"axes": "station,user,_"}, "must have length 1"),
        (H, {"axes": "station,user"}, "has 2 axes"),
        (H, {"antennas": 4}, "must have length 4"),
        (H, {"axes": "sionna"}, "the layout sionna is"),
        (H, {"axes": "sionna-ry"}, "one of sionna"),
        (H[..., None, None, None], {"axes": "sionna"}, "either end"),
        (GAINS, {"axes": "station*antenna,user"}, "antennas="),
        (GAINS, {"axes": "station*antenna,user", "antennas": 4}, "no multiple of 4"),
        (GAINS, {"antennas": 2}, "no such axis"),
        (GAINS, {"header": "row"}, "text tables"),
        (np.zeros((0, 3)), {}, "empty"),
    ],
)
def test_doubt_is_an_error_that_names_the_cause(source, options, message):
    with pytest.raises(ValueError, match=message):
        load(source, **options)
