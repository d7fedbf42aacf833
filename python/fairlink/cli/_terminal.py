"""Text for a terminal, where a file's names must not act as control codes."""

from __future__ import annotations

import sys


def printable(text: str) -> str:
    """One line, with control codes and whatever the terminal cannot encode escaped."""
    line = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    return line.encode(encoding, "backslashreplace").decode(encoding)


def say(kind: str, message: str) -> None:
    print(f"fairlink: {kind}: {printable(' '.join(message.splitlines()))}", file=sys.stderr)
