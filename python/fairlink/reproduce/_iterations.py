"""Figures 1 and 2: how many iterations each method takes."""

from __future__ import annotations

import numpy as np

from fairlink.plots import paper as pictures
from fairlink.reproduce._compare import accuracy, column, median_interval, with_range
from fairlink.reproduce._paper import LEAST_BS_FP_ITERATIONS, RULES, LargeNetwork
from fairlink.reproduce._session import Session, markdown

_METHODS = ("bs-fp", "nfp", "oracle", "auto")


def run(setup: LargeNetwork, session: Session) -> str:
    name, snr_db = f"figure{setup.iterations_figure}", setup.iterations_snr_db
    title = f"Figure {setup.iterations_figure}: {setup.kind}, 100 stations, 160 users, {snr_db} dB"
    rows = session.study(name, setup.scenario(), [snr_db], _METHODS, RULES)
    counts = {method: column(rows, "iterations", method, snr_db) for method in _METHODS}
    session.write_csv(
        name,
        [
            {
                "method": method,
                "iterations": int(level),
                "share_converged": float(np.mean(own <= level)),
                "drops": len(own),
            }
            for method, own in counts.items()
            for level in np.unique(own)
        ],
    )
    pictures.iterations(title, counts, setup.usual_iterations, session.picture(name))

    usual = "usually {} to {}".format(*setup.usual_iterations)
    printed = {"bs-fp": f"over {LEAST_BS_FP_ITERATIONS}", "nfp": usual, "oracle": usual}
    lines = [
        [
            method,
            with_range(median_interval(own)),
            "{:.0f} to {:.0f}".format(*np.percentile(own, [10, 90])),
            printed.get(method, ""),
        ]
        for method, own in counts.items()
    ]
    return "\n\n".join(
        (
            f"## {title}",
            f"Evaluations of T over {session.drops} drops.",
            markdown(["method", "median (95% interval)", "middle 80% of drops", "paper"], lines),
            accuracy(rows),
        )
    )
