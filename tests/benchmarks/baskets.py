"""Scores runs of `baskets`, the constant elasticity of substitution (CES) task, without boed.

The score is the sequential prior contrastive bound. Two things keep ten million contrasts cheap.
All the runs share them, which leaves each run's expected score as it is. And a contrast is dropped
once its likelihood is sure to end below exp(-40) of the truth's: ten million of those together
would change a score by under 1e-10 nats.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

Array = NDArray[np.float64]

STEPS = 10
LIMIT = 15.249  # Ratings are censored at plus and minus this.
NEGLIGIBLE = 40
BLOCK = 20_000  # Contrasts scored at a time; it divides their number.


@dataclass(frozen=True)
class History:
    truth: Array  # One column, as from `draw`.
    designs: Array  # steps x 2 baskets x 3 goods
    ratings: Array


def draw(rng: np.random.Generator, count: int) -> Array:
    """Columns from the prior: rho, the three weights, and log u."""
    weights = rng.dirichlet(np.ones(3), count).T
    return np.vstack([rng.uniform(0.01, 1, count), *weights, rng.normal(1, 3, count)])


def utility(people: Array, basket: Array) -> Array:
    rho = people[0]
    if not basket.any():
        return np.zeros(len(rho))
    total = sum(
        weight * np.exp(rho * math.log(amount))
        for weight, amount in zip(people[1:4], basket, strict=True)
        if amount > 0
    )
    return np.asarray(np.exp(np.log(total) / rho))


def preference(people: Array, design: Array) -> Array:
    """The mean rating, over u."""
    return utility(people, design[0]) - utility(people, design[1])


def spread(design: Array) -> float:
    """The rating's sd, over u."""
    return 0.005 * (1 + math.dist(design[0], design[1]))


def log_fit(people: Array, design: Array, rating: float) -> Array:
    """A rating's log likelihood, less the density's factor before its exponential. At most 0."""
    z = (rating * np.exp(-people[4]) - preference(people, design)) / spread(design)
    if abs(rating) < LIMIT:
        return np.asarray(-0.5 * z**2)
    return np.asarray(log_ndtr(z if rating < 0 else -z))


def log_likelihoods(history: History, people: Array, floor: float = -math.inf) -> Array:
    """Up to a constant, and only those above `floor`."""
    inside = np.abs(history.ratings) < LIMIT
    # With every density's factor 1 / u taken first, a total can only fall.
    totals = -np.count_nonzero(inside) * people[4]
    # Uncensored ratings of unlike baskets rule out the most.
    for step in sorted(range(STEPS), key=lambda i: (not inside[i], -spread(history.designs[i]))):
        totals += log_fit(people, history.designs[step], history.ratings[step])
        kept = np.flatnonzero(totals > floor)
        people, totals = people.take(kept, axis=1), totals[kept]
        if kept.size == 0:
            break
    return np.asarray(totals)


def contrastive_bounds(histories: list[History], contrasts: int, rng: np.random.Generator) -> Array:
    truths = [log_likelihoods(history, history.truth)[0] for history in histories]
    ratios = np.zeros(len(histories))
    for _ in range(contrasts // BLOCK):
        rivals = draw(rng, BLOCK)
        ratios += [
            np.sum(np.exp(log_likelihoods(history, rivals, truth - NEGLIGIBLE) - truth))
            for history, truth in zip(histories, truths, strict=True)
        ]
    return np.asarray(math.log(contrasts + 1) - np.log1p(ratios))


def random_history(rng: np.random.Generator) -> History:
    truth = draw(rng, 1)
    designs = rng.uniform(0, 100, (STEPS, 2, 3))
    ratings = np.exp(truth[4]) * np.concatenate(
        [rng.normal(preference(truth, design), spread(design)) for design in designs]
    )
    return History(truth, designs, np.clip(ratings, -LIMIT, LIMIT))


def history_of(reply: Any) -> History:
    rho, first, split, u = (reply["truth"][name] for name in ("rho", "w1", "split", "u"))
    steps = reply["experiments"]
    return History(
        np.vstack([rho, first, (1 - first) * split, (1 - first) * (1 - split), math.log(u)]),
        np.array(
            [[[step["design"][f"{b}{good}"] for good in "123"] for b in "ab"] for step in steps]
        ),
        np.array([step["observed"]["rating"] for step in steps]),
    )
