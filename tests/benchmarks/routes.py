"""The manual's examples, on one worker. boed's time for a run is the difference between scores on
many and on few particles, with the cheapest estimator. The bare cost is that of a Python loop that
only asks the same script, program or server, with no folder to make. Each is the best of three.
"""

import http.client
import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import BOED, EXAMPLES, print_table, run
from serving import serving

FEW, LONG = 64, 100_000
INPUTS = 85.12345678901234, 0.05123456789012345, 20.0
SCORE = ("--at=minutes=20", "--no-cache", "--threads=1", "--estimator=gaussian")


def ours(study: Path, runs: int, *flags: str) -> float:
    few, many = (
        min(run("eig", study, *SCORE, *flags, "--particles", count).seconds for _ in range(3))
        for count in (FEW, FEW + runs)
    )
    return (many - few) / runs


def each(ask: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        for _ in range(runs):
            ask()
        times.append(time.perf_counter() - start)
    return min(times) / runs


def bare_pipe(folder: Path, runs: int) -> float:
    line = " ".join(map(str, (*INPUTS, 1))).encode() + b"\n"
    command = "python3", folder / "cooling.py"
    variables = {**os.environ, "BOED_INPUTS": "start rate minutes step"}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=variables) as script:
        assert script.stdin and script.stdout
        inlet, outlet = script.stdin.fileno(), script.stdout.fileno()

        def ask() -> None:
            os.write(inlet, line)
            while not os.read(outlet, 100).endswith(b"\n"):
                pass

        return each(ask, runs)


def bare_command(folder: Path, runs: int) -> float:
    deck = "&cup start = {}, rate = {}, minutes = {} /\n".format(*INPUTS)
    bare = folder / "bare"
    bare.mkdir()

    def ask() -> str:
        (bare / "deck.txt").write_text(deck)
        subprocess.run(folder / "cool", cwd=bare, check=True)
        result = (bare / "result.txt").read_text()
        for name in "deck.txt", "result.txt":
            (bare / name).unlink()
        return result

    return each(ask, runs)


def bare_umbridge(url: str, runs: int) -> float:
    request = {"name": "forward", "input": [INPUTS[:2], INPUTS[2:]], "config": {"room": 20}}
    body = json.dumps(request).encode()
    connection = http.client.HTTPConnection(url.removeprefix("http://"))

    def ask() -> bytes:
        connection.request("POST", "/Evaluate", body)
        return connection.getresponse().read()

    return each(ask, runs)


def growth(study: Path) -> str:
    """boed's memory and open files, a tenth and nine tenths of the way through many runs."""
    words = BOED, "eig", study, "--no-cache", "--threads=1", "--estimator=gaussian"
    seen = []
    with subprocess.Popen(
        [*words, "--grid=100", f"--particles={LONG // 100}"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as job:
        while job.poll() is None:
            process = Path("/proc", str(job.pid))
            pages = int((process / "statm").read_text().split()[1])
            seen.append(
                (pages * os.sysconf("SC_PAGESIZE") / 2**20, len(os.listdir(process / "fd")))
            )
            time.sleep(0.01)
    if job.returncode != 0:
        raise RuntimeError(f"{job.args!r} failed")
    early, late = seen[len(seen) // 10], seen[len(seen) * 9 // 10]
    return (
        f"From a tenth to nine tenths of the way through {LONG:,} `pipe` runs, memory goes from "
        f"{early[0]:.1f} to {late[0]:.1f} MB, and open files from {early[1]} to {late[1]}. "
        f"boed keeps each run's outputs, for reuse."
    )


def micro(seconds: float) -> str:
    return f"{seconds * 1e6:,.{2 if seconds < 1e-6 else 0}f} µs"


def rows(folder: Path) -> Iterator[tuple[str, ...]]:
    for name, runs in ("formula", LONG), ("ode", 2000):
        yield f"`{name}`", micro(ours(folder / f"{name}.ini", runs)), "", ""
    own, bare = ours(folder / "pipe.ini", 20_000), bare_pipe(folder, 20_000)
    yield "`pipe`", micro(own), micro(bare), f"{(own - bare) * 1e6:+.0f} µs"
    own, bare = ours(folder / "command.ini", 1000), bare_command(folder, 1000)
    yield "`command`", micro(own), micro(bare), f"{own / bare:.2f} times"
    with serving(folder / "server.py") as url:
        own = ours(folder / "umbridge.ini", 2000, f"--set=model.url={url}")
        bare = bare_umbridge(url, 2000)
    yield "`umbridge`", micro(own), micro(bare), f"{own / bare:.2f} times"


def main() -> None:
    with tempfile.TemporaryDirectory() as parent:
        folder = shutil.copytree(EXAMPLES, Path(parent, "examples"))
        subprocess.run(["gfortran", "cool.f90", "-o", "cool"], cwd=folder, check=True)
        print_table(("Route", "One run", "Bare", "Against bare"), rows(folder), __doc__)
        print(growth(folder / "pipe.ini"))
