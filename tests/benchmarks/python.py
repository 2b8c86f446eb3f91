"""A run's cost is the difference between scoring a design on many particles and on few, with the
cheapest estimator, which leaves out the start. Times are the best of five calls of the method. The
memory is the program's peak plus Python's, which holds NumPy.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from measure import BOED, ROOT, STUDIES, print_table

MANY, FEW = 200_000, 1000


def rate(vmax: Any, km: Any, conc: float) -> Any:
    return vmax * conc / (km + conc)


def fastest(action: Callable[[], object]) -> float:
    def once() -> float:
        start = time.perf_counter()
        action()
        return time.perf_counter() - start

    return min(once() for _ in range(5))


def run_seconds(study: Any) -> float:
    def score(particles: int) -> float:
        flags = {"at": {"conc": 0.1}, "estimator": "gaussian", "no_cache": True}
        return fastest(lambda: study.eig(particles=particles, **flags))

    return (score(MANY) - score(FEW)) / (MANY - FEW)


def peak_megabytes() -> float:
    return (
        sum(
            resource.getrusage(who).ru_maxrss
            for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        )
        / 1024
    )


def rows(path: Path) -> Iterator[tuple[str, str]]:
    import boed

    formula, vectorized = boed.Study(path), boed.Study(path, model=rate, vectorized=True)
    theirs = fastest(lambda: formula.suggest(no_cache=True))
    ours = fastest(lambda: vectorized.suggest(no_cache=True))
    yield (
        "`suggest` on a vectorised function",
        f"{ours:.3f} s: {ours / theirs:.1f} times the formula's",
    )
    yield "Its memory", f"{peak_megabytes():.0f} MB"
    bare = fastest(lambda: [rate(200.0, 0.1, 0.1) for _ in range(MANY)]) / MANY
    through = run_seconds(boed.Study(path, model=rate))
    yield "A run of a plain function", f"{(through - bare) * 1e6:.1f} µs more than calling it"


def measure() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "enzyme.ini")
        path.write_text((STUDIES / "enzyme.ini").read_text())
        print_table(("Work", "Measured"), rows(path), __doc__)


def main() -> None:
    """In a process of its own, so that the memory is this benchmark's alone."""
    variables = {"BOED_PROGRAM": str(BOED), "PYTHONPATH": str(ROOT / "sdk/python")}
    subprocess.run([sys.executable, __file__], env={**os.environ, **variables}, check=True)


if __name__ == "__main__":
    measure()
