"""Random networks as in section V of the paper, or cell-free: seeded, with positions."""

from __future__ import annotations

import math
from typing import Literal

from fairlink._support import _arrays
from fairlink.scenarios import _arguments, _geometry
from fairlink.scenarios._arguments import Seed
from fairlink.scenarios._cell_free import cell_free
from fairlink.scenarios._links import Radio
from fairlink.values._network import Network

__all__ = ["cell_free", "hetnet", "homonet"]

_LAYOUTS = {"grid": _geometry.grid, "spiral": _geometry.spiral}
_CROWD_SHARES = {"uniform": 0.0, "congested": 0.25}


def hetnet(
    cells: int = 25,
    users: int = 160,
    *,
    picos: int = 3,
    antennas: int | None = None,
    snr_db: float = 15.0,
    distribution: Literal["uniform", "congested"] = "uniform",
    seed: Seed = None,
    nearest: int | None = None,
    strongest: int | None = None,
    min_distance: float = 10.0,
    layout: Literal["grid", "spiral"] = "grid",
) -> Network:
    """Hexagonal cells 1000 m apart, each with a macro station and `picos` stations at random.

    A link over d metres has the power gain `S (200 / d)^3.7`, where the shadowing S is log-normal
    with a standard deviation of 8 dB. The noise is 1. Station n < `cells` is the macro station at
    the centre of cell n; the picos follow, cell by cell.

    Args:
        antennas: None gives gains. 1 to 256 gives Rayleigh channels whose real and imaginary
            parts each have the link's gain as their variance.
        snr_db: Sets every budget to `10 ** (snr_db / 10)`, and changes nothing else.
        distribution: "uniform" over all cells, or "congested": a quarter of the users in the
            middle cell, and the rest uniform.
        seed: An integer or a `SeedSequence` repeats a drop; a `Generator` is advanced.
        nearest: Keep only the links to each user's `nearest` stations, as a sparse network.
            A certificate then holds for that truncated network.
        strongest: As `nearest`, but keep each user's `strongest` greatest gains, before fading,
            among 16 times as many nearest stations. Slower to draw, but its powers do far better
            on the full network. Give at most one of the two.
        min_distance: Metres. A shorter link has the path loss of this distance.
        layout: "grid" (rows of `ceil(sqrt(cells))` cells) or "spiral" (rings around one cell).

    >>> hetnet(10, 80, seed=1)
    Network(gains: 40 stations, 80 users)
    """
    cells, users = _arrays.count("cells", cells), _arrays.count("users", users)
    picos = _pico_count(picos)
    nearest = None if nearest is None else _arrays.count("nearest", nearest)
    strongest = None if strongest is None else _arrays.count("strongest", strongest)
    if nearest is not None and strongest is not None:
        raise ValueError("nearest and strongest both choose the links to keep; give only one")
    _require_choice("distribution", distribution, tuple(_CROWD_SHARES))
    _require_choice("layout", layout, tuple(_LAYOUTS))
    rng = _arguments.generator("seed", seed)
    antennas = None if antennas is None else _arguments.antenna_count(antennas)
    radio = Radio(antennas, _arguments.power("snr_db", snr_db), _distance(min_distance), rng)

    centres = _LAYOUTS[layout](cells)
    user_xy = _geometry.place_users(centres, users, int(users * _CROWD_SHARES[distribution]), rng)
    station_xy = _geometry.place_stations(centres, picos, rng)
    if nearest is not None:
        network = radio.sparse(station_xy, user_xy, "nearest", nearest)
    elif strongest is not None:
        network = radio.sparse(station_xy, user_xy, "strongest", strongest)
    else:
        try:
            network = radio.dense(station_xy, user_xy)
        except MemoryError as error:
            raise MemoryError(
                f"{len(station_xy)} stations x {users} users do not fit in memory; "
                "pass strongest=32 or nearest=32, say, for a sparse network"
            ) from error
    return network.with_labels(station_positions=station_xy, user_positions=user_xy)


def homonet(
    cells: int = 25,
    users: int = 160,
    *,
    antennas: int | None = None,
    snr_db: float = 15.0,
    distribution: Literal["uniform", "congested"] = "uniform",
    seed: Seed = None,
    nearest: int | None = None,
    strongest: int | None = None,
    min_distance: float = 10.0,
    layout: Literal["grid", "spiral"] = "grid",
) -> Network:
    """`hetnet` without picos: one station at the centre of each cell.

    >>> homonet(3, 10, antennas=4, seed=1)
    Network(channels: 3 stations, 10 users, 4 antennas)
    """
    return hetnet(
        cells,
        users,
        picos=0,
        antennas=antennas,
        snr_db=snr_db,
        distribution=distribution,
        seed=seed,
        nearest=nearest,
        strongest=strongest,
        min_distance=min_distance,
        layout=layout,
    )


def _require_choice(name: str, value: object, known: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"{name} is {value!r}; expected {' or '.join(map(repr, known))}")


def _pico_count(picos: int) -> int:
    number = _arrays.scalar("picos", picos)
    if number < 0:
        raise ValueError(f"picos is {picos}; expected at least 0")
    return 0 if number == 0 else _arrays.count("picos", picos)


def _distance(min_distance: float) -> float:
    metres = _arrays.scalar("min_distance", min_distance)
    if not 0 <= metres < math.inf:
        raise ValueError(f"min_distance is {metres}; expected a finite number of metres, 0 or more")
    return metres
