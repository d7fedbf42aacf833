"""From values in a network's own axes, and in the user's unit, to a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairlink._support import _arrays
from fairlink.io import _units
from fairlink.io._content import Entries
from fairlink.io._limits import require_array_room, require_node_room
from fairlink.io._units import AMPLITUDES, COUPLING
from fairlink.values._link_arrays import is_readable
from fairlink.values._network import Network

_VALUES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Builder:
    """What the networks of one array have in common."""

    axes: Sequence[str]
    kind: str
    """A key of UNITS, AMPLITUDES or COUPLING."""
    names: tuple[Sequence[str] | None, Sequence[str] | None]
    """Along the first two axes."""
    gaps_are_no_link: bool
    borrows: bool = False
    """Whether a network may go on reading the array that it was built from."""

    @property
    def has_antennas(self) -> bool:
        return self.kind == AMPLITUDES and self.axes[0] != "receiver"

    def needs_no_conversion(self, values: Any) -> bool:
        if self.has_antennas:
            return is_readable(values, "c")
        return self.kind in ("linear", COUPLING) and is_readable(values, "f")

    def build(self, values: Any, terms: dict[str, Any]) -> Network:
        """`values` is an array, `Entries` or a list of (K, M_n); `terms` are noise and the like."""
        terms = dict(terms)
        is_pairs = self.axes[0] == "receiver"
        if isinstance(values, list):
            return Network.from_channels(self.sample(values, None), **terms)
        if is_pairs and values.shape[0] != values.shape[1]:
            raise ValueError(
                f"link pairs need as many receivers as transmitters, but there are "
                f"{values.shape[0]} and {values.shape[1]}"
            )
        if self.kind == COUPLING:
            users = values.shape[0]
            signal = _arrays.per_item("signal", terms["signal"], users, "user")
            terms["signal"] = np.broadcast_to(signal, users)
        if self.borrows and self.needs_no_conversion(values):
            require_node_room("the network", values.shape)
            try:
                return self._in_place(values, terms)
            except ValueError:
                if not (self.gaps_are_no_link and has_gaps(values)):
                    self._name_the_fault(values)
                    raise
        if isinstance(values, np.ndarray):
            require_array_room("the network", values.shape, 16 if self.kind == AMPLITUDES else 8)
        if self.kind == COUPLING:
            return Network.from_coupling(interference=_matrix(self._filled(values)), **terms)
        if self.kind != AMPLITUDES or is_pairs:
            gains = _matrix(self._gains(values, terms.pop("transmit_dbm", None)))
            return (Network.from_pairs if is_pairs else Network.from_gains)(gains, **terms)
        values = self._filled(values)
        if isinstance(values, Entries):
            return _sparse_channels(values, terms)
        return Network.from_channels(values[..., None] if values.ndim == 2 else values, **terms)

    def sample(self, values: Any, transmit_dbm: Any) -> Any:
        """Dense amplitudes (N, K, M), or a list of (K, M_n). Gains stand for their roots."""
        if isinstance(values, list):
            return [self._filled(block[None], n)[0] for n, block in enumerate(values)]
        values = self._filled(values) if self.has_antennas else self._gains(values, transmit_dbm)
        if isinstance(values, Entries):
            entries, values = values, np.zeros(values.shape, values.values.dtype)
            values[entries.where] = entries.values
        return np.atleast_3d(values if self.has_antennas else np.sqrt(values))

    def _in_place(self, values: NDArray[Any], terms: dict[str, Any]) -> Network:
        """The core checks the values, in the one pass that it makes anyway."""
        if self.has_antennas:
            channels = values[..., None] if values.ndim == 2 else values
            return Network.from_channels(channels, **terms, copy=False)
        if self.kind == COUPLING:
            return _borrowed_coupling(values, **terms)
        build = Network.from_pairs if self.axes[0] == "receiver" else Network.from_gains
        return build(values, **terms, copy=False)

    def _name_the_fault(self, values: NDArray[Any]) -> None:
        """A few stations at a time, as the array may be larger than the memory."""
        step = max(_VALUES_AT_ONCE // values[0].size, 1)
        for first in range(0, len(values), step):
            block = self._filled(values[first : first + step], first)
            if self.kind == "linear":
                self._require_gains(block, first)

    def linear(self, values: Any, transmit_dbm: Any) -> NDArray[np.float64]:
        """Power gains, unchecked. An array may have an axis of networks in front."""
        is_sparse = isinstance(values, Entries)
        if transmit_dbm is not None:
            # A station measures its uplink by what it sends; a pair has only its transmitter.
            axis = int(self.axes[0] == "receiver")
            count = values.shape[axis - 2]
            levels = _arrays.per_item("transmit_dbm", transmit_dbm, count, self.axes[axis])
            if not np.isfinite(levels).all():
                raise ValueError("transmit_dbm must be finite")
            levels = np.broadcast_to(levels, count)
            transmit_dbm = (
                levels[values.where[axis]] if is_sparse else np.expand_dims(levels, 1 - axis)
            )
        return _units.to_linear(values.values if is_sparse else values, self.kind, transmit_dbm)

    def _gains(self, values: Any, transmit_dbm: Any) -> Any:
        gains = self.linear(values, transmit_dbm)
        is_sparse = isinstance(values, Entries)
        converted = self._filled(values._replace(values=gains) if is_sparse else gains)
        self._require_gains(converted)
        return converted

    def _require_gains(self, gains: Any, first_station: int = 0) -> None:
        numbers = gains.values if isinstance(gains, Entries) else gains
        if (negative := numbers < 0).any():
            where = self._first(gains, negative, first_station)
            raise ValueError(
                f"the gain {numbers[negative][0]:g} ({where}) is "
                f"negative; if these are decibels, {_units.FOR_NEGATIVE}"
            )
        if (infinite := np.isinf(numbers)).any():
            where = self._first(gains, infinite, first_station)
            raise ValueError(
                f"the gain for {where} is infinite; check the unit, "
                "and write no link as 0, -inf in dB, or inf for a loss"
            )

    def _filled(self, values: Any, first_station: int = 0) -> Any:
        """Without NaN, or an error that names the first."""
        numbers = values.values if isinstance(values, Entries) else values
        if numbers.dtype.kind not in "fc" or not (gaps := np.isnan(numbers)).any():
            return values
        if not self.gaps_are_no_link:
            raise ValueError(
                f"the value for {self._first(values, gaps, first_station)} is NaN; "
                'pass missing="no-link" if that means no link'
            )
        if isinstance(values, Entries):
            return Entries(values.shape, tuple(at[~gaps] for at in values.where), numbers[~gaps])
        return np.where(gaps, 0, numbers)

    def _first(self, values: Any, chosen: NDArray[np.bool_], first_station: int = 0) -> str:
        at = np.unravel_index(chosen.argmax(), chosen.shape)
        place = [each[at] for each in values.where] if isinstance(values, Entries) else at
        row, column = map(int, place[:2])
        return ", ".join(
            f"{axis} {index}"
            + (f" ({names[index]})" if names and names[index] != str(index) else "")
            for axis, index, names in zip(
                self.axes, (row + first_station, column), self.names, strict=False
            )
        )


def has_gaps(values: NDArray[Any]) -> bool:
    """Of a C-ordered array. A NaN wins every minimum, which needs no temporary."""
    return bool(np.isnan(values.view(values.real.dtype).min()))


def _borrowed_coupling(interference: NDArray[Any], signal: Any, noise: Any, budget: Any) -> Network:
    signals = _arrays.vector("signal", signal)
    shape = (signals.size, signals.size)
    if interference.shape != shape:
        raise ValueError(
            f"interference must have shape {shape} to match signal, got {interference.shape}"
        )
    arrays = {"interference": interference, "signal": signals}
    return Network._make("coupling", shape, arrays, noise, budget, receiver="user", copy=False)


def _matrix(values: Any) -> Any:
    if not isinstance(values, Entries):
        return values
    from scipy.sparse import coo_array

    rows, columns = values.where
    return coo_array(
        (_some(values).values, (rows, columns)), shape=(values.shape[0], values.shape[1])
    )


def _some(entries: Entries) -> Entries:
    if not entries.values.size:
        raise ValueError("it holds no links")
    return entries


def _sparse_channels(entries: Entries, terms: dict[str, Any]) -> Network:
    stations, users, antennas = (*_some(entries).shape, 1)[:3]
    flat = entries.where[0] * users + entries.where[1]
    links, link_of_entry = np.unique(flat, return_inverse=True)
    require_array_room("the network", (links.size, antennas), 16)
    channels = np.zeros((links.size, antennas), dtype=np.complex128)
    channels[link_of_entry, entries.where[2] if len(entries.where) > 2 else 0] = entries.values
    return Network.from_links(*np.divmod(links, users), channels, shape=(stations, users), **terms)
