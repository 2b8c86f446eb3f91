"""Whole runs, scored by the sequential prior contrastive lower bound (Foster, Ivanova, Malik and
Rainforth, "Deep Adaptive Design", 2021) with standard errors. The likelihoods are computed apart
from boed, and random designs check that scorer. There are 20 runs of `two-sources` and 50 of
`one-source`, of 30 experiments each, and 50 of `baskets`, of 10. The seeds count up from 0. The
time and model runs are medians.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import baskets
import numpy as np
from measure import Run, print_table, run, weigh
from numpy.typing import NDArray

Array = NDArray[np.float64]

STEPS = 30
NOISE = 0.5  # The sd of the log intensity, in both studies.
RANDOM_RUNS = 100
BLOCK = 10_000  # Prior draws scored at a time; it divides L.
BASKETS_RUNS = 50
BASKETS_CONTRASTS, RANDOM_BASKETS_CONTRASTS = 10_000_000, 1_000_000


@dataclass(frozen=True)
class Problem:
    study: str
    sources: int
    # Points of the plane, from the prior of one source. Random designs are drawn likewise.
    draw: Callable[[np.random.Generator, tuple[int, ...]], Array]
    contrasts: int  # L
    runs: int
    published_random: float


PROBLEMS = (
    Problem("two-sources", 2, lambda rng, shape: rng.normal(size=shape), 500_000, 20, 8.3),
    Problem("one-source", 1, lambda rng, shape: rng.uniform(size=shape), 1_000_000, 50, 5.2),
)


@dataclass(frozen=True)
class History:
    truth: Array  # sources x 2
    designs: Array  # steps x 2
    log_intensities: Array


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


def history_of(reply: Any) -> History:
    steps = reply["experiments"]
    return History(
        np.reshape(list(reply["truth"].values()), (-1, 2)),
        np.array([[step["design"]["x"], step["design"]["y"]] for step in steps]),
        np.log([step["observed"]["intensity"] for step in steps]),
    )


def mean_with_error(bounds: Array) -> str:
    return f"{np.mean(bounds):.2f} ± {np.std(bounds, ddof=1) / math.sqrt(len(bounds)):.2f}"


def score(problem: Problem, histories: list[History], rng: np.random.Generator) -> str:
    return mean_with_error(np.array([contrastive_bound(problem, each, rng) for each in histories]))


def median_costs(runs: Sequence[Run]) -> tuple[str, str]:
    return (
        f"{np.median([done.seconds for done in runs]):.1f} s",
        f"{np.median([done.reply['model_runs'] for done in runs]):,.0f}",
    )


def source_rows() -> Iterator[tuple[str, ...]]:
    for problem in PROBLEMS:
        rng = np.random.default_rng(0)
        words = "run", f"{problem.study}.ini", "--steps", STEPS, "--seed"
        runs = [run(*words, seed) for seed in range(problem.runs)]
        ours = score(problem, [history_of(done.reply) for done in runs], rng)
        random = score(problem, [random_history(problem, rng) for _ in range(RANDOM_RUNS)], rng)
        yield (
            f"`{problem.study}`",
            ours,
            f"{random} ({problem.published_random})",
            *median_costs(runs),
        )


def baskets_row(runs: Sequence[Run]) -> tuple[str, ...]:
    rng, other = np.random.default_rng(0), np.random.default_rng(1)
    ours = [baskets.history_of(done.reply) for done in runs]
    random = [baskets.random_history(other) for _ in range(RANDOM_RUNS)]
    return (
        "`baskets`",
        mean_with_error(baskets.contrastive_bounds(ours, BASKETS_CONTRASTS, rng)),
        mean_with_error(baskets.contrastive_bounds(random, RANDOM_BASKETS_CONTRASTS, other)),
        *median_costs(runs),
    )


def main() -> None:
    weighed = [weigh("run", "baskets.ini", "--seed", seed) for seed in range(BASKETS_RUNS)]
    runs, megabytes = zip(*weighed, strict=True)
    heading = "Study", "boed, nats", "Random designs (published)", "Time", "Model runs"
    print_table(heading, [*source_rows(), baskets_row(runs)], __doc__)
    slowest = max(done.seconds for done in runs)
    print(f"No run of `baskets` took over {slowest:.1f} s or {max(megabytes):.0f} MB.")
