"""The paper's experiments, as studies. `fairlink reproduce` is the public way to run them."""

from __future__ import annotations

import functools
from collections.abc import Callable

from fairlink.reproduce import _gains, _iterations, _timings, _variants
from fairlink.reproduce._paper import SIMO, SISO, TABLE_IV, TABLE_V
from fairlink.reproduce._session import Session

__all__: list[str] = []

# Each part writes its files, and returns its report as Markdown.
PARTS: dict[str, Callable[[Session], str]] = {
    "table4": functools.partial(_timings.run, TABLE_IV),
    "table5": functools.partial(_timings.run, TABLE_V),
    "figure1": functools.partial(_iterations.run, SISO),
    "figure2": functools.partial(_iterations.run, SIMO),
    "figure3": functools.partial(_gains.run, SISO),
    "figure4": functools.partial(_gains.run, SIMO),
    "variants": _variants.run,
}
