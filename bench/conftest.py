"""Shared set-up of the pytest-benchmark suite."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator

import pytest
from cases import Case, Drop
from threadpoolctl import threadpool_limits


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--tiny", action="store_true", help="shrink every network, for a smoke test")


@pytest.fixture(scope="session")
def draw(request: pytest.FixtureRequest) -> Callable[[Case], Drop]:
    @functools.lru_cache(maxsize=2)
    def drawn(case: Case) -> Drop:
        return (case.tiny() if request.config.getoption("--tiny") else case).draw(seed=0)

    return drawn


@pytest.fixture(autouse=True, scope="session")
def _one_blas_thread() -> Iterator[None]:
    with threadpool_limits(1):
        yield
