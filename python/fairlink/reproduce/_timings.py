"""Tables IV and V: the time of one solve."""

from __future__ import annotations

from fairlink.plots import paper as pictures
from fairlink.reproduce._compare import accuracy
from fairlink.reproduce._paper import RULES, TABLE_SNRS, TimingTable
from fairlink.reproduce._session import Session, markdown
from fairlink.studies._statistics import plus_minus, summarise

# About what the paper's stop rule leaves the other methods with.
_PROGRAM_TOL = 1e-4


def run(table: TimingTable, session: Session) -> str:
    fast = ("bs-fp", "nfp", "auto")
    rows = session.study(table.name, table.scenario, TABLE_SNRS, fast, RULES)
    slow_rows = session.study(
        f"{table.name}-{table.program}",
        table.scenario,
        TABLE_SNRS,
        [table.program],
        {"tol": _PROGRAM_TOL},
        session.program_drops,
    )
    rows = slow_rows + rows
    means = summarise(rows, "seconds", 0.95)
    by_method = {m: [mean for mean in means if mean.method == m] for m in (table.program, *fast)}
    session.write_csv(
        table.name,
        [
            {
                "method": method,
                "snr_db": mean.snr_db,
                "drops": mean.drops,
                "seconds": mean.mean,
                "low": mean.low,
                "high": mean.high,
                "not_optimal": mean.not_optimal,
                "paper_seconds": table.seconds[method][index] if method in table.seconds else None,
            }
            for method, own in by_method.items()
            for index, mean in enumerate(own)
        ],
    )
    pictures.timings(table.title, by_method, table.seconds, session.picture(table.name))

    lines = []
    for method, own in by_method.items():
        cells = (plus_minus(1e3 * mean.mean, 1e3 * mean.high) for mean in own)
        lines.append([method, str(own[0].drops), *cells])
    for method, seconds in table.seconds.items():
        lines.append([f"{method}, paper", "500", *(f"{1e3 * each:.7g}" for each in seconds)])
    return "\n\n".join(
        (
            f"## {table.title}",
            "Mean milliseconds a solve on one thread, with 95% confidence intervals.",
            markdown(["method", "drops", *(f"{snr} dB" for snr in TABLE_SNRS)], lines),
            accuracy(rows),
        )
    )
