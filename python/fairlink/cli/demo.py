"""`fairlink demo`: the packaged ray-traced network."""

from __future__ import annotations

import argparse
from importlib import resources
from typing import Any

from fairlink.cli import _flags, solve
from fairlink.cli._parser import kernel_and_threads

_TOL = "1e-9"  # so that all seven printed digits are those of the optimum


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "demo",
        help="solve a ray-traced network in Paris",
        description="Solve 12 stations and 60 users around the Arc de Triomphe, at 3.5 GHz.",
    )
    _flags.add_output(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    data = resources.files("fairlink") / "data"
    credit = (data / "CREDIT.txt").read_text(encoding="utf-8").strip()
    defaults = argparse.ArgumentParser()
    _flags.add_reading(defaults)
    _flags.add_problem(defaults)
    with resources.as_file(data / "etoile.npz") as path:
        defaults.parse_args([str(path), "--tol", _TOL], namespace=args)
        return solve.run(args, credit, [("kernel", kernel_and_threads()), ("credit", credit)])
