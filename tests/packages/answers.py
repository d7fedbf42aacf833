"""Solves fixed networks, and saves the answers to a file or compares them with those in it."""

import sys
import warnings
from importlib.resources import files
from pathlib import Path

import numpy as np

import fairlink as fl

sys.path.insert(0, str(Path(__file__).parents[1]))
from networks import hard_cases, ordinary


def solve_all():
    warnings.simplefilter("ignore", fl.UnheardUsersWarning)
    rng = np.random.default_rng(0)
    networks = [fl.load(str(files("fairlink") / "data" / "etoile.npz"))]
    networks += [ordinary(rng, 12, 50, antennas).network() for antennas in (None, 1, 4, 8, 12)]
    networks += [arrays.network() for arrays, _ in hard_cases().values()]
    solutions = [fl.max_min(network, tol=1e-8) for network in networks]
    np.testing.assert_array_equal([solution.status for solution in solutions], "optimal")
    return np.array([solution.value for solution in solutions])


def main(action, path):
    values = solve_all()
    if action == "save":
        np.save(path, values)
        return
    expected = np.load(path)
    np.testing.assert_allclose(values, expected, rtol=1e-8)
    print(f"{len(values)} optima match, to {np.abs(values / expected - 1).max():.1e}")


if __name__ == "__main__":
    main(*sys.argv[1:])
