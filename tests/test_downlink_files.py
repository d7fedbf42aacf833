"""The downlink in files, on the command line, in pictures and in studies."""

import json
import pickle
import warnings
from functools import partial

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal
from test_downlink import ordinary

import fairlink as fl
from fairlink.cli import main


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("shape", [(3, 5, 0), (3, 5, 2), (3, 5, 2, 2)], ids=str)
def test_downlinks_and_solutions_come_back_whole(shape, sparse):
    named = ordinary(0, *shape).downlink(sparse).with_labels(station_names=list("abc"))
    for downlink in (named, named.with_budget(None)):
        solution = fl.max_min(downlink, total_power=2, association="strongest")
        fl.save("downlink.npz", downlink)
        for copy in (fl.load("downlink.npz"), pickle.loads(pickle.dumps(downlink))):
            assert (copy, hash(copy), repr(copy)) == (downlink, hash(downlink), repr(downlink))
        for suffix in ("npz", "mat", "json", "csv"):
            fl.save(f"solution.{suffix}", solution, network=downlink)
        for name, value in vars(solution).items():
            assert_array_equal(getattr(fl.load("solution.npz"), name), value)
        assert_array_equal(scipy.io.loadmat("solution.mat")["prices"].ravel(), solution.prices)
    assert named != named.with_budget(None)


def solved(capsys, command, status=0):
    assert main(["solve", *command.split(), "--downlink", "--json"]) == status
    return json.loads(capsys.readouterr().out)


def test_the_command(capsys):
    down = ordinary(1)
    places = {"bs_xy": np.eye(3, 2), "user_xy": np.arange(10.0).reshape(5, 2)}
    np.savez("a.npz", channels=down.links, noise=down.noise, budget=down.budget, **places)
    record = solved(capsys, "a.npz --association strongest --plot map.png --save-network b.npz")
    best = fl.max_min(down.downlink(), association="strongest")
    assert record["station_power"] == best.station_power.tolist()
    assert record["explanation"]["gain_db"] == fl.explain(down.downlink(), best).gain_db.tolist()
    assert solved(capsys, "b.npz --association strongest")["value"] == best.value
    least = solved(capsys, f"a.npz --association strongest --target-sinr {best.value / 2}")
    assert least["min_sinr"] == pytest.approx(best.value / 2)

    pooled = fl.max_min(down.downlink().with_budget(None), total_power=2).value
    record = solved(capsys, "a.npz --total-power 2 --plot sinr.png --plot-kind sinr")
    assert record["value"] == pooled
    assert "--budget budget" in record["warnings"][0]
    assert solved(capsys, "a.npz --total-power 2 --budget none")["warnings"] == []
    assert solved(capsys, "b.npz --total-power 2 --budget none")["value"] == pooled


def test_the_report_of_a_bounded_solution(capsys):
    np.savez("a.npz", gains=np.ones((4, 13)), noise=10, budget=1)
    assert main(["solve", "a.npz", "--downlink"]) == 3
    report = capsys.readouterr().out
    for words in (
        "bounded: the best found",
        "no solution exceeds",
        "a station",
        "strongest station",
    ):
        assert words in report


def test_a_batch_of_downlinks(capsys):
    stack = np.array([ordinary(seed).links for seed in range(20)])
    np.save("a.npy", stack)
    words = "a.npy --axes drop,station,user,antenna --batch --noise 0.1 --budget 1 --save b.npz"
    records = solved(capsys, words)
    last = fl.max_min(fl.Downlink.from_channels(stack[-1], noise=0.1, budget=1))
    assert records[-1]["value"] == last.value
    saved = fl.load("b.npz")
    assert_array_equal(saved[-1].precoders, last.precoders)
    assert [len(each.branch_rules) for each in saved] == [len(x["branch_rules"]) for x in records]
    assert len({len(each.branch_rules) for each in saved}) > 1


def test_an_uplinks_file_is_turned_around_only_where_that_is_clear():
    down = ordinary(2)
    fl.save("up.npz", fl.Network.from_channels(down.links, noise=0.1, budget=1.0))
    with pytest.raises(ValueError, match="its budgets are its users"):
        fl.load("up.npz", downlink=True)
    assert fl.load("up.npz", downlink=True, budget=2) == fl.Downlink.from_channels(
        down.links, noise=0.1, budget=2
    )
    square = {"channels": down.links[:, :3], "noise": np.array([1.0, 2, 3]), "budget": 1.0}
    with pytest.warns(fl.AmbiguousInputWarning, match="noise was read as each user's"):
        fl.load(square, downlink=True, budget="budget")
    fl.save("up.npz", fl.load(square))
    with pytest.raises(ValueError, match="noise is that of its stations"):
        fl.load("up.npz", downlink=True, budget=2)
    with pytest.warns(fl.AmbiguousInputWarning, match="has the stations as its receivers"):
        fl.load(np.full((1, 4, 1, 2, 1, 1, 1), 1j), axes="sionna", downlink=True, noise=1)
    read = partial(fl.load, downlink=True, budget=1.0)
    with pytest.raises(ValueError, match="noise has one value a station"):
        read({"channels": down.links, "noise": np.array([1.0, 2, 3])})
    with pytest.raises(ValueError, match='pass error="none"'):
        read({"channels": down.links, "noise": 1, "error": down.gains})
    with pytest.raises(ValueError, match="has no stations"):
        read(np.eye(2), axes="receiver,transmitter", noise=1)


@pytest.mark.parametrize("name", ["budget", "budget_dbm"])
@pytest.mark.parametrize(("users", "count"), [(5, 1), (3, 1), (3, 3)])
def test_a_stored_budget_that_may_be_the_users_is_doubted(name, users, count):
    stored = {"gains": np.ones((3, users)), "noise": 1.0, name: np.full(count, 30.0).squeeze()}
    with pytest.warns(fl.AmbiguousInputWarning, match="budget was read as each station's"):
        unasked = fl.load(stored, downlink=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert fl.load(stored, downlink=True, budget=name) == unasked
        fl.load(stored | {"gains": np.ones((3, 5)), name: np.full(3, 30.0)}, downlink=True)


def test_a_study_turns_each_drop_around():
    scenario = partial(fl.scenarios.homonet, 3, 6, antennas=2)
    run = partial(fl.study, scenario, snr_db=[10], workers=1, progress=False, output="a.csv")
    run(drops=1, downlink=True)
    rows = run(drops=2, downlink=True).rows
    downlink = fl.Downlink.from_channels(scenario(seed=1).channels, noise=1, budget=10)
    expected = [fl.max_min(downlink, association=each).min_sinr for each in (None, "strongest")]
    assert [row.min_sinr for row in rows[2:]] == pytest.approx(expected, rel=1e-5)
    with pytest.raises(ValueError, match="downlink"):
        run(drops=2)
    with pytest.raises(ValueError, match="'nfp' is for uplinks"):
        run(drops=1, downlink=True, methods="nfp", output=None)


def test_a_cell_free_downlink_needs_exact_channels(capsys):
    words = "study cell-free --stations 9 --users 6 --drops 1 --workers 1 --downlink --no-progress"
    assert main(words.split()) == 1
    assert "exact_channels" in capsys.readouterr().err
    assert main([*words.split(), "--exact-channels"]) == 0
