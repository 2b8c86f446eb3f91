"""A small version of the paper's experiments. Its seeds are fixed, and so are its verdicts."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import BOED, ROOT


def verdicts(page):
    return re.findall(r"^\| ([^|]*) \| (Yes|\*\*No\*\*) \|", Path(page).read_text(), re.M)


@pytest.mark.many_seeds
def test_each_claim_holds_or_fails_as_the_manual_says():
    script = ROOT / "docs/paper/reproduce.py"
    subprocess.run([sys.executable, script, "--small", "--out", ".", "--boed", BOED], check=True)
    assert len(verdicts("paper.md")) >= 12
    assert verdicts("paper.md") == verdicts(ROOT / "docs/paper.md")
    shown = set(re.findall(r"\]\((paper/.*?\.png)\)", Path("paper.md").read_text()))
    assert shown == {str(path) for path in Path("paper").glob("*.png")}
