"""The downlink: against a cone program and an uplink solve, and its gap with free stations."""

from __future__ import annotations

import warnings
from functools import partial
from typing import Any

import cvxpy
import numpy as np
from report import SNRS_DB, Report, milliseconds

import fairlink as fl

cp: Any = cvxpy  # its atoms have no types


def cone_bisection(channels: Any, budget: float, tol: float = 1e-6) -> float:
    """For unit noise and the strongest stations. The program is built once, with a parameter."""
    _, users, antennas = channels.shape
    gains = (abs(channels) ** 2).sum(axis=2)
    serving = gains.argmax(axis=0)
    beams = cp.Variable((users, 2 * antennas))
    margin, amplitude = cp.Parameter(nonneg=True), cp.Variable()
    h = channels[serving] * np.sqrt(budget)  # [sender, victim, antenna]
    real, imaginary = np.dstack((h.real, -h.imag)), np.dstack((h.imag, h.real))
    heard = cp.vstack([part[j] @ beams[j] for part in (real, imaginary) for j in range(users)])
    signal = cp.sum(cp.multiply(real[range(users), range(users)], beams), axis=1)
    others = cp.multiply(np.tile(1 - np.eye(users), (2, 1)), heard)
    rules = [cp.SOC(margin * signal, cp.vstack([others, np.ones((1, users))]), axis=0)]
    rules += [cp.norm(beams[serving == n], "fro") <= amplitude for n in np.unique(serving)]
    problem = cp.Problem(cp.Minimize(amplitude), rules)
    low, high = 0.0, float(gains.max(axis=0).min() * budget)
    while high > low * (1 + tol):
        target = np.sqrt(low * high) if low else high / 4
        margin.value = target**-0.5
        try:
            is_met = problem.solve(solver="CLARABEL") <= 1
        except cp.SolverError:
            is_met = False
        low, high = (target, high) if is_met else (low, target)
    return float(low)


def _links(report: Report, cells: int, users: int, antennas: int | None, seed: int) -> Any:
    size = (1, 4) if report.is_tiny else (cells, users)
    network = fl.scenarios.hetnet(*size, antennas=antennas, seed=seed)
    return network.gains if antennas is None else network.channels


def _solve(kind: Any, links: Any, snr_db: float, association: Any) -> fl.Solution:
    build = kind.from_channels if links.ndim == 3 else kind.from_gains
    network = build(links, noise=1.0, budget=10 ** (snr_db / 10), threads=1)
    solution: fl.Solution = fl.max_min(network, association=association, threads=1)
    return solution


def _against_cvxpy(report: Report, links: Any, snr_db: float) -> tuple[float, float, float]:
    solve, found = partial(_solve, fl.Downlink, links, snr_db, "strongest"), []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = report.seconds(lambda: found.append(cone_bisection(links, 10 ** (snr_db / 10))))
    np.testing.assert_allclose(solve().value, found[0], rtol=1e-4)
    ours = report.seconds(solve)
    return ours, theirs, theirs / ours


def _against_uplink(report: Report, links: Any, snr_db: float) -> tuple[float, float, float]:
    ours, uplink = report.in_turns(
        partial(_solve, fl.Downlink, links, snr_db, "strongest"),
        partial(_solve, fl.Network, links, snr_db, None),
        patience=0.02,
    )
    return ours, uplink, ours / uplink


def downlink(report: Report) -> None:
    columns = ("Network", "SNR", "fairlink", "Against", "Its time", "Ratio", "Floor", "Aim")
    report.table("The downlink, with fixed stations", *columns)
    for snr_db in SNRS_DB:
        drops = [_links(report, 4, 30, 4, seed) for seed in range(report.count(3))]
        ours, theirs, ratio = np.median([_against_cvxpy(report, x, snr_db) for x in drops], axis=0)
        times = (milliseconds(ours), "a cvxpy bisection", milliseconds(theirs))
        report.row("16 x 30 x 4", f"{snr_db} dB", *times, *report.ratio(ratio, 1000, 10000))
    for snr_db in SNRS_DB:
        drops = [_links(report, 25, 160, 4, seed) for seed in range(report.count(15))]
        ours, theirs, ratio = np.median([_against_uplink(report, x, snr_db) for x in drops], axis=0)
        times = (milliseconds(ours), "its uplink", milliseconds(theirs))
        shown = report.judged(f"{ratio:.1f} solves", ratio <= 25)
        report.row("100 x 160 x 4", f"{snr_db} dB", *times, shown, "25", "8")


def _free(report: Report, links: Any, snr_db: float) -> tuple[float, float, float]:
    found: list[fl.Solution] = []
    seconds = report.seconds(lambda: found.append(_solve(fl.Downlink, links, snr_db, None)), 1e-9)
    return (
        found[0].gap,
        found[0].value / _solve(fl.Downlink, links, snr_db, "strongest").value,
        seconds,
    )


def free_stations(report: Report) -> None:
    columns = (
        "Network",
        "SNR",
        "Median gap",
        "Required",
        "Worst gap",
        "Proven optimal",
        "Gain over the strongest",
        "Time",
    )
    report.table("The downlink, with free stations", *columns)
    for antennas, most_gaps in ((None, (0.34, 0.0004)), (4, (0.11, 0.0004))):
        drops = [_links(report, 25, 160, antennas, seed) for seed in range(report.count(25))]
        for snr_db, most_gap in zip(SNRS_DB, most_gaps, strict=True):
            results = np.array([_free(report, links, snr_db) for links in drops])
            gap, gain, seconds = np.median(results, axis=0)
            report.row(
                "100 x 160" + " x 4" * bool(antennas),
                f"{snr_db} dB",
                report.judged(f"{gap:.3%}", gap <= most_gap),
                f"{most_gap:.2%}",
                f"{results[:, 0].max():.1%}",
                f"{(results[:, 0] <= 1e-6).sum()} of {len(results)}",
                f"{gain:.2f}x",
                milliseconds(seconds),
            )
