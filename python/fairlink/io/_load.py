"""`load`: a network from a user's file or array."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, overload

from numpy.typing import ArrayLike

from fairlink.io import _beside, _downlink, _stored
from fairlink.io._extra_axes import Places
from fairlink.io._interpret import LoadedNetworks, interpret
from fairlink.io._request import NONE, Request, says_none
from fairlink.io._source import open_source
from fairlink.io._variable import Source
from fairlink.values._downlink import Downlink
from fairlink.values._network import Network
from fairlink.values._solution import Solution
from fairlink.values._solutions import Solutions

if TYPE_CHECKING:
    from scipy.sparse import sparray, spmatrix
    from typing_extensions import Unpack

_Data: TypeAlias = (
    "str | os.PathLike[str] | ArrayLike | sparray | spmatrix | Sequence[Any] | Mapping[str, Any]"
)


class _Options(TypedDict, total=False):
    variable: str | None
    axes: str | None
    antennas: int | None
    unit: str | None
    noise: ArrayLike | str | None
    budget: ArrayLike | str | None
    signal: ArrayLike | str | None
    pick: Mapping[str, int] | None
    header: str | None
    columns: Sequence[str | int] | None
    transmit_dbm: ArrayLike | str | None
    missing: str | None
    samples: str | None
    clusters: ArrayLike | str | None
    error: ArrayLike | str | None
    average: str | None
    combining: str | None


@overload
def load(path: _Data) -> Any: ...
@overload
def load(path: _Data, *, batch: Literal[True], **options: Unpack[_Options]) -> list[Network]: ...
@overload
def load(path: _Data, *, batch: Literal[False] = ..., **options: Unpack[_Options]) -> Network: ...
@overload
def load(
    path: _Data,
    *,
    downlink: Literal[True],
    batch: Literal[False] = ...,
    **options: Unpack[_Options],
) -> Downlink: ...
@overload
def load(path: _Data, *, downlink: bool, batch: bool = ..., **options: Unpack[_Options]) -> Any: ...
def load(
    path: _Data,
    *,
    variable: str | None = None,
    axes: str | None = None,
    antennas: int | None = None,
    unit: str | None = None,
    noise: ArrayLike | str | None = None,
    budget: ArrayLike | str | None = None,
    signal: ArrayLike | str | None = None,
    pick: Mapping[str, int] | None = None,
    batch: bool = False,
    header: str | None = None,
    columns: Sequence[str | int] | None = None,
    transmit_dbm: ArrayLike | str | None = None,
    missing: str | None = None,
    samples: str | None = None,
    clusters: ArrayLike | str | None = None,
    error: ArrayLike | str | None = None,
    average: str | None = None,
    combining: str | None = None,
    downlink: bool = False,
) -> Any:
    """A network from a file or from arrays, or the network or solutions that `save` wrote.

    Args:
        path: A NumPy, MATLAB, Octave, HDF5, Matrix Market, JSON, Excel or CSV/TSV file; or in
            memory an array, a sparse matrix, a DataFrame, an xarray object, a list with one
            array a station, or a dict of arrays.
        variable: The array or sheet to read, where there are several; "s.H" is a struct's field.
        axes: The layout; by default "station,user" or "station,user,antenna". `_` is an axis of
            length one, "station*antenna" has both on one axis with the antenna running faster,
            a repeated name merges its axes in C order, and any other name is an extra axis.
            "receiver" and "transmitter" read link pairs, "victim" and "interferer" the coupling
            model. Presets: "sionna", "sionna-rx", "sionna-tx", "deepmimo".
        antennas: Antennas a station, to split "station*antenna".
        unit: Of real numbers: "linear", "db", "loss-db", "amplitude" for |h|, or "dbm" for
            received powers. Complex numbers, and arrays with an antenna axis, are amplitudes.
        noise, budget: Linear powers, or the name of a variable. By default the variables
            `noise` and `budget`.
        signal: The coupling model's signal terms, a scalar or (K,), or the name of a variable.
        pick: An index for extra axes, as in `{"subcarrier": 0}`.
        batch: Return a list with a network for each index of the other extra axes, the last
            running fastest. Extra axes are averaged only as `samples`.
        header: Where a table has names, if its numbers leave doubt: "none", "row", "column"
            or "both".
        columns: The (station, user, gain) of a list of links, as headings or positions from 0,
            where its headings leave doubt; or "matrix" for a matrix that looks like such a list.
        transmit_dbm: For unit="dbm", the power that was sent: a scalar or one a station.
        missing: "no-link" reads empty cells and NaN as no link; by default they are an error.
        samples: The extra axes, such as "subcarrier" or "time,subcarrier", over which a user keeps
            one power: see `Network.from_samples`.
        clusters: A mask, a variable's name, a number of strongest stations, "all" or "none". By
            default the variable `clusters`, if there is one.
        error: Variances or covariances, a variable's name, or "none". By default the variable
            `error`, if there is one.
        average: For `samples`, as is `combining`.
        downlink: Return a `Downlink`: `noise` is then at the users, and `budget` at the stations,
            or "none".

    Input that may mean another network than the one read raises an `AmbiguousInputWarning`.

    >>> load([[80.0, 95.0, 90.0]], axes="user,station", unit="loss-db", noise=1e-13, budget=0.2)
    Network(gains: 3 stations, 1 users)
    """
    request = Request(
        variable,
        axes,
        antennas,
        unit,
        noise,
        budget,
        signal,
        pick,
        batch,
        header,
        columns,
        transmit_dbm,
        missing,
        samples,
        clusters,
        error,
        average,
        combining,
        downlink,
    )
    with open_source(path, request) as source:
        loaded = read(source, request)
    if not isinstance(loaded, LoadedNetworks):
        return loaded
    return loaded.networks if batch else loaded.networks[0]


def read(
    source: Source, request: Request, *, borrow: bool = False
) -> LoadedNetworks | Solution | Solutions:
    """With `borrow`, the networks may go on reading the file, and many may come as a `Batch`."""
    if request.header is not None and not source.is_table:
        raise ValueError(f"header is for text tables and workbooks, not for {source.format}")
    if request.downlink and not _stored.is_stored(source):
        return _downlink.read(source, request, lambda own: interpret(source, own))
    if not _stored.is_stored(source):
        return interpret(source, request, borrow=borrow)
    given = {
        field.name: value
        for field in dataclasses.fields(request)
        if (value := getattr(request, field.name)) is not None
        and field.name not in ("batch", "downlink")
    }
    if unused := sorted(given.keys() - {"noise", "budget"}):
        raise ValueError(f"fairlink saved this file with its layout, so leave out {unused[0]}=")
    if request.downlink and _stored.kind_in(source) == "network":
        saved: Any = _stored.from_source(source, {})
        links = LoadedNetworks([saved], Places({}), ["an uplink saved by fairlink"])
        return _downlink.read(source, request, lambda _: links, is_uplink=True)
    replaced = {
        role: _beside.term(source, role, value, [])
        for role, value in given.items()
        if not says_none(value)
    }
    item = _stored.from_source(source, replaced)
    if isinstance(item, Downlink) and says_none(request.budget):
        item = item.with_budget(None)
    elif any(map(says_none, given.values())):
        raise ValueError(f'only the budget of a downlink may be "{NONE}"')
    if isinstance(item, Network | Downlink):
        kind = "a downlink" if isinstance(item, Downlink) else "a network"
        return LoadedNetworks([item], Places({}), [f"{kind} saved by fairlink"])
    if request.batch and isinstance(item, Solution):
        raise ValueError("it holds a saved solution, not a network")
    if request.batch:
        raise ValueError("it holds saved solutions, not networks")
    return item
