"""boed's defaults beside the paper's method, as rows of two tables."""

import tempfile
from pathlib import Path
from typing import Any

import exact
import numpy as np
from heat import NOISE
from program import Problem, Scale, paper_optimizer, paper_sampler, settings

CHOICE_HEADING = ["Problem", "Best gain", "Method", "Gain reported", "Error in p", "Model runs"]
UPDATE_HEADING = ["Problem", "Exact", "Method", "Mean", "Sd", "Warned", "Model runs"]


def best_gain(problem: Problem) -> float:
    """Every problem's best first design is p = 1."""
    if problem.study not in NOISE:
        return (exact.LINEAR if problem.study == "linear" else exact.near_linear(1)).gain(1)
    sample = problem.using("--particles", 2**14).sample(1)
    predictions = [sample[name] for name in sample if name.endswith(".predicted")]
    return exact.information(np.transpose(predictions) / NOISE[problem.study])


def repeat(problem: Problem, command: str, scale: Scale) -> list[Any]:
    return [problem.call(command, "--seed", seed) for seed in range(scale.repeats)]


def spread(values: list[float]) -> str:
    return f"{np.median(values):z.3f} ({min(values):z.3f} to {max(values):z.3f})"


def runs(replies: list[Any]) -> str:
    return f"{np.median([reply['model_runs'] for reply in replies]):,.0f}"


def choices(program: Path, study: str, scale: Scale) -> list[list[str]]:
    # In the paper's range the best design is the very middle, which multistart tries at once.
    problem = Problem(program, study).using(*settings("design", p="range(0, 1.85)"))
    end_time = scale.heat_end_time if study in NOISE else scale.end_time
    paper = problem.using("--estimator", "laplace", *paper_sampler(scale.heat_particles))
    paper = paper.using(*paper_optimizer(end_time, scale.tolerance))
    rows = []
    for name, method in ("paper", paper), ("defaults", problem):
        replies = repeat(method, "suggest", scale)
        scores = [reply["experiments"][0] for reply in replies]
        gains = spread([score["eig"] for score in scores])
        misses = spread([abs(score["design"]["p"] - 1) for score in scores])
        rows.append([study, f"{best_gain(problem):.3f}", name, gains, misses, runs(replies)])
    return rows


def updates(program: Path, tau: float, scale: Scale) -> list[list[str]]:
    """The near-linear problem's posterior after y = 1 at p = 0."""
    u = np.linspace(-6, 8, 10001)
    weights = exact.near_linear(tau).joint(u, 1, 0)
    mean = np.average(u, weights=weights)
    truth = f"{mean:.3f}, sd {np.average((u - mean) ** 2, weights=weights) ** 0.5:.3f}"
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        problem = Problem(program, "near-linear").using(*settings("model", tau=tau))
        problem = problem.after([{"design": {"p": 0}, "observed": {"y": 1}}], Path(folder, "y.csv"))
        paper = problem.using(*paper_sampler(scale.heat_particles))
        for name, method in ("paper", paper), ("defaults", problem):
            replies = repeat(method, "posterior", scale)
            found = [reply["posterior"]["parameters"]["u"] for reply in replies]
            means, sds = (spread([each[key] for each in found]) for key in ("mean", "sd"))
            warned = f"{sum(bool(reply['warnings']) for reply in replies)} of {len(replies)}"
            rows.append([f"τ = {tau:g}", truth, name, means, sds, warned, runs(replies)])
    return rows
