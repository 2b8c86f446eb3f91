"""Randomly drawn models of a target `a` and a nuisance `b`, with their gains by quadrature."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

Array = NDArray[np.float64]

# Each is a formula to boed and to NumPy alike. c and d are drawn.
SHAPES = {
    "line": "{c} * a + {d} * b",
    "waves": "{c} * sin(7 * {c} * a) + 0.3 * {d} * b",
    "folded": "{c} * a * a + {d} * b",
    "spread": "{d} * b * exp({c} * a / 2)",
    "product": "{c} * a * b + {d} * a / 2",
    "two modes": "{c} * a + 3 * {d} * sign(b)",
    "stairs": "floor(2 * {c} * a) + {d} * tanh(b)",
    "ripples": "{d} * b * sin(4 * {c} * a)",
}
NOISES = ["normal", "proportional", "student", "censored", "poisson", "bernoulli"]
FUNCTIONS = {name: getattr(np, name) for name in ("sin", "exp", "sign", "floor", "tanh")}


@dataclass
class Known:
    study: str
    data: str
    gain: float


def evenly(count: int) -> tuple[Array, Array]:
    """A standard normal's values on an even grid, and their weights."""
    values = (np.arange(count) + 0.5) / count * 9 - 4.5
    return values, stats.norm.pdf(values)


def likelihoods(noise: str, sd: float, g: Array) -> tuple[str, str, Array]:
    """The output's formula and noise, and each outcome's probability at each value of g."""
    g = g[:, None]
    if noise == "bernoulli":
        p = special.expit(2 * g)
        return "1 / (1 + exp(-2 * g))", "bernoulli()", np.hstack([1 - p, p])
    if noise == "poisson":
        table = stats.poisson.pmf(np.arange(120), 60 * special.expit(g))
        return "60 / (1 + exp(-g))", "poisson()", table
    # Narrow bins in the middle, and wider ones where little falls.
    edges = 2 * np.sinh(np.linspace(-3, 3, 700))
    text, scale, family = f"normal({sd})", sd + 0 * g, stats.norm
    if noise == "proportional":
        text, scale = f"normal({sd} * (1 + abs(y)))", sd * (1 + np.abs(g))
    elif noise == "student":
        text, family = f"student(3, {sd})", stats.t(3)
    elif noise == "censored":
        text, edges = f"censored({text}, -0.3, 1.5)", np.linspace(-0.3, 1.5, 100)
    scores = np.linspace(-60, 60, 12001)
    below = np.interp((edges - g) / scale, scores, family.cdf(scores))
    return "g", text, np.diff(below, prepend=0, append=1, axis=1)


def draw(seed: int) -> Known:
    """The seeds go through every shape and noise in turn. The target is `t`: the parameter, a
    skewed function of it, or whether it passes a threshold. Half have a row of data that ties a to
    b."""
    random = np.random.default_rng(seed)
    c, d = np.exp(random.uniform(-0.7, 0.7, 2)).round(2)
    sd = round(float(np.exp(random.uniform(np.log(0.1), np.log(0.7)))), 2)
    shape = list(SHAPES.values())[seed % len(SHAPES)].format(c=c, d=d)
    noise = NOISES[(seed + seed // 24) % len(NOISES)]
    target = random.choice(["a", "exp(2 * a)", "a > 0.4"])
    measured = random.random() < 0.5

    (a, a_weights), (b, b_weights) = evenly(720), evenly(240)
    a, weights = a[:, None], np.outer(a_weights, b_weights)
    if measured:
        weights *= stats.norm.pdf(1, a + b, 1)
    weights /= weights.sum()
    # For each a, the distribution of g on a fine grid.
    g = eval(shape, {**FUNCTIONS, "a": a, "b": b})
    grid = 2 * np.sinh(np.linspace(-3, 3, 1500))
    places = np.rint(np.interp(g, grid, np.arange(len(grid)))).astype(int)
    shares = np.zeros((len(a), len(grid)))
    np.add.at(shares, (np.arange(len(a))[:, None], places), weights)
    formula, noise_text, table = likelihoods(noise, sd, grid)
    joint = shares @ table
    if ">" in target:
        joint = np.array([joint[a[:, 0] > 0.4].sum(axis=0), joint[a[:, 0] <= 0.4].sum(axis=0)])
    entropy = [special.entr(p).sum() for p in (joint.sum(axis=0), joint.sum(axis=1), joint)]

    # At x = 0 only `first` depends on the parameters, and at x = 1 only y.
    study = f"""[model]
use = formula
g = {shape}
y = {formula}
first = x == 0 ? a + b : 0
[parameters]
a = normal(0, 1)
b = normal(0, 1)
[design]
x = choice(0, 1)
[outputs]
y = {noise_text}
first = normal(1)
[derived]
t = {target}
[study]
target = {"a" if target == "a" else "t"}
"""
    data = "x,y,first\n" + ("0,,1\n" if measured else "")
    return Known(study, data, float(entropy[0] + entropy[1] - entropy[2]))
