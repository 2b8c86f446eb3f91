"""boed runs: listing, export, import, adoption and forgetting."""

import csv
from pathlib import Path

import pytest
from logged import RATE, SCORE, SPARE, piped, warned
from support import boed, call, refused, score, write

KEPT = SCORE.replace("other", "enzyme") + " --set study.keep_runs=true"
HEADER = "vmax,km,conc,rate\n"
METALS = """[model]
use = formula
y = a < 1 ? a * metal * b + step : log(-1)
z = a + b
[parameters]
a = normal(0, 1)
b = fixed(3)
[design]
metal = choice(Pd, "=Pt, black")
[outputs]
y = normal(1)
z = unmeasured()
[study]
keep_runs = true
"""


def exported(study):
    return call("runs --export -", study).stdout


def test_listing_makes_no_file():
    reply = boed("runs enzyme.ini")
    assert (reply["runs"], reply["failed"], reply["seconds"], reply["versions"]) == (0, 0, 0, [])
    boed("runs enzyme.ini --forget all")
    refused("runs enzyme.ini --adopt", naming=["no runs"])
    assert not list(Path().glob("enzyme.runs*"))


def test_runs_travel_whole():
    words = "eig --grid 2 --particles 64"
    first = boed(words, write("metals.ini", METALS))
    text = exported("metals.ini")
    rows = list(csv.DictReader(text.splitlines()))
    assert list(rows[0]) == ["a", "b", "metal", "step", "y", "z"]
    assert {row["metal"] for row in rows} == {"Pd", "'=Pt, black"}
    assert all((row["y"] == row["z"] == "failed") == (float(row["a"]) >= 1) for row in rows)
    reply = boed("runs", write("copy.ini", METALS), "--import", write("runs.csv", text))
    assert (reply["imported"], reply["failed"]) == (128, first["failed_runs"])
    assert exported("copy.ini") == text
    assert boed(words, "copy.ini", "--max-runs=0")["experiments"] == first["experiments"]
    assert len(boed(words, "copy.ini")["warnings"]) == len(first["warnings"])
    assert boed("runs copy.ini --import runs.csv")["skipped"] == 128
    renamed = write("copy.ini", METALS.replace("Pd", "Ni"))
    assert boed("runs", renamed)["runs"] == 0
    refused("runs --adopt", renamed, naming=["levels"])


def test_an_import_is_read_as_a_data_file_is():
    text = "Cluster job 7\r\n\r\nnote;Rate;conc;KM;vmax\r\nx;1,5;0,25;0,5;200\r\n;;0,3;1;2\r\n"
    reply = boed("runs enzyme.ini --import", write("runs.csv", "\ufeff" + text + ";FAILED;1;1;1"))
    assert (reply["imported"], reply["skipped"], reply["failed"]) == (2, 1, 1)
    assert "200,0.5,0.25,1.5" in exported("enzyme.ini")
    other = boed("runs enzyme.ini --import", write("runs.csv", HEADER + "200,0.5,0.25,7\n"))
    assert warned(other, "runs.csv:2", "other outputs")
    assert "200,0.5,0.25,1.5" in exported("enzyme.ini")


@pytest.mark.parametrize(
    ("text", "naming"),
    [
        (HEADER + "1,2,3,4\n1,2,4,fast\n", ["runs.csv:3", "rate", "fast"]),
        (HEADER + "1,2,3,4\n1,,4,5\n", ["runs.csv:3", "km"]),
        (HEADER + "1,2,3,4\n1,2,3,5\n", ["runs.csv:3", "same inputs"]),
        (HEADER + "1,2,3,4\n1,2,4,<5\n", ["runs.csv:3", "<5"]),
        ("vmax,conc,rate\n1,2,3\n", ["runs.csv", "km"]),
    ],
)
def test_a_bad_import_changes_nothing(text, naming):
    refused("runs enzyme.ini --import", write("runs.csv", text), naming=naming)
    assert not Path("enzyme.runs.sqlite").exists()


def test_runs_of_another_model_are_found_out():
    boed("runs enzyme.ini --import", write("runs.csv", HEADER + "200,0.1,0.2,133.333\n"))
    assert not warned(boed(KEPT), "new version")
    boed("runs --import", write("runs.csv", HEADER + "200,0.1,0.2,140\n"), piped())
    assert warned(boed(SCORE), "new version", "140")


def test_adoption_takes_the_version_last_used():
    for factor in 1, 2, 1:
        piped(f"{factor} * {RATE}")
        first = score(SCORE)
    piped()
    assert boed("runs other.ini --adopt")["adopted"] == 64
    reply = boed(SCORE)
    assert (reply["model_runs"], reply["experiments"][0]) == (SPARE, first)
    assert boed("runs other.ini --forget old")["forgotten"] == 128
    assert len(boed("runs other.ini")["versions"]) == 1
    assert boed("runs other.ini --forget all")["runs"] == 0
    assert boed(SCORE)["model_runs"] == 64 + SPARE


def test_adoption_allows_a_new_name_but_not_a_new_order():
    boed(KEPT)
    text = Path("enzyme.ini").read_text()
    write("enzyme.ini", text.replace("vmax", "@").replace("km", "vmax").replace("@", "km"))
    refused("runs enzyme.ini --adopt", naming=["vmax km", "km vmax"])
    write("enzyme.ini", text.replace("vmax", "top"))
    assert boed("runs enzyme.ini --adopt")["runs"] == 64


@pytest.mark.parametrize(
    ("words", "word"),
    [
        ("--export enzyme.runs.sqlite", "own files"),
        ("--export enzyme.csv", "own files"),
        ("--forget some", "failed, old or all"),
        ("--adopt --forget all", "one thing"),
        ("--no-cache", "--no-cache"),
    ],
)
def test_a_mistaken_command_is_refused(words, word):
    refused(f"runs enzyme.ini {words}", naming=[word])


@pytest.mark.parametrize("sweep", ["", "sweep = t"])
@pytest.mark.parametrize(("value", "message"), [("'nan'", "so far failed"), ("n", "repeat itself")])
def test_messages_about_runs_name_their_levels(sweep, value, message):
    answer = f"print(*[{value}] * {2 if sweep else 1}, flush=True)"
    write("model.py", f"import sys\nfor n, line in enumerate(sys.stdin): {answer}\n")
    study = f"""[model]\nuse = pipe\nrun = python3 model.py\n[parameters]\na = normal(0, 1)
[design]\nt = choice(1, 2)\nmetal = choice(Pd, Pt)\nx = range(0, 9)
[outputs]\ny = normal(1)\n[study]\n{sweep}\n"""
    designs = [f"--at=t=1,metal=Pt,x={x}" for x in range(8)]
    done = call("eig --particles 32 --threads 1", write("levels.ini", study), *designs)
    (line,) = (line for line in done.stderr.splitlines() if message in line)
    assert ("with metal = Pt" if sweep else ", metal = Pt") in line
