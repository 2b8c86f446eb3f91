"""Three experiments in a row on the heat equation, chosen by EKI and learnt from by ALDI."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import exact
import numpy as np
from findings import BLUE, RED, Claim, Findings, add_legend, draw_path_bounds, listed, panels
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from program import Array, Bounds, Flow, Problem, Scale, paper_sampler

NOISE = {"heat-1": 0.0057306, "heat-8": 0.0064387}  # The studies' standard deviations.


@dataclass(frozen=True)
class Step:
    path: Flow
    gaussian: Bounds
    laplace: Bounds | None
    sample: dict[str, Array]  # At the design that was chosen,
    close_up: list[Bounds]  # and the Gaussian and Laplace bounds there, on many more particles.


def take_steps(program: Path, study: str, scale: Scale, with_laplace: bool) -> list[Step]:
    problem = Problem(program, study).using(*paper_sampler(scale.heat_particles))
    reply, flows = problem.search("run", scale.heat_end_time, scale.tolerance)
    experiments = reply["experiments"]
    steps = []
    with tempfile.TemporaryDirectory() as folder:
        for done, flow in enumerate(flows):
            now = problem.after(experiments[:done], Path(folder, "data.csv"))
            path = flow.thinned(scale.points)
            laplace = now.bounds("laplace", path.designs) if with_laplace else None
            chosen = experiments[done]["design"]["p"]
            close_up = [
                now.using("--particles", scale.close_particles).bounds(name, np.array(chosen))
                for name in ("gaussian", "laplace")
                if with_laplace
            ]
            gaussian = now.bounds("gaussian", path.designs)
            steps.append(Step(path, gaussian, laplace, now.sample(chosen), close_up))
    return steps


def draw_sample(axes: Axes, sample: dict[str, Array]) -> None:
    u, y = sample["u"], sample["y"]
    order = np.argsort(u)
    grid = np.linspace(u.min(), u.max(), 1000)
    predictions = np.interp(grid, u[order], sample["y.predicted"][order])
    prior = exact.Normal(u.mean(), u.var())
    levels = np.linspace(np.percentile(y, 1), np.percentile(y, 99), 15)
    fit = exact.Joint.fit(u, y)
    means = [fit.posterior(level).mean for level in levels]
    modes = [exact.laplace(grid, predictions, prior, each, NOISE["heat-1"]).mean for each in levels]
    axes.plot(u, y, ".", color="0.7", markersize=2, label="joint sample")
    axes.plot(means, levels, "--", color=BLUE, label="Gaussian mean of u given y")
    axes.plot(modes, levels, "o", color=RED, label="Laplace mean")
    axes.set(xlabel="u", ylabel="y")


def draw_samples(steps: list[Step]) -> Figure:
    figure, grid = panels(1, len(steps))
    for number, (axes, step) in enumerate(zip(grid, steps, strict=True), 1):
        draw_sample(axes, step.sample)
        axes.set_title(f"Step {number}")
    return add_legend(figure)


def draw_bounds(steps: list[Step]) -> Figure:
    rows = 2 if steps[0].laplace else 1
    figure, grid = panels(rows, len(steps), 2.3, sharey=True, squeeze=False)
    for index, step in enumerate(steps):
        title = f"Step {index + 1}, %s lower bound"
        draw_path_bounds(grid[0, index], step.path, step.gaussian, title % "Gaussian")
        if step.laplace:
            draw_path_bounds(grid[1, index], step.path, step.laplace, title % "Laplace")
    return add_legend(figure)


def one_parameter(program: Path, scale: Scale) -> Findings:
    steps = take_steps(program, "heat-1", scale, with_laplace=True)
    pairs = [step.close_up for step in steps]
    rises = np.array([laplace.lower - gaussian.lower for gaussian, laplace in pairs])
    gaps = np.array([gaussian.gap for gaussian, _ in pairs])
    claims = [
        Claim(
            "d = 1: Laplace gives the better lower bound at step 1",
            rises[0] > 0,
            f"On {scale.close_particles:,} particles it adds {rises[0]:z.4f} nats, where the "
            f"Gaussian bounds are {gaps[0]:.4f} apart",
        ),
        Claim(
            "d = 1: the two are alike at steps 2 and 3",
            max(abs(rises[1:])) < 0.05,
            f"It adds {listed(rises[1:], 4)}, where they are {listed(gaps[1:], 4)} apart",
        ),
    ]
    figures = {"heat-1-samples": lambda: draw_samples(steps), "heat-1": lambda: draw_bounds(steps)}
    return Findings(claims, figures)


def eight_parameters(program: Path, scale: Scale) -> Findings:
    steps = take_steps(program, "heat-8", scale, with_laplace=False)
    first, last = np.array([step.gaussian.upper[[0, -1]].mean(axis=1) for step in steps]).T
    widest = max(abs(step.gaussian.gap).max() for step in steps)
    claims = [
        Claim(
            "d = 8: EKI raises the gain at every step",
            (last > first).all(),
            f"The members' mean upper bound goes from {listed(first)} to {listed(last)}",
        ),
        Claim(
            "d = 8: the Gaussian bounds suffice",
            widest < 0.1,
            f"They are never more than {widest:.3f} nats apart",
        ),
    ]
    return Findings(claims, {"heat-8": lambda: draw_bounds(steps)})
