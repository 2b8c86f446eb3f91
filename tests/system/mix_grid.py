"""The posterior of a drawn study and the gain of its designs, summed over a grid."""

import numpy as np
from mixes import FAILS, HIGH, LOW, scale
from scipy import special

DRAWS = 400


class Grid:
    def __init__(self, mix):
        self.mix = mix
        # Midpoints, so that `slow` changes at the edge of a cell.
        u = (np.arange(48) - 23.5) / 5
        v = np.zeros(1) if "one_unknown" in mix else (np.arange(26) - 12.5) / 3
        u, v = (x.ravel() for x in np.meshgrid(u, v, indexing="ij"))
        rho = 0.5 * ("correlated" in mix)
        self.a, self.b = np.exp(0.5 * u), np.exp(0.3 * (rho * u + np.sqrt(1 - rho**2) * v))
        prior = special.softmax(-(u**2 + v**2) / 2)
        prior *= (self.a < FAILS) | ("failing" not in mix)
        joint = prior * np.exp(sum(self.log_likelihood(*row) for row in mix.rows))
        self.log_evidence = np.log(joint.sum())
        self.weights = joint / joint.sum()

    def y(self, design):
        return 10 * scale(design) * self.b * np.exp(-self.a * design["t"])

    def z(self, design):
        return self.a + self.b * design["t"]

    def moments(self, values):
        mean = self.weights @ values
        return mean, np.sqrt(self.weights @ (values - mean) ** 2)

    def standardized(self, value, y):
        """A residual in the noise's own scale, and the log of that scale at the value."""
        if self.mix.noise == "lognormal":
            return (np.log(value) - np.log(y)) / 0.35, np.log(0.35 * value)
        sd = 1 + 0.1 * y if self.mix.noise == "growing" else 1.5
        return (value - y) / sd, np.log(sd)

    def log_density(self, value, y):
        if self.mix.noise == "poisson":
            return value * np.log(y) - y - special.gammaln(value + 1)
        r, log_scale = self.standardized(value, y)
        if self.mix.noise == "student":
            return np.log(3 / 8) - 2.5 * np.log1p(r * r / 4) - log_scale
        return -r * r / 2 - np.log(2 * np.pi) / 2 - log_scale

    def log_tails(self, y):
        if self.mix.noise == "poisson":
            tails = special.pdtr(LOW, y), special.pdtrc(HIGH - 1, y)
        else:
            ends = self.standardized(LOW, y)[0], -self.standardized(HIGH, y)[0]
            student = self.mix.noise == "student"
            tails = [special.stdtr(4, r) if student else special.ndtr(r) for r in ends]
        return np.log(np.maximum(tails, 1e-300))

    def log_likelihood(self, design, values):
        y = self.y(design)
        total = self.log_density(values["y"], y) if "y" in values else 0
        if "censored" in self.mix and "y" in values:
            below, above = self.log_tails(y)
            total = np.where(values["y"] <= LOW, below, np.where(values["y"] >= HIGH, above, total))
        if "z" in values:
            r = (values["z"] - self.z(design)) / 0.7
            total = total - r * r / 2 - np.log(0.7 * np.sqrt(2 * np.pi))
        return total

    def simulate(self, design, points, rng):
        y, e = self.y(design)[points], rng.standard_normal(DRAWS)
        measured = {
            "normal": y + 1.5 * e,
            "growing": y + (1 + 0.1 * y) * e,
            "lognormal": y * np.exp(0.35 * e),
            "student": y + 1.5 * rng.standard_t(4, DRAWS),
            "poisson": rng.poisson(y),
        }[self.mix.noise]
        values = {"y": measured, "z": rng.normal(self.z(design)[points], 0.7)}
        return {name: values[name][:, None] for name in self.mix.outputs}

    def gains(self, designs):
        """What each design and those before it add to the pending rows, with its standard error."""
        rng = np.random.default_rng(0)
        points = rng.choice(len(self.a), DRAWS, p=self.weights)
        target = {None: np.arange(len(self.a)), "slow": self.a < 1}.get(self.mix.target, self.a)
        same = target[points, None] == target
        log_likelihood, learnt = 0, [np.zeros(DRAWS)]
        for design in self.mix.pending + designs:
            log_likelihood += self.log_likelihood(design, self.simulate(design, points, rng))
            after = self.weights * np.exp(log_likelihood)
            learnt.append(np.log((after * same).sum(1) / after.sum(1) / (same @ self.weights)))
        before, *added = learnt[len(self.mix.pending) :]
        return [((x - before).mean(), (x - before).std() / np.sqrt(DRAWS)) for x in added]
