"""Measures what it costs to keep the posterior up to date.

The study is enzyme.ini, with simulated rows at concentrations that all differ: the dearest case,
since rows at one design share their runs. A new row's cost is the `update_runs` of a `posterior`
that finds the rows before it in the cache. Times are of the whole process, the best of three.
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BOED = Path(os.environ.get("BOED_BUILD", ROOT / "build")).resolve() / "boed"
PARTICLES = 1024
SPANS = ((1, 5), (6, 30), (31, 100))
FEW, MANY = 200, 2000


class Study:
    def __init__(self, folder: Path, flags: Sequence[str]) -> None:
        self.path = Path(shutil.copy(ROOT / "tests/studies/enzyme.ini", folder))
        self.flags = flags
        rng = np.random.default_rng(0)
        conc = np.exp(rng.uniform(np.log(0.02), np.log(1.1), MANY))
        rate = 210 * conc / (0.065 + conc) + rng.normal(0, 10.93, MANY)
        self.lines = [f"{x},{y}\n" for x, y in zip(conc, rate, strict=True)]

    def posterior(self, rows: int, *flags: str) -> tuple[int, float]:
        """The model runs and the seconds that the first `rows` rows take."""
        self.path.with_suffix(".csv").write_text("".join(["conc,rate\n", *self.lines[:rows]]))
        command = [str(BOED), "posterior", str(self.path), "--json", *flags, *self.flags]
        start = time.perf_counter()
        done = subprocess.run(command, stdout=subprocess.PIPE, check=True)
        seconds = time.perf_counter() - start
        return json.loads(done.stdout)["update_runs"], seconds

    def fastest(self, rows: int, *flags: str) -> tuple[int, float]:
        return min(self.posterior(rows, *flags) for _ in range(3))


def print_new_rows(study: Study) -> None:
    print("| A new row | Mean model runs | Least | Most | Mean, in passes over all the rows |")
    print("|---|---|---|---|---|")
    for first, last in SPANS:
        rows = np.arange(first, last + 1)
        runs = np.array([study.posterior(int(count))[0] for count in rows])
        passes = np.mean(runs / rows) / PARTICLES
        figures = f"{runs.mean():,.0f} | {runs.min():,} | {runs.max():,} | {passes:.2f}"
        print(f"| Rows {first} to {last} | {figures} |")


def print_whole_files(study: Study) -> None:
    few, many = (study.fastest(rows, "--no-cache") for rows in (FEW, MANY))
    study.posterior(MANY)
    cached = study.fastest(MANY)
    print("| `posterior` | Model runs | Seconds | Goal |")
    print("|---|---|---|---|")
    print(f"| {FEW} rows | {few[0]:,} | {few[1]:.3f} | |")
    ratio = f"{many[1] / few[1]:.1f} times that"
    print(f"| {MANY:,} rows | {many[0]:,} | {many[1]:.3f}, {ratio} | 15 times at most |")
    print(f"| {MANY:,} rows, cached | {cached[0]:,} | {cached[1]:.3f} | Under 0.1 |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to boed.")
    _, flags = parser.parse_known_args()
    print(f"{__doc__}\nA pass is one run of each of the {PARTICLES} particles at each row.\n")
    with tempfile.TemporaryDirectory() as folder:
        study = Study(Path(folder), flags)
        print_new_rows(study)
        print()
        print_whole_files(study)


if __name__ == "__main__":
    main()
