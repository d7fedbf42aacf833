"""Figures 3 and 4: the optimum against the max-SNR association."""

from __future__ import annotations

import numpy as np

from fairlink.plots import paper as pictures
from fairlink.reproduce._compare import AVERAGES, accuracy, column, gain_percent, with_range
from fairlink.reproduce._paper import DISTRIBUTIONS, RULES, LargeNetwork
from fairlink.reproduce._session import Session, markdown
from fairlink.studies._rows import Row
from fairlink.studies._statistics import summarise


def run(setup: LargeNetwork, session: Session) -> str:
    name = f"figure{setup.gains_figure}"
    title = f"Figure {setup.gains_figure}: {setup.kind}, 100 stations, 160 users"
    snrs = range(0, setup.gains_snr_db + 1, 5)
    rows: dict[str, list[Row]] = {}
    for users in DISTRIBUTIONS:
        scenario, part = setup.scenario(distribution=users), f"{name}-{users}"
        rows[users] = session.study(part, scenario, snrs, ("nfp", "auto", "max-snr"), RULES)
        rows[users] += session.study(
            f"{part}-bs-fp", scenario, snrs, ["bs-fp"], RULES, session.bisection_drops
        )
    means = {users: summarise(own, "min_sinr", 0.95) for users, own in rows.items()}
    session.write_csv(
        name,
        [
            {
                "distribution": users,
                "method": mean.method,
                "snr_db": mean.snr_db,
                "drops": mean.drops,
                "min_sinr": mean.mean,
                "low": mean.low,
                "high": mean.high,
                "min_sinr_db": decibels.mean,
                "low_db": decibels.low,
                "high_db": decibels.high,
                "not_optimal": mean.not_optimal,
                "median_iterations": np.median(column(own, "iterations", mean.method, mean.snr_db)),
            }
            for users, own in rows.items()
            for mean, decibels in zip(
                means[users], summarise(own, "min_sinr_db", 0.95), strict=True
            )
        ],
    )
    pictures.min_sinr(title, means, session.picture(name))

    lines = [
        [
            users,
            *(with_range(gain_percent(own, setup.gains_snr_db, each), "%") for each in AVERAGES),
            f"{setup.gain_percent[users]}%",
        ]
        for users, own in rows.items()
    ]
    return "\n\n".join(
        (
            f"## {title}",
            f"The optimum's gain over max-SNR at {setup.gains_snr_db} dB, by what is averaged over "
            f"the {session.drops} drops, with 95% confidence intervals. "
            f"bs-fp ran on the first {session.bisection_drops}.",
            markdown(["users", *AVERAGES, "paper"], lines),
            accuracy(*rows.values()),
        )
    )
