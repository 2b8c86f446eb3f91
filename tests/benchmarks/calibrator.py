"""PyVBMC's side of emulator.py, which runs it in an environment of its own.

Given `enzyme`'s measurements as JSON and a seed, its last line is JSON shaped as boed's.
"""

import json
import sys
from typing import Any

import numpy as np
from pyvbmc import VBMC


def parameters(latents: Any) -> tuple[Any, Any]:
    return 200 + 50 * latents[..., 0], 0.1 * np.exp(latents[..., 1])


def main() -> None:
    conc, rate = np.array(json.loads(sys.argv[1])).T
    np.random.seed(int(sys.argv[2]))
    runs = 0

    def log_joint(latents: Any) -> float:
        nonlocal runs
        runs += len(set(conc))
        vmax, km = parameters(latents.ravel())
        misfit = np.sum(((vmax * conc / (km + conc) - rate) / 10.93) ** 2)
        return -float(misfit + np.sum(latents**2)) / 2

    one = np.ones((1, 2))
    fit = VBMC(log_joint, 0 * one, -np.inf * one, np.inf * one, -one, one, {"display": "off"})
    posterior, _ = fit.optimize()
    draws = zip(("vmax", "km"), parameters(posterior.sample(100_000)[0]), strict=True)
    found = {name: {"mean": values.mean(), "sd": values.std()} for name, values in draws}
    print(json.dumps({"model_runs": runs, "posterior": {"parameters": found}}))


if __name__ == "__main__":
    main()
