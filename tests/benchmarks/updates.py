"""The study is `enzyme`, with simulated rows at concentrations that all differ: the dearest case,
since rows at one design share their runs. A new row's cost is the `update_runs` of a `posterior`
that finds the rows before it in the cache. Times are of the whole process, the best of three.
"""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measure import STUDIES, Run, print_table, run

SPANS = ((1, 5), (6, 30), (31, 100))
FEW, MANY = 200, 2000


class Study:
    def __init__(self, folder: str) -> None:
        self.path = Path(shutil.copy(STUDIES / "enzyme.ini", folder))
        rng = np.random.default_rng(0)
        conc = np.exp(rng.uniform(np.log(0.02), np.log(1.1), MANY))
        rate = 210 * conc / (0.065 + conc) + rng.normal(0, 10.93, MANY)
        self.lines = [f"{x},{y}\n" for x, y in zip(conc, rate, strict=True)]

    def posterior(self, rows: int, *flags: str) -> Run:
        self.path.with_suffix(".csv").write_text("".join(["conc,rate\n", *self.lines[:rows]]))
        return run("posterior", self.path, *flags)

    def fastest(self, rows: int, *flags: str) -> Run:
        return min((self.posterior(rows, *flags) for _ in range(3)), key=lambda done: done.seconds)


def rows(study: Study) -> Iterator[tuple[str, ...]]:
    for first, last in SPANS:
        runs = [study.posterior(count).reply["update_runs"] for count in range(first, last + 1)]
        figures = f"{np.mean(runs):,.0f} on average; {min(runs):,} to {max(runs):,}"
        yield f"A new row, from row {first} to {last}", figures, ""
    few, many = (study.fastest(count, "--no-cache") for count in (FEW, MANY))
    study.posterior(MANY)
    for name, done in (
        (f"{FEW} rows", few),
        (f"{MANY:,} rows", many),
        (f"{MANY:,} rows, cached", study.fastest(MANY)),
    ):
        yield name, f"{done.reply['update_runs']:,}", f"{done.seconds:.3f} s"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(("`posterior`", "Model runs", "Time"), rows(Study(folder)), __doc__)
