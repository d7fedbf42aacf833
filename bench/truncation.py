"""What keeping only each user's nearest stations changes. Prints the table in docs/scenarios.md."""

from __future__ import annotations

import argparse
import itertools

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.spatial import cKDTree
from tqdm import tqdm

import fairlink as fl

NEAREST = (8, 16, 32, 64)
SNRS_DB = (15, 35)


def truncated(network: fl.Network, nearest: int) -> fl.Network:
    """The dense drop `network` with only the links to each user's nearest stations."""
    assert network.station_positions is not None
    assert network.user_positions is not None
    nearest = min(nearest, network.num_stations)
    stations = np.ravel(
        cKDTree(network.station_positions).query(network.user_positions, nearest)[1]
    )
    users = np.repeat(np.arange(network.num_users), nearest)
    noise, budget, channels = network.noise, network.budget, network.channels
    if channels is not None:
        kept = channels[stations, users]
        return fl.Network.from_links(
            stations, users, kept, noise=noise, budget=budget, shape=network.shape
        )
    gains = np.asarray(network.gains)[stations, users]
    matrix = coo_array((gains, (stations, users)), shape=network.shape)
    return fl.Network.from_gains(matrix, noise=noise, budget=budget)


def changes_db(network: fl.Network) -> NDArray[np.float64]:
    """For each of NEAREST, what the truncated solve claims and achieves, over the true optimum."""
    optimum = fl.max_min(network).min_sinr
    sinrs = []
    for nearest in NEAREST:
        cut = fl.max_min(truncated(network, nearest))
        sinrs.append((cut.min_sinr, fl.sinr(network, cut.power, cut.association).min()))
    return np.asarray(10 * np.log10(np.array(sinrs) / optimum))


def summary(decibels: NDArray[np.float64]) -> str:
    worst = decibels[np.abs(decibels).argmax()]
    return f"{np.median(decibels):+.2f} ({worst:+.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=100)
    parser.add_argument("--users", type=int, default=640)
    parser.add_argument("--drops", type=int, default=50)
    args = parser.parse_args()
    if min(args.cells, args.users, args.drops) < 1:
        parser.error("--cells, --users and --drops must be at least 1")

    print("dB against the full network's optimum: median (worst)\n")
    print("| Network | SNR | | " + " | ".join(f"L = {n}" for n in NEAREST) + " |")
    print("|---" * (3 + len(NEAREST)) + "|")
    for antennas, snr_db in itertools.product((None, 4), SNRS_DB):
        drops = (
            fl.scenarios.hetnet(args.cells, args.users, antennas=antennas, snr_db=snr_db, seed=seed)
            for seed in tqdm(range(args.drops), leave=False, disable=None)
        )
        changes = np.array([changes_db(drop) for drop in drops])
        model = "gains" if antennas is None else f"{antennas} antennas"
        for kind, rows in zip(("claimed", "achieved"), changes.T, strict=True):
            print(f"| {model} | {snr_db} dB | {kind} | " + " | ".join(map(summary, rows)) + " |")


if __name__ == "__main__":
    main()
