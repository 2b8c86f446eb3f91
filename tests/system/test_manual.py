"""The manual's commands work and print what it shows, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import BUILD, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands(page):
    """Each `$` line of the page's console blocks, with the lines shown under it."""
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(), re.M | re.S)
    entries = re.split(r"^\$ ", "".join(blocks), flags=re.M)[1:]
    return [entry.replace("\\\n", "").splitlines() for entry in entries]


def shape(line):
    """Digits may differ between processors, and columns with them."""
    return re.sub(r"-?\d[\d.]*(e[-+]\d+)?", "0", line).split()


@pytest.mark.many_seeds
@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_print_what_is_shown(page, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "docs/examples", "examples"))
    monkeypatch.setenv("PATH", f"{BUILD}{os.pathsep}{os.environ['PATH']}")
    for command, *shown in commands(page):
        done = subprocess.run(command, shell=True, capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
        printed = [shape(line) for line in (done.stdout + done.stderr).splitlines()]
        for line in shown:
            assert line in ("", "...") or shape(line) in printed, command


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_lists_every_page():
    assert all(f"docs/{page.name}" in PAGES[0].read_text() for page in PAGES[1:])


def test_the_tutorial_shows_its_study_as_it_is():
    study = Path(ROOT, "docs/examples/enzyme.ini").read_text()
    assert study in (ROOT / "docs/tutorial.md").read_text()
