"""Why a solution's worst SINR is what it is."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import fairlink._core as _core
from fairlink._support import _arrays
from fairlink._support._arrays import Flags, Floats
from fairlink._support._wording import name_some
from fairlink.solve import _options
from fairlink.values._downlink import Downlink, links_of
from fairlink.values._network import Network
from fairlink.values._solution import Solution

_ROUGH = "the shares are rough: the linear system behind them could not be solved accurately"


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """What holds a solution's value down. `print` it for a summary."""

    at_full_power: Flags
    """(K,) True for a user that sends its whole budget."""
    total_power_binds: bool
    """Whether the powers add up to the `total_power` cap."""
    user_influence: Floats
    """(K,) adds up to 1: lowering user k's weight by 1% raises the value by this many percent."""
    station_influence: Floats
    """(N,) the influence of each station's users, added up."""
    bottleneck_users: NDArray[np.int64]
    """The fewest users that hold 90% of the influence, the most influential first."""
    bottleneck_stations: NDArray[np.int64]
    """The fewest stations that hold 90% of the influence, the most influential first."""
    noise_share: float
    """Raising all limits by 1% raises the value by this many percent.

    It lies from 0 to 1, unless floors take much of a limit that users share.
    """
    load: NDArray[np.int64]
    """(N,) users served by each station."""
    spectral_efficiency: Floats
    """(K,) log2(1 + SINR), in bit/s/Hz."""
    accurate: bool = True
    """False, with a warning, if the influence, the noise share and the bottlenecks are rough."""
    at_floor: Flags | None = None
    """(K,) True for a user that sends its `power_floor`; None without floors."""
    limit_binds: Flags | None = None
    """For each row of `power_limits`, whether it is used up; None without any."""
    budget_binds: Flags | None = None
    """(N,) for a downlink, as are the next two: True for a station that sends its whole budget."""
    budget_share: Floats | None = None
    """(N,) raising this station's budget by 1% raises the value by this many percent."""
    gain_db: Floats | None = None
    """(N,) what 1 dB more at this station alone gains, in dB.

    It is solved anew for the 16 largest shares, and taken from the share for the rest.
    """
    _network: Network = field(kw_only=True)

    @property
    def limited_by(self) -> Literal["noise", "interference"]:
        """Noise if `noise_share` is at least a half."""
        return "noise" if self.noise_share >= 0.5 else "interference"

    def __repr__(self) -> str:
        users, stations = self._network.user_names, self._network.station_names
        full = [_label(k, users) for k in np.flatnonzero(self.at_full_power).tolist()]
        efficiency = self.spectral_efficiency[self.spectral_efficiency > 0]
        rows = {
            "limited by": f"{self.limited_by} (1 dB more power gains {self.noise_share:.2f} dB)",
            "at full power": (
                f"{_noun('user', len(full))} {name_some(full)}" if full else "no user"
            )
            + ("; the total power is used up" if self.total_power_binds else ""),
            "held down by": f"{_noun('user', len(self.bottleneck_users))} "
            + _shares(self.bottleneck_users, self.user_influence, users),
        }
        if self.budget_binds is not None and self.gain_db is not None:
            spent = np.flatnonzero(self.budget_binds)
            spent = spent[np.argsort(-self.gain_db[spent], kind="stable")]
            gains = [f"{_label(n, stations)} ({self.gain_db[n]:.2f} dB)" for n in spent.tolist()]
            rows["at full power"] = rows["at full power"].replace(
                "no user",
                f"{_noun('station', len(gains))} {name_some(gains)}: what 1 dB more there gains"
                if gains
                else "no station",
            )
        for title, noun, flags, names in (
            ("at the floor", "user", self.at_floor, users),
            ("used up", "limit", self.limit_binds, None),
        ):
            if flags is not None and flags.any():
                chosen = [_label(index, names) for index in np.flatnonzero(flags).tolist()]
                rows[title] = f"{_noun(noun, len(chosen))} {name_some(chosen)}"
        if self._network.chooses_stations:
            busiest = int(self.load.argmax())
            rows["at stations"] = _shares(
                self.bottleneck_stations, self.station_influence, stations
            )
            rows["load"] = (
                f"{np.count_nonzero(self.load)} of {self.load.size} stations in use, at most "
                f"{self.load[busiest]} {_noun('user', self.load[busiest])} "
                f"(station {_label(busiest, stations)})"
            )
        if efficiency.size:
            rows["efficiency"] = (
                f"{efficiency.min():.4g} bit/s/Hz at worst, {efficiency.sum():.4g} in all"
            )
        if not self.accurate:
            rows["caution"] = _ROUGH
        return "\n".join(f"{title:<15}{text}" for title, text in rows.items())


def _noun(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def _label(index: int, names: tuple[str, ...] | None) -> str:
    return names[index] if names else str(index)


def _shares(chosen: NDArray[np.int64], share: Floats, names: tuple[str, ...] | None) -> str:
    shown = [f"{_label(index, names)} ({share[index]:.0%})" for index in chosen[:6]]
    rest = len(chosen) - len(shown)
    return ", ".join(shown) + (f" and {rest} more" if rest else "")


def explain(
    network: Network | Downlink, solution: Solution, *, threads: int | None = None
) -> Explanation:
    """Explain any solution of `network`.

    Where SINR / weight is balanced, influence is the left Perron vector of the network with its
    stations and receivers frozen. Otherwise, as at full power, it lies with the worst users.
    For a downlink it is that of the best powers and precoders for the solution's stations.

    >>> from fairlink.solve import max_min
    >>> network = Network.from_gains([[1.0, 0.0], [0.0, 0.1]], noise=1.0, budget=1.0)
    >>> why = explain(network, max_min(network))
    >>> why.limited_by, why.bottleneck_users.tolist()
    ('noise', [1])
    """
    power, association = _options.powers_and_choices(solution)
    if isinstance(network, Downlink) != (solution.station_power is not None):
        raise ValueError("one of network and solution is of an uplink, and the other of a downlink")
    links = links_of(network)
    options = _options.convert(
        links, weights=solution.weights, **_options.limits_of(solution), threads=threads
    )
    if isinstance(network, Downlink):
        sinr = _arrays.vector("solution.sinr", solution.sinr)
        sent = _arrays.vector("solution.station_power", solution.station_power)
        fields = network._core.explain(power, association, sinr, sent, options)
    else:
        fields = _core.explain(network._core, power, association, options)
    why = Explanation(**fields, _network=links)
    if not why.accurate:
        warnings.warn(_ROUGH, RuntimeWarning, stacklevel=2)
    return why
