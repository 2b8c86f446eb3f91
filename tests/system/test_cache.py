"""The cache saves model runs, and never changes an answer."""

import random
import resource
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from support import BOED, BUILD, boed, write

ROWS = ["0.02,61", "0.06,102", "0.11,131", "0.22,160", "0.56,196", "1.1,204"]
COUNTS = ("model_runs", "update_runs", "failed_runs")
POSTERIOR = "posterior enzyme.ini --particles 128"
SUGGEST = "suggest enzyme.ini --particles 128 --budget 1000"
CACHE = Path("enzyme.boed")


def measure(rows):
    write("enzyme.csv", "\n".join(["conc,rate", *rows, ""]))


def answer(words, *more, **options):
    return {key: value for key, value in boed(words, *more, **options).items() if key not in COUNTS}


def is_fresh(words, *more):
    return answer(words, *more) == answer(words, *more, "--no-cache")


@pytest.mark.parametrize("sampler", ["smc", "aldi"])
def test_row_by_row_equals_the_whole_file(sampler):
    words = f"{POSTERIOR} --sampler {sampler}"
    for count in range(1, len(ROWS)):
        measure(ROWS[:count])
        boed(words)
    measure(ROWS)
    last, whole = boed(words), boed(words, "--no-cache")
    assert last["posterior"] == whole["posterior"]
    assert last["model_runs"] <= whole["model_runs"]
    assert boed(words)["model_runs"] == 0


def test_a_repeated_suggestion_runs_no_model():
    measure(ROWS)
    first, second = boed(SUGGEST), boed(SUGGEST)
    assert first["experiments"] == second["experiments"]
    assert first["model_runs"] > second["model_runs"] == 0
    # Runs that a larger search left behind must not stretch a smaller budget.
    assert is_fresh("suggest enzyme.ini --particles 128 --budget 400")


def test_warnings_are_repeated():
    measure([*ROWS, "0.5,900"])
    first = answer(POSTERIOR)
    assert any("enzyme.csv:8" in warning for warning in first["warnings"])
    assert answer(POSTERIOR) == first
    measure(["", *ROWS, "0.5,900"])
    assert any("enzyme.csv:9" in warning for warning in answer(POSTERIOR)["warnings"])


@pytest.mark.parametrize(
    "rows", [["0.02,16", *ROWS[1:]], ROWS[:-1], ROWS[1:], ROWS[::-1], [*ROWS[:-1], "1.1,NA"]]
)
def test_a_changed_row_is_noticed(rows):
    measure(ROWS)
    before = answer(SUGGEST)
    measure(rows)
    assert before != answer(SUGGEST) == answer(SUGGEST, "--no-cache")


@pytest.mark.parametrize(
    "change",
    [
        "--seed 1",
        "--sampler aldi",
        "--estimator gaussian",
        "--target km",
        "--set outputs.rate=normal(20)",
        "--set parameters.km=uniform(0,1)",
        "--set model.rate=vmax*conc/(2*km+conc)",
    ],
)
def test_a_changed_study_is_noticed(change):
    measure(ROWS)
    before = answer(SUGGEST)
    assert before != answer(f"{SUGGEST} {change}") == answer(f"{SUGGEST} {change} --no-cache")


def test_a_changed_plugin_is_noticed():
    measure(ROWS)
    shutil.copy(BUILD / "plugins" / "formula.so", "mine.so")
    words = f"{POSTERIOR} --model ./mine.so"
    boed(words)
    assert boed(words)["model_runs"] == 0
    with open("mine.so", "ab") as plugin:
        plugin.write(b"rebuilt")
    assert boed(words)["model_runs"] > 0


def test_damage_costs_only_time():
    measure(ROWS)
    right = answer(SUGGEST)
    generator = random.Random(1)
    for _ in range(6):
        files = list(CACHE.iterdir())
        assert files
        for file in files:
            content = bytearray(file.read_bytes())
            place = generator.randrange(len(content))
            content[place] ^= 1 << generator.randrange(8)
            file.write_bytes(generator.choice([content, content[:place], content + b"\0"]))
        assert answer(SUGGEST) == right


def test_a_cache_that_cannot_be_made_costs_only_time():
    measure(ROWS)
    write(CACHE, "a file in the way")
    assert is_fresh(POSTERIOR)
    assert CACHE.read_text() == "a file in the way"


@pytest.mark.parametrize("size", [0, 20, 3000])
def test_a_full_disk_costs_only_time(size):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    measure(ROWS[:3])
    boed(SUGGEST)
    measure(ROWS)
    right = answer(SUGGEST, "--no-cache")
    assert answer(SUGGEST, preexec_fn=limit) == right
    assert answer(SUGGEST) == right


@pytest.mark.many_seeds
def test_killing_the_writer_at_random_moments_changes_no_answer():
    # Two files take turns, so that every command has entries to replace.
    versions = [ROWS[:1], ROWS[:2]]
    rights = []
    for rows in versions:
        measure(rows)
        rights.append(answer(POSTERIOR, "--no-cache"))
    generator = random.Random(1)
    kills, turn, lifetime = 0, 0, 0.01
    while kills < 200:
        turn = 1 - turn
        measure(versions[turn])
        with subprocess.Popen([BOED, *POSTERIOR.split()], stdout=subprocess.DEVNULL) as process:
            time.sleep(lifetime * generator.uniform(0.6, 1.2))
            process.kill()
        assert process.returncode in (0, -9)
        # The moments follow the machine's pace, to stay around the writes near the end.
        lifetime *= 1.02 if process.returncode else 0.92
        kills += process.returncode != 0
        assert answer(POSTERIOR) == rights[turn]
