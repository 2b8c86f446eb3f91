"""A finished model run is never lost, never made again, and never trusted when it is stale."""

import os
import select
import shutil
import subprocess
from pathlib import Path

import pytest
from logged import RATE, SCORE, SPARE, calls, compiled, piped, warned
from support import BOED, boed, call, refused, score, write

FORMULA = SCORE.replace("other", "enzyme")
GAINED = f"float(os.environ.get('GAIN', 1)) * {RATE}"


def counts(*more, words=SCORE):
    reply = boed(words, *more)
    return reply["model_runs"], reply["stored_runs"]


def stored(study="other.ini"):
    return boed("runs", study)


@pytest.mark.threaded
def test_only_an_edit_that_can_change_an_output_sets_runs_aside():
    piped()
    assert counts("--threads", 3) == (64 + SPARE, 0)
    for edit in "outputs.rate=normal(5)", "model.timeout=99", "design.conc=range(0,2)":
        assert counts("--set", edit) == (0, 64)
    piped(f"2 * {RATE}")
    assert score(SCORE)["eig"] > score(FORMULA)["eig"] + 0.4
    piped()
    assert counts("--set", "outputs.rate=normal(6)") == (0, 64)
    assert [version["current"] for version in stored()["versions"]] == [True, False]


def test_runs_survive_a_move_of_the_folder():
    piped()
    boed(SCORE)
    shutil.copytree(".", "moved")
    assert boed(SCORE, "--set", "outputs.rate=normal(5)", cwd="moved")["model_runs"] == 0


def test_a_plugin_says_what_changes_its_outputs(monkeypatch):
    monkeypatch.setenv("PAUSE", "0.002")
    compiled('.revision = "A"')
    assert counts() == (64, 0)
    compiled('.revision = "A"', "-O1")
    assert counts("--set", "model.patience=5", "--set", "model.mesh=2*5") == (0, 64)
    assert counts("--set", "model.mesh=11") == (64, 0)
    compiled('.revision = "B"')
    assert counts() == (64, 0)
    for flags in "-O0", "-O1":
        compiled(flags=flags)
        assert counts() == (64, 0)


def test_quick_runs_are_stored_only_on_request():
    boed(FORMULA)
    boed("run enzyme.ini --steps 1 --particles 64")
    assert not Path("enzyme.runs.sqlite").exists()
    boed(FORMULA, "--seed", 1, "--no-cache", "--set", "study.keep_runs=true")
    assert not Path("enzyme.runs.sqlite").exists()
    boed(FORMULA, "--seed", 1, "--set", "study.keep_runs=true")
    boed(FORMULA, "--seed", 2, "--max-runs", 64)
    assert stored("enzyme.ini")["runs"] == 128
    assert counts("--seed", 1, "--no-cache", words=FORMULA) == (64, 0)


def test_model_version_stands_in_for_the_files():
    piped()
    boed(SCORE, "--set", "study.model_version=A'; DROP TABLE runs")
    piped(first="pass  # edited")
    assert counts("--set", "study.model_version=A'; DROP TABLE runs")[0] == 0
    assert counts("--set", "study.model_version=B")[0] == 64 + SPARE


@pytest.mark.parametrize("words", ["suggest --batch 2", "run --steps 2", "posterior", "report"])
def test_a_limit_spreads_any_command_over_several(words):
    write("enzyme.csv", "conc,rate\n0.1,120\n0.1,131\n0.9,200\n")
    words += " enzyme.ini --particles 64"
    whole = boed(words, "--no-cache")
    limit = whole["model_runs"] // 3 + 1
    for commands in range(1, 4):
        done = call(words, "--max-runs", limit, "--quiet")
        if done.returncode == 0:
            break
        assert done.returncode == 1
        assert "--max-runs" in done.stderr
        assert stored("enzyme.ini")["runs"] == commands * limit
    assert commands > 1
    again = boed(words, "--max-runs", 0)
    for key in "experiments", "posterior", "warnings":
        assert again.get(key) == whole.get(key)


def test_a_limit_is_not_taken_for_a_spent_budget():
    for limit in 0, 300:
        refused("suggest enzyme.ini --budget 2000 --max-runs", limit, status=1, naming=["max-runs"])
    refused(FORMULA, "--max-runs", -1, naming=["--max-runs", "whole number"])


def test_repeats_count_in_every_limit_and_change_no_answer():
    piped()
    words = "suggest other.ini --particles 64 --budget 400"
    refused(words, "--max-runs", 30, status=1)
    assert len(calls()) == 30
    replies = [boed(words, "--no-cache"), boed(words), boed(words)]
    assert replies[0]["model_runs"] <= 400
    assert len(calls()) == 30 + sum(reply["model_runs"] for reply in replies)
    assert replies[0]["experiments"] == replies[1]["experiments"] == replies[2]["experiments"]


def test_no_run_is_made_twice_in_a_rehearsal():
    piped()
    reply = boed("run other.ini --steps 2 --particles 32 --budget 300")
    inputs = [line.rsplit(maxsplit=1)[0] for line in calls()]
    assert reply["model_runs"] == len(inputs) == len(set(inputs)) + SPARE
    assert stored()["runs"] == len(set(inputs))


def test_a_model_that_does_not_repeat_is_warned_of_every_time():
    piped(f"{RATE} + random.random()")
    assert all(warned(boed(SCORE, *more), "repeat") for more in ([], [], ["--no-cache"]))
    compiled(".flags = BOED_EXTERNAL")
    reply = boed(SCORE)
    assert (reply["model_runs"], reply["warnings"][1:]) == (64 + SPARE, [])


