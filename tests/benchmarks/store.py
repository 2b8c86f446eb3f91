"""Times are of the whole process on one worker, the best of three, each from an empty cache. A
run's cost is the time that `keep_runs` adds to a score on 100,000 runs of the `enzyme` formula,
divided by that number. The command is `suggest`, with and without a million other runs of that
model stored.
"""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import STUDIES, print_table, run, weigh

RUNS = 100_000
KEEP = "--set", "study.keep_runs=true"
SCORE = "eig", "enzyme.ini", "--at", "conc=0.2", "--estimator", "gaussian", "--particles"


def best(folder: Path, store: Path | None, *words: object) -> tuple[float, float]:
    """Seconds and megabytes, starting from a copy of `store`."""
    results = []
    for _ in range(3):
        for entry in folder.glob("enzyme.boed/*.*"):
            entry.unlink()
        (folder / "enzyme.runs.sqlite").unlink(missing_ok=True)
        if store:
            shutil.copy(store, folder / "enzyme.runs.sqlite")
        done, megabytes = weigh(*words, "--threads", 1, folder=folder)
        results.append((done.seconds, megabytes))
    return min(results)


def rows(folder: Path) -> Iterator[tuple[str, str]]:
    shutil.copy(STUDIES / "enzyme.ini", folder)
    run(*SCORE, 10 * RUNS, "--seed", 1, *KEEP, folder=folder)
    million = (folder / "enzyme.runs.sqlite").rename(folder / "million")
    yield "The file, for a million runs", f"{million.stat().st_size / 2**20:.0f} MB"
    plain, _ = best(folder, None, *SCORE, RUNS)
    for name, store in ("an empty store", None), ("a store of a million", million):
        kept, _ = best(folder, store, *SCORE, RUNS, *KEEP)
        yield f"Adding a run to {name}", f"{(kept - plain) / RUNS * 1e6:.1f} µs"
    alone = best(folder, None, "suggest", "enzyme.ini")
    beside = best(folder, million, "suggest", "enzyme.ini")
    yield "What a million runs add to a command: time", f"{beside[0] - alone[0]:.3f} s"
    yield "The same: memory", f"{beside[1] - alone[1]:.1f} MB"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(("Measure", "Cost"), rows(Path(folder)), __doc__)
