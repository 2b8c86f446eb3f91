"""The manual's commands work and print what it shows, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest
from support import BUILD, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
# Digits differ between processors by no more than between seeds, which is up to 2% in the tutorial.
TOLERANCE = Decimal("0.03")


def commands(page):
    """Each `$` line of the page's console blocks, with the lines shown under it."""
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(), re.M | re.S)
    entries = re.split(r"^\$ ", "".join(blocks), flags=re.M)[1:]
    return [entry.replace("\\\n", "").splitlines() for entry in entries]


def close(shown, printed):
    """A figure of two digits or more may also be rounded the other way."""
    _, digits, exponent = shown.as_tuple()
    rounding = Decimal(10) ** exponent if len(digits) > 1 else 0
    return abs(printed - shown) <= max(TOLERANCE * abs(shown), rounding)


def agrees(shown, printed):
    """The same words, however they are spaced, and figures that are close."""
    if NUMBER.sub("0", shown).split() != NUMBER.sub("0", printed).split():
        return False
    pairs = zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True)
    return all(close(Decimal(ours), Decimal(theirs)) for ours, theirs in pairs)


def unprinted(page):
    """Runs the page's commands, and yields each line that it shows and they do not print."""
    folder = shutil.copytree(ROOT / "docs/examples", "examples")
    environment = {**os.environ, "PATH": f"{BUILD}{os.pathsep}{os.environ['PATH']}"}
    for command, *shown in commands(page):
        done = subprocess.run(
            command,
            shell=True,
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
            check=False,
        )
        output = done.stdout + done.stderr
        assert done.returncode == 0, f"{command}\n{output}"
        for line in shown:
            if line not in ("", "...") and not any(agrees(line, it) for it in output.splitlines()):
                print(f"$ {command}\n{output}")
                yield line


@pytest.mark.many_seeds
@pytest.mark.parametrize("page", list(filter(commands, PAGES)), ids=lambda page: page.name)
def test_the_commands_print_what_is_shown(page):
    assert list(unprinted(page)) == []


def test_a_wrong_figure_is_caught():
    right = "Expected gain:   1.56 nats (between 1.52 and 1.63)"
    wrong = right.replace("1.56", "1.76")
    page = Path("page.md")
    page.write_text(f"```console\n$ boed suggest enzyme.ini\n{right}\n{wrong}\n```\n")
    assert list(unprinted(page)) == [wrong]


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        ("conc = 0.24625", "conc  =  0.25083", True),
        ("sd 0.017", "sd 0.018", True),
        ("sd 0.017", "sd 0.019", False),
        ("row 1", "row 2", False),
        ("mean -13.7", "mean 13.7", False),
        ("error 2.2e-04", "error 2.2e-03", False),
        ("1.56 nats", "1.56 bits", False),
    ],
)
def test_figures_are_held_to_a_tolerance(shown, printed, expected):
    assert agrees(shown, printed) == expected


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
