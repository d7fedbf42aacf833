"""The paper's LP and SDP methods. Internal: reach them through `max_min` and `min_power`.

They check the core, so they search with their own programs and their own NumPy version of T.
The core lists the links that may serve and rechecks the final certificate, and nothing more.
"""

from fairlink.baselines._bisection import max_min
from fairlink.baselines._qos import min_power

__all__ = ["max_min", "min_power"]
