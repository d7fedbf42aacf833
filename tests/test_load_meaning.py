"""Units, stacks, merged axes, link pairs and presets: the network meant, or a word of doubt."""

import numpy as np
import pytest
import scipy.sparse
from io_support import GAINS, dense, doubted, load, no_doubts, random_channels, write_mat
from numpy.testing import assert_allclose, assert_array_equal

import fairlink as fl

pytestmark = no_doubts
STACK = np.random.default_rng(0).random((4, 2, 3))
LOSSES = np.array([[90.0, 97.0, 105.25], [103.0, 94.0, 91.5]])
LINEAR = 10 ** (-LOSSES / 10)
WATTS = {"noise": 1e-13, "budget": 0.2}
stores = pytest.mark.parametrize("store", [np.asarray, scipy.sparse.csr_array])


@stores
def test_signal_terms_beside_a_square_matrix_are_not_dropped_in_silence(store):
    square = np.array([[0.01, 0.1], [0.4, 0.01]])
    terms = {"C": store(square), "signal": np.ones(2)}
    with doubted('signal was not used.*axes="victim,interferer"'):
        gains = load(terms)
    assert gains == load(terms, axes="station,user")
    assert_array_equal(load(terms, axes="victim,interferer").signal, [1, 1])
    assert load({"C": store(LINEAR), "signal": np.ones(3)}).model == "gains"


def test_a_real_stack_is_not_taken_for_antennas_in_silence():
    with doubted('axes="snapshot,station,user"') as caught:
        assert_array_equal(load(STACK).channels, STACK)
    assert caught[0].filename.endswith("io_support.py")
    for options in ({"batch": True}, {"unit": "linear"}, {"unit": "db"}):
        with pytest.raises(ValueError, match="third axis"):
            load(STACK, **options)
    networks = load(STACK, axes="snapshot,station,user", batch=True)
    assert_array_equal([each.gains for each in networks], STACK)
    assert load(STACK, unit="amplitude") == load(STACK, axes="station,user,antenna")
    with doubted("batch of one"):
        load(STACK * 1j, batch=True)


@stores
def test_amplitudes_and_received_powers(store):
    assert_allclose(dense(load(store(-np.sqrt(GAINS)), unit="amplitude").gains), GAINS)
    received = store((np.array([[15], [30]]) - LOSSES).T)
    network = load(received, axes="user,station", unit="dbm", transmit_dbm=[15, 30])
    assert_allclose(dense(network.gains), LINEAR)


@pytest.mark.parametrize(
    ("values", "unit", "advice"),
    [
        (-LOSSES, "loss-db", 'unit="db"'),
        (LOSSES, "db", 'unit="loss-db"'),
        (LOSSES, None, 'unit="loss-db"'),
        (LINEAR, "db", 'unit="linear"'),
        (LINEAR, "loss-db", 'unit="linear"'),
        (LINEAR * 1e13, "loss-db", 'unit="linear"'),
        (LOSSES * (LOSSES < 105), "loss-db", 'missing="no-link"'),
        (np.c_[[1, 2], -LOSSES], "db", "remove whatever is not a gain"),
        (-LOSSES, "amplitude", 'unit="db"'),
    ],
)
def test_implausible_units_warn(values, unit, advice):
    with doubted(advice):
        fl.load(values, unit=unit, **WATTS)


def test_plausible_units_do_not():
    assert_allclose(fl.load(130 - LOSSES, unit="db", noise=1, budget=0.2).gains, LINEAR * 1e13)
    assert_array_equal(fl.load(LOSSES, unit="linear", **WATTS).gains, LOSSES)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (-LOSSES, {}, r'unit="dbm"(?!.*loss-db)'),
        ({"rsrp": -LOSSES}, {}, 'received powers; pass unit="dbm"'),
        (-LOSSES, {"unit": "dbm"}, "pass transmit_dbm="),
        (-LOSSES, {"unit": "db", "transmit_dbm": 15}, 'needs unit="dbm"'),
        (-LOSSES, {"unit": "dbm", "transmit_dbm": [1, 2, 3]}, "one value a station"),
        (np.where(GAINS > 2, np.nan, GAINS), {}, "station 1, user 1 is NaN"),
        (np.ma.masked_greater(GAINS, 2), {}, 'missing="no-link"'),
        (GAINS, {"missing": "zero"}, "no-link"),
        (GAINS, {"axes": "receiver,transmitter"}, "as many receivers as transmitters"),
        (scipy.sparse.coo_array(([-9, -9], ([0, 0], [0, 0]))), {"unit": "db"}, "twice"),
    ],
)
def test_doubt_is_an_error_that_names_the_cause(source, options, message):
    with pytest.raises(ValueError, match=message):
        load(source, **options)


def test_received_powers_read_as_gains_warn():
    with doubted('unit="dbm"'):
        load({"rsrp_dbm": -LOSSES}, unit="db")


