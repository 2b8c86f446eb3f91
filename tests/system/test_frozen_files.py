"""Files stored with each release still open with the same meaning, and its commands still work."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import BOED, ROOT, boed, call

RELEASES = sorted((ROOT / "tests/frozen").iterdir())
CASES = [
    pytest.param(release, case, id=f"{release.name} {case['command']}")
    for release in RELEASES
    for case in map(json.loads, (release / "replies.jsonl").read_text().splitlines())
]


def in_releases(pattern):
    paths = sorted(path for release in RELEASES for path in release.glob(pattern))
    return [pytest.param(path, id=str(path.relative_to(ROOT / "tests/frozen"))) for path in paths]


def value_at(reply, path):
    for key in path.split("/"):
        reply = reply[int(key) if isinstance(reply, list) else key]
    return reply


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
        summaries = found["parameters"] | found.get("derived", {})
        assert summaries.keys() == meaning["means"].keys()
        for name, summary in summaries.items():
            assert abs(summary["mean"] - meaning["means"][name]) < 0.2 * summary["sd"], name
    for path, value in case.get("values", {}).items():
        # A pair is a number and its tolerance. All else is exact.
        expected = pytest.approx(value[0], abs=value[1]) if isinstance(value, list) else value
        assert value_at(json.loads(done.stdout), path) == expected, path


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_saved_run_keeps_its_truth(release):
    shutil.copytree(release / "files", "files")
    saved = json.loads(Path("files/saved/run.json").read_text())
    assert boed("run files/saved/study.ini --steps 1")["truth"] == saved["truth"]


def runs_in(path):
    """An export's headings, and its rows in any order, however their numbers are written."""

    def cell(text):
        try:
            return repr(float(text))
        except ValueError:
            return text

    headings, *rows = csv.reader(Path(path).read_text().splitlines())
    return headings, sorted([*map(cell, row)] for row in rows)


@pytest.mark.parametrize("store", in_releases("files/*.runs.sqlite"))
def test_a_store_gives_back_its_runs(store, monkeypatch):
    monkeypatch.chdir(shutil.copytree(store.parent, "files"))
    study = store.name.replace(".runs.sqlite", ".ini")
    assert boed("runs --export now.csv", study)["model_runs"] == 0
    assert runs_in("now.csv") == runs_in(store.with_suffix(".csv"))


@pytest.mark.parametrize("script", in_releases("script.py"))
def test_a_python_script_of_a_release(script):
    paths = {"BOED_PROGRAM": str(BOED), "PYTHONPATH": str(ROOT / "sdk/python")}
    subprocess.run([sys.executable, script], env=os.environ | paths, timeout=300, check=True)


def test_a_lost_key_is_caught():
    old = {"a": [{"b": None}], "c": None}
    assert list(missing_keys(old, {"a": [{"d": 1}], "c": 2, "e": 3})) == ["/a/b"]
