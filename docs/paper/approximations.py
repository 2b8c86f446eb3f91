"""The near-linear problem's densities and bounds, beside their approximations."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import exact
import numpy as np
from findings import BLUE, RED, Claim, Findings, add_legend, listed, panels
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from program import Array, Bounds, Problem, Scale, paper_sampler, settings

TAUS = 1.5, 1.0, 0.5
DESIGNS = 0, 1  # The model is the same at p = 2 as at p = 0.
U = np.linspace(-4, 8, 4001)


@dataclass(frozen=True)
class Case:
    """One nonlinearity and design, with the Gaussian fitted to boed's joint sample there."""

    model: exact.Parabola
    design: float
    fit: exact.Joint
    observed: float  # The sample's 30th percentile.

    def measurements(self) -> Array:
        marginal = self.fit.marginal()
        return np.asarray(marginal.mean + np.sqrt(marginal.variance) * np.linspace(-3, 4, 300))

    def posteriors(self) -> tuple[Array, Array, Array]:
        """On U: the exact one, the Gaussian one and Laplace's."""
        joint = self.model.joint(U, self.observed, self.design)
        predictions = self.model.predict(U, self.design)
        laplace = exact.laplace(U, predictions, self.model.prior, self.observed, 1)
        gaussian = self.fit.posterior(self.observed)
        return joint / np.trapezoid(joint, U), gaussian.density(U), laplace.density(U)

    def distances(self) -> list[float]:
        """The total variation from the exact posterior to each of the other two."""
        truth, *others = self.posteriors()
        return [float(np.trapezoid(abs(truth - other), U)) / 2 for other in others]


def draw_joint(axes: Axes, case: Case) -> None:
    u, y = np.meshgrid(np.linspace(-1.5, 5.5, 300), case.measurements())
    shares = np.exp(-(np.array([2.5, 1.5, 0.5]) ** 2) / 2)
    truth, fitted = case.model.joint(u, y, case.design), case.fit.density(u, y)
    axes.contour(u, y, truth, shares * truth.max(), colors="k", linewidths=0.8)
    axes.contour(u, y, fitted, shares * fitted.max(), colors=BLUE, linestyles="--", linewidths=1)
    axes.plot([], [], "k", label="exact")
    axes.plot([], [], "--", color=BLUE, label="Gaussian")
    axes.set(xlabel="u", ylabel="y")


def draw_marginal(axes: Axes, case: Case) -> None:
    y = case.measurements()
    truth = np.trapezoid(case.model.joint(U, y[:, None], case.design), U)
    axes.plot(y, truth, "k", label="exact")
    axes.plot(y, case.fit.marginal().density(y), "--", color=BLUE, label="Gaussian")
    axes.set(xlabel="y", ylabel="density")


def draw_posterior(axes: Axes, case: Case) -> None:
    truth, gaussian, laplace = case.posteriors()
    axes.plot(U, truth, "k", label="exact")
    axes.plot(U, gaussian, "--", color=BLUE, label="Gaussian")
    axes.plot(U, laplace, ":", color=RED, linewidth=2, label="Laplace")
    axes.set(xlabel="u", ylabel="density", xlim=(0, 3))


def draw_cases(cases: list[Case], draw: Callable[[Axes, Case], None]) -> Figure:
    figure, grid = panels(len(DESIGNS), len(TAUS), 1.9)
    for axes, case in zip(grid.flat, cases, strict=True):
        draw(axes, case)
        axes.set_title(f"τ = {case.model.tau:g}, p = {'1' if case.design else '0 or 2'}")
    return add_legend(figure)


def draw_bounds(designs: Array, bounds: dict[float, tuple[Bounds, Bounds]]) -> Figure:
    figure, grid = panels(1, len(bounds), sharey=True)
    for axes, (tau, (gaussian, laplace)) in zip(grid, bounds.items(), strict=True):
        axes.plot(designs, [exact.near_linear(tau).gain(p) for p in designs], "k", label="exact")
        axes.plot(designs, gaussian.upper, color=BLUE, label="Gaussian upper bound")
        axes.plot(designs, gaussian.lower, "--", color=BLUE, label="Gaussian lower bound")
        axes.plot(designs, laplace.lower, "o", color=RED, label="Laplace lower bound")
        axes.set(xlabel="p", title=f"τ = {tau:g}")
    grid[0].set_ylabel("gain (nats)")
    return add_legend(figure)


def judge(
    cases: list[Case], designs: Array, bounds: dict[float, tuple[Bounds, Bounds]]
) -> list[Claim]:
    gaps = [float(gaussian.gap.mean()) for gaussian, _ in bounds.values()]
    excess = max(
        (np.maximum(each.lower - truth, truth - each.upper) / each.error).max()
        for tau, pair in bounds.items()
        for truth in [np.array([exact.near_linear(tau).gain(p) for p in designs])]
        for each in pair
    )
    distances = np.array([case.distances() for case in cases])
    curved = [bounds[tau] for tau in TAUS]
    rises = np.array([laplace.lower - gaussian.lower for gaussian, laplace in curved])
    costs = [laplace.runs / gaussian.runs for gaussian, laplace in curved]
    return [
        Claim(
            "The bounds enclose the gain",
            excess < 4,
            f"No bound is on the wrong side by more than {max(excess, 0):.1f} standard errors",
        ),
        Claim(
            "The Gaussian bounds meet as τ falls to 0",
            all(np.diff(gaps) < 0) and abs(gaps[-1]) < 0.02,
            f"The mean gap is {listed(gaps)} at τ = 1.5, 1, 0.5, 0",
        ),
        Claim(
            "Laplace fits the posterior better",
            (distances[:, 1] < distances[:, 0]).all(),
            f"Its total variation distance is at most {distances[:, 1].max():.2f}; the "
            f"Gaussian's is at least {distances[:, 0].min():.2f}",
        ),
        Claim(
            "Laplace raises the lower bound at every τ, at a cost",
            rises.min() > 0 and min(costs) > 1,
            f"By {rises.min():.2f} to {rises.max():.2f} nats, for {min(costs):.1f} to "
            f"{max(costs):.1f} times the model runs",
        ),
    ]


def near_linear(program: Path, scale: Scale) -> Findings:
    base = Problem(program, "near-linear").using(*paper_sampler(scale.particles))
    problems = {tau: base.using(*settings("model", tau=tau)) for tau in (*TAUS, 0.0)}
    cases = []
    for design, tau in itertools.product(DESIGNS, TAUS):
        sample = problems[tau].sample(design)
        fit = exact.Joint.fit(sample["u"], sample["y"])
        observed = float(np.percentile(sample["y"], 30))
        cases.append(Case(exact.near_linear(tau), design, fit, observed))
    designs = np.linspace(0, 2, scale.points)
    bounds = {
        tau: (problem.bounds("gaussian", designs), problem.bounds("laplace", designs))
        for tau, problem in problems.items()
    }
    return Findings(
        judge(cases, designs, bounds),
        {
            "near-linear-joint": lambda: draw_cases(cases, draw_joint),
            "near-linear-marginal": lambda: draw_cases(cases, draw_marginal),
            "near-linear-posterior": lambda: draw_cases(cases, draw_posterior),
            "near-linear-bounds": lambda: draw_bounds(designs, bounds),
        },
    )
