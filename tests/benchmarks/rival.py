"""Pyro's side of accuracy.py, which runs it in an environment of its own.

Given a study's name and its exact gain, it prints a line of JSON for each of Pyro's estimators that
suits such a model: the cheapest of its settings that reaches the error, or else its best.
"""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import pyro
import torch
from pyro import distributions
from pyro.contrib.oed.eig import marginal_eig, nmc_eig

SEEDS = 20
GOAL = 0.01
COMPONENTS = 8
DESIGN = torch.ones(1)

Model = Callable[[Any], Any]
Setting = tuple[str, int, Callable[[], Any]]  # In words, its model runs, and the estimate.


def near_linear(p: Any) -> Any:
    with pyro.plate_stack("designs", p.shape):
        u = pyro.sample("u", distributions.Normal(2.0, 1.0))
        return pyro.sample("y", distributions.Normal((3 - 2 * (p - 1) ** 2) * u + u**2, 1.0))


def cubic(d: Any) -> Any:
    with pyro.plate_stack("designs", d.shape):
        u = pyro.sample("u", distributions.Uniform(0.0, 1.0))
        mean = u**3 * d**2 + u * torch.exp(-torch.abs(0.2 - d))
        return pyro.sample("y", distributions.Normal(mean, 0.01))


def nested(model: Model) -> Iterator[Setting]:
    for outer in (4000, 6000, 9000, 14000):
        for inner in (outer // 4, outer // 2, outer):
            estimate = partial(nmc_eig, model, DESIGN, ["y"], ["u"], N=outer, M=inner)
            yield f"N = {outer}, M = {inner}", outer + inner, estimate


def fit_marginal(model: Model, steps: int, final: int) -> Any:
    """The guide is a Gaussian mixture that starts at the quantiles of a pilot sample."""
    pilot = model(DESIGN.expand(500, 1)).flatten()
    middles = torch.quantile(pilot, (torch.arange(COMPONENTS) + 0.5) / COMPONENTS)
    widths = torch.gradient(middles)[0]

    def guide(design: Any, *_: Any) -> None:
        shift, spread, odds = (pyro.param(name, torch.zeros(COMPONENTS)) for name in "abc")
        parts = distributions.Normal(middles + widths * shift, 0.6 * widths * spread.exp())
        mixture = distributions.MixtureSameFamily(distributions.Categorical(logits=odds), parts)
        with pyro.plate_stack("designs", design.shape):
            pyro.sample("y", mixture)

    pyro.clear_param_store()
    optimizer = pyro.optim.ClippedAdam({"lr": 0.1, "lrd": 0.1 ** (1 / steps)})
    return marginal_eig(
        model, DESIGN, ["y"], ["u"], 200, steps, guide, optimizer, final_num_samples=final
    )


def marginal(model: Model) -> Iterator[Setting]:
    for steps, final in ((25, 20000), (50, 20000), (100, 50000), (200, 100000), (400, 100000)):
        estimate = partial(fit_marginal, model, steps, final)
        yield f"{steps} steps, {final} samples", 500 + 200 * steps + final, estimate


def try_setting(setting: Setting, exact: float) -> dict[str, Any]:
    words, runs, estimate = setting
    squares, times = [], []
    for seed in range(SEEDS):
        pyro.set_rng_seed(seed)
        start = time.perf_counter()
        squares.append((float(estimate()) - exact) ** 2)
        times.append(time.perf_counter() - start)
    error = math.sqrt(sum(squares) / SEEDS)
    return {"setting": words, "runs": runs, "error": error, "seconds": median(times)}


def cheapest(settings: Iterator[Setting], exact: float) -> dict[str, Any]:
    tried = []
    for setting in sorted(settings, key=lambda setting: setting[1]):
        tried.append(try_setting(setting, exact))
        if tried[-1]["error"] <= GOAL:
            break
    return min(tried, key=lambda found: found["error"])


def main() -> None:
    model = {"near-linear": near_linear, "cubic": cubic}[sys.argv[1]]
    pyro.enable_validation(False)
    for name, settings in (("nmc_eig", nested), ("marginal_eig", marginal)):
        found = cheapest(settings(model), float(sys.argv[2]))
        print(json.dumps({"estimator": name, **found}), flush=True)


if __name__ == "__main__":
    main()
