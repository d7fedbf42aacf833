"""What a study returns."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fairlink.studies import _statistics, _store
from fairlink.studies._picture import plot_study
from fairlink.studies._plan import Plan
from fairlink.studies._rows import Row
from fairlink.studies._statistics import Mean

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The results of `study`. Printing one shows its means."""

    rows: list[Row]
    """A named tuple for each drop, SNR and method, in that order: `pandas.DataFrame` takes it."""
    settings: dict[str, Any]
    """The scenario, seed, SNRs, methods and options that gave these rows."""

    @property
    def drops(self) -> int:
        """How many different drops the rows hold."""
        return len({row.drop for row in self.rows})

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Study:
        """The finished drops of a saved study, even one that was killed or is still running."""
        with open(path, "rb") as file:
            settings = _store.read_settings(path)
            drops, _ = _store.read_drops(file, path, Plan.from_settings(settings))
        return cls([row for drop in sorted(drops) for row in drops[drop]], settings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write what `study(output=path)` would have. Drops that `path` already holds stay."""
        with _store.open_store(path, self.settings) as store:
            store.begin(self.settings)
            store.append([row for row in self.rows if row.drop not in store.drops])

    def summary(self, metric: str = "min_sinr_db", *, confidence: float = 0.95) -> list[Mean]:
        """For each SNR and method, the mean over the drops with its Student's t interval.

        `metric` is "min_sinr_db", "min_sinr", "iterations", "seconds", "sum_power" or "served".
        """
        return _statistics.summarise(self.rows, metric, confidence)

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        metric: str = "min_sinr_db",
        *,
        confidence: float = 0.95,
    ) -> Figure:
        """The means against the SNR, or at a single SNR the distributions over the drops.

        Returns the matplotlib figure, and writes it to `path` if that is given.
        """
        return plot_study(self, path, metric, confidence)

    def __repr__(self) -> str:
        methods = ", ".join(self.settings["methods"])
        short = sum(row.fell_short for row in self.rows)
        return (
            f"Study({self.settings['scenario']}: {self.drops} drops of {methods}; "
            f"{len(self.rows)} rows{f', {short} not optimal' if short else ''})"
        )

    def __str__(self) -> str:
        return "\n".join(report(self, "min_sinr_db"))


def report(study: Study, metric: str) -> list[str]:
    """The lines of a table of means, with every status that occurred."""
    groups = _statistics.group(study.rows)
    table = [["SNR (dB)", "method", _statistics.METRICS[metric], "status"]]
    for mean in study.summary(metric):
        counts = Counter(row.status for row in groups[mean.snr_db, mean.method])
        table.append(
            [
                "-" if mean.snr_db is None else f"{mean.snr_db:g}",
                mean.method,
                _statistics.plus_minus(mean.mean, mean.high),
                ", ".join(f"{count} {status}" for status, count in counts.most_common()),
            ]
        )
    drops = f"{study.drops} drop{'s' * (study.drops != 1)}"
    title = f"{study.settings['scenario']}: means of {drops}, with 95% confidence intervals"
    return [title, *("  ".join(cells).rstrip() for cells in _statistics.aligned(table))]
