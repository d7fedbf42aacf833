"""Runs the examples of every page: its Python blocks, and its `fairlink` commands."""

import re
import shlex
from pathlib import Path

import pytest

from fairlink.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def _blocks(page):
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def _commands(block):
    lines = block.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("fairlink ")]


def _has_examples(page):
    return any(language == "python" or _commands(text) for language, text in _blocks(page))


@pytest.mark.filterwarnings("ignore::fairlink.UnheardUsersWarning")
@pytest.mark.parametrize("page", list(filter(_has_examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for language, text in _blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), namespace)
            continue
        for arguments in _commands(text):
            try:
                status = main(arguments)
            except SystemExit as stop:
                status = stop.code
            assert status == 0, arguments


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
