"""Adds to the pages what only a site has, so that their Markdown needs no directives for it."""

import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

_LINK = re.compile(r"(?<!!)\[([^\]]+)\]\(([^)#\s]+)[^)]*\)")
_LONGEST_FIGURE = 20


def _add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    if page != app.config.root_doc:
        return
    source[0] += "\n```{toctree}\n:hidden:\n\nself\n```\n"
    for caption, pages in app.config.navigation.items():
        lines = ["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```"]
        source[0] += "\n" + "\n".join(lines) + "\n"


def _unlink_repository(app: Sphinx, page: str, source: list[str]) -> None:
    """The site has no folders, and nothing outside docs/. A broken link stays, and fails."""

    def replace(link: re.Match[str]) -> str:
        target = Path(app.srcdir, link[2])
        outside = link[2].startswith("../") and target.exists()
        return link[1] if outside or target.is_dir() else link[0]

    source[0] = _LINK.sub(replace, source[0])


def _mark_figures(app: Sphinx, tree: nodes.document) -> None:
    """A narrow column would part a number from its unit."""
    for cell in tree.findall(nodes.entry):
        text = cell.astext()
        if len(text) <= _LONGEST_FIGURE and re.match(r"[+-]?\d", text):
            cell["classes"].append("number")


def setup(app: Sphinx) -> None:
    app.add_config_value("navigation", {}, "env")
    app.connect("doctree-read", _mark_figures)
    app.connect("source-read", _add_navigation)
    app.connect("source-read", _unlink_repository, priority=900)  # after the examples' links
