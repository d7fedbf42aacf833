"""Holds fairlink and BLAS to one thread while a drop runs: the drops already fill the cores."""

from __future__ import annotations

import functools
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

# Libraries read these as they load, which covers those that a drop itself imports.
VARIABLES = (
    "FAIRLINK_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "RAYON_NUM_THREADS",
)

_lock = threading.Lock()
_undo = ExitStack()
_holders = 0


@contextmanager
def one_thread() -> Iterator[None]:
    """The limits belong to the process, so of a Dask worker's threads the last one lifts them."""
    global _holders
    with _lock:
        if _holders == 0:
            _undo.enter_context(_loaded_pools(len(sys.modules)).limit(limits=1))
            _undo.callback(_restore, os.environ.get("FAIRLINK_THREADS"))
            os.environ["FAIRLINK_THREADS"] = "1"
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if _holders == 0:
                _undo.close()


@functools.lru_cache(maxsize=1)
def _loaded_pools(imported_modules: int) -> Any:
    """The search takes longer than a small drop, so it is repeated only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _restore(threads: str | None) -> None:
    if threads is None:
        os.environ.pop("FAIRLINK_THREADS", None)
    else:
        os.environ["FAIRLINK_THREADS"] = threads
