"""The error is the root mean square over 20 seeds, against quadrature, and the time is the median.
boed's time is that of its whole process. Pyro's leaves out its start and imports, and each of its
estimators gets the cheapest of a ladder of settings that reaches 0.01 nats, or else the best.
"""

import json
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
from measure import BUILD, print_table, run
from numpy.typing import NDArray
from scipy import special, stats

PYRO = ("pyro-ppl==1.9.2", "torch==2.5.1")
SEEDS = 20
EVEN = (np.arange(20000) + 0.5) / 20000
NORMAL = 2 + stats.norm.ppf(EVEN)
# Each study's design, its outputs at evenly spread parameters, and its noise.
PROBLEMS = {
    "near-linear": ("p=1", 3 * NORMAL + NORMAL**2, 1.0),
    "cubic": ("d=1", EVEN**3 + EVEN * math.exp(-0.8), 0.01),
}


def exact_gain(means: NDArray[np.float64], sd: float) -> float:
    grid, spacing = np.linspace(means.min() - 7 * sd, means.max() + 7 * sd, 2000, retstep=True)
    density = [stats.norm.pdf(y, means, sd).mean() for y in grid]
    return float(special.entr(density).sum() * spacing - stats.norm.entropy(scale=sd))


def pyro_python() -> Path:
    folder = Path(os.environ.get("BOED_PYRO", BUILD / "pyro"))
    if not folder.exists():
        print(f"installing Pyro, which takes some gigabytes, into {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([folder / "bin/pip", "install", "--quiet", *PYRO], check=True, stdout=sys.stderr)
    return folder / "bin/python"


def rows() -> Iterator[tuple[str, ...]]:
    python = pyro_python()
    for name, (design, means, sd) in PROBLEMS.items():
        exact = exact_gain(means, sd)
        words = ["eig", f"{name}.ini", "--at", design, "--no-cache", "--particles=512", "--seed"]
        ours = [run(*words, seed) for seed in range(SEEDS)]
        errors = [done.reply["experiments"][0]["eig"] - exact for done in ours]
        seconds = median(done.seconds for done in ours)
        runs = max(done.reply["model_runs"] for done in ours)
        error = math.hypot(*errors) / math.sqrt(SEEDS)
        yield f"`{name}`", "boed", f"{error:.4f}", f"{runs:,}", f"{1000 * seconds:.1f} ms"
        rival = [str(python), str(Path(__file__).with_name("rival.py")), name, str(exact)]
        for found in map(json.loads, subprocess.check_output(rival).splitlines()):
            method = f"Pyro's `{found['estimator']}`, {found['setting']}"
            time = f"{1000 * found['seconds']:.0f} ms: {found['seconds'] / seconds:.0f} times"
            yield "", method, f"{found['error']:.4f}", f"{found['runs']:,}", time


def main() -> None:
    print_table(("Study", "Estimator", "Error, nats", "Model runs", "Time"), rows(), __doc__)
