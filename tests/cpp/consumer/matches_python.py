"""Checks that each build of answers.cpp named on the command line gives Python's answers."""

import json
import subprocess
import sys
import warnings
from importlib.resources import files

import numpy as np

import fairlink as fl

TOL = 1e-10


def cases():
    """Yields a model's name, its arrays, the noise and the budget."""
    rng = np.random.default_rng(0)
    gains = 10 ** rng.uniform(-3, 0, (7, 20))
    noise, budget = rng.uniform(0.5, 2, 7), rng.uniform(5, 20, 20)
    yield "gains", [gains], noise, budget
    for antennas in (3, 12):
        fading = rng.normal(size=(7, 20, 2 * antennas)).view(complex)
        yield "channels", [np.sqrt(gains)[..., None] * fading], noise, budget
    interference = rng.uniform(0, 0.1, (7, 7))
    yield "coupling", [rng.uniform(0.5, 2, 7), interference], noise, budget[:7]
    paris = fl.load(str(files("fairlink") / "data" / "etoile.npz"))
    yield "channels", [np.asarray(paris.channels)], paris.noise, paris.budget


def as_text(array):
    if np.iscomplexobj(array):
        return " ".join(f"({z.real!r},{z.imag!r})" for z in array.ravel().tolist())
    return " ".join(map(repr, array.ravel().tolist()))


def compare(printed, expected):
    """Returns the largest relative difference in the value."""
    np.testing.assert_equal(printed["status"], expected.status)
    np.testing.assert_array_equal(printed["association"], expected.association)
    for field in ("value", "upper_bound", "sinr"):
        np.testing.assert_allclose(printed[field], getattr(expected, field), rtol=10 * TOL)
    np.testing.assert_allclose(printed["power"], expected.power, rtol=1e-7)
    receivers = [] if expected.receivers is None else expected.receivers.ravel()
    np.testing.assert_allclose(
        np.array(printed["receivers"], float).view(complex), receivers, atol=1e-7
    )
    return abs(printed["value"][0] / expected.value - 1)


def main(programs):
    warnings.simplefilter("ignore", fl.UnheardUsersWarning)
    differences = []
    for model, arrays, noise, budget in cases():
        network = getattr(fl.Network, f"from_{model}")(*arrays, noise=noise, budget=budget)
        best = fl.max_min(network, tol=TOL)
        target = best.value / 2
        expected = [
            best,
            fl.min_power(network, target, tol=TOL),
            fl.max_min(network, tol=TOL, association="strongest"),
        ]
        numbers = " ".join(as_text(array) for array in (noise, budget, *arrays))
        text = f"{model} {len(noise)} {len(budget)} {arrays[0].shape[-1]} {numbers} {TOL} {target}"
        for program in programs:
            run = subprocess.run(program, input=text, text=True, stdout=subprocess.PIPE, check=True)
            for line, solution in zip(run.stdout.splitlines(), expected, strict=True):
                differences.append(compare(json.loads(line), solution))
    print(f"{len(differences)} answers match Python's, the values to {max(differences):.1e}")


if __name__ == "__main__":
    main(sys.argv[1:])
