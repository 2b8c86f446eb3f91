"""Files stored with each release still open with the same meaning, and its commands still work."""

import json
import shutil
from pathlib import Path

import pytest
from support import ROOT, boed, call

RELEASES = sorted((ROOT / "tests/frozen").iterdir())
CASES = [
    pytest.param(release, case, id=f"{release.name} {case['command']}")
    for release in RELEASES
    for case in map(json.loads, (release / "replies.jsonl").read_text().splitlines())
]


def missing_keys(old, new, path=""):
    """`old` has a reply's keys, with null for each value and one item for each list."""
    if isinstance(old, dict):
        for key, inner in old.items():
            if key in new:
                yield from missing_keys(inner, new[key], f"{path}/{key}")
            else:
                yield f"{path}/{key}"
    elif old and new:
        yield from missing_keys(old[0], new[0], path)


@pytest.mark.parametrize(("release", "case"), CASES)
def test_a_command_of_a_release(release, case, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release / "files", "files"))
    done = call(case["command"], "--json")
    assert done.returncode == case["exit"], done.stderr
    if case["keys"]:
        assert list(missing_keys(case["keys"], json.loads(done.stdout))) == []
    if meaning := case.get("meaning"):
        # Each limit is over five times the scatter between seeds.
        found = json.loads(done.stdout)["posterior"]
        assert found["observations"] == meaning["observations"]
        assert found["log_evidence"] == pytest.approx(meaning["log_evidence"], abs=0.3)
        for name, summary in found["parameters"].items():
            assert abs(summary["mean"] - meaning["means"][name]) < 0.2 * summary["sd"], name


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_saved_run_keeps_its_truth(release):
    shutil.copytree(release / "files", "files")
    saved = json.loads(Path("files/saved/run.json").read_text())
    assert boed("run files/saved/study.ini --steps 1")["truth"] == saved["truth"]


def test_a_lost_key_is_caught():
    old = {"a": [{"b": None}], "c": None}
    assert list(missing_keys(old, {"a": [{"d": 1}], "c": 2, "e": 3})) == ["/a/b"]
