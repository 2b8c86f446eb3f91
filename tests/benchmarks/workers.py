"""One score on 2,048 runs of a `pipe` script that sleeps 20 ms in each. Times are of the whole
process, with the start of the scripts and of `mpirun`. All three give the same digits.
"""

import shlex
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import EXAMPLES, print_table, run

WORKERS = 8
MPIRUN = "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1"


def rows(folder: Path) -> Iterator[tuple[str, ...]]:
    script = (EXAMPLES / "cooling.py").read_text()
    slowed = script.replace("    print(", "    time.sleep(0.02)\n    print(")
    (folder / "cooling.py").write_text(f"import time\n{slowed}")
    # The python3 on PATH may be a version manager's wrapper, which is slow to start.
    study = (EXAMPLES / "pipe.ini").read_text().replace("python3", shlex.quote(sys.executable))
    (folder / "pipe.ini").write_text(study)
    words = "eig", folder / "pipe.ini", "--at", "minutes=20", "--particles", 2048, "--no-cache"
    alone = run(*words, "--threads", 1)
    yield "One worker", f"{alone.seconds:.1f} s", ""
    for name, flags, launcher in (
        ("threads", ("--threads", WORKERS), []),
        ("MPI ranks", ("--executor", "mpi"), [*MPIRUN.split(), "-n", str(WORKERS)]),
    ):
        done = run(*words, *flags, launcher=launcher)
        if done.reply != alone.reply:
            raise RuntimeError(f"{name} gave {done.reply}, and one worker {alone.reply}")
        gain = f"{alone.seconds / done.seconds:.1f} times"
        yield f"{WORKERS} {name}", f"{done.seconds:.1f} s", gain


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(("Workers", "Time", "Speed-up"), rows(Path(folder)), __doc__)
