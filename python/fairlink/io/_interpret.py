"""From an open source and the user's word on it to networks."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairlink._support import _arrays
from fairlink._support._labelled import in_order, own_links
from fairlink.io import _arrange, _beside, _choose, _extra_axes, _layout, _reception, _stack, _units
from fairlink.io._axes import Layout
from fairlink.io._build import Builder
from fairlink.io._content import Content, Entries
from fairlink.io._extra_axes import Places
from fairlink.io._limits import require_room
from fairlink.io._read_content import read_content
from fairlink.io._request import UNITS, Request
from fairlink.io._variable import Source
from fairlink.values._batch import Batch
from fairlink.values._downlink import Downlink
from fairlink.values._network import Network

_BYTES_A_NETWORK = 2048
_PAIRS_HINT = (
    "any user may join any station; if these are link pairs, where transmitter k talks only to "
    'receiver k, pass axes="{}"'
)


@dataclass(frozen=True)
class LoadedNetworks:
    networks: Sequence[Network | Downlink]
    """Only the first, if `batch` holds them."""
    places: Places
    notes: list[str]
    """How the source was read."""
    hint: str = ""
    """Another problem that data of this shape often means."""
    warnings: Sequence[str] = ()
    """Filled in by whoever catches them."""
    batch: Batch | None = None


def interpret(source: Source, request: Request, *, borrow: bool = False) -> LoadedNetworks:
    variable = _choose.choose(source, request)
    content = read_content(source, variable, request)
    request = dataclasses.replace(request, **_reception.implied(source, content, request))
    content, layout = _layout.settle(content, request, pad=source.drops_last_axes)
    kind = _units.meaning(content, layout, request)
    if kind != _units.COUPLING and request.signal is not None:
        raise ValueError(_layout.WHICH_IS_VICTIM)
    _layout.check_unused_signal(source, content, layout, request)
    content = _with_own_links_on_the_diagonal(content, layout)
    places = _extra_axes.places(content, layout, request)
    values_at = _arrange.slicer(content, layout)
    first = values_at(request.picks | places[0])
    sample = _check_words(content, request, kind, first)

    notes = [", ".join([source.format, *source.notes])]
    notes += [f"{content} as {layout}: {UNITS.get(kind, kind)}", *content.notes]
    labels = _beside.stored_labels(source, _table_names(content, layout), *_counts(content, layout))
    listeners = labels.get("station_names") or _labels_along(layout.core[0], content, layout)
    users = labels.get("user_names")
    if "station" not in layout.core:
        listeners = listeners or users
    terms = _terms(source, request, kind, notes)
    for role, value in terms.items():
        is_by_station = role == "noise" or (role == "transmit_dbm" and "station" in layout.core)
        terms[role] = in_order(role, value, listeners if is_by_station else users)
    notes += _notes_on_places(content, layout, request, places)
    sizes, batch = layout.sizes(content.shape), None
    has_phases = kind == _units.AMPLITUDES and (content.is_complex or "antenna" in layout.core)
    reception = _reception.read(
        source, request, layout, sizes, (listeners, users), has_phases, notes
    )
    is_stack = borrow and reception is None and isinstance(content.values, np.ndarray)
    is_stack = is_stack and places.count >= _stack.LEAST_NETWORKS
    if not is_stack:
        require_room(f"a batch of {places.count}", (places.count - 1) * _BYTES_A_NETWORK)

    is_mapped = borrow and source.format.endswith(".npy")
    builder = Builder(layout.core, kind, (listeners, users), request.gaps_are_no_link, is_mapped)

    def build(place: dict[str, int]) -> Network:
        at, own = request.picks | place, terms
        if kind == _units.COUPLING:
            own = {role: _slice_term(role, v, content, layout, at) for role, v in terms.items()}
        try:
            if reception is None:
                network = builder.build(values_at(at), own)
            else:
                network = reception.build(builder, values_at, at, own)
        except ValueError as error:
            raise ValueError(
                f"{_extra_axes.describe_place(place)}: {error}" if place else error
            ) from error
        return network.with_labels(**labels) if labels else network

    shape = tuple(sizes[name] for name in layout.core)
    if is_stack and isinstance(content.values, np.ndarray):
        networks = [build(places[0])]
        view = _arrange.unmerged(content.values, layout, request.picks, list(places.sizes))
        stacked = _stacked_terms(terms, networks[0], content, layout, request, places)
        batch = _stack.build_batch(
            builder, view, (places.count, *shape), stacked, lambda at: build(places[at])
        )
    else:
        if request.batch and not (is_mapped and builder.needs_no_conversion(first)):
            size = sum(shape) if isinstance(content.values, Entries) else math.prod(shape)
            require_room(f"a batch of {places.count}", places.count * 16 * size)
        if reception is not None:
            values = reception.samples.count * math.prod(shape)
            require_room("the network", (places.count + 1) * 16 * values)
        networks = list(map(build, places))
    if kind in UNITS:
        headroom = np.log10(np.median(networks[0].budget)) - np.log10(np.median(networks[0].noise))
        _units.check_values(request.unit, sample, 10 * float(headroom))
    return LoadedNetworks(networks, places, notes, _hint(content, layout, networks[0]), batch=batch)


def _check_words(content: Content, request: Request, kind: str, values: Any) -> _arrays.Floats:
    """Returns a sample of the first network's numbers, if they are real."""
    if content.is_complex:
        return np.zeros(0)
    numbers = values.values if isinstance(values, Entries) else values
    sample = _units.sample(numbers[0] if isinstance(numbers, list) else numbers)
    _units.check_words(content, request.unit, kind, sample)
    return sample


