"""EKI's errors and the bounds along its path, on the linear and near-linear problems."""

from pathlib import Path

import exact
import numpy as np
from findings import COLOURS, Claim, Findings, add_legend, draw_path_bounds, panels, slope
from matplotlib.figure import Figure
from program import Array, Bounds, Flow, Problem, Scale, paper_sampler


def errors(flow: Flow, model: exact.Parabola) -> tuple[Array, Array]:
    """In the design and in the objective."""
    best = np.array(model.optimum())
    return abs(flow.designs - best), model.objective(flow.designs) - model.objective(best)


def converges(flow: Flow, model: exact.Parabola) -> Claim:
    design, objective = (each.mean(axis=1) for each in errors(flow, model))
    late = flow.times >= flow.times[-1] / 30
    collapse = slope(flow.times[late], flow.designs[late].var(axis=1))
    return Claim(
        "EKI converges, in the design and in the objective",
        design[-1] < design[0] / 3 and objective[-1] < objective[0] / 10,
        f"The members' mean errors fall from {design[0]:.2g} to {design[-1]:.2g}, and from "
        f"{objective[0]:.2g} to {objective[-1]:.1e}. Late on, their variance has slope "
        f"{collapse:.2f} in time",
    )


def draw(flow: Flow, model: exact.Parabola, path: Flow, bounds: dict[str, Bounds]) -> Figure:
    figure, grid = panels(1, 3) if len(bounds) == 1 else panels(2, 2, 2.4)
    axes = grid.ravel()
    for each, error, name in zip(axes, errors(flow, model), ("design", "objective"), strict=False):
        for member, colour in enumerate(COLOURS):
            each.loglog(flow.times[1:], error[1:, member], color=colour)
        each.set(xlabel="EKI time", ylabel="error", title=f"Error in the {name}")
    for each, name in zip(axes[2:], bounds, strict=True):
        draw_path_bounds(each, path, bounds[name], f"{name} lower bound")
    axes[-1].sharey(axes[2])
    return add_legend(figure)


def search(problem: Problem, scale: Scale) -> tuple[Flow, Flow]:
    _, (flow,) = problem.search("suggest", scale.end_time, scale.tolerance)
    return flow, flow.thinned(scale.points)


def linear(program: Path, scale: Scale) -> Findings:
    problem = Problem(program, "linear").using(*paper_sampler(scale.particles))
    flow, path = search(problem, scale)
    bounds = problem.bounds("gaussian", path.designs)
    first, last = abs(bounds.gap[[0, -1]]).mean(axis=1)
    tightens = Claim(
        "The bounds tighten as EKI converges",
        first - last > 2 * bounds.error.max(),
        f"They agree all along: the gap is {first:.4f} at first and {last:.4f} at last, with "
        f"standard errors of {bounds.error.max():.4f}. It depends on J, and not on the design",
    )
    return Findings(
        [converges(flow, exact.LINEAR), tightens],
        {"linear-eki": lambda: draw(flow, exact.LINEAR, path, {"Gaussian": bounds})},
    )


def near_linear(program: Path, scale: Scale) -> Findings:
    problem = Problem(program, "near-linear").using(*paper_sampler(scale.particles))
    model = exact.near_linear(1)
    flow, path = search(problem, scale)
    bounds = {name: problem.bounds(name.lower(), path.designs) for name in ("Gaussian", "Laplace")}
    gaussian, laplace = bounds.values()
    tighter = Claim(
        "Along its path the Laplace bound is the tighter",
        (laplace.lower > gaussian.lower).all(),
        f"The gap is at most {laplace.gap.max():.2f}, against at least {gaussian.gap.min():.2f}",
    )
    return Findings(
        [converges(flow, model), tighter],
        {"near-linear-eki": lambda: draw(flow, model, path, bounds)},
    )
