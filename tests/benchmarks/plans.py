"""Each row is one `boed suggest --no-cache`. Times are processor times, of all threads together.
The candidates are random settings of `yield.ini`. Their loss is against the best of the 100 that
`--optimizer grid` ranks first, scored on 4096 particles.
"""

import csv
import random
import resource
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from measure import print_table, run, weigh

Row = tuple[str, str, str, str, str]


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def suggest(*words: object) -> tuple[list[dict[str, Any]], tuple[str, str, str]]:
    """The designs, and the runs, time and memory that they took."""
    start = processor_seconds()
    done, megabytes = weigh("suggest", *words, "--no-cache")
    seconds = processor_seconds() - start
    cost = f"{done.reply['model_runs']:,}", f"{seconds:.1f} s", f"{megabytes:.0f} MB"
    return [each["design"] for each in done.reply["experiments"]], cost


def candidates_row(folder: Path, count: int) -> Row:
    draw = random.Random(count)
    limits = {"celsius": (30, 100), "minutes": (5, 120), "catalyst": (0.5, 5), "solvent": (0, 1)}
    rows = (
        ",".join(f"{draw.uniform(*ends):.3f}" for ends in limits.values()) for _ in range(count)
    )
    (folder / "list.csv").write_text("\n".join([",".join(limits), *rows]))
    words = "yield.ini", f"--set=study.candidates={folder / 'list.csv'}"
    found, cost = suggest(*words)
    trace = folder / "trace.csv"
    run("suggest", *words, "--no-cache", "--optimizer=grid", "--particles=256", f"--trace={trace}")
    with trace.open() as file:
        leaders = sorted(csv.DictReader(file), key=lambda row: -float(row["merit"]))[:100]
    at = [f"--at={','.join(f'{k}={each[k]}' for k in limits)}" for each in (*found, *leaders)]
    reply = run("eig", "yield.ini", "--no-cache", "--particles=4096", *at).reply
    gains = [each["eig"] for each in reply["experiments"]]
    return f"One of {count:,} candidates", *cost, f"{max(gains) - gains[0]:.3f} nats"


def rows(folder: Path) -> Iterator[Row]:
    for name in "beats", "yield", "blend", "two-sources", "heat-8":
        yield f"One design of `{name}`", *suggest(f"{name}.ini")[1], ""
    for count in 300, 10_000:
        yield candidates_row(folder, count)
    for size in 24, 48:
        yield f"A batch of {size} on `surface`", *suggest("surface.ini", f"--batch={size}")[1], ""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        heading = "Choice", "Model runs", "Time", "Memory", "Short of the best by"
        print_table(heading, rows(Path(folder)), __doc__)
