"""The downlink: the same links, with the noise at the users and the budgets at the stations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import fairlink._core as _core
from fairlink._core import Downlink as CoreDownlink
from fairlink._support import _arrays
from fairlink._support._arrays import Complexes, Flags, Floats, Indices
from fairlink._support._labelled import in_order
from fairlink.values._link_arrays import Arrays, are_equal
from fairlink.values._network import Network, network_from_arrays, network_to_arrays

if TYPE_CHECKING:
    from scipy.sparse import csr_array, sparray, spmatrix

_UNUSED: dict[str, Any] = {"noise": 1.0, "budget": 1.0}


class Downlink:
    """N stations that send to K users, in linear units.

    Build one with a `from_*` method, from links laid out as for `Network`. `noise` is a scalar or
    one power a user. `budget` is a scalar or one power a station; without it, `total_power` is the
    limit. It copies its input and never changes.

    User k receives `h[n, k] @ precoders[j] * sqrt(power[j])` from the station n of user j, with no
    conjugate.
    """

    __slots__ = ("_core", "_network")
    _core: CoreDownlink
    _network: Network
    """Holds the links and the labels."""

    def __init__(self) -> None:
        raise TypeError("use Downlink.from_gains, from_channels or from_links")

    @classmethod
    def _wrap(cls, core: CoreDownlink, network: Network) -> Downlink:
        downlink = object.__new__(cls)
        object.__setattr__(downlink, "_core", core)
        object.__setattr__(downlink, "_network", network)
        return downlink

    @classmethod
    def _on(cls, network: Network, noise: Any, budget: Any, threads: int | None = None) -> Downlink:
        noises = _arrays.vector("noise", in_order("noise", noise, network.user_names))
        core = _core.make_downlink(
            network._core, noises, _budgets(budget, network), _arrays.thread_count(threads)
        )
        return cls._wrap(core, network)

    @classmethod
    def from_gains(
        cls,
        gains: ArrayLike | sparray | spmatrix,
        *,
        noise: ArrayLike,
        budget: ArrayLike | None = None,
        threads: int | None = None,
    ) -> Downlink:
        """Single-antenna stations, from (N, K) power gains, dense or `scipy.sparse`.

        With a(j) the station of user j,
        `SINR_k = gains[a(k), k] p[k] / (noise[k] + sum_{j != k} gains[a(j), k] p[j])`.

        >>> Downlink.from_gains([[1.0, 0.01], [0.5, 0.1]], noise=0.01, budget=1.0)
        Downlink(gains: 2 stations, 2 users)
        """
        return cls._on(
            Network.from_gains(gains, **_UNUSED, threads=threads), noise, budget, threads
        )

    @classmethod
    def from_channels(
        cls,
        channels: ArrayLike | Sequence[ArrayLike],
        *,
        noise: ArrayLike,
        budget: ArrayLike | None = None,
        clusters: ArrayLike | None = None,
        threads: int | None = None,
    ) -> Downlink:
        """From complex amplitudes (N, K, M), or N arrays (K, M_n).

        `clusters` is an (N, K) mask of the stations that send to each user together, coherently,
        or (C, N, K) candidates.
        """
        network = Network.from_channels(channels, **_UNUSED, clusters=clusters, threads=threads)
        return cls._on(network, noise, budget, threads)

    @classmethod
    def from_links(
        cls,
        stations: ArrayLike,
        users: ArrayLike,
        channels: ArrayLike,
        *,
        noise: ArrayLike,
        budget: ArrayLike | None = None,
        shape: tuple[int, int] | None = None,
        threads: int | None = None,
    ) -> Downlink:
        """Sparse channels, as for `Network.from_links`."""
        links = Network.from_links(
            stations, users, channels, **_UNUSED, shape=shape, threads=threads
        )
        return cls._on(links, noise, budget, threads)

    def with_budget(self, budget: ArrayLike | None) -> Downlink:
        """The same downlink with other budgets, or none. The links are shared, not copied."""
        return self._wrap(self._core.with_budget(_budgets(budget, self._network)), self._network)

    def with_labels(
        self,
        *,
        station_positions: ArrayLike | None = None,
        user_positions: ArrayLike | None = None,
        station_names: Sequence[str] | None = None,
        user_names: Sequence[str] | None = None,
    ) -> Downlink:
        """As `Network.with_labels`."""
        network = self._network.with_labels(
            station_positions=station_positions,
            user_positions=user_positions,
            station_names=station_names,
            user_names=user_names,
        )
        return self._wrap(self._core, network)

    @property
    def noise(self) -> Floats:
        """(K,) noise powers."""
        return self._core.noise()

    @property
    def budget(self) -> Floats | None:
        """(N,) power budgets, if it has any."""
        budget = self._core.budget()
        return budget if budget.size else None

    @property
    def shape(self) -> tuple[int, int]:
        """(N, K)."""
        return self._network.shape

    @property
    def num_stations(self) -> int:
        """N."""
        return self.shape[0]

    @property
    def num_users(self) -> int:
        """K."""
        return self.shape[1]

    @property
    def is_sparse(self) -> bool:
        """Whether only the listed links are stored."""
        return self._network.is_sparse

    @property
    def antennas(self) -> Indices:
        """As `Network.antennas`."""
        return self._network.antennas

    @property
    def gains(self) -> Floats | csr_array[np.float64]:
        """As `Network.gains`."""
        return self._network.gains

    @property
    def channels(self) -> Complexes | None:
        """As `Network.channels`."""
        return self._network.channels

    @property
    def links(self) -> tuple[Indices, Indices] | None:
        """As `Network.links`."""
        return self._network.links

    @property
    def clusters(self) -> Flags | None:
        """As `Network.clusters`."""
        return self._network.clusters

    @property
    def station_positions(self) -> Floats | None:
        """(N, 2) in metres, if it has any."""
        return self._network.station_positions

    @property
    def user_positions(self) -> Floats | None:
        """(K, 2) in metres, if it has any."""
        return self._network.user_positions

    @property
    def station_names(self) -> tuple[str, ...] | None:
        """N names, if it has any."""
        return self._network.station_names

    @property
    def user_names(self) -> tuple[str, ...] | None:
        """K names, if it has any."""
        return self._network.user_names

    def __reduce__(self) -> tuple[Any, tuple[Arrays]]:
        return downlink_from_arrays, (downlink_to_arrays(self),)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Downlink):
            return NotImplemented
        return are_equal(downlink_to_arrays(self), downlink_to_arrays(other))

    def __hash__(self) -> int:
        return hash((self.shape, self.noise.tobytes(), self._core.budget().tobytes()))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Downlink never changes; see with_budget and with_labels")

    def __repr__(self) -> str:
        return "Downlink" + repr(self._network).removeprefix("Network")


def _budgets(budget: Any, network: Network) -> Floats:
    if budget is None:
        return np.zeros(0)
    return _arrays.vector("budget", in_order("budget", budget, network.station_names))


def links_of(network: Network | Downlink) -> Network:
    """What has the shape, the choices and the labels of either."""
    return network._network if isinstance(network, Downlink) else network


def downlink_to_arrays(downlink: Downlink) -> Arrays:
    """What pickles and saved files hold. A name never changes its meaning."""
    arrays = network_to_arrays(downlink._network)
    del arrays["noise"], arrays["budget"]
    sides = {"user_noise": downlink.noise, "station_budget": downlink._core.budget()}
    return arrays | sides | {"shape": np.array(downlink.shape)}


def downlink_from_arrays(arrays: Mapping[str, NDArray[Any]]) -> Downlink:
    """Raises KeyError for a missing array, and ValueError for a wrong one."""
    noise, budget = arrays["user_noise"], arrays["station_budget"]
    shape = _arrays.indices("shape", arrays["shape"]).tolist()
    if len(shape) != 2 or shape[0] < 1 or shape[1] != noise.size:
        raise ValueError(f"shape is {shape}; expected the stations, and {noise.size} users")
    own = ("user_noise", "station_budget", "shape")
    links = {name: array for name, array in arrays.items() if name not in own}
    unused = {"noise": np.broadcast_to(1.0, shape[0]), "budget": np.ones(shape[1])}
    return Downlink._on(network_from_arrays(links | unused), noise, budget if budget.size else None)
