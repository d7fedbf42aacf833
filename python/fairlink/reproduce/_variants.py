"""How far the headline figures move with the choices that the paper leaves open."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from fairlink.reproduce._compare import (
    Interval,
    column,
    gain_percent,
    median_interval,
    with_range,
)
from fairlink.reproduce._paper import DISTRIBUTIONS, RULES, SIMO, SISO
from fairlink.reproduce._session import Session, markdown

_VARIANTS: dict[str, dict[str, Any]] = {
    "default": {},
    "spiral-layout": {"layout": "spiral"},
    "least-distance-0m": {"min_distance": 0.0},
    "least-distance-35m": {"min_distance": 35.0},
    "least-distance-100m": {"min_distance": 100.0},
}


def run(session: Session) -> str:
    records: list[dict[str, object]] = []
    lines, printed = [], {}
    for variant in _VARIANTS:
        cells = [variant]
        for quantity, unit, interval, paper in _measure(variant, session):
            records.append(
                {"variant": variant, "quantity": quantity, "drops": session.drops}
                | dict(zip(("estimate", "low", "high"), interval, strict=True))
            )
            cells.append(with_range(interval, unit))
            printed[quantity] = paper
        lines.append(cells)
    session.write_csv("variants", records)
    return "\n\n".join(
        (
            "## Variants of the scenario",
            "The gain in mean SINR over max-SNR (as in Figures 3 and 4) and the median iterations "
            f"of nfp (as in Figures 1 and 2), over {session.drops} drops, "
            "with 95% confidence intervals.",
            markdown(["variant", *printed], [*lines, ["paper", *printed.values()]]),
        )
    )


def _measure(variant: str, session: Session) -> Iterator[tuple[str, str, Interval, str]]:
    """Each quantity's name, unit and value, and what the paper has."""
    for setup in (SISO, SIMO):
        name = f"variants-{variant}-{setup.kind.lower()}"
        for users in DISTRIBUTIONS:
            scenario = setup.scenario(distribution=users, **_VARIANTS[variant])
            snr_db = setup.gains_snr_db
            rows = session.study(f"{name}-{users}", scenario, [snr_db], ("auto", "max-snr"), {})
            gain = gain_percent(rows, snr_db, "mean SINR")
            yield f"{setup.kind} {users} gain", "%", gain, f"{setup.gain_percent[users]}%"
        scenario, snr_db = setup.scenario(**_VARIANTS[variant]), setup.iterations_snr_db
        rows = session.study(f"{name}-iterations", scenario, [snr_db], ["nfp"], RULES)
        median = median_interval(column(rows, "iterations", "nfp", snr_db))
        yield f"{setup.kind} iterations", "", median, "{} to {}".format(*setup.usual_iterations)
