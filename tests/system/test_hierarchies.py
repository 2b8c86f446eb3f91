"""smc on studies in which each row depends on few of the parameters.

Tolerances are as in test_samplers.py: a right sampler fails a test about once in 10,000 seeds.
"""

import numpy as np
import pytest
from posteriors import check, check_resuming, normal, particles, posterior, quadrature, warned
from scipy import stats
from support import write


def grouped(formula, priors, noise, groups, y):
    """Writes s.ini, in which y = formula and x numbers the group from 1, and its data."""
    parameters = "\n".join(f"{name} = {prior}" for name, prior in priors.items())
    write(
        "s.ini",
        f"[model]\nuse = formula\ny = {formula}\n[parameters]\n{parameters}\n"
        f"[design]\nx = integer(1, 16)\n[outputs]\ny = {noise}\n",
    )
    write("s.csv", "x,y\n" + "".join(f"{a + 1},{b}\n" for a, b in zip(groups, y, strict=True)))


POPULATION = {"m": "normal(0, 1)", "t": "normal(0, 1)", "a[16]": "normal(0, 1)"}
LEVEL = "m + exp(t / 2) * a[x]"


def test_groups_with_an_unknown_mean_and_spread():
    """The last group is never measured."""
    y = 0.5 + 1.5 * np.random.default_rng(0).normal(size=15)
    grouped(LEVEL, POPULATION, "normal(0.05)", range(15), y)

    def log_density(m, t):
        return normal(m) + normal(t) + normal(y - m, np.sqrt(np.exp(t) + 0.05**2))

    means, sds, evidence = quadrature(log_density, (-2, 3), (-2, 4), points=150)
    m, t = (axis.reshape(-1, 1) for axis in np.mgrid[-2:3:150j, -2:4:150j])
    shares = np.exp(log_density(m, t)) / np.exp(log_density(m, t)).sum()
    own = np.exp(t / 2) * (y - m) / (np.exp(t) + 0.05**2)
    spread = shares @ ((own - shares @ own) ** 2 + 0.05**2 / (np.exp(t) + 0.05**2))
    reply = posterior()
    check(reply, [*means, *shares @ own, 0], [*sds, *np.sqrt(spread), 1], evidence, tolerance=0.2)
    assert reply["update_runs"] < 200 * 1024 * len(y)
    assert not reply["warnings"]


def test_censored_groups_with_two_modes_each():
    y = ["<0.2", 1, 2, 0.5] * 2
    grouped("(a[x] + 0.5)^2", {"a[16]": "normal(0, 1)"}, "normal(0.2)", range(8), y)

    def exact(value):
        law = stats.norm.logcdf if isinstance(value, str) else stats.norm.logpdf
        limit = 0.2 if isinstance(value, str) else value
        return quadrature(lambda a: normal(a) + law(limit, (a[:, 0] + 0.5) ** 2, 0.2), (-5, 5))

    means, sds, logs = zip(*map(exact, y), strict=True)
    check(posterior(), [*np.ravel(means), *[0] * 8], [*np.ravel(sds), *[1] * 8], sum(logs), 0.2)


@pytest.mark.many_seeds
def test_a_dependence_that_only_the_posterior_shows_is_not_missed():
    """The second row reads a1 only within a narrow window, into which another forces a1."""
    second = "a2 + (abs(a1 - 4.5) < 0.03) * 100 * (a1 - 4.5)"
    formula = f"(x == 1) * a1 + (x == 2) * ({second}) + (x == 3) * a3^2"
    grouped(
        formula, {"a[16]": "normal(0, 1)"}, "normal(0.005 + 0.1 * (x > 1))", [2, 1, 0], [1, 2, 4.5]
    )
    means, sds, _ = quadrature(
        lambda a, b: (
            normal(a) + normal(b) + normal(a - 4.5, 0.005) + normal(b + 100 * (a - 4.5) - 2, 0.105)
        ),
        (4.47, 4.53),
        (-2, 5),
    )
    found = particles()[:, :2]
    assert (found.mean(axis=0) - means) / sds == pytest.approx([0, 0], abs=0.2)
    assert found.std(axis=0) == pytest.approx(sds, rel=0.2)


def test_blocks_that_cannot_mix_say_so():
    grouped("sin(1e6 * a[x])", {"a[16]": "normal(0, 1)"}, "normal(1e-4)", [0, 1], [0.5, 0.2])
    assert warned(posterior("--particles 128 --set sampler.rounds=2"), "not mixed")


def test_it_resumes_with_the_same_digits_and_a_row_is_cheap():
    y = np.random.default_rng(0).normal(size=12)
    added, whole = check_resuming(
        lambda rows: grouped(LEVEL, POPULATION, "normal(0.05)", range(rows), y[:rows]), [5, 11, 12]
    )
    assert added < 0.5 * whole


@pytest.mark.threaded
def test_threads_change_no_digit():
    grouped(LEVEL, POPULATION, "normal(0.05)", range(4), [0.3, -1, 2, 0.5])
    one, three = (particles(f"--particles 600 --threads {n}") for n in (1, 3))
    assert np.array_equal(one, three)
    assert len(np.unique(one, axis=0)) == 600
