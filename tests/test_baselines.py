"""The LP and SDP methods: known answers, proofs, limits and refusals."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import fairlink as fl
from fairlink import _core
from fairlink.baselines._program import Program

HARD_CASES = json.loads((Path(__file__).parent / "data" / "hard-cases.json").read_text())
PAIR = fl.Network.from_gains([[1.0, 0.1], [0.1, 1.0]], noise=1.0, budget=[10.0, 2.0])
DROP = fl.scenarios.homonet(3, 6, snr_db=25, seed=0)

each_program = pytest.mark.parametrize("program", ["lp", "sdp"])


def hard_network(case):
    powers = {"noise": case["noise"], "budget": case["budget"]}
    if "gains" in case:
        return fl.Network.from_gains(case["gains"], **powers)
    channels = np.array(case["channels_real"]) + 1j * np.array(case["channels_imag"])
    return fl.Network.from_channels(channels, **powers)


@pytest.mark.parametrize(
    ("program", "case"),
    [
        pytest.param(program, case, id=f"{program}-{case['name']}")
        for case in HARD_CASES
        for program in ("lp", "sdp")
        if program == "sdp" or "gains" in case
    ],
)
def test_hard_cases(program, case):
    network, optimum = hard_network(case), case["optimal_min_sinr"]
    solution = fl.max_min(network, method=f"bs-{program}")
    assert solution.status == "optimal"
    assert solution.value <= optimum * (1 + 1e-8)
    assert optimum * (1 - 1e-8) <= solution.upper_bound <= solution.value * (1 + 1e-6)
    assert fl.min_power(network, 0.999 * optimum, method=program).status == "optimal"
    assert fl.min_power(network, 1.001 * optimum, method=program).status == "infeasible"


@each_program
def test_separate_links_get_balanced_powers(program):
    network = fl.Network.from_gains(np.diag([1.0, 4.0, 100.0]), noise=1.0, budget=8.0)
    solution = fl.max_min(network, method=f"bs-{program}")
    assert solution.power == pytest.approx([8, 2, 0.08], rel=1e-5)


@each_program
def test_the_cores_solvers_are_never_asked(program, monkeypatch):
    for name in ("max_min", "max_min_batch", "min_power", "Solver", "required_power"):
        monkeypatch.delattr(_core, name)
    # With user 1 at its budget, p / 1.2 = 2 / (1 + 0.1 p).
    best = fl.max_min(PAIR, method=f"bs-{program}")
    assert best.min_sinr == pytest.approx((-5 + 7) / 1.2, rel=1e-6)
    assert fl.min_power(PAIR, 1.0, method=program).power == pytest.approx(1 / 0.9)


@each_program
@pytest.mark.parametrize("claim", [np.arange, np.zeros, lambda users: None])
def test_a_wrong_or_failing_solver_ends_as_stalled(program, claim, monkeypatch):
    optimum = fl.max_min(DROP).value
    for subclass in Program.__subclasses__():
        monkeypatch.setattr(subclass, "_solve", lambda self, *_: claim(self.cap.size))
    with pytest.warns(fl.NotOptimalWarning, match="stalled"):
        solution = fl.max_min(DROP, method=f"bs-{program}")
    assert solution.value <= optimum <= solution.upper_bound
    with pytest.warns(fl.NotOptimalWarning, match="stalled"):
        fl.min_power(DROP, 0.99 * optimum, method=program)


@each_program
def test_infeasible_comes_with_its_proof_and_the_short_users(program):
    solution = fl.min_power(PAIR, 3.0, method=program)
    assert solution.status == "infeasible"
    assert solution.short.tolist() == [False, True]
    assert solution.power[1] == pytest.approx(2.0, rel=1e-12)
    assert fl.sinr(PAIR, solution.power).max() < 3.0
    assert solution.upper_bound < 1


@each_program
@pytest.mark.parametrize("excess", [-1e-6, -5e-7, 0.0, 4e-7, 1e-6, 2e-6])
def test_targets_at_the_edge_get_a_true_verdict(program, excess):
    network = fl.Network.from_gains([[2.0]], noise=1.0, budget=3.0)
    status = fl.min_power(network, 6 * (1 + excess), method=program).status
    assert status != "infeasible" or excess > 0
    assert status != "optimal" or excess <= 1e-6


@each_program
def test_a_total_budget_can_make_targets_infeasible(program):
    assert fl.min_power(PAIR, 1.0, method=program, total_power=2.23).status == "optimal"
    solution = fl.min_power(PAIR, 1.0, method=program, total_power=2.22)
    assert solution.status == "infeasible"
    assert solution.power.sum() == pytest.approx(2.22, rel=1e-12)
    assert solution.short.all()


@each_program
def test_a_poor_first_scale_does_not_end_a_solve(program):
    rng = np.random.default_rng(0)
    for _ in range(20):
        network = fl.Network.from_gains(rng.lognormal(0, 7, (2, 8)), noise=1.0, budget=1e10)
        target = 0.999 * fl.max_min(network).value
        solution = fl.min_power(network, target, method=program)
        assert fl.sinr(network, solution.power) == pytest.approx(target, rel=1e-6)


@each_program
def test_an_unreachable_tolerance_stalls_with_a_true_bracket(program):
    case = next(case for case in HARD_CASES if case["name"] == "twin-towns")
    network = hard_network(case) if program == "lp" else DROP
    with pytest.warns(fl.NotOptimalWarning, match="stalled"):
        solution = fl.max_min(network, method=f"bs-{program}", tol=1e-14)
    assert solution.gap < 1e-7
    assert solution.value == pytest.approx(fl.max_min(network, tol=1e-9).value, rel=1e-7)


@each_program
def test_unheard_users_and_zero_targets(program):
    network = fl.Network.from_gains([[1.0, 0.0, 0.5]], noise=1.0, budget=2.0)
    with pytest.warns(fl.UnheardUsersWarning, match="user 1"):
        best = fl.max_min(network, method=f"bs-{program}")
    assert best.association.tolist() == [0, -1, 0]
    assert best.min_sinr == pytest.approx(0.5, rel=1e-6)
    for targets in (0.1, [0, 0.1, 0]):
        solution = fl.min_power(network, targets, method=program)
        assert (solution.status, solution.short.tolist()) == ("infeasible", [False, True, False])
    alone = fl.min_power(PAIR, [4.0, 0.0], method=program)
    assert alone.power == pytest.approx([4, 0])
    assert (alone.status, alone.association.tolist()) == ("optimal", [0, -1])


@each_program
@pytest.mark.parametrize(
    ("options", "status", "programs"),
    [
        ({"max_iterations": 2}, "iteration_limit", 2),
        ({"time_limit": 1e-9}, "time_limit", 0),
        ({"cancel": lambda: True}, "cancelled", 0),
    ],
)
def test_limits_leave_a_true_bracket(program, options, status, programs):
    with pytest.warns(fl.NotOptimalWarning, match=status):
        solution = fl.max_min(DROP, method=f"bs-{program}", **options)
    assert (solution.status, solution.iterations) == (status, programs)
    assert solution.value <= fl.max_min(DROP).value <= solution.upper_bound
    assert fl.sinr(DROP, solution.power).min() == pytest.approx(solution.value)


@each_program
def test_a_limit_is_not_a_proof_of_infeasibility(program):
    with pytest.warns(fl.NotOptimalWarning):
        solution = fl.min_power(PAIR, 1.0, method=program, cancel=lambda: True)
    assert solution.status == "cancelled"


@each_program
def test_history_holds_the_bracket_after_each_program(program):
    solution = fl.max_min(DROP, method=f"bs-{program}", history=True)
    lower, upper = solution.history.T
    assert len(lower) == solution.iterations > 3
    assert (lower[-1], upper[-1]) == (solution.value, solution.upper_bound)
    optimum = fl.max_min(DROP, tol=1e-12).value
    assert lower.max() * (1 - 1e-11) <= optimum <= upper.min() * (1 + 1e-11)
    assert fl.max_min(DROP, method=f"bs-{program}").history is None


@each_program
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("outage", 0.5),
        ("step_tol", 1e-6),
        ("initial_power", [1, 1]),
        ("tol", -1.0),
        ("weights", [1, -1]),
        ("weights", [1, 1, 1]),
        ("total_power", -1.0),
        ("total_power", 0.0),
        ("total_power", np.nan),
        ("time_limit", -1.0),
        ("association", [0, 2]),
    ],
)
def test_options_that_cannot_be_honoured_are_named(program, name, value):
    with pytest.raises(ValueError, match=name):
        fl.max_min(PAIR, method=f"bs-{program}", **{name: value})


@each_program
def test_bad_targets_are_named(program):
    with pytest.raises(ValueError, match="target_sinr"):
        fl.min_power(PAIR, [1, -1], method=program)


def test_the_lp_refuses_antennas():
    with pytest.raises(ValueError, match="bs-sdp"):
        fl.max_min(fl.scenarios.homonet(1, 2, antennas=2, seed=0), method="bs-lp")


@pytest.mark.parametrize(
    ("method", "size"),
    [
        ("bs-lp", {"cells": 100, "users": 640}),
        ("bs-lp", {"cells": 5000, "users": 30_000, "nearest": 8}),
        ("bs-sdp", {"antennas": 4}),
        ("bs-sdp", {"cells": 500, "users": 3000, "nearest": 2}),
        ("bs-sdp", {"cells": 1, "users": 2, "antennas": 64}),
    ],
)
def test_large_programs_are_refused(method, size):
    with pytest.raises(ValueError, match=r"too large.*'auto'"):
        fl.max_min(fl.scenarios.hetnet(seed=0, **size), method=method)


@pytest.mark.parametrize(("method", "module"), [("bs-lp", "highspy"), ("bs-sdp", "cvxpy")])
def test_a_missing_solver_says_how_to_install_it(method, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=r"fairlink\[baselines\]"):
        fl.max_min(PAIR, method=method)
