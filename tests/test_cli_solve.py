"""`fairlink solve` and `fairlink demo`: each flag reaches the solver, and the report is true."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest
from io_support import POWERS, random_channels, run, run_json, strict_json, write_mat
from numpy.testing import assert_allclose

import fairlink as fl
from fairlink import _core

GAINS = np.array([[1.0, 0.9, 0.8, 0.002], [0.1, 0.2, 0.7, 0.001]]) * 100
MASK = np.array([[1, 1, 0, 1], [1, 0, 1, 0]])
NETWORK = fl.Network.from_gains(GAINS, **POWERS)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("net.npz", gains=GAINS, w=[1, 2, 3, 4], mask=MASK, **POWERS)
    np.savetxt("mask.csv", MASK, "%d", ",")
    np.savez("more.npz", a=[4, 3, 2, 1], b=[1, 1, 1, 1])


def test_demo(capsys):
    status, out, err = run(capsys, "demo")
    assert (status, err) == (0, "")
    assert "0.4797312 (-3.19 dB)" in out
    assert re.search(r"strongest station +-5.47 dB", out)
    for text in ("59 of 60 users", "user 12", "OpenStreetMap", _core.kernel(), "limited by"):
        assert text in out


def test_json_has_every_field(capsys):
    record = run_json(capsys, "solve net.npz")
    assert {field.name for field in dataclasses.fields(fl.Solution)} <= record.keys()
    assert record["min_sinr_db"] == pytest.approx(10 * np.log10(record["min_sinr"]))
    assert record["gap"] <= 1e-6
    assert sum(record["explanation"]["load"]) == 4


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--method nfp --tol 1e-3", {"method": "nfp", "tol": 1e-3}),
        ("--association strongest", {"association": "strongest"}),
        ("--association 1,1,0,0", {"association": [1, 1, 0, 0]}),
        ("--allowed mask", {"allowed": MASK}),
        ("--allowed mask.csv", {"allowed": MASK}),
        ("--weights w", {"weights": [1, 2, 3, 4]}),
        ("--weights more.npz:a", {"weights": [4, 3, 2, 1]}),
        ("--total-power 2", {"total_power": 2}),
        ("--total-power-dbm 30", {"total_power": 1}),
        ("--outage 0.25", {"outage": 0.25}),
        ("--initial-power 1,2,3,4 --history", {"initial_power": [1, 2, 3, 4], "history": True}),
        ("--initial-power 2 --history", {"initial_power": [2] * 4, "history": True}),
        ("--threads 1 --time-limit 60", {}),
        ("--target-sinr 0.1,0.2,0,0.1", {"target_sinr": [0.1, 0.2, 0, 0.1]}),
        ("--target-sinr-db -1e1 --method fp", {"target_sinr": 0.1, "method": "fp"}),
    ],
)
def test_flags_reach_the_solver(capsys, flags, options):
    expected = (fl.min_power if "target_sinr" in options else fl.max_min)(NETWORK, **options)
    record = run_json(capsys, f"solve net.npz {flags}")
    assert_allclose(record["power"], expected.power, rtol=1e-12)
    assert (record["iterations"], record["method"]) == (expected.iterations, expected.method)
    assert (record["history"] is None) == (expected.history is None)
    assert re.search("status +optimal", run(capsys, f"solve net.npz {flags}")[1])


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ("--max-iterations 1", "iteration_limit"),
        ("--time-limit 1e-12", "time_limit"),
        ("--method nfp --step-tol 0.5", "stalled"),
        ("--target-sinr 1000", "infeasible"),
    ],
)
def test_no_optimum_is_status_3(capsys, flags, status):
    assert run_json(capsys, f"solve net.npz {flags}", expected_status=3)["status"] == status
    assert re.search(f"status +{status}", run(capsys, f"solve net.npz {flags}")[1])


def test_dbm_and_decibel_table(capsys, tmp_path):
    (tmp_path / "one.csv").write_text(",Zoé\nRoof,-100\n", encoding="utf-8")
    record = run_json(capsys, "solve one.csv --unit db --noise-dbm -100 --budget-dbm 20")
    assert record["min_sinr_db"] == pytest.approx(20)
    assert (record["user_names"], record["station_names"]) == (["Zoé"], ["Roof"])


def test_coupling_from_matlab(capsys):
    terms = {"bk": [[1.0], [1.0]], "ck": [[0, 0.1], [0.4, 0]], "sigma2": 1e-6, "pmax": 1.0}
    write_mat("c.mat", terms, "7")
    flags = "--signal bk --noise sigma2 --budget pmax --axes"
    record = run_json(capsys, f"solve c.mat {flags} interferer,victim")
    assert_allclose([*record["power"], record["min_sinr"]], [1, 0.5, 5], rtol=1e-4)
    assert_allclose(
        run_json(capsys, f"solve c.mat {flags} victim,interferer")["power"], [0.5, 1], 1e-4
    )


def worst_sinr(gains, power):
    heard = gains * power
    return (heard / (1 + heard.sum(axis=1, keepdims=True) - heard)).max(axis=0).min()


@pytest.mark.parametrize(("outage", "kept"), [(0, 4), (0.25, 3)])
def test_baselines_serve_the_same_users(capsys, outage, kept):
    record = run_json(capsys, f"solve net.npz --outage {outage} --p0 20 --alpha 0.5")
    gains, baselines = GAINS[:, :kept], record["baselines"]
    assert record["served"] == [user < kept for user in range(4)]
    fractional = np.minimum(10, 20 / np.sqrt(gains.max(axis=0)))
    assert baselines["full_power"]["value"] == pytest.approx(worst_sinr(gains, 10))
    assert baselines["fractional_power"]["value"] == pytest.approx(worst_sinr(gains, fractional))
    strongest = fl.max_min(fl.Network.from_gains(gains, **POWERS), association=[0] * kept)
    assert baselines["strongest_station"]["value"] == pytest.approx(strongest.value, rel=1e-5)


def test_default_p0_is_reported_and_competitive(capsys):
    rule = run_json(capsys, "solve net.npz")["baselines"]["fractional_power"]

    def achieved(p0):
        return worst_sinr(GAINS, np.minimum(10, p0 * GAINS.max(axis=0) ** -0.8))

    assert rule["value"] == pytest.approx(achieved(rule["p0"]))
    assert rule["value"] > 0.99 * max(map(achieved, np.logspace(-3, 3, 200)))


def test_batch(capsys, tmp_path):
    stack = random_channels(2, 3, 2, 4)
    np.savez("ofdm.npz", channels=stack, **POWERS)
    command = "solve ofdm.npz --axes station,user,antenna,tone"
    networks = [fl.Network.from_channels(stack[..., tone], **POWERS) for tone in range(4)]
    expected = [fl.max_min(network).value for network in networks]
    assert run_json(capsys, f"{command} --pick tone=2")["value"] == expected[2]
    status, out, _ = run(capsys, f"{command} --batch --save b.csv --save b.json --plot b.png")
    assert (status, "4 optimal" in out, "tone 3" in out) == (0, True, True)
    assert_allclose(pd.read_csv("b.csv").groupby("tone")["sinr"].min(), expected)
    records = strict_json((tmp_path / "b.json").read_text())
    assert [(r["index"]["tone"], r["value"]) for r in records] == list(enumerate(expected))
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("kind", ["map", "sinr", "bracket"])
def test_saved_files_and_pictures(capsys, tmp_path, kind):
    outputs = f"--save s.npz --save-network n.npz --plot p.svg --plot-kind {kind}"
    record = run_json(capsys, f"demo {outputs}")
    assert fl.load("s.npz").power.tolist() == record["power"]
    assert run_json(capsys, "solve n.npz")["value"] == pytest.approx(record["value"], rel=1e-6)
    words = {"map": "OpenStreetMap", "sinr": "full power", "bracket": "upper bound"}
    assert words[kind] in (tmp_path / "p.svg").read_text(encoding="utf-8")
