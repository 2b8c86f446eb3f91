"""Answers by formula and quadrature, which owe nothing to boed's estimators."""

from dataclasses import dataclass

import numpy as np
from program import ALPHA, Array
from scipy import ndimage, optimize, special


def normal_density(x: Array | float, mean: Array | float, variance: float) -> Array:
    return np.asarray(np.exp(-((x - mean) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance))


@dataclass(frozen=True)
class Normal:
    mean: float
    variance: float

    def density(self, x: Array) -> Array:
        return normal_density(x, self.mean, self.variance)

    def divergence(self, other: "Normal") -> float:
        """Kullback and Leibler's, of `other` from this."""
        ratio = self.variance / other.variance
        shift = (self.mean - other.mean) ** 2 / other.variance
        return float(ratio - 1 - np.log(ratio) + shift) / 2


@dataclass(frozen=True)
class Joint:
    """A Gaussian on (u, y)."""

    mean: Array
    covariance: Array

    @staticmethod
    def fit(u: Array, y: Array) -> "Joint":
        return Joint(np.array([u.mean(), y.mean()]), np.cov(u, y))

    def marginal(self) -> Normal:
        return Normal(self.mean[1], self.covariance[1, 1])

    def posterior(self, y: float) -> Normal:
        (uu, uy), (_, yy) = self.covariance
        return Normal(self.mean[0] + uy / yy * (y - self.mean[1]), uu - uy**2 / yy)

    def density(self, u: Array, y: Array) -> Array:
        slope = self.covariance[0, 1] / self.covariance[1, 1]
        centers = self.mean[0] + slope * (y - self.mean[1])
        return self.marginal().density(y) * normal_density(u, centers, self.posterior(0).variance)


def laplace(u: Array, predictions: Array, prior: Normal, y: float, noise: float) -> Normal:
    """At the posterior's mode on a fine grid `u`, with Gauss and Newton's curvature."""
    mode = np.argmin(((y - predictions) / noise) ** 2 + (u - prior.mean) ** 2 / prior.variance)
    slope = np.gradient(predictions, u)[mode] / noise
    return Normal(u[mode], 1 / (1 / prior.variance + slope**2))


def information(predictions: Array) -> float:
    """The gain from equally likely predictions (particles x outputs) under noise of sd 1.

    It is the entropy of their histogram once blurred by the noise, less that of the noise.
    """
    outputs = predictions.shape[1]
    step = 0.02 if outputs == 1 else 0.2
    edges = [np.arange(each.min() - 6, each.max() + 6, step) for each in predictions.T]
    shares = np.histogramdd(predictions, edges)[0] / len(predictions)
    # Binning has already added a twelfth of a step squared to the variance.
    shares = ndimage.gaussian_filter(shares, np.sqrt(step**-2 - 1 / 12), truncate=6)
    return float(special.entr(shares).sum() + outputs * np.log(step / np.sqrt(2 * np.pi * np.e)))


@dataclass(frozen=True)
class Parabola:
    """y = (3 - 2 (p - 1)^2) u + tau u^2 + noise of sd 1."""

    tau: float
    prior: Normal

    def predict(self, u: Array, design: float) -> Array:
        return (3 - 2 * (design - 1) ** 2) * u + self.tau * u**2

    def joint(self, u: Array, y: Array | float, design: float) -> Array:
        return self.prior.density(u) * normal_density(y, self.predict(u, design), 1)

    def gain(self, design: float) -> float:
        scores = special.ndtri((np.arange(2**16) + 0.5) / 2**16)
        u = self.prior.mean + np.sqrt(self.prior.variance) * scores
        return information(self.predict(u, design)[:, None])

    def objective(self, designs: Array) -> Array:
        """What EKI minimises, less its constant: the pull to 0, less the Gaussian upper bound."""
        mean, variance = self.prior.mean, self.prior.variance
        slope = 3 - 2 * (designs.clip(0, 2) - 1) ** 2 + 2 * self.tau * mean
        spread = slope**2 * variance + 2 * (self.tau * variance) ** 2
        return np.asarray(ALPHA * designs**2 / 2 - np.log1p(spread) / 2)

    def optimum(self) -> float:
        found = optimize.minimize_scalar(lambda p: self.objective(np.array(p)), bracket=(0.5, 1))
        return float(found.x)


LINEAR = Parabola(0, Normal(2, 2))


def near_linear(tau: float) -> Parabola:
    return Parabola(tau, Normal(2, 1))
