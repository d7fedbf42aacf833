"""The command's frame: one-line errors, exit statuses, pipes and signals."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from io_support import GAINS, POWERS, run

import fairlink as fl
from fairlink import _core


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("net.npz", gains=GAINS, **POWERS)
    np.savez("two.npz", a=GAINS, b=GAINS[..., None] * np.ones(4), **POWERS)
    np.savetxt("db.csv", -GAINS, delimiter=",")
    fl.save("solution.npz", fl.max_min(fl.load("net.npz")))


def test_version(capsys):
    status, out, _ = run(capsys, "--version")
    assert status == 0
    for part in (fl.__version__, _core.kernel(), f"{_core.default_threads()} thread"):
        assert part in out


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("", 2, "COMMAND"),
        ("solve net.npz --nois 1", 2, "--nois"),
        ("solve net.npz --noise 1 --noise-dbm 1", 2, "not allowed"),
        ("solve net.npz --target-sinr 1 --outage 0.1", 2, "--outage has no meaning"),
        ("solve net.npz --save net.npz", 2, "already an input"),
        ("solve net.npz --plot-kind map", 2, "needs --plot"),
        ("solve absent.npz", 1, "absent.npz: No such file"),
        ("solve solution.npz", 1, "not a network"),
        ("solve two.npz", 1, "--variable; it holds a (2 x 3), b (2 x 3 x 4)"),
        ("solve two.npz --variable b --axes station,user,slot", 1, "--pick slot=0"),
        ("solve db.csv --unit db", 1, "--noise in watts or --noise-dbm"),
        ("solve db.csv --noise 1 --budget 1", 1, "--unit db"),
        ("solve net.npz --noise -100", 1, "--noise-dbm"),
        ("solve net.npz --p0 -80", 1, "--p0-dbm"),
        ("solve net.npz --weights heavy", 1, "--weights is 'heavy'"),
        ("solve net.npz --weights 1,2", 1, "weights"),
        ("solve net.npz --method npf", 1, "nfp"),
        ("solve net.npz --save out.txt", 1, ".npz, .mat, .json, .csv"),
        ("solve net.npz --save absent/out.csv", 1, "no directory"),
        ("solve net.npz --plot out.doc", 1, ".png"),
        ("solve net.npz --plot out.png --plot-kind map", 1, "positions"),
    ],
)
def test_errors_are_one_line(capsys, command, status, message):
    found, out, err = run(capsys, command)
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert err.startswith("fairlink: error: ")
    assert message in err


def test_missing_extra_is_reported_before_the_solve(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, out, err = run(capsys, "demo --plot map.png")
    assert (status, out, "fairlink[plot]" in err) == (1, "", True)


def test_names_cannot_drive_the_terminal(capsys):
    names = ["\x1b[2Ja", "b\nstatus  forged", "c"]
    np.savez("named.npz", gains=np.ones((1, 3)), user_names=names, **POWERS)
    out = run(capsys, "solve named.npz")[1]
    assert "\\x1b[2Ja" in out
    assert "\x1b" not in out
    assert out.count("\nstatus") == 1


def test_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "fairlink", "solve", "net.npz", "--save", "s.csv"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr, os.path.exists("s.csv")) == (141, b"", True)


def test_interrupt_is_one_line(capsys, monkeypatch, request):
    # A job that a shell runs in the background starts with SIGINT ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    before = sorted(os.listdir())
    status, _, err = run(capsys, "solve net.npz --save s.csv")
    assert (status, err) == (130, "fairlink: error: interrupted\n")
    assert sorted(os.listdir()) == before
