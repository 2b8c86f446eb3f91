"""How fast a Gaussian fitted to J joint samples of the linear problem nears the truth."""

from pathlib import Path

import numpy as np
from exact import LINEAR, Joint
from findings import COLOURS, Claim, Findings, add_legend, panels, slope
from matplotlib.figure import Figure
from program import Array, Problem, Scale, paper_sampler

DESIGNS = 0, 1, 2
PERCENTILES = 10, 50, 90


def true_joint(design: float) -> Joint:
    gain = float(LINEAR.predict(np.array(1.0), design))
    loadings = np.array([1, gain])
    covariance = LINEAR.prior.variance * np.outer(loadings, loadings) + np.diag([0, 1])
    return Joint(LINEAR.prior.mean * loadings, covariance)


def divergences(problem: Problem, design: float, sizes: Array) -> Array:
    """For each size: of the marginal, and of the posterior at each percentile of y."""
    sample = problem.sample(design)
    truth = true_joint(design)
    observations = np.percentile(sample["y"], PERCENTILES)
    fits = [Joint.fit(sample["u"][:size], sample["y"][:size]) for size in sizes.astype(int)]
    return np.array(
        [
            [truth.marginal().divergence(fit.marginal())]
            + [truth.posterior(y).divergence(fit.posterior(y)) for y in observations]
            for fit in fits
        ]
    )


def draw(sizes: Array, means: Array) -> Figure:
    figure, axes = panels(1, 4, sharey=True)
    titles = ["Marginal"] + [f"Posterior, y at {each}%" for each in PERCENTILES]
    for column, (each, title) in enumerate(zip(axes, titles, strict=True)):
        for design, colour, marker in zip(DESIGNS, COLOURS, "os^", strict=True):
            curve = means[design, :, column]
            each.loglog(sizes, curve, marker=marker, color=colour, label=f"p = {design}")
        start = means[:, 0, column].mean()
        each.loglog(sizes, start * sizes[0] / sizes, "k--", linewidth=0.8, label="1/J")
        each.loglog(sizes, start * np.sqrt(sizes[0] / sizes), "k:", linewidth=0.8, label="1/√J")
        fitted = slope(sizes, means[:, :, column].mean(axis=0))
        each.set(xlabel="samples J", title=f"{title}\nslope {fitted:.2f}")
    axes[0].set_ylabel("KL divergence (nats)")
    return add_legend(figure)


def linear(program: Path, scale: Scale) -> Findings:
    sizes = np.geomspace(10, scale.particles, 9).round()
    problem = Problem(program, "linear").using(*paper_sampler(scale.particles))
    # Each design has seeds of its own, or p = 0 and p = 2 would give the same curve.
    seeds = np.arange(len(DESIGNS) * 10).reshape(len(DESIGNS), -1)
    means = np.array(
        [
            np.mean([divergences(problem.using("--seed", seed), p, sizes) for seed in own], axis=0)
            for p, own in zip(DESIGNS, seeds, strict=True)
        ]
    )
    slopes = np.array([slope(sizes, curve) for curve in means.mean(axis=0).T])
    evidence = (
        f"The slope is {slopes[0]:.2f} for the marginal, and {slopes[1:].min():.2f} to "
        f"{slopes[1:].max():.2f} for the posteriors"
    )
    return Findings(
        [
            Claim("The KL errors fall as 1/J (the lemma)", max(abs(slopes + 1)) < 0.25, evidence),
            Claim("They fall as 1/√J (the text)", max(abs(slopes + 0.5)) < 0.25, "As above"),
        ],
        {"linear-kl": lambda: draw(sizes, means)},
    )
