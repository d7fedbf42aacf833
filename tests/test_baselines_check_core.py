"""The LP and the SDP check the core on seeded random networks with random sets of options."""

import numpy as np
import pytest
from scipy.sparse import csr_array

import fairlink as fl

pytestmark = pytest.mark.filterwarnings("ignore::fairlink.UnheardUsersWarning")

KINDS = [
    ("lp", "gains"),
    ("lp", "sparse gains"),
    ("lp", "coupling"),
    ("lp", "sparse coupling"),
    ("lp", "one antenna"),
    ("sdp", "gains"),
    ("sdp", "coupling"),
    ("sdp", "channels"),
    ("sdp", "ragged channels"),
    ("sdp", "sparse channels"),
]


def random_network(kind, rng):
    users = rng.integers(2, 8)
    stations = users if "coupling" in kind else rng.integers(1, 5)
    gains = rng.lognormal(0, 2, (stations, users)) * (rng.random((stations, users)) < 0.75)
    gains[0, 0] = 1.0
    powers = {
        "noise": rng.lognormal(0, 1, stations),
        "budget": rng.lognormal(rng.uniform(-2, 7), 1, users),
    }
    matrix = csr_array(gains) if "sparse" in kind else gains
    if "gains" in kind:
        return fl.Network.from_gains(matrix, **powers)
    if "coupling" in kind:
        signal = rng.lognormal(2, 1, users) * np.append(1, rng.random(users - 1) < 0.9)
        return fl.Network.from_coupling(signal, matrix, **powers)
    fading = rng.normal(size=(stations, users, 3, 2)) @ [1, 1j]
    channels = np.sqrt(gains)[..., None] * fading[..., : 1 if kind == "one antenna" else 3]
    if "sparse" in kind:
        links = tuple(rng.permutation(np.argwhere(gains)).T)
        return fl.Network.from_links(*links, channels[links], shape=gains.shape, **powers)
    if "ragged" in kind:
        channels = [block[:, : rng.integers(1, 4)] for block in channels]
    return fl.Network.from_channels(channels, **powers)


def random_options(network, rng):
    """User 0 can always be served, by station 0."""
    options = {}
    if rng.random() < 0.5:
        options["total_power"] = network.budget.sum() * 10 ** rng.uniform(-2.5, 0)
    if network.model == "coupling":
        return options
    allowed = np.ones(network.shape, dtype=bool)
    if rng.random() < 0.5:
        allowed = rng.random(network.shape) < 0.7
        allowed[0, 0] = True
        options["allowed"] = csr_array(allowed) if rng.random() < 0.5 else allowed
    if rng.random() < 0.2:
        options["association"] = "strongest"
    elif rng.random() < 0.4:
        elsewhere = rng.lognormal(0, 2, network.num_users)
        stations = fl.required_power(network, elsewhere, allowed=allowed)[1]
        if (stations >= 0).all():
            options["association"] = stations
    return options


def draw(program, kind, seed):
    rng = np.random.default_rng([KINDS.index((program, kind)), seed])
    network = random_network(kind, rng)
    return network, random_options(network, rng), rng


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("program", "kind"), KINDS)
def test_max_min(program, kind, seed):
    network, options, rng = draw(program, kind, seed)
    if rng.random() < 0.5:
        options["weights"] = rng.lognormal(0, 1, network.num_users)
    checker = fl.max_min(network, method=f"bs-{program}", **options)
    core = fl.max_min(network, **options)
    assert checker.status == core.status == "optimal"
    assert checker.value == pytest.approx(core.value, rel=1e-6, abs=0)
    assert checker.value <= core.upper_bound * (1 + 1e-12)
    assert core.value <= checker.upper_bound * (1 + 1e-12)
    assert (checker.served == core.served).all()
    assert (checker.power <= network.budget).all()
    assert checker.power.sum() <= options.get("total_power", np.inf)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("program", "kind"), KINDS)
def test_min_power(program, kind, seed):
    network, options, rng = draw(program, kind, seed)
    weights = rng.lognormal(0, 1, network.num_users)
    edge = fl.max_min(network, weights=weights, **options)
    targets = weights * edge.value * edge.served
    assert fl.min_power(network, 1.01 * targets, method=program, **options).status == "infeasible"
    assert fl.min_power(network, 1.01 * targets, **options).status == "infeasible"

    targets[1:] *= rng.random(network.num_users - 1) < 0.8
    checker = fl.min_power(network, 0.99 * targets, method=program, **options)
    core = fl.min_power(network, 0.99 * targets, tol=1e-9, **options)
    assert checker.status == core.status == "optimal"
    assert checker.power == pytest.approx(core.power, rel=1e-4, abs=0)
    assert (checker.served == (targets > 0)).all()