def _terms(source: Source, request: Request, kind: str, notes: list[str]) -> dict[str, Any]:
    roles = ["noise", "budget"]
    roles += {_units.COUPLING: ["signal"], "dbm": ["transmit_dbm"]}.get(kind, [])
    return {role: _beside.term(source, role, getattr(request, role), notes) for role in roles}


def _counts(content: Content, layout: Layout) -> tuple[int, int]:
    sizes = layout.sizes(content.shape)
    return sizes[layout.core[0]], sizes[layout.core[1]]


def _labels_along(name: str, content: Content, layout: Layout) -> Sequence[str] | None:
    """None for an axis that is split or merged."""
    labels = dict(zip(layout.groups, content.labels, strict=False))
    return labels.get((name,)) if layout.names.count(name) == 1 else None


def _table_names(content: Content, layout: Layout) -> dict[str, Any]:
    listeners, senders = (_labels_along(name, content, layout) for name in layout.core[:2])
    if "station" not in layout.core:  # a user is the victim, or the transmitter of a pair
        users = (listeners or senders) if "victim" in layout.core else (senders or listeners)
        listeners, senders = None, users
    names = {"station_names": listeners, "user_names": senders}
    return {key: each for key, each in names.items() if each}


def _with_own_links_on_the_diagonal(content: Content, layout: Layout) -> Content:
    """Where user k has its own receiver, rows and columns with the same names must line up."""
    if "station" in layout.core or not isinstance(content.values, np.ndarray):
        return content
    rows, columns = (_labels_along(name, content, layout) for name in layout.core[:2])
    if not columns or (own := own_links(rows, columns)) is None:
        return content
    axis, labels = layout.groups.index((layout.core[1],)), list(content.labels)
    labels[axis] = [columns[at] for at in own]
    return dataclasses.replace(content, values=content.values.take(own, axis), labels=tuple(labels))


def _notes_on_places(
    content: Content, layout: Layout, request: Request, places: Places
) -> list[str]:
    sizes, notes = layout.sizes(content.shape), []
    for name, index in request.picks.items():
        labels = _labels_along(name, content, layout)
        notes.append(f"{name} {index} of {sizes[name]}" + (f" ({labels[index]})" if labels else ""))
    if request.sample_axes:
        notes.append(f"samples along {', '.join(request.sample_axes)}")
    if request.batch:
        notes.append(f"a batch of {places.count} over {', '.join(places.sizes) or 'no axis'}")
    if request.layout_text == "deepmimo":
        notes.append("DeepMIMO's 1/sqrt(subcarriers) is kept, so the noise is that of a subcarrier")
    return notes


def _by_place(role: str, value: Any, content: Content, layout: Layout) -> tuple[Any, list[str]]:
    """A coupling term may have the matrix's extra axes too, in the same order; else no names."""
    array, sizes = np.squeeze(_arrays.numbers(role, value)), layout.sizes(content.shape)
    names = [name for name in sizes if name != "interferer" and sizes[name] > 1]
    fits = array.ndim > 1 and array.shape == tuple(sizes[name] for name in names)
    return array, names if fits else []


def _slice_term(
    role: str, value: Any, content: Content, layout: Layout, at: Mapping[str, int]
) -> Any:
    array, names = _by_place(role, value, content, layout)
    return array[tuple(at.get(name, slice(None)) for name in names)] if names else value


def _stacked_terms(
    terms: dict[str, Any],
    first: Network,
    content: Content,
    layout: Layout,
    request: Request,
    places: Places,
) -> dict[str, Any]:
    """The first network's, whose shapes a `Batch` cannot misread, unless they differ by place."""
    stacked = terms | {"noise": first.noise, "budget": first.budget, "signal": first.signal}
    for role, value in terms.items() if first.signal is not None else ():
        array, names = _by_place(role, value, content, layout)
        if names:
            own = Layout(tuple((name,) for name in (*names, "interferer")))
            view = _arrange.unmerged(array[..., None], own, request.picks, list(places.sizes))
            stacked[role] = view.reshape(places.count, -1)
    return stacked


def _hint(content: Content, layout: Layout, network: Network) -> str:
    if layout.core != ["station", "user"] or not 1 < network.num_stations == network.num_users:
        return ""
    if content.is_link_list and network.station_names != network.user_names:
        return ""
    as_pairs: dict[tuple[str, ...], tuple[str, ...]] = {
        ("station",): ("receiver",),
        ("user",): ("transmitter",),
    }
    return _PAIRS_HINT.format(Layout(tuple(as_pairs.get(group, group) for group in layout.groups)))
