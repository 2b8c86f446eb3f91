"""The command line as a person meets it: help, mistakes, terminals, pipes and Ctrl-C."""

import os
import pty
import shlex
import signal
import subprocess
from pathlib import Path

import pytest
from support import BOED, boed, call, refused, write

QUICK = "suggest enzyme.ini --particles 128"
ENDLESS = "run two-sources.ini --steps 100000 --particles 128"


def test_every_listed_command_has_help():
    listing = call("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    commands = [line.split()[0] for line in listing.splitlines()]
    assert len(commands) >= 6
    for command in commands:
        done = call(f"{command} --help")
        assert done.returncode == 0
        assert f"Usage: boed {command}" in done.stdout


@pytest.mark.parametrize(
    ("words", "naming"),
    [
        ("", "commands"),
        ("sugest enzyme.ini", "suggest"),
        ("enzyme.ini", "boed suggest enzyme.ini"),
        ("suggest", "study file"),
        ("suggest absent.ini", "absent.ini"),
        ("suggest .", "folder"),
        ("suggest enzyme", "enzyme.ini"),
        ("suggest enzyme.csv", "enzyme.ini"),
        ("suggest enzyme.ini --partciles 5", "--particles"),
        ("suggest enzyme.ini --seed", "needs a value"),
        ("suggest enzyme.ini --threads 0", "--threads"),
        ("suggest enzyme.ini --estimator gausian", "gaussian"),
        ("suggest enzyme.ini --grid 3", "no meaning"),
        ("eig enzyme.ini --at cnoc=1", "conc"),
        ("posterior enzyme.ini --samples enzyme.csv", "own files"),
    ],
)
def test_a_mistake_says_what_to_do(words, naming):
    refused(words, naming=[naming])


def test_flags_go_anywhere():
    assert boed("--particles=128 suggest --no-cache enzyme.ini") == boed(QUICK, "--no-cache")


def test_the_printed_observe_command_works_in_a_shell():
    name = "it's a $study; (1).ini"
    write(name, Path("enzyme.ini").read_text())
    lines = call("suggest --particles 128", name).stdout.splitlines()
    command = next(line for line in lines if " observe " in line).replace("VALUE", "150")
    assert name in shlex.split(command)
    subprocess.run(["sh", "-c", command], check=True, capture_output=True)
    assert boed("posterior --particles 128", name)["posterior"]["observations"] == 1


def test_samples_match_the_summary():
    found = boed("posterior enzyme.ini --particles 128 --samples drawn.csv")["posterior"]
    header, *rows = Path("drawn.csv").read_text().split()
    assert header == "vmax,km"
    mean = sum(float(row.split(",")[0]) for row in rows) / 128
    assert mean == pytest.approx(found["parameters"]["vmax"]["mean"])


def test_a_closed_pipe_ends_the_work_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [BOED, *ENDLESS.split()], stdout=writer, stderr=subprocess.PIPE, timeout=60, check=False
    )
    os.close(writer)
    assert done.returncode != 0
    assert done.stderr == b""


def test_output_that_cannot_be_written_is_an_error():
    with open("/dev/full", "wb") as full:
        done = subprocess.run(
            [BOED, *QUICK.split()], stdout=full, stderr=subprocess.PIPE, text=True, check=False
        )
    assert done.returncode == 1
    assert "No space" in done.stderr


def on_a_terminal(words, until, **variables):
    """What the command shows up to the text `until`, or to its end."""
    screen, line = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": "", **variables}
    shown = b""
    with subprocess.Popen([BOED, *words.split()], stdout=line, stderr=line, env=environment) as job:
        os.close(line)
        while until not in shown:
            shown += os.read(screen, 4096)
        job.send_signal(signal.SIGINT)
    os.close(screen)
    return shown


def test_colour_only_on_a_terminal_that_wants_it():
    assert b"\x1b[" in on_a_terminal(QUICK, b"Model runs")
    assert b"\x1b[" not in on_a_terminal(QUICK, b"Model runs", NO_COLOR="1")
    done = call(QUICK)
    assert "\x1b" not in done.stdout
    assert done.stderr == ""


@pytest.mark.threaded
def test_long_work_shows_the_time_left():
    assert b"model runs" in on_a_terminal("eig two-sources.ini --grid 60 --threads 2", b" left")


@pytest.mark.threaded
def test_ctrl_c_leaves_a_saved_run_whole():
    command = [BOED, *ENDLESS.split(), "--out", "saved", "--threads", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as job:
        while not job.stdout.readline().startswith("Experiment 3"):
            assert job.poll() is None
        job.send_signal(signal.SIGINT)
        job.communicate(timeout=60)
    assert job.returncode == -signal.SIGINT
    assert boed("posterior saved/study.ini")["posterior"]["observations"] >= 2


def test_a_suggestion_says_which_data_it_rests_on():
    assert "the prior, with no measurements yet in enzyme.csv" in call("suggest enzyme.ini").stdout
    write("enzyme.csv", "conc,rate\n0.1,130\n0.2,NA\n1,200\n")
    assert "2 measurements in enzyme.csv" in call("suggest enzyme.ini").stdout
    refused("suggest enzyme.ini --data ./enzyme.ini", naming=["is the study itself"])
