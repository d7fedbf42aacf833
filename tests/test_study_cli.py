"""`fairlink study`."""

import functools
import sys
from pathlib import Path

import pytest

import fairlink as fl
from fairlink.cli import main

MINE = """
from dataclasses import dataclass
import fairlink as fl

@dataclass
class Site:
    noise: float = 1.0

def draw(seed):
    return fl.Network.from_gains([[1.0]], noise=Site().noise, budget=100.0)
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("my_site.py").write_text(MINE)
    Path("broken.py").write_text("import sys; sys.exit('no data')")

    def run(line):
        status = main(["study", "--workers", "1", "--drops", "3", *line.split()])
        return status, *capsys.readouterr()

    return run


def test_flags_reach_the_scenario_and_the_library_resumes_the_file(run):
    status, out, err = run(
        "hetnet --cells 2 --users 8 --picos 1 --antennas 2 --distribution congested "
        "--layout spiral --min-distance 35 --nearest 3 --snr-db -5:5:5,20 --methods auto,oracle "
        "--seed 4 --tol 1e-4 -o s.csv --plot s.png"
    )
    assert status == 0
    assert "3/3" in err
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")
    choices = {"distribution": "congested", "layout": "spiral", "min_distance": 35, "nearest": 3}
    result = fl.study(
        functools.partial(fl.scenarios.hetnet, 2, 8, picos=1, antennas=2, **choices),
        drops=3,
        snr_db=[-5, 0, 5, 20],
        methods=["auto", "oracle"],
        seed=4,
        tol=1e-4,
        output="s.csv",
    )
    assert out == f"{result}\n"


@pytest.mark.parametrize("scenario", ["my_site.py:draw", "my_site:draw"])
def test_a_users_function(run, scenario):
    status, out, err = run(f"{scenario} --methods auto --metric min_sinr --no-progress")
    assert (status, err) == (0, "")
    assert out.splitlines()[-1].split() == ["-", "auto", "100", "3", "optimal"]


@pytest.mark.filterwarnings("default::fairlink.NotOptimalWarning")
def test_solves_that_are_not_optimal_set_the_exit_status(run):
    status, out, err = run("homonet --cells 3 --users 9 --methods nfp --max-iterations 2")
    assert status == 3
    assert "3 iteration_limit" in out
    assert "warning: 3 of 3 solves are not optimal" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("hexnet", "expected hetnet, homonet, FILE.py:FUNCTION"),
        ("missing.py:draw", "there is no file missing.py"),
        ("missing:draw", "No module named 'missing'"),
        ("broken.py:draw", "importing broken.py raised SystemExit: no data"),
        ("my_site.py:drew", "has no function 'drew'"),
        ("my_site.py:draw --min-distance 3", "--min-distance is for hetnet and homonet"),
        ("homonet --picos 2", "--picos is for hetnet"),
        ("hetnet --cells 0", "cells is 0"),
        ("hetnet --snr-db 0:30:5", "must be first:step:last"),
        ("hetnet --snr-db 0:0:5", "must be first:step:last"),
        ("hetnet --snr-db 0:inf:inf", "must be first:step:last"),
        ("hetnet --snr-db 0,,5", "'' is neither a number"),
        ("hetnet --methods auto,npf", "did you mean 'nfp'"),
        ("hetnet --plot s.doc -o s.csv", "a picture's name ends in"),
    ],
)
def test_errors_are_one_line(run, line, message):
    status, out, err = run(f"{line} --no-progress")
    assert status in (1, 2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert not Path("s.csv").exists()
