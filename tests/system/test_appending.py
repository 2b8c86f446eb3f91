"""`observe` never loses a measurement, and never leaves part of one."""

import os
import random
import resource
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import BOED, boed, call, refused, write

DATA = Path("enzyme.csv")
OBSERVE = "observe enzyme.ini conc=0.5"


def observe(*words, command=OBSERVE):
    done = call(command, *words)
    assert done.returncode == 0, done.stderr


def posterior(*more):
    return boed("posterior enzyme.ini --particles 128 --no-cache", *more)["posterior"]


@pytest.mark.parametrize(
    ("words", "naming"),
    [
        ("rat=170", "did you mean 'rate'"),
        ("rate=fast", "'fast'"),
        ("rate=1,700", "ambiguous"),
        ("rate=NA", "no output"),
        ("rate=170 RATE=171", "twice"),
        ("rate=170 step=9", "no step column"),
        ("rate=170 note=\u03b8", "WINDOWS-1252"),
    ],
)
def test_a_refusal_changes_nothing(words, naming):
    before = "conc,rate,note\n0.1,99,25 °C".encode("cp1252")
    write(DATA, before)
    refused(f"{OBSERVE} {words}", naming=[naming])
    assert DATA.read_bytes() == before


def test_a_refusal_creates_no_file():
    refused("observe enzyme.ini rate=170", naming=["conc"])
    assert not DATA.exists()


def test_steps_and_outputs_left_out():
    observe("step=4", "small=1", command="observe scales.ini p=1")
    observe("small=NA", "large=2,5", command="observe scales.ini p=7")
    assert Path("scales.csv").read_text() == "step,p,small,large\n4,1,1,NA\n5,7,NA,2.5\n"


def test_notes_stay_text():
    write(DATA, "Note,conc,rate,drift\n")
    observe("rate=170", 'note==SUM(1,"2")', "drift=-0.5")
    assert DATA.read_text().splitlines()[1] == '"\'=SUM(1,""2"")",0.5,170,-0.5'


def test_a_number_is_written_so_that_it_cannot_be_misread():
    write(DATA, "conc\trate\n0,5\t170.5\n")
    observe("rate=170.125")
    assert DATA.read_text().splitlines()[2] == "0.5\t170.1250"


def test_links_and_permissions_stay():
    DATA.symlink_to("real.csv")
    observe("rate=170")
    os.link("real.csv", "copy.csv")
    os.chmod("real.csv", 0o640)
    observe("rate=171")
    assert DATA.is_symlink()
    assert DATA.stat().st_mode & 0o777 == 0o640
    assert Path("copy.csv").read_text() == "conc,rate\n0.5,170\n0.5,171\n"


def test_observers_at_once_lose_nothing():
    def act(number):
        if number % 3:
            observe(f"rate={number}")
        else:
            refused(OBSERVE, "rate=wrong")

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(act, range(36)))
    header, *rows = DATA.read_text().split()
    assert header == "conc,rate"
    assert sorted(rows) == sorted(f"0.5,{number}" for number in range(36) if number % 3)


def observe_with_room_for(size):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return call(OBSERVE, "rate=180.5", preexec_fn=limit)


# With the longer title, the new row crosses from one disk block into the next.
@pytest.mark.parametrize("title", [10, 4074])
def test_a_write_that_fails_at_any_byte_changes_nothing(title):
    before = "x" * title + "\nconc,rate\n0.1,99"
    after = before + "\n0.5,180.5\n"
    write(DATA, before)
    for size in range(len(before), len(after)):
        done = observe_with_room_for(size)
        assert done.returncode == 1
        assert "cannot write enzyme.csv" in done.stderr
        assert DATA.read_text() == before
    assert observe_with_room_for(len(after)).returncode == 0
    assert DATA.read_text() == after


def test_a_failed_first_write_leaves_no_file():
    assert observe_with_room_for(12).returncode == 1
    assert not DATA.exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("remains", ["\x18", "\x18.5,18", "\x18.5,180.5\r\n"])
def test_what_a_power_cut_left_is_ignored_and_then_removed(encoding, remains):
    whole = "conc,rate\r\n0.1,99\r\n"
    write(DATA, (whole + remains).encode(encoding))
    assert posterior()["observations"] == 1
    observe("rate=7")
    assert DATA.read_bytes() == (whole + "0.5,7\r\n").encode(encoding)


@pytest.mark.many_seeds
def test_killing_at_random_moments_loses_nothing():
    # Notes this long make most rows cross a disk block, which is the slow way to write them.
    note = "n" * 3000
    write(DATA, "conc,rate,note\n")
    generator = random.Random(1)
    acknowledged, kills, attempts, lifetime = set(), 0, 0, 0.01
    while kills < 200:
        attempts += 1
        rate = f"{170 + attempts / 1024}"
        command = [BOED, *OBSERVE.split(), f"rate={rate}", f"note={note}"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            time.sleep(lifetime * generator.uniform(0.5, 1.2))
            process.kill()
        assert process.returncode in (0, -9)
        # The moments follow the machine's pace, to stay around the write at the very end.
        lifetime *= 1.02 if process.returncode else 0.96
        kills += process.returncode != 0
        if process.returncode == 0:
            acknowledged.add(float(rate))
    observe("rate=170", f"note={note}")

    rows = [line.split(",") for line in DATA.read_text().splitlines()[1:]]
    assert all(row[0] == "0.5" and row[2:] == [note] for row in rows)
    rates = [float(row[1]) for row in rows]
    assert len(set(rates)) == len(rates)
    assert acknowledged
    assert acknowledged <= set(rates) <= {170 + i / 1024 for i in range(attempts + 1)}
    clean = "conc,rate\n" + "".join(f"0.5,{rate}\n" for rate in rates)
    assert posterior() == posterior("--data", write("clean.csv", clean))
