"""Reading users' files, and saving networks and solutions."""

from fairlink.io._load import load
from fairlink.io._save import save

__all__ = ["load", "save"]