@pytest.mark.parametrize(
    "text",
    [
        "id,a,b,c\nA,,2.5,\nB,n/a,,0.5\nC,,,",
        "a,b,c\n,2.5,\nNaN,-,0.5\nnan,,",
        "NaN 2.5 NaN\nNaN NaN .5\nNaN NaN NaN",
    ],
)
def test_gaps_in_a_table(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    network = load(tmp_path / "a.csv", missing="no-link")
    assert network.gains.tolist() == [[0, 2.5, 0], [0, 0, 0.5], [0, 0, 0]]


def test_a_short_row_is_no_gap(tmp_path):
    (tmp_path / "a.csv").write_text("id,a,b\nA,1.5,2.5\nB,0.5")
    with pytest.raises(ValueError, match="line 3"):
        load(tmp_path / "a.csv", missing="no-link")


@stores
def test_link_pairs_keep_their_receivers(store):
    pairs = fl.load(
        store([[0.25, 1], [1, 0.25]]), axes="receiver,transmitter", noise=0.01, budget=1
    )
    assert fl.max_min(pairs).min_sinr == pytest.approx(0.2475248, rel=1e-6)
    amplitudes = store([[2j, 3], [1, -1]])
    assert_allclose(fl.sinr(load(amplitudes, axes="transmitter,receiver"), [1, 2]), [4 / 3, 2 / 10])


def test_a_repeated_name_merges_in_c_order():
    h = random_channels(2, 3, 4, 5)
    assert_array_equal(load(h, axes="station,user,user,antenna").channels, h.reshape(2, 12, 5))
    apart = load(h, axes="user,antenna,station,user").channels
    assert apart[3, 1 * 5 + 4, 2] == h[1, 2, 3, 4]
    assert_array_equal(load(h, axes="t,station,t,user", pick={"t": 6}).channels[..., 0], h[1, :, 2])


def test_cells_are_never_advised_apart():
    h = random_channels(4, 3, 2, 2)
    with pytest.raises(ValueError, match='axes="antenna,user,station,user"') as caught:
        load(h, axes="antenna,user,station,cell")
    assert "batch=" not in str(caught.value)
    with doubted("drops the interference"):
        assert len(load(h, axes="antenna,user,station,cell", batch=True)) == 2


def test_a_swapped_link_direction_is_named():
    downlink = random_channels(5, 1, 2, 8, 1, 1)
    with pytest.raises(ValueError, match='axes="sionna-tx"') as caught:
        load(downlink, axes="sionna-rx")
    assert "pick=" not in str(caught.value)
    with doubted('axes="sionna-tx"'):
        load(downlink, axes="sionna-rx", pick={"user_antenna": 0})


def test_sionna_real_and_imaginary_parts():
    h = random_channels(2, 4, 3, 1, 1, 1)
    for parts in ((h.real, h.imag), np.array((h.real, h.imag)), {"h_re": h.real, "h_im": h.imag}):
        assert load(parts, axes="sionna-rx") == load(h, axes="sionna-rx")
    with pytest.raises(ValueError, match="either end"):
        load((h.real, h.imag), axes="sionna", batch=True)
    with doubted("is real"):
        load(h.real, axes="sionna-rx")


def test_deepmimo_with_timestamps():
    h = random_channels(10, 1, 8, 4, 3)
    pick = {"subcarrier": 2, "time": 1}
    assert_array_equal(load(h, axes="deepmimo", pick=pick).channels[0], h[:, 0, :, 2, 1])
    assert [each.shape for each in load(h, axes="deepmimo", batch=True)] == [(1, 10)] * 12
    for stations in ([h, 2 * h], {"bs1": h, "bs2": 2 * h}):
        assert_array_equal(
            load(stations, axes="deepmimo", pick=pick).channels[1], 2 * h[:, 0, :, 2, 1]
        )
    with doubted("with antennas=8 for one"):
        load(random_channels(10, 2, 8, 4, 3), axes="deepmimo", batch=True)


@pytest.mark.parametrize(
    ("axes", "shape"),
    [
        ("sionna", (1, 2, 4, 3, 1, 1, 1)),
        ("sionna-rx", (2, 4, 3, 1, 1, 1)),
        ("sionna-tx", (3, 1, 2, 1, 1, 1)),
        ("deepmimo", (2, 3, 1, 4, 1)),
        ("deepmimo", (3, 1, 4, 1)),
    ],
)
def test_presets_restore_the_axes_that_matlab_drops(tmp_path, axes, shape):
    h = dropped = random_channels(*shape)
    while dropped.shape[-1] == 1:
        dropped = dropped[..., 0]
    write_mat(tmp_path / "a.mat", {"H": dropped}, "7")
    assert load(tmp_path / "a.mat", axes=axes) == load(h, axes=axes)
