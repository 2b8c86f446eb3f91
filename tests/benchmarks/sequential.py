"""Scores whole runs of 30 experiments by the sequential prior contrastive lower bound.

The bound (Foster, Ivanova, Malik and Rainforth, "Deep Adaptive Design", 2021) is the log of the
true parameters' likelihood of all the data, over the mean likelihood of the truth and L draws from
the prior. The likelihoods are computed here, apart from boed. Random designs check the scorer.
"""

import argparse
import json
import math
import os
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ROOT = Path(__file__).resolve().parents[2]
BOED = Path(os.environ.get("BOED_BUILD", ROOT / "build")).resolve() / "boed"
STEPS = 30
NOISE = 0.5  # The sd of the log intensity, in both studies.
RANDOM_RUNS = 100
BLOCK = 10_000  # Prior draws scored at a time; it divides L.


@dataclass(frozen=True)
class Problem:
    study: str
    sources: int
    # Points of the plane, from the prior of one source. Random designs are drawn likewise.
    draw: Callable[[np.random.Generator, tuple[int, ...]], Array]
    contrasts: int  # L
    runs: int
    published_random: float
    goal: float


PROBLEMS = (
    Problem("two-sources", 2, lambda rng, shape: rng.normal(size=shape), 500_000, 20, 8.3, 12.8),
    Problem("one-source", 1, lambda rng, shape: rng.uniform(size=shape), 1_000_000, 50, 5.2, 9.8),
)


@dataclass(frozen=True)
class History:
    truth: Array  # sources x 2
    designs: Array  # steps x 2
    log_intensities: Array


@dataclass(frozen=True)
class Figures:
    """Bounds are in nats. Times and model runs are medians over runs, and memory the greatest."""

    study: str
    runs: int
    bound: float
    bound_se: float
    goal: float
    random: float
    random_se: float
    published_random: float
    seconds: float
    cpu_seconds: float
    megabytes: float
    model_runs: float


def log_intensity(sources: Array, design: Array) -> Array:
    """`sources` is sources x 2 x draws."""
    squares = (sources[:, 0] - design[0]) ** 2 + (sources[:, 1] - design[1]) ** 2
    return np.asarray(np.log(0.1 + np.sum(1 / (1e-4 + squares), axis=0)))


def exact_readings(truth: Array, designs: Array) -> Array:
    return np.concatenate([log_intensity(truth[:, :, np.newaxis], design) for design in designs])


def likelihood_ratios(history: History, rivals: Array, true_misfit: float) -> float:
    """The sum over `rivals` of their likelihood over the truth's."""
    misfits = np.zeros(rivals.shape[2])
    for design, seen in zip(history.designs, history.log_intensities, strict=True):
        misfits += 0.5 * ((log_intensity(rivals, design) - seen) / NOISE) ** 2
        # A misfit only grows, and one this far past the truth's adds under exp(-25) to the sum.
        close = np.flatnonzero(misfits < true_misfit + 25)
        if close.size < 0.7 * misfits.size:
            rivals, misfits = rivals.take(close, axis=2), misfits[close]
    return float(np.sum(np.exp(true_misfit - misfits)))


def contrastive_bound(problem: Problem, history: History, rng: np.random.Generator) -> float:
    exact = exact_readings(history.truth, history.designs)
    misfit = 0.5 * float(np.sum(((exact - history.log_intensities) / NOISE) ** 2))
    ratios = sum(
        likelihood_ratios(history, problem.draw(rng, (problem.sources, 2, BLOCK)), misfit)
        for _ in range(problem.contrasts // BLOCK)
    )
    return math.log(problem.contrasts + 1) - math.log1p(ratios)


def random_history(problem: Problem, rng: np.random.Generator) -> History:
    truth = problem.draw(rng, (problem.sources, 2))
    designs = problem.draw(rng, (STEPS, 2))
    return History(truth, designs, exact_readings(truth, designs) + NOISE * rng.normal(size=STEPS))


def run_boed(problem: Problem, seed: int, flags: Sequence[str]) -> tuple[Any, list[float]]:
    """The reply, and what it cost: seconds, CPU seconds, megabytes and model runs."""
    study = ROOT / "tests" / "studies" / f"{problem.study}.ini"
    command = [str(BOED), "run", str(study), f"--steps={STEPS}", f"--seed={seed}", *flags]
    start = time.perf_counter()
    done = subprocess.run(
        ["time", "--format=%U %S %M", *command, "--json", "--quiet"],
        capture_output=True,
        text=True,
        check=False,
    )
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(command)} failed: {done.stderr}")
    user, system, kilobytes = map(float, done.stderr.splitlines()[-1].split())
    reply = json.loads(done.stdout)
    return reply, [seconds, user + system, kilobytes / 1024, reply["model_runs"]]


def history_of(reply: Any) -> History:
    steps = reply["experiments"]
    return History(
        np.reshape(list(reply["truth"].values()), (-1, 2)),
        np.array([[step["design"]["x"], step["design"]["y"]] for step in steps]),
        np.log([step["observed"]["intensity"] for step in steps]),
    )


def mean_and_error(values: Sequence[float]) -> tuple[float, float]:
    return float(np.mean(values)), float(np.std(values, ddof=1) / math.sqrt(len(values)))


def measure(
    problem: Problem,
    runs: int | None = None,
    random_runs: int = RANDOM_RUNS,
    flags: Sequence[str] = (),
) -> Figures:
    """Runs boed with seeds from 0, and with any further `flags`."""
    rng = np.random.default_rng(0)

    def bound(history: History) -> float:
        return contrastive_bound(problem, history, rng)

    results = [run_boed(problem, seed, flags) for seed in range(runs or problem.runs)]
    costs = np.array([cost for _, cost in results])
    ours = mean_and_error([bound(history_of(reply)) for reply, _ in results])
    random = mean_and_error([bound(random_history(problem, rng)) for _ in range(random_runs)])
    return Figures(
        study=problem.study,
        runs=len(results),
        bound=ours[0],
        bound_se=ours[1],
        goal=problem.goal,
        random=random[0],
        random_se=random[1],
        published_random=problem.published_random,
        seconds=float(np.median(costs[:, 0])),
        cpu_seconds=float(np.median(costs[:, 1])),
        megabytes=float(np.max(costs[:, 2])),
        model_runs=float(np.median(costs[:, 3])),
    )


def describe(found: Figures) -> str:
    return (
        f"{found.study}, {found.runs} runs of {STEPS} experiments\n"
        f"  boed            {found.bound:5.2f} ± {found.bound_se:.2f} nats (goal {found.goal})\n"
        f"  random designs  {found.random:5.2f} ± {found.random_se:.2f} nats"
        f" (published {found.published_random})\n"
        f"  one run         {found.seconds:.1f} s, {found.cpu_seconds:.1f} s of CPU,"
        f" {found.megabytes:.0f} MB, {found.model_runs:,.0f} model runs"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to boed.")
    parser.add_argument("--study", choices=[problem.study for problem in PROBLEMS])
    parser.add_argument("--runs", type=int, help="runs of boed for each study; at least 2")
    parser.add_argument("--random-runs", type=int, default=RANDOM_RUNS)
    arguments, flags = parser.parse_known_args()
    for problem in PROBLEMS:
        if arguments.study in (None, problem.study):
            found = measure(problem, arguments.runs, arguments.random_runs, flags)
            print(describe(found), flush=True)


if __name__ == "__main__":
    main()
