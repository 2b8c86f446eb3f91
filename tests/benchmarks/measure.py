"""What the benchmarks share: running boed with a stopwatch, and printing a table."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BOED_BUILD", ROOT / "build")).resolve()
BOED = BUILD / "boed"
STUDIES = ROOT / "tests" / "studies"
EXAMPLES = ROOT / "docs" / "examples" / "simulators"


@dataclass(frozen=True)
class Run:
    reply: Any
    seconds: float  # Of the whole process.


def run(*words: object, launcher: Sequence[object] = (), folder: Path = STUDIES) -> Run:
    command = [str(word) for word in (*launcher, BOED, *words, "--json")]
    start = time.perf_counter()
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    )
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(command)} failed: {done.stderr}")
    return Run(json.loads(done.stdout), seconds)


def weigh(*words: object, folder: Path = STUDIES) -> tuple[Run, float]:
    """A run, and its peak memory in megabytes."""
    with tempfile.NamedTemporaryFile("r") as note:
        done = run(*words, launcher=("time", "--format=%M", "--output", note.name), folder=folder)
        return done, float(note.read()) / 1024


def print_table(heading: Sequence[str], rows: Iterable[Sequence[str]], method: str) -> None:
    print(f"| {' | '.join(heading)} |\n{'|---' * len(heading)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print(f"\n{method.strip()}", flush=True)
