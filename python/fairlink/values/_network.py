"""The network: who hears whom how well, the noise, and the power budgets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

import fairlink._core as _core
from fairlink._core import Network as CoreNetwork
from fairlink._support import _arrays
from fairlink._support._arrays import Complexes, Flags, Floats, Indices
from fairlink._support._labelled import in_order, is_labelled
from fairlink.values import _from_labelled as labelled
from fairlink.values import _joint_arrays, _link_arrays
from fairlink.values._labels import LABEL_NAMES, NO_LABELS, Labels
from fairlink.values._link_arrays import COMPLEX_HINT, Arrays, Shape, are_equal, flatten_channels

if TYPE_CHECKING:
    from scipy.sparse import csr_array, sparray, spmatrix


class Network:
    """An uplink with N stations and K users, in linear units.

    Build one with a `from_*` method. It copies its input and never changes, so it can be
    pickled, compared, and solved from several threads at once.

    In every constructor `noise` is a scalar or one power a station, `budget` is a scalar or one
    power a user, and `threads` caps the threads that copy and check the data.

    With `copy=False` it reads a C-ordered NumPy array of single or double precision in place,
    memory-mapped or not. Nothing may write to that array, or its file, while the network is in use.
    """

    __slots__ = ("_core", "_labels", "_shape")
    _core: CoreNetwork
    _shape: Shape
    _labels: Labels

    def __init__(self) -> None:
        raise TypeError(
            "use Network.from_gains, from_channels, from_samples, from_links, from_pairs or "
            "from_coupling"
        )

    @classmethod
    def _wrap(cls, core: CoreNetwork, shape: Shape, labels: Labels = NO_LABELS) -> Network:
        network = object.__new__(cls)
        assign = object.__setattr__
        assign(network, "_core", core)
        assign(network, "_shape", shape)
        assign(network, "_labels", labels)
        return network

    @classmethod
    def _make(
        cls,
        model: str,
        shape: Shape,
        arrays: Arrays,
        noise: ArrayLike,
        budget: ArrayLike,
        threads: int | None = None,
        receiver: str = "station",
        copy: bool = True,
    ) -> Network:
        arrays["noise"] = _arrays.per_item("noise", noise, shape[0], receiver)
        budgets = _arrays.per_item("budget", budget, shape[1], "user")
        stations, users = int(shape[0]), int(shape[1])
        core = _core.make_network(
            model, stations, users, arrays, budgets, _arrays.thread_count(threads), copy
        )
        return cls._wrap(core, (stations, users))

    @classmethod
    def from_gains(
        cls,
        gains: ArrayLike | sparray | spmatrix,
        *,
        noise: ArrayLike,
        budget: ArrayLike,
        copy: bool = True,
        threads: int | None = None,
    ) -> Network:
        """Single-antenna stations, from (N, K) power gains, dense or `scipy.sparse`.

        At station n, `SINR_k = gains[n, k] p[k] / (noise[n] + sum_{j != k} gains[n, j] p[j])`.

        >>> Network.from_gains([[1.0, 0.5], [0.05, 1.0]], noise=1.0, budget=100.0)
        Network(gains: 2 stations, 2 users)
        """
        if not copy:
            _link_arrays.require_in_place("gains", gains, "f")
        if is_labelled(gains, noise, budget):
            return labelled.build(
                partial(cls.from_gains, copy=copy), labelled.GAINS, gains, threads, noise, budget
            )
        shape, arrays = _link_arrays.real_matrix(
            "gains", gains, ("stations", "users"), COMPLEX_HINT
        )
        return cls._make("gains", shape, arrays, noise, budget, threads, copy=copy)

    @classmethod
    def from_channels(
        cls,
        channels: ArrayLike | Sequence[ArrayLike],
        *,
        noise: ArrayLike,
        budget: ArrayLike,
        clusters: ArrayLike | None = None,
        error: ArrayLike | None = None,
        copy: bool = True,
        threads: int | None = None,
    ) -> Network:
        """Stations with 1 to 256 antennas, from complex amplitudes.

        `channels` is (N, K, M), or N arrays (K, M_n) where the antenna counts differ. `noise` is
        the power at each antenna.

        Args:
            clusters: An (N, K) mask of the stations that decode each user together, over all their
                antennas; or (C, N, K) for C candidates, of which the solver picks the best, and
                which `association` and `allowed` then count. Without it, the best single station.
            error: What the stations do not know of the channels, which are then estimates: (N, K)
                variances at each antenna, or (N, K, M, M) covariances `E[e e^H]`. Each user adds
                its power times that to the noise, its own included.

        >>> Network.from_channels([[[1.0]], [[1.0]]], noise=1.0, budget=1.0, clusters=[[1], [1]])
        Network(joint: 2 stations, 1 users, 1 antennas, clusters of 2)
        """
        if clusters is not None or error is not None:
            if not copy:
                raise ValueError("copy=False is not for clusters or error, which need a copy")
            return cls._joint(channels, noise, budget, clusters, error, None, threads)
        if not copy:
            _link_arrays.require_in_place("channels", channels, "c")
        if is_labelled(channels, noise, budget):
            return labelled.build(
                partial(cls.from_channels, copy=copy),
                labelled.CHANNELS,
                channels,
                threads,
                noise,
                budget,
            )
        shape, antennas, values = flatten_channels(channels)
        arrays: Arrays = {"channels": values, "antennas": antennas}
        return cls._make("channels", shape, arrays, noise, budget, threads, copy=copy)

    @classmethod
    def from_samples(
        cls,
        channels: ArrayLike,
        *,
        noise: ArrayLike,
        budget: ArrayLike,
        clusters: ArrayLike | None = None,
        error: ArrayLike | None = None,
        average: Literal["uatf", "ergodic"] = "uatf",
        combining: Literal["centralized", "local"] = "centralized",
        threads: int | None = None,
    ) -> Network:
        """One power and one station or cluster a user, for (S, N, K, M) fading or subcarriers.

        The receivers follow each sample; `fairlink.receivers` gives them. **A certificate covers
        these samples only**: `fairlink.sinr` on a network of fresh ones shows how powers carry
        over.

        Args:
            clusters: As in `from_channels`, and the same in every sample.
            error: Likewise.
            average: "uatf" is the use-and-then-forget bound, `1 / mean(1 / (1 + SINR_s)) - 1`,
                which is also the SINR of SC-FDMA. "ergodic" is the SINR of the mean rate,
                `2 ** mean(log2(1 + SINR_s)) - 1`.
            combining: "centralized" receivers know all channels of the cluster. "local" ones know
                their station's, and the statistics of the others, which must fade independently
                of it (team MMSE); they need "uatf".

        >>> Network.from_samples(np.ones((8, 2, 3, 4)), noise=1.0, budget=1.0)
        Network(samples: 2 stations, 3 users, 4 antennas, 8 samples)
        """
        return cls._joint(channels, noise, budget, clusters, error, (average, combining), threads)

    @classmethod
    def _joint(
        cls,
        channels: Any,
        noise: Any,
        budget: Any,
        clusters: Any,
        error: Any,
        averaging: tuple[str, str] | None,
        threads: int | None,
    ) -> Network:
        values, stations, users = labelled.arranged_channels(channels, averaging is not None)
        if not is_labelled(channels):  # the first with names then sets the order of the others
            stations, users = labelled.names_of_first(clusters, error)
        if averaging is None:
            model, (shape, arrays) = "joint", _joint_arrays.one_state(values)
        else:
            model, (shape, arrays) = "samples", _joint_arrays.many_samples(values, *averaging)
        antennas = int(arrays["antennas"].max())
        arrays |= _joint_arrays.reception(clusters, error, shape, antennas, (stations, users))
        noise, budget = in_order("noise", noise, stations), in_order("budget", budget, users)
        network = cls._make(model, shape, arrays, noise, budget, threads)
        return network.with_labels(**labelled.kept_names(stations, users))

    @classmethod
    def from_links(
        cls,
        stations: ArrayLike,
        users: ArrayLike,
        channels: ArrayLike,
        *,
        noise: ArrayLike,
        budget: ArrayLike,
        shape: tuple[int, int] | None = None,
        threads: int | None = None,
    ) -> Network:
        """A sparse multi-antenna network, from L links in any order.

        Link i carries the complex amplitudes `channels[i]`, (L, M) in all, from `users[i]` to
        `stations[i]`. `shape` is (N, K); without it, the largest indices decide.
        """
        size, arrays = _link_arrays.listed_links(stations, users, channels, shape)
        return cls._make("channels", size, arrays, noise, budget, threads)

    @classmethod
    def from_coupling(
        cls,
        signal: ArrayLike,
        interference: ArrayLike | sparray | spmatrix,
        *,
        noise: ArrayLike,
        budget: ArrayLike,
        threads: int | None = None,
    ) -> Network:
        """Statistical SINR terms, as in cell-free and massive MIMO.

        `SINR_k = signal[k] p[k] / (interference[k, :] @ p + noise[k])`; the diagonal counts.

        **The row is the victim and the column is the interferer.** Transpose a matrix stored as
        [interferer, victim]: the wrong way round also solves, and nothing shows the mistake.
        User k has a receiver of its own, reported as station k.
        """
        if is_labelled(signal, interference, noise, budget):
            terms = (noise, budget, signal)
            return labelled.build(
                cls.from_coupling, labelled.COUPLING, interference, threads, *terms
            )
        strengths = _arrays.vector("signal", signal)
        shape, arrays = _link_arrays.real_matrix(
            "interference", interference, ("victims", "interferers")
        )
        if shape != (strengths.size, strengths.size):
            raise ValueError(
                f"interference must have shape {(strengths.size,) * 2} to match signal, got {shape}"
            )
        arrays["signal"] = strengths
        return cls._make("coupling", shape, arrays, noise, budget, threads, receiver="user")

    @classmethod
    def from_pairs(
        cls,
        gains: ArrayLike | sparray | spmatrix,
        *,
        noise: ArrayLike,
        budget: ArrayLike,
        copy: bool = True,
        threads: int | None = None,
    ) -> Network:
        """Link pairs, from (K, K) power gains [receiver, transmitter], dense or `scipy.sparse`.

        Transmitter k talks to receiver k, which is reported as its station:
        `SINR_k = gains[k, k] p[k] / (noise[k] + sum_{j != k} gains[k, j] p[j])`.

        >>> Network.from_pairs([[0.25, 1.0], [1.0, 0.25]], noise=0.01, budget=1.0)
        Network(pairs: 2 users)
        """
        if not copy:
            _link_arrays.require_in_place("gains", gains, "f")
        if is_labelled(gains, noise, budget):
            return labelled.build(
                partial(cls.from_pairs, copy=copy), labelled.PAIRS, gains, threads, noise, budget
            )
        shape, arrays = _link_arrays.real_matrix(
            "gains", gains, ("receivers", "transmitters"), "; pass abs(h)**2"
        )
        return cls._make(
            "pairs", shape, arrays, noise, budget, threads, receiver="receiver", copy=copy
        )

    def with_budget(self, budget: ArrayLike) -> Network:
        """The same network with other power budgets. The links are shared, not copied."""
        budget = in_order("budget", budget, self.user_names)
        budgets = _arrays.per_item("budget", budget, self.num_users, "user")
        return self._wrap(self._core.with_budget(budgets), self._shape, self._labels)

    def with_labels(
        self,
        *,
        station_positions: ArrayLike | None = None,
        user_positions: ArrayLike | None = None,
        station_names: Sequence[str] | None = None,
        user_names: Sequence[str] | None = None,
    ) -> Network:
        """The same network with (x, y) positions in metres or with names, for maps and reports."""
        labels = self._labels.updated(
            self.shape, station_positions, user_positions, station_names, user_names
        )
        return self._wrap(self._core, self._shape, labels)

    @property
    def model(self) -> str:
        """Its name: "gains", "channels", "coupling", "pairs", "joint" or "samples"."""
        return str(self._core.info()["name"])

    @property
    def chooses_stations(self) -> bool:
        """False where user k has a receiver of its own, reported as station k."""
        return bool(self._core.info()["chooses_stations"])

    @property
    def is_sparse(self) -> bool:
        """Whether only the listed links are stored."""
        return bool(self._core.info()["is_sparse"])

    @property
    def num_stations(self) -> int:
        """N."""
        return self._shape[0]

    @property
    def num_users(self) -> int:
        """K."""
        return self._shape[1]

    @property
    def num_links(self) -> int:
        """Stored links: N x K for a dense network."""
        return int(self._core.info()["links"])

    @property
    def num_samples(self) -> int:
        """0 unless it came from `from_samples`."""
        return int(self._core.info()["samples"])

    @property
    def _num_candidates(self) -> int:
        """0 without clusters."""
        return int(self._core.info()["candidates"])

    @property
    def _is_joint(self) -> bool:
        """Whether it has clusters, estimation error or samples."""
        return self._core.array("clusters") is not None

    @property
    def _num_choices(self) -> int:
        """What `association` and `allowed` count."""
        return self._num_candidates or self.num_stations

    @property
    def _offers_a_choice(self) -> bool:
        return self.chooses_stations and self._num_candidates != 1

    @property
    def shape(self) -> tuple[int, int]:
        """(N, K)."""
        return self._shape

    @property
    def antennas(self) -> Indices:
        """(N,) antennas a station; 1 without channels."""
        antennas: Indices = self._core.array("antennas")
        return antennas

    @property
    def noise(self) -> Floats:
        """(N,) noise powers."""
        noise: Floats = self._core.array("noise")
        return noise

    @property
    def budget(self) -> Floats:
        """(K,) power budgets."""
        return self._core.budget()

    @property
    def gains(self) -> Floats | csr_array[np.float64]:
        """A copy of the (N, K) power gains: the mean `||h||^2`, or a coupling's `interference`."""
        gains: Floats = self._core.array("gains")
        if (links := self.links) is None:
            return gains
        from scipy.sparse import csr_array

        return csr_array((gains, links), shape=self.shape)

    @property
    def channels(self) -> Complexes | None:
        """A copy of the amplitudes, or None for a model that has none.

        (N, K, M), zero-padded where M_n differs; for a sparse network (L, M), in its links' order;
        for samples (S, N, K, M).
        """
        channels: Complexes | None = self._core.array("channels")
        return channels

    @property
    def clusters(self) -> Flags | None:
        """A copy of the (N, K) mask, or of (C, N, K) candidates; None if it has none."""
        return self._given("clusters")

    @property
    def error(self) -> Floats | Complexes | None:
        """A copy of the estimation error's variances or covariances; None if it has none."""
        return self._given("error")

    @property
    def average(self) -> str | None:
        """Either "uatf" or "ergodic"; None without samples."""
        position = self._given("average")
        return None if position is None else _joint_arrays.AVERAGES[position.item()]

    @property
    def combining(self) -> str | None:
        """Either "centralized" or "local"; None without samples."""
        position = self._given("combining")
        return None if position is None else _joint_arrays.COMBININGS[position.item()]

    def _given(self, name: str) -> NDArray[Any] | None:
        array: NDArray[Any] | None = self._core.array(name)
        return array if array is not None and array.size else None

    def _serving_links(self, association: NDArray[np.int64]) -> tuple[NDArray[Any], NDArray[Any]]:
        """The station and the user of each link by which a solution serves."""
        users = np.flatnonzero(association >= 0)
        if (masks := self.clusters) is None:
            return association[users], users
        owners, stations = np.nonzero(masks.reshape(-1, *self.shape)[association[users], :, users])
        return stations, users[owners]

    @property
    def links(self) -> tuple[Indices, Indices] | None:
        """The station and the user of each link of a sparse network; None for a dense one.

        They come in the order given, as `channels` does. `gains` sorts its own by station.
        """
        if not self.is_sparse:
            return None
        return self._core.array("link_stations"), self._core.array("link_users")

    @property
    def signal(self) -> Floats | None:
        """(K,) signal terms of a coupling network; None for the others."""
        signal: Floats | None = self._core.array("signal")
        return signal

    @property
    def station_positions(self) -> Floats | None:
        """(N, 2) in metres, if it has any."""
        return self._labels.station_positions

    @property
    def user_positions(self) -> Floats | None:
        """(K, 2) in metres, if it has any."""
        return self._labels.user_positions

    @property
    def station_names(self) -> tuple[str, ...] | None:
        """N names, if it has any."""
        return self._labels.station_names

    @property
    def user_names(self) -> tuple[str, ...] | None:
        """K names, if it has any."""
        return self._labels.user_names

    def __reduce__(self) -> tuple[Any, tuple[Mapping[str, NDArray[Any]]]]:
        return network_from_arrays, (network_to_arrays(self),)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        return are_equal(network_to_arrays(self), network_to_arrays(other))

    def __hash__(self) -> int:
        return hash((self.model, self.shape, self.noise.tobytes(), self.budget.tobytes()))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Network never changes; see with_budget and with_labels")

    def __repr__(self) -> str:
        parts = [f"{self.num_stations} stations"] if self.chooses_stations else []
        parts.append(f"{self.num_users} users")
        if self._core.info()["receiver_size"] or self.num_samples:
            least, most = self.antennas.min(), self.antennas.max()
            parts.append(f"{most} antennas" if least == most else f"{least} to {most} antennas")
        if self.is_sparse:
            parts.append(f"{self.num_links} links")
        if (masks := self.clusters) is not None:
            sizes = masks.sum(axis=-2)
            span = " to ".join(map(str, np.unique([sizes.min(), sizes.max()])))
            parts.append(f"{len(masks)} candidate " * (masks.ndim > 2) + f"clusters of {span}")
        if self.error is not None:
            parts.append("estimation error")
        if self.num_samples:
            parts.append(f"{self.num_samples} samples")
        return f"Network({self.model}: {', '.join(parts)})"