def test_deleting_the_cache_tests_the_stored_runs(monkeypatch):
    piped(GAINED)
    first = score(SCORE)
    shutil.rmtree("other.boed")
    assert counts("--max-runs", 0) == (0, 64)
    assert counts() == (SPARE, 64)
    assert counts()[0] == 0
    monkeypatch.setenv("GAIN", "2")
    shutil.rmtree("other.boed")
    assert score(SCORE, "--max-runs", 0) == first
    reply = boed(SCORE)
    assert reply["experiments"][0]["eig"] > first["eig"] + 0.4
    assert warned(reply, "new version")
    assert [version["runs"] for version in stored()["versions"]] == [64, 64]


def test_a_model_that_changes_unseen_is_tested_by_every_command(monkeypatch):
    compiled(".flags = BOED_CHANGES_UNSEEN")
    first = boed(SCORE)
    assert 0 < counts()[0] <= SPARE
    monkeypatch.setenv("GAIN", "2")
    changed = boed(SCORE)
    assert changed["experiments"] == boed(SCORE, "--no-cache")["experiments"]
    assert changed["warnings"] == first["warnings"]
    monkeypatch.delenv("GAIN")
    os.remove("other.runs.sqlite")
    assert boed(SCORE)["experiments"] == first["experiments"]
    assert [counts("--set", "study.model_version=A")[0] for _ in range(2)] == [64, 0]


@pytest.mark.parametrize("remedy", ["forget", "delete the cache"])
def test_stored_failures_say_so_and_can_be_mended(monkeypatch, remedy):
    piped(f"math.nan if vmax > float(os.environ['TOP']) else {RATE}")
    monkeypatch.setenv("TOP", "250")
    assert warned(boed(SCORE), "stored", "--forget failed")
    failed = stored()["failed"]
    monkeypatch.setenv("TOP", "999")
    assert warned(boed(SCORE), "stored", "--forget failed")
    if remedy == "forget":
        assert boed("runs other.ini --forget failed")["forgotten"] == failed > 0
        assert counts() == (failed, 64 - failed)
    else:
        shutil.rmtree("other.boed")
    assert score(SCORE) == score(FORMULA)


def test_a_lost_run_reaches_neither_the_store_nor_the_cache(monkeypatch):
    piped(first="if vmax > float(os.environ['TOP']): os.kill(os.getpid(), 9)")
    monkeypatch.setenv("TOP", "290")
    lost = boed(SCORE)
    assert warned(lost, "lost")
    assert (stored()["runs"], stored()["failed"]) == (64 - lost["failed_runs"], 0)
    # With no run to spare, it is not tried again, but the cause is still named.
    assert warned(boed(SCORE, "--budget", 64 + SPARE), "lost")
    refused(SCORE, "--max-runs", lost["failed_runs"], status=1, naming=["--max-runs"])
    monkeypatch.setenv("TOP", "999")
    assert score(SCORE) == score(FORMULA)


def test_a_run_is_tried_more_often_where_that_helps():
    write("calls.log", "")
    losses = "open('calls.log').read().count(line) < (vmax > 240) + (vmax > 260) + (vmax > 280)"
    piped(first=f"if {losses}: open('calls.log', 'a').write(line); os._exit(137)")
    reply = boed(SCORE, "--threads", 1, "--set", "model.writes=calls.log")
    assert (reply["failed_runs"], reply["model_runs"]) == (0, len(calls()))
    assert reply["experiments"][0] == score(FORMULA)


def test_a_model_that_fails_everywhere_is_given_up_and_then_forgiven(monkeypatch):
    stop = "open('calls.log', 'a').write(line); sys.exit('no licence')"
    piped(first=f"if 'BROKEN' in os.environ: {stop}")
    words = "suggest other.ini --particles 64 --threads 2"
    for _ in range(2):  # With no run stored, and then with some that worked.
        monkeypatch.setenv("BROKEN", "1")
        before = len(calls())
        refused(words, status=1, naming=["no licence"])
        assert len(calls()) - before <= 20
        monkeypatch.delenv("BROKEN")
        assert boed(words)["experiments"] == boed(words.replace("other", "enzyme"))["experiments"]
        words += " --seed 1"


def test_a_model_that_fails_at_most_designs_is_not_given_up():
    piped(f"math.nan if conc < 0.5 else {RATE}")
    assert score("suggest other.ini --particles 64")["design"]["conc"] >= 0.5


@pytest.mark.threaded
@pytest.mark.parametrize("undone", [False, True])
def test_nothing_is_kept_of_runs_made_during_an_edit(undone):
    edit = f"os.system('echo 2 >gain.txt{'; echo 1 >gain.txt' * undone}')"
    first = f"if len(open('calls.log').readlines()) == 20: {edit}"
    piped(f"(2 if 20 <= len(open('calls.log').readlines()) <= 21 else 1) * {RATE}", first)
    write("calls.log", "")
    write("gain.txt", "1\n")
    words = f"{SCORE} --threads 1 --set model.files=gain.txt --set model.writes=calls.log"
    assert warned(boed(words), "gain.txt", "changed")
    write("gain.txt", "1\n")
    assert score(words) == score(FORMULA)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("suggest", "--max-runs N"),
        ("run --max-runs 5000", "after 4"),
        ("posterior --particles 4096", "emulator"),
    ],
)
def test_a_long_command_says_its_price(monkeypatch, words, said):
    monkeypatch.setenv("PAUSE", "0.1")
    write("other.csv", "conc,rate\n0.1,120\n0.9,200\n")
    command = [BOED, *words.split(), compiled(), "--threads", "4"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        select.select([process.stderr], [], [], 60)
        process.kill()
        line = process.stderr.readline()
    assert "--max-runs" in line
    assert said in line
