"""Settles an array's layout, from the user's word or else from what the array says of itself."""

from __future__ import annotations

import re

from fairlink._support._doubt import warn_ambiguous
from fairlink._support._labelled import hinted_roles, named_axes
from fairlink._support._vocabulary import SIDES, is_repetition, role_of_heading
from fairlink.io import _axes, _presets
from fairlink.io._axes import Layout
from fairlink.io._choose import CHANNELS, GAINS
from fairlink.io._content import Content
from fairlink.io._request import Request
from fairlink.io._variable import Source

WHICH_IS_VICTIM = (
    'say which index of the coupling matrix is the victim: axes="victim,interferer" if row k '
    'holds what user k suffers, or axes="interferer,victim" if column k does'
)
_SAYS_USER = re.compile(r"(?:user|ue)s?(?:[ _-]?(?:\d+|id|name))?", re.I)
_STACK_OR_ANTENNAS = (
    'name the axes, as in axes="snapshot,station,user" or axes="station,user,snapshot" for a '
    'stack of gain matrices, or axes="station,user,antenna" for amplitudes'
)


def settle(content: Content, request: Request, *, pad: bool) -> tuple[Content, Layout]:
    """`pad` says that trailing axes of length one may have been dropped, as MATLAB does."""
    text = request.layout_text
    groups: tuple[tuple[str, ...], ...]
    if content.is_link_list:
        groups = tuple((name,) for name in content.axis_names)
    elif text in _presets.PRESETS:
        content, text = _presets.resolve(content, request, pad=pad)
        groups = tuple(tuple(group.split("*")) for group in text.split(","))
    elif text is not None:
        groups = _axes.split(text)
        _check_against_names(content, groups)
    elif named := named_axes(content.axis_names, SIDES[0]) or named_axes(
        content.axis_names, SIDES[2]
    ):
        groups = tuple((name,) for name in named)
        if "antenna" in named and "antenna" not in map(role_of_heading, content.axis_names):
            _check_third_axis(content, request)
    else:
        groups = _axes.split(_axes.default(content.shape))
        _check_default(content, request)
    return content, _axes.checked(groups, request.antennas, content.shape, pad=pad)


def check_unused_signal(source: Source, content: Content, layout: Layout, request: Request) -> None:
    """A square matrix with a signal term for each user beside it looks like the coupling model."""
    signal = source.variables.get("signal")
    if signal is None or signal.kind not in ("numbers", "sparse") or content.name == signal.name:
        return
    if request.axes is not None or layout.core != ["station", "user"] or content.is_complex:
        return
    sizes = layout.sizes(content.shape)
    if sizes["station"] == sizes["user"]:
        warn_ambiguous(
            f"the variable signal was not used; for the coupling model, {WHICH_IS_VICTIM}; "
            f'axes="{layout}" says that these are gains'
        )


def _check_against_names(content: Content, groups: tuple[tuple[str, ...], ...]) -> None:
    for sides in SIDES:
        named = named_axes(content.axis_names, sides) or ()
        pairs = zip(named, groups, strict=False)
        if any({own, *given} == set(sides) and own in sides for own, given in pairs):
            warn_ambiguous(
                f"its axes are named {', '.join(content.axis_names)}, but were read as axes= says, "
                f'with {" and ".join(sides)} the other way round; axes="{",".join(named)}" follows '
                "the names"
            )


def _check_default(content: Content, request: Request) -> None:
    """Stop or warn where the data's own words speak against station,user(,antenna)."""
    if content.name == "interference":
        raise ValueError(WHICH_IS_VICTIM)
    if len(content.shape) == 3:
        _check_third_axis(content, request)
    elif content.name in CHANNELS and request.unit is None and not content.is_complex:
        raise ValueError(
            f'{content} is real; pass unit="linear" if it holds power gains, '
            'or unit="amplitude" if it holds amplitudes'
        )
    if content.labels:
        _check_labels(content)


def _check_third_axis(content: Content, request: Request) -> None:
    """A stack of matrices has the shape of one network with antennas."""
    if repeated := [name for name in content.axis_names if is_repetition(name)]:
        raise ValueError(
            f"the axis {repeated[0]} of {content} holds no antennas; {_STACK_OR_ANTENNAS}"
        )
    is_ragged = isinstance(content.values, list)
    if is_ragged or request.antennas is not None:
        return
    if not content.is_complex and request.unit != "amplitude":
        if content.name in GAINS or request.batch or request.unit is not None:
            raise ValueError(f"{content} is real and has a third axis; {_STACK_OR_ANTENNAS}")
        warn_ambiguous(
            f"{content} is real, and was read as the amplitudes of one network with "
            f"{content.shape[2]} antennas a station; {_STACK_OR_ANTENNAS}"
        )
    elif request.batch:
        warn_ambiguous(
            f"{content} was read as one network, in a batch of one; {_STACK_OR_ANTENNAS}"
        )


def _check_labels(content: Content) -> None:
    rows, corner = content.labels[0], content.axis_names[0]
    first, second, *third = hinted_roles(content.axis_names, content.labels)
    rest = ",antenna" * len(third)
    either = (
        f'pass axes="user,station{rest}" if they are users, or axes="station,user{rest}" if not'
    )
    if _SAYS_USER.fullmatch(corner) or (rows and all(map(_SAYS_USER.fullmatch, rows))):
        raise ValueError(f"the rows are named like users; {either}")
    if first is second is None:  # a corner such as "UE / BS" names the rows first
        first = role_of_heading(re.split(r"[/\\]", corner)[0])
    if first == second:
        return
    if "antenna" in (first, second):
        warn_ambiguous(
            f"{content} was read as station,user{rest}, but is labelled by antenna; name its axes "
            "with axes="
        )
    elif second == "station":
        warn_ambiguous(
            "the columns are named like stations, but were read as users; pass "
            f'axes="user,station{rest}" if they are stations, or axes="station,user{rest}" if not'
        )
    elif first == "user":
        warn_ambiguous(f"the rows are named like users, but were read as stations; {either}")
    elif first == "transmitter" or second == "receiver":
        warn_ambiguous(
            'the rows are named like transmitters, but were read as stations; pass axes="station,'
            f'user{rest}" if they are, axes="user,station{rest}" if they are users, or '
            'axes="transmitter,receiver" for link pairs'
        )
    elif (first, second) == SIDES[1] and not third and content.shape[0] == content.shape[1]:
        warn_ambiguous(
            'any user may join any receiver here; pass axes="receiver,transmitter" if '
            'transmitter k talks only to receiver k, or axes="station,user" if not'
        )
    elif {first, second} & set(SIDES[2]):
        raise ValueError(WHICH_IS_VICTIM)
