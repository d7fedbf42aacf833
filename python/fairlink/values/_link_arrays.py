"""Users' gains and channels as the named arrays from which the core makes a model of links."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fairlink._support import _arrays
from fairlink._support._arrays import Complexes, Indices

Arrays: TypeAlias = dict[str, NDArray[Any]]
Shape: TypeAlias = tuple[int, int]

_PLAIN_ARRAYS = (np.ndarray, np.memmap)
_READABLE = {
    "f": (np.dtype(np.float64), np.dtype(np.float32)),
    "c": (np.dtype(np.complex128), np.dtype(np.complex64)),
}
COMPLEX_HINT = "; pass abs(h)**2 as gains, or h to Network.from_channels"


def are_equal(mine: Arrays, theirs: Arrays) -> bool:
    return mine.keys() == theirs.keys() and all(
        np.array_equal(mine[name], theirs[name]) for name in mine
    )


def is_readable(value: Any, kind: str) -> bool:
    """Whether the core reads this array as it is. `kind` is "f" for gains and "c" for channels."""
    return (
        type(value) in _PLAIN_ARRAYS
        and value.dtype in _READABLE[kind]
        and (flags := value.flags).c_contiguous
        and flags.aligned
    )


def require_in_place(name: str, value: Any, kind: str) -> None:
    if is_readable(value, kind):
        return
    if type(value) not in _PLAIN_ARRAYS:
        cause = f"is a {type(value).__name__}"
    elif value.dtype not in _READABLE[kind]:
        cause = f"has the dtype {value.dtype}"
    else:
        cause = "is not C-contiguous and aligned"
    dtypes = " or ".join(map(str, _READABLE[kind]))
    raise ValueError(f"copy=False needs a C-ordered NumPy array of {dtypes}, but {name} {cause}")


def real_matrix(
    name: str, matrix: Any, axes: tuple[str, str], hint: str = ""
) -> tuple[Shape, Arrays]:
    """Dense or sparse."""
    if type(matrix) is not np.ndarray and _arrays.is_sparse(matrix):
        _arrays.require_axes(name, matrix.shape, axes)
        values, where = _sparse_entries(name, matrix)
        return matrix.shape, {name: _arrays.reals(name, values, hint)} | where
    dense = matrix if is_readable(matrix, "f") else _arrays.reals(name, matrix, hint)
    _arrays.require_axes(name, dense.shape, axes)
    return (dense.shape[0], dense.shape[1]), {name: dense}


def _sparse_entries(name: str, matrix: Any) -> tuple[NDArray[Any], Arrays]:
    """The values and where they belong, in whatever order SciPy has them; the core sorts them."""
    _arrays.require_index_range(name, matrix.shape)
    if matrix.format == "csr" and matrix.has_canonical_format:
        starts, columns, values = _arrays.sparse_rows(name, matrix)
        return values, {"row_starts": starts, "columns": columns}
    if matrix.format == "csc":
        used = matrix.indptr[-1]
        stations = np.asarray(matrix.indices[:used], dtype=np.int32)
        return matrix.data[:used], {
            "link_stations": stations,
            "column_starts": matrix.indptr.astype(np.int64),
        }
    entries = matrix.tocoo(copy=False)
    stations, users = (np.asarray(index, dtype=np.int32) for index in (entries.row, entries.col))
    return entries.data, {"link_stations": stations, "link_users": users}


def listed_links(stations: Any, users: Any, channels: Any, shape: Any) -> tuple[Shape, Arrays]:
    link_stations = _arrays.indices("stations", stations)
    link_users = _arrays.indices("users", users)
    values = _arrays.complexes("channels", channels)
    _arrays.require_axes("channels", values.shape, ("links", "antennas"))
    if shape is None:
        shape = (max(int(link_stations.max()), 0) + 1, max(int(link_users.max()), 0) + 1)
    elif np.shape(shape) != (2,):
        raise ValueError(f"shape must be (stations, users), got {shape!r}")
    return (_arrays.count("shape[0]", shape[0]), _arrays.count("shape[1]", shape[1])), {
        "channels": values,
        "antennas": np.array(values.shape[1:], dtype=np.int32),
        "link_stations": link_stations,
        "link_users": link_users,
    }


def flatten_channels(channels: Any) -> tuple[tuple[int, int], Indices, Complexes]:
    """(N, K), the antenna counts, and every station's (K, M_n) block one after the other."""
    is_cells = isinstance(channels, np.ndarray) and channels.dtype == object and channels.ndim == 1
    if not (isinstance(channels, list | tuple) or is_cells) or len(channels) == 0:
        values = channels if is_readable(channels, "c") else _arrays.complexes("channels", channels)
        _arrays.require_axes("channels", values.shape, ("stations", "users", "antennas"))
        stations, users, antennas = values.shape
        return (stations, users), np.array((antennas,), dtype=np.int32), values
    blocks = [_arrays.complexes(f"channels[{n}]", block) for n, block in enumerate(channels)]
    for n, block in enumerate(blocks):
        _arrays.require_axes(f"channels[{n}]", block.shape, ("users", "antennas"))
        if len(block) != len(blocks[0]):
            raise ValueError(
                f"channels[{n}] has {len(block)} users; expected {len(blocks[0])}, as channels[0]"
            )
    counts = np.array([block.shape[1] for block in blocks], dtype=np.int32)
    return (len(blocks), len(blocks[0])), counts, np.concatenate([b.ravel() for b in blocks])
