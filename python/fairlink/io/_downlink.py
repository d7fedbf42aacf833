"""`downlink=True`: the same links, with the noise at the users and the budgets at the stations."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from fairlink._support import _arrays
from fairlink._support._doubt import warn_ambiguous
from fairlink._support._labelled import is_labelled, unwrap
from fairlink.io import _beside
from fairlink.io._interpret import LoadedNetworks
from fairlink.io._request import NONE, Request, says_none
from fairlink.io._variable import Source
from fairlink.values._downlink import Downlink, links_of
from fairlink.values._network import Network

BUDGETS = ("budget", "budget_dbm")


def read(
    source: Source,
    request: Request,
    read_links: Callable[[Request], LoadedNetworks],
    *,
    is_uplink: bool = False,
) -> LoadedNetworks:
    """`is_uplink`: the source's own noise and budgets are known to be for the other side."""
    notes: list[str] = []
    if is_uplink and request.budget is None:
        raise ValueError(
            f"its budgets are its users'; give the stations' with budget=, or budget=\"{NONE}\""
        )
    noise = _beside.term(source, "noise", request.noise, notes)
    budget = None
    if not says_none(request.budget) and (
        request.budget is not None or any(name in source.variables for name in BUDGETS)
    ):
        budget = _beside.term(source, "budget", request.budget, notes)
    # The links' unit is judged by the SNRs that it gives.
    typical: dict[str, Any] = {
        "noise": _typical("noise", noise),
        "budget": _typical("budget", budget),
    }
    loaded = read_links(dataclasses.replace(request, **typical))
    if request.noise is None and not is_labelled(noise) and np.ptp(noise) == 0:
        noise = typical["noise"]  # the same everywhere, whichever side it was stored for
    elif is_uplink and request.noise is None:
        raise ValueError("its noise is that of its stations; give the users' with noise=")
    downlinks: list[Network | Downlink] = [
        _downlink(links_of(each), noise, budget) for each in loaded.networks
    ]
    stations, users = loaded.networks[0].shape
    if request.noise is None and isinstance(noise, np.ndarray) and stations == users:
        _warn_of_side("noise", "user", "station")
    # Unlike noise, a budget that is the same everywhere still differs between the sides.
    is_unasked = request.budget is None and not is_labelled(budget)
    if is_unasked and budget is not None and (stations == users or np.size(budget) == 1):
        _warn_of_side("budget", "station", "user")
    return dataclasses.replace(loaded, networks=downlinks, notes=[*loaded.notes, *notes], hint="")


def _warn_of_side(role: str, side: str, other: str) -> None:
    warn_ambiguous(
        f"the stored {role} was read as each {side}'s, but may be each {other}'s; give the "
        f"{side}s' own with {role}=, which may also name the stored variable"
    )


def _typical(name: str, given: Any) -> float:
    if given is None:
        return 1.0
    values = _arrays.vector(name, unwrap(name, given).values if is_labelled(given) else given)
    return float(np.median(values))


def _downlink(links: Network, noise: Any, budget: Any) -> Downlink:
    if links.error is not None:
        raise ValueError(
            "a downlink has no estimation error; to take an array's channels as exact, "
            'pass error="none"'
        )
    if links.num_samples:
        raise ValueError(
            'a downlink has no samples; take one of them, as with pick={"sample": 0}, '
            "or each with batch=True"
        )
    try:
        return Downlink._on(links, noise, budget)
    except ValueError as error:
        if "belongs to each" not in str(error):
            raise
        raise ValueError(f"{error}; give it with {str(error).split()[0]}=") from error
