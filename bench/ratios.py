"""Prints fairlink's speed and memory as ratios, all measured in this one run.

Exits with 1 if a ratio misses its floor. Run it with nothing else on the machine.
"""

from __future__ import annotations

import argparse
import ctypes
import re
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import cases
import numpy as np
import peers
from cases import Case, Drop
from threadpoolctl import threadpool_limits

import fairlink as fl
from fairlink import _core

SNRS_DB = (15, 35)


@dataclass(frozen=True)
class Target:
    case: Case
    floor: float
    aim: float
    drops: int
    threads: int = 1


TARGETS = (
    Target(cases.SMALL_GAINS, 10, 30, drops=25),
    Target(cases.SMALL_CHANNELS, 25, 100, drops=9),
    Target(cases.LARGE_GAINS, 15, 50, drops=3),
    Target(cases.LARGE_CHANNELS, 30, 100, drops=3),
    Target(cases.LARGE_ARRAYS, 4, 10, drops=3),
    Target(cases.SPARSE, 8, 25, drops=5, threads=2),
)


def seconds(action: Callable[[], object], patience: float = 0.5) -> float:
    """The best of up to 10 runs, stopping after `patience` seconds in all."""
    times: list[float] = []
    while len(times) < 10 and sum(times) < patience:
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


class Report:
    def __init__(self) -> None:
        self.misses = 0

    def table(self, title: str, *columns: str) -> None:
        print(f"\n### {title}\n")
        self.row(*columns)
        self.row(*["---"] * len(columns))

    def row(self, *cells: object) -> None:
        print("| " + " | ".join(map(str, cells)) + " |", flush=True)

    def judged(self, text: str, is_met: bool) -> str:
        self.misses += not is_met
        return f"**{text}**" if is_met else f"**{text}, missed**"


def _milliseconds(value: float) -> str:
    return f"{1e3 * value:,.0f} ms" if value >= 0.1 else f"{1e3 * value:.3g} ms"


def _race(drop: Drop, snr_db: float, threads: int) -> tuple[float, ...]:
    found: list[peers.Result] = []
    theirs = seconds(lambda: found.append(drop.solve_with_peer(snr_db)))
    solution = drop.solve(snr_db, threads)
    if abs(found[0].min_sinr / solution.min_sinr - 1) > 2e-6:
        raise RuntimeError(f"{drop.case}: the peer found {found[0].min_sinr}, not {solution}")
    ours = seconds(partial(drop.solve, snr_db, threads), patience=1.0)
    reads = np.nan if drop.case.nearest else ours / seconds(drop.read_once)
    return ours, theirs, theirs / ours, reads, solution.iterations, found[0].iterations


def against_peers(report: Report, shrink: Callable[[Case], Case]) -> None:
    columns = ("Network", "SNR", "fairlink", "Peer", "Ratio", "Floor", "Aim", "Reads", "Iterations")
    report.table("Against the NumPy and SciPy NFP", *columns)
    for target in TARGETS:
        drops = [shrink(target.case).draw(seed) for seed in range(target.drops)]
        for snr_db in SNRS_DB:
            races = [_race(drop, snr_db, target.threads) for drop in drops]
            ours, theirs, ratio, reads, our_steps, their_steps = np.median(races, axis=0)
            report.row(
                drops[0].case,
                f"{snr_db} dB",
                _milliseconds(ours),
                _milliseconds(theirs),
                report.judged(f"{ratio:.1f}x", ratio >= target.floor),
                f"{target.floor}x",
                f"{target.aim}x",
                "" if np.isnan(reads) else f"{reads:.1f}",
                f"{our_steps:.0f} / {their_steps:.0f}",
            )


def against_cvxpy(report: Report, shrink: Callable[[Case], Case]) -> None:
    report.table("Against a cvxpy bisection", "Network", "SNR", "fairlink", "Peer", "Ratio")
    drops = [shrink(cases.SMALL_GAINS).draw(seed) for seed in range(3)]
    ours = [seconds(partial(drop.solve, 15)) for drop in drops]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = [seconds(partial(peers.cvxpy_bisection, d.values, 1, 10**1.5)) for d in drops]
    times = (_milliseconds(median(ours)), _milliseconds(median(theirs)))
    report.row(drops[0].case, "15 dB", *times, f"{np.median(np.divide(theirs, ours)):,.0f}x")