def network_to_arrays(network: Network) -> Arrays:
    """What pickles and saved files hold. A name never changes its meaning."""
    arrays = {"model": np.array(network.model), "budget": network.budget}
    return arrays | network._core.stored_arrays() | network._labels.to_arrays()


def network_from_arrays(arrays: Mapping[str, NDArray[Any]]) -> Network:
    """Raises KeyError for a missing array, and ValueError for a wrong one."""
    noise, budget = arrays["noise"], arrays["budget"]
    plain = {
        name: _as_stored(name, array)
        for name, array in arrays.items()
        if array.dtype.kind in "biufc"
    }
    network = Network._make(str(arrays["model"]), (noise.size, budget.size), plain, noise, budget)
    labels: dict[str, Any] = {name: arrays[name] for name in LABEL_NAMES if name in arrays}
    if not network.is_sparse and all(plain[name].ndim < 2 for name in plain.keys() - labels.keys()):
        raise KeyError("link_stations")  # Only a list of links is stored flat.
    return network.with_labels(**labels)


def _as_stored(name: str, array: NDArray[Any]) -> NDArray[Any]:
    """In the core's types, whatever the byte order and the widths in a file."""
    if array.dtype.kind == "b":
        return array
    if array.dtype.kind in "iu":
        return _arrays.indices(name, array) if array.size else array.astype(np.int32)
    return np.require(array, complex if array.dtype.kind == "c" else float, ["C", "A"])
