"""Solves seeded random networks of every model with random options, and recomputes each claim.

    python tests/soak.py --seeds 365000

A seed draws about three networks.
Exits with 1 after a crash, a hang or a false claim, and names the seed.
"""

import argparse
import faulthandler
import os
import sys
import traceback
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import downlink_checks
import extreme_units
import joint_checks
import limit_checks
import networks
import numpy as np
import scipy.sparse
import stacks
from networks import decades
from reference import check_solution, eligible

import fairlink as fl

SECONDS_THAT_COUNT_AS_A_HANG = 120
PLAIN_ITERATIONS = 3000


def draw_options(rng, arrays):
    stations, users = arrays.strengths.shape
    options = {"tol": rng.choice([1e-6, 1e-3, 1e-7], p=[0.8, 0.1, 0.1])}
    if arrays.signal is None:
        if rng.random() < 0.25:
            allowed = rng.random((stations, users)) < 0.7
            allowed[np.unravel_index(arrays.strengths.argmax(), allowed.shape)] = True
            options["allowed"] = scipy.sparse.csr_array(allowed) if rng.random() < 0.5 else allowed
        if rng.random() < 0.25:
            mask = eligible(arrays, allowed=options.get("allowed"))
            chosen = np.where(mask.any(axis=0), (mask * rng.random(mask.shape)).argmax(axis=0), -1)
            options["association"] = chosen if rng.random() < 0.5 else "strongest"
    if rng.random() < 0.25:
        options["weights"] = decades(rng, -2, 2, users)
    if rng.random() < 0.25:
        options["total_power"] = arrays.budget.sum() * decades(rng, -3, 0)
    if rng.random() < 0.15:
        options["initial_power"] = arrays.budget * decades(rng, -8, 0, users)
    if rng.random() < 0.1:
        options["outage"] = rng.uniform(0, 0.3 if users < 100 else 0.01)
    return options


def run_one(seed):
    """Returns the problem, the method and the status. Raises on a false claim."""
    rng = np.random.default_rng(seed)
    arrays = networks.of_any_kind(rng)
    options = draw_options(rng, arrays)
    network = arrays.network(sparse=rng.random() < 0.3)
    best = fl.max_min(network, **options)
    check_solution(arrays, best, **options)
    outcomes = [("max_min", "auto", best.status)]
    if seed % 8 == 0:
        outcomes += extreme_units.compare(
            np.random.default_rng([seed, 1]), arrays, network.is_sparse
        )

    options.pop("outage", None)
    choice = rng.random()
    if choice < 0.15 and (best.served | best.unheard).all():
        method = rng.choice(["nfp", "bs-fp"])
        other = fl.max_min(network, method=method, max_iterations=PLAIN_ITERATIONS, **options)
        check_solution(arrays, other, **options)
        assert other.value <= best.upper_bound * (1 + 1e-8)
        assert best.value <= other.upper_bound * (1 + 1e-8)
        outcomes.append(("max_min", str(method), other.status))
    elif choice > 0.65:
        margin = 1 + rng.choice([-1, 1]) * decades(rng, -5, -0.3)
        wanted = best.served | (best.unheard & (rng.random() < 0.1))
        target = best.value * margin * options.pop("weights", 1.0) * wanted
        limit = {"method": "fp", "max_iterations": PLAIN_ITERATIONS} if choice > 0.92 else {}
        least = fl.min_power(network, target, **limit, **options)
        check_solution(arrays, least, target=target, **options)
        assert least.status != "infeasible" or margin > 1 or (wanted & best.unheard).any()
        outcomes.append(("min_power", least.method, least.status))
    return outcomes


def run_stacks(seed):
    """For some seeds, a batch, a borrowed array or a larger dense network."""
    turns = {1: stacks.soak_batch, 2: stacks.soak_dense}
    run = stacks.soak_borrowed if seed % 5 == 0 else turns.get(seed % 20)
    return run(np.random.default_rng([seed, 2])) if run else []


def run_other_models(seed):
    """In turn joint reception, an uplink with limits and floors, and a downlink."""
    run = (joint_checks.soak, limit_checks.soak, downlink_checks.soak)[seed % 3]
    return run(np.random.default_rng([seed, 3]))


def run_many(seeds, runs=(run_one,)):
    counts = Counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fl.UnheardUsersWarning)
        warnings.simplefilter("ignore", fl.NotOptimalWarning)
        for seed in seeds:
            try:
                outcomes = [outcome for run in runs for outcome in run(seed)]
            except Exception:
                print(f"seed {seed} failed:\n{traceback.format_exc()}", file=sys.stderr)
                outcomes = [("any", "any", "FAILED")]
            for problem, method, status in outcomes:
                if method == "auto" and status not in ("optimal", "infeasible", "bounded"):
                    print(f"seed {seed}: {problem} is {status}", file=sys.stderr)
            counts.update(outcomes)
    return counts


def count_networks(counts):
    """Each network has one automatic max-min solve, whatever else is run on it."""
    return sum(
        count
        for (problem, method, _), count in counts.items()
        if method == "auto" and "min_power" not in problem
    )


def _run_watched(seeds):
    faulthandler.enable()
    faulthandler.dump_traceback_later(SECONDS_THAT_COUNT_AS_A_HANG, exit=True)
    counts = run_many(seeds, (run_one, run_stacks, run_other_models))
    faulthandler.cancel_dump_traceback_later()
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=365_000)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    with ProcessPoolExecutor() as pool:
        batches = [seeds[first : first + 100] for first in range(0, len(seeds), 100)]
        counts = sum(pool.map(_run_watched, batches), Counter())
    for (problem, method, status), count in sorted(counts.items()):
        print(f"{problem:<24} {method:<13} {status:<16} {count:>7}")
    failures = counts["any", "any", "FAILED"]
    print(f"{count_networks(counts):,} networks checked")
    print(f"{len(seeds) - failures} seeds passed, {failures} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
