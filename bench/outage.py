"""Prints how far the outage heuristic falls short of an exhaustive search, on 12 users."""

from __future__ import annotations

import itertools

import numpy as np

import fairlink as fl

USERS = 12
DROPS = 200


def exhaustive(network: fl.Network, count: int) -> float:
    masks = np.ones((USERS, USERS), dtype=bool) & ~np.eye(USERS, dtype=bool)
    kept = [masks[list(out)].all(axis=0) for out in itertools.combinations(range(USERS), count)]
    given = {"noise": 1.0, "budget": network.budget[0]}
    if (channels := network.channels) is not None:
        rest = [fl.Network.from_channels(channels[:, mask], **given) for mask in kept]
    else:
        rest = [fl.Network.from_gains(np.asarray(network.gains)[:, mask], **given) for mask in kept]
    return max(solution.value for solution in fl.max_min_batch(rest))


def main() -> None:
    print("| Antennas | SNR | Left out | Median loss | Worst loss | Drops with a loss |")
    print("| --- | --- | --- | --- | --- | --- |")
    for antennas, snr_db, count in itertools.product((None, 4), (15, 35), (1, 2)):
        losses = []
        for seed in range(DROPS):
            network = fl.scenarios.hetnet(2, USERS, antennas=antennas, snr_db=snr_db, seed=seed)
            found = fl.max_min(network, outage=count / USERS).value
            losses.append(max(0.0, 10 * np.log10(exhaustive(network, count) / found)))
        print(
            f"| {antennas or 1} | {snr_db} dB | {count} | {np.median(losses):.3f} dB "
            f"| {max(losses):.3f} dB | {np.sum(np.array(losses) > 1e-4)} of {DROPS} |"
        )


if __name__ == "__main__":
    main()
