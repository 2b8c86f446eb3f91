"""Experiments under way: their rows in the data file, and what a design adds to them."""

import base64
import os
import random
import resource
import subprocess
import time
from pathlib import Path

import pytest
from support import BOED, boed, call, refused, write

DATA = Path("enzyme.csv")
OBSERVE = "observe enzyme.ini"


def observations():
    reply = boed("posterior enzyme.ini --particles 128 --no-cache")
    return reply["posterior"]["observations"], reply["pending"]


def test_results_come_back_in_any_order():
    write(DATA, "conc,rate,note\n0.246,Pending,Monday\n")
    chosen = boed("suggest enzyme.ini --batch 2 --pending --budget 2000")["experiments"]
    assert observations() == (0, 3)
    # The file has the printed digits, and JSON has them all.
    assert boed(OBSERVE, f"conc={chosen[0]['design']['conc']}", "rate=200")["row"] == 2
    assert boed(f"{OBSERVE} conc=0.7 rate=190")["row"] == 4
    assert boed(f"{OBSERVE} --row 1 conc=0.25 rate=159")["filled"]
    before = DATA.read_text()
    assert before.splitlines()[1] == "0.25,159,Monday"
    refused(f"{OBSERVE} --row 1 conc=0.25 rate=1", naming=["not pending", "row 3"])
    refused(f"{OBSERVE} --row 3 note=late", naming=["no output"])
    assert DATA.read_text() == before
    boed(f"{OBSERVE} --row 3 rate=NA")
    assert observations() == (3, 0)


def test_outputs_come_back_one_at_a_time():
    boed("observe scales.ini p=1 small=pending large=pending")
    assert boed("observe scales.ini p=1 small=1")["row"] == 1
    refused("observe scales.ini --row 1 small=2 large=3", naming=["already", "small"])
    assert boed("observe scales.ini p=1 small=2 large=3")["row"] == 2
    assert boed("observe scales.ini p=1 large=4")["row"] == 1
    assert Path("scales.csv").read_text() == "p,small,large\n1,1,4\n1,2,3\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize(
    ("text", "words", "cells"),
    [
        ('t°\r\nconc;note;rate\r\n0,50; "é;\nb" ; {} \r\n0,1;°;99', "", [("pending", "7,5")]),
        (
            "conc,rate,x,note\r0.5,{}{}\r0.1,99\r",
            "note=a,b",
            [('"PENDING"', "7.5"), ("", ',,"a,b"')],
        ),
        ('conc  rate\n"1"  0.1  99\n"2"  0.5   {}', "", [("pending", "7.5")]),
    ],
)
def test_filling_keeps_every_other_byte(encoding, text, words, cells):
    before, after = (text.format(*side).encode(encoding) for side in zip(*cells, strict=True))
    write("real.csv", before)
    DATA.symlink_to("real.csv")
    os.link("real.csv", "copy.csv")
    boed(f"{OBSERVE} conc=0.5 rate=7.5 {words}")
    assert DATA.is_symlink()
    assert Path("copy.csv").read_bytes() == after


def test_a_full_disk_changes_nothing():
    before = "conc,rate\n0.5,pending\n0.1,99"
    write(DATA, before)
    for size in range(len(before), 1000, 7):

        def limit(size=size):
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

        done = call(f"{OBSERVE} conc=0.5 rate=180.123456", preexec_fn=limit)
        if done.returncode == 0:
            break
        assert "cannot write enzyme.csv" in done.stderr
        assert DATA.read_text() == before
    assert size > len(before)
    assert DATA.read_text() == before.replace("pending", "180.123456")


@pytest.mark.parametrize(
    ("found", "kept"),
    [
        ("pending\n0.1,99\n\x18", "pending\n0.1,99\n"),
        ("7\n0.1,9\n0.1,99\n\x18", "pending\n0.1,99\n"),
        ("7\n0.1,99\n" + 7 * "\x18", "7\n0.1,99\n"),
        ("pending\n0.1,98\n\x18", "pending\n0.1,98\n"),
    ],
    ids=["not begun", "torn", "done", "edited since"],
)
def test_what_a_power_cut_left_of_a_filling(found, kept):
    start = "conc,rate\n0.5,"
    old, new = (
        base64.b64encode(end.ljust(16, b"\x18")).decode()
        for end in (b"pending\n0.1,99\n", b"7\n0.1,99\n")
    )
    write(DATA, f"{start}{found}{len(start)}:{old}:{new}")
    assert observations() == ((1, 1) if "pending" in kept else (2, 0))
    boed(f"{OBSERVE} conc=0.2 rate=120")
    assert DATA.read_text() == f"{start}{kept}0.2,120\n"


@pytest.mark.many_seeds
def test_killing_while_a_row_is_filled_loses_nothing():
    # With notes this long, the rows after the filled one span many disk blocks.
    note, rows = "n" * 200, 150
    write(DATA, "conc,rate,note\n" + "".join(f"{i + 1},pending,{note}\n" for i in range(rows)))
    generator = random.Random(1)
    order = generator.sample(range(1, rows + 1), rows)
    acknowledged, tried, kills, lifetime = set(), set(), 0, 0.02
    while kills < 50 and order:
        conc = order.pop()
        tried.add(conc)
        command = [BOED, *OBSERVE.split(), f"conc={conc}", f"rate={conc**3}"]
        with subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process:
            time.sleep(lifetime * generator.uniform(0.5, 1.2))
            process.kill()
        assert process.returncode in (0, -9)
        lifetime *= 1.05 if process.returncode else 0.92
        kills += process.returncode != 0
        if process.returncode == 0:
            acknowledged.add(conc)
    boed(f"{OBSERVE} conc=0.5 rate=1")

    *lines, last = DATA.read_text().splitlines()[1:]
    assert (len(lines), last) == (rows, "0.5,1,")
    for conc, line in enumerate(lines, 1):
        filled, pending = (f"{conc},{rate},{note}" for rate in (conc**3, "pending"))
        assert (line == filled and conc in tried) or (line == pending and conc not in acknowledged)


@pytest.mark.parametrize(("formula", "warns"), [("10 * exp(-a * t)", False), ("10 + 0 * a", True)])
def test_an_added_gain_within_its_error_is_not_declared_to_be_none(formula, warns):
    write("counts.csv", "t,y\n1,pending\n1.5,pending\n")
    lines = "[model]", "use = formula", f"y = {formula}", "[parameters]", "a = lognormal(0, 0.5)"
    lines += "[design]", "t = choice(0.0001)", "[outputs]", "y = poisson()"
    reply = boed("suggest --particles 128", write("counts.ini", "\n".join(lines)))
    assert reply["experiments"][0]["eig"] < 1e-4
    assert (reply["experiments"][0]["upper_se"] < 1e-3) == warns
    assert ("No design" in " ".join(reply["warnings"])) == warns
