"""Certified max-min SINR for cellular uplinks: stations, powers and receivers."""

from fairlink import plots, scenarios
from fairlink._core import version as __version__
from fairlink._warnings import NotOptimalWarning, UnheardUsersWarning
from fairlink.evaluate import fractional_power, full_power, rate_bound, required_power, sinr
from fairlink.explanation import Explanation, explain
from fairlink.io import load, save
from fairlink.network import Network
from fairlink.solution import Solution
from fairlink.solve import max_min, max_min_batch, min_power
from fairlink.solver import Solver
from fairlink.studies import Study, study

__all__ = [
    "Explanation",
    "Network",
    "NotOptimalWarning",
    "Solution",
    "Solver",
    "Study",
    "UnheardUsersWarning",
    "__version__",
    "explain",
    "fractional_power",
    "full_power",
    "load",
    "max_min",
    "max_min_batch",
    "min_power",
    "plots",
    "rate_bound",
    "required_power",
    "save",
    "scenarios",
    "sinr",
    "study",
]
