"""Runs commands, side by side where it can, and counts their results."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
VENV = BUILD / "venv"
PYTHON = VENV / "bin/python"
TIME_LIMIT = 1200  # Seconds for one command; only a hang comes near it.


@dataclass(frozen=True)
class Tally:
    passed: int = 0
    skipped: int = 0
    failures: tuple[str, ...] = ()

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.passed + other.passed, self.skipped + other.skipped, self.failures + other.failures
        )

    def __str__(self) -> str:
        skipped = f", {self.skipped} skipped" if self.skipped else ""
        return f"{self.passed} passed, {len(self.failures)} failed{skipped}"


Job = Callable[[], Tally]


def execute(
    *words: str | Path, folder: Path = ROOT, variables: Mapping[str, str] | None = None
) -> tuple[bool, str]:
    """Whether a command succeeded, and all that it printed."""
    # A file, since a stray child that held a pipe open would hold us too.
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        try:
            status = subprocess.call(
                words,
                cwd=folder,
                env={**os.environ, **(variables or {})},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                timeout=TIME_LIMIT,
            )
            trouble = f"exit status {status}" if status else ""
        except (OSError, subprocess.TimeoutExpired) as error:
            trouble = str(error)
        output.seek(0)
        return not trouble, output.read() + trouble


def failure(name: str, output: str) -> Tally:
    print(f"--- {name}\n{output.rstrip()}\n", flush=True)
    return Tally(failures=(name,))


def command(name: str, *words: str | Path, folder: Path = ROOT) -> Tally:
    succeeded, output = execute(*words, folder=folder)
    return Tally(passed=1) if succeeded else failure(name, output)


def in_parallel(jobs: Iterable[Job]) -> Tally:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return sum(pool.map(lambda job: job(), jobs), Tally())