def threads(report: Report, shrink: Callable[[Case], Case]) -> None:
    report.table("Two threads against one", "Job", "SNR", "One", "Two", "Ratio", "Floor", "Aim")
    large = [shrink(cases.LARGE_CHANNELS).draw(seed) for seed in range(3)]
    small = [shrink(cases.SMALL_GAINS).draw(seed) for seed in range(1000)]

    def race(name: object, snr_db: float, jobs: list[Callable[[int], object]]) -> None:
        # Alternating, so that a slow spell of the machine hits both sides.
        rounds = [
            [[seconds(partial(job, n), 0.1) for n in (1, 2)] for job in jobs] for _ in range(7)
        ]
        times = np.min(rounds, axis=0)
        ratio = float(np.median(times[:, 0] / times[:, 1]))
        shown = map(_milliseconds, np.median(times, axis=0))
        judged = report.judged(f"{ratio:.2f}x", ratio >= 1.6)
        report.row(name, f"{snr_db} dB", *shown, judged, "1.6x", "1.9x")

    def batch(snr_db: float, count: int) -> object:
        return fl.max_min_batch((drop.network(snr_db) for drop in small), threads=count)

    for snr_db in SNRS_DB:
        race(large[0].case, snr_db, [partial(drop.solve, snr_db) for drop in large])
        race(f"1,000 of {small[0].case}", snr_db, [partial(batch, snr_db)])


def _memory(field: str) -> int:
    found = re.search(rf"{field}:\s+(\d+) kB", Path("/proc/self/status").read_text())
    assert found
    return 1024 * int(found[1])


def _peak_extra_memory(action: Callable[[], object]) -> int:
    ctypes.CDLL(None).malloc_trim(0)  # Memory freed earlier would hide new use.
    Path("/proc/self/clear_refs").write_text("5")
    before = _memory("VmRSS")
    action()
    return _memory("VmHWM") - before


def scale(report: Report, shrink: Callable[[Case], Case]) -> None:
    columns = ("Network", "SNR", "Time", "Iterations", "Time / first row's", "Extra memory / input")
    report.table("Scale, on two threads", *columns)
    base: dict[float, float] = {}
    for case in (cases.SPARSE, cases.MILLION, cases.SPARSE_CHANNELS):
        results: dict[float, list[tuple[float, float, int]]] = {snr_db: [] for snr_db in SNRS_DB}
        for seed in range(3):
            drop = shrink(case).draw(seed)
            for snr_db in SNRS_DB:
                solve = partial(drop.solve, snr_db, 2)
                memory = _peak_extra_memory(solve) / drop.nbytes
                results[snr_db].append((seconds(solve, 2.0), memory, solve().iterations))
        for snr_db in SNRS_DB:
            runs = results[snr_db]
            duration, _, iterations = np.median(runs, axis=0)
            memory = max(run[1] for run in runs)
            growth = duration / base.setdefault(snr_db, duration)
            shown = [f"{growth:.1f}x", f"{memory:.2f}x"]
            if case == cases.MILLION and snr_db == SNRS_DB[0]:
                shown = [
                    report.judged(shown[0], growth <= 15),
                    report.judged(shown[1], memory <= 3),
                ]
            report.row(
                drop.case, f"{snr_db} dB", _milliseconds(duration), f"{iterations:.0f}", *shown
            )


def warm_starts(report: Report, shrink: Callable[[Case], Case]) -> None:
    report.table("Evaluations a slot", "Network", "Change a slot", "Cold", "Warm")
    rng = np.random.default_rng(0)
    for case in (shrink(cases.SMALL_GAINS), shrink(cases.SMALL_CHANNELS)):
        for change in (1e-2, 1e-3, 1e-4):
            drop, counts = case.draw(0), []
            solver = fl.Solver(drop.network(15))
            solver.max_min()
            for _ in range(100):
                drop.values[...] *= np.exp(change * rng.normal(size=drop.values.shape))
                solver.update(drop.network(15))
                counts.append((drop.solve(15).iterations, solver.max_min().iterations))
            report.row(case, f"{change:.2%}", *(f"{mean:.1f}" for mean in np.mean(counts, axis=0)))


PARTS = {
    part.__name__: part for part in (against_peers, against_cvxpy, threads, scale, warm_starts)
}


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--tiny", action="store_true", help="shrink every network: a smoke test")
    arguments = parser.parse_args(argv)
    print(f"fairlink {fl.__version__} on {_core.kernel()}, NumPy {np.__version__}")
    report = Report()
    with threadpool_limits(1):
        for name in arguments.only:
            PARTS[name](report, Case.tiny if arguments.tiny else lambda case: case)
    return 1 if report.misses and not arguments.tiny else 0


if __name__ == "__main__":
    sys.exit(main())
