"""Pictures of solutions. They need the extra `plot`, and never touch pyplot's state."""

from fairlink.plots._charts import bracket, sinr_distribution
from fairlink.plots._map import network_map

__all__ = ["bracket", "network_map", "sinr_distribution"]
