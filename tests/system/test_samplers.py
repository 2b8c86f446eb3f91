"""The samplers against closed forms and quadrature.

Unless a test says otherwise, its tolerances are five standard errors of independent particles or
more, so a right sampler fails one about once in 100,000 seeds.
"""

import numpy as np
import pytest
from posteriors import (
    check,
    conjugate,
    cosines,
    normal,
    particles,
    posterior,
    quadrature,
    study,
    warned,
)
from scipy import special, stats
from support import STUDIES, boed, call, refused, write

ALDI = "--sampler aldi"
METROPOLIS = f"{ALDI} --set sampler.metropolis=true"
GRADIENT = f"{ALDI} --set sampler.gradient=true"
EVERY_SAMPLER = ["--sampler smc", ALDI, METROPOLIS, GRADIENT, f"{GRADIENT} {METROPOLIS[15:]}"]


@pytest.mark.parametrize("sampler", EVERY_SAMPLER)
@pytest.mark.parametrize("sd", [1, 1e-4])
def test_conjugate_posterior(sampler, sd):
    exact = cosines(3, 4, sd)
    reply = posterior(sampler)
    check(reply, *exact)
    assert not reply["warnings"]


@pytest.mark.parametrize("sampler", EVERY_SAMPLER)
def test_correlated_missing_and_repeated_outputs(sampler):
    write(
        "s.ini",
        "[model]\nuse = formula\ny1 = a + x * b\ny2 = a - b\ny3 = b\n"
        "[parameters]\na = normal(0, 1)\nb = normal(0, 1)\n[design]\nx = range(0, 2)\n"
        "[outputs]\ny[3] = normal(0.5)\n[correlations]\ny1, y2 = 0.8\n",
    )
    write("s.csv", "x,y1,y2,y3\n1,1,0.2,NA\n2,NA,-0.4,1\n1,1.5,1,0.3\n")
    matrix = np.array([[1, 1], [1, -1], [1, -1], [0, 1], [1, 1], [1, -1], [0, 1]])
    noise = 0.25 * np.eye(7)
    noise[0, 1] = noise[1, 0] = noise[4, 5] = noise[5, 4] = 0.2
    check(posterior(sampler), *conjugate(matrix, noise, [1, 0.2, -0.4, 1, 1.5, 1, 0.3]))


@pytest.mark.parametrize(
    ("sampler", "y"), [("--sampler smc", 224), ("--sampler smc", 1e5), (ALDI, 224)]
)
def test_data_far_outside_the_prior(sampler, y):
    study("x * u", {"u": "normal(0, 1)"}, "normal(1)", [3], [y])
    check(posterior(sampler), *conjugate(np.array([[3.0]]), np.eye(1), [y]))


@pytest.mark.parametrize("sampler", ["--sampler smc", METROPOLIS])
def test_failed_runs_have_no_likelihood(sampler):
    study("x * sqrt(u)", {"u": "normal(0, 1)"}, "normal(0.5)", [1], [0.5])
    exact = quadrature(lambda u: normal(u) + normal(np.sqrt(u) - 0.5, 0.5), (0, 6), points=4000)
    check(posterior(sampler), *exact)


@pytest.mark.parametrize("sampler", ["--sampler smc", ALDI])
def test_a_row_that_nothing_explains_is_named(sampler):
    study("u + sqrt(2 - x)", {"u": "normal(0, 1)"}, "normal(1)", [1, 3, 1], [0, 0, 0])
    refused(f"posterior s.ini {sampler}", status=1, naming=["s.csv:3"])


@pytest.mark.threaded
@pytest.mark.parametrize("sampler", ["--sampler smc", ALDI, METROPOLIS])
def test_threads_change_no_digit(sampler):
    cosines(2, 2, 0.3)
    one, three = (particles(f"{sampler} --particles 600 --threads {n}") for n in (1, 3))
    assert np.array_equal(one, three)


def test_smc_with_thirty_parameters():
    exact = cosines(30, 4, 1)
    check(posterior(), *exact, tolerance=0.2)


def test_smc_weighs_two_narrow_modes():
    study("x * u^2", {"u": "normal(0.5, 1)"}, "normal(0.01)", [1, 2, 1], [2, 4, 2])
    u = particles()[:, 0]
    share = special.expit(np.sqrt(2))  # The prior's odds between the two roots.
    assert np.mean(u > 0) == pytest.approx(share, abs=0.065)
    assert np.mean(u[:128] > 0) == pytest.approx(share, abs=0.18)
    assert len(set(u)) == len(u)


def test_smc_follows_a_ring():
    priors = {"a": "normal(0.5, 1)", "b": "normal(0, 1)"}
    study("x * (a^2 + b^2)", priors, "normal(0.05)", [1], [2])
    exact = quadrature(
        lambda a, b: normal(a - 0.5) + normal(b) + normal(a**2 + b**2 - 2, 0.05), (-2, 2), (-2, 2)
    )
    reply = posterior()
    check(reply, *exact)
    assert not reply["warnings"]


@pytest.mark.parametrize(
    ("noise", "log_likelihood"),
    [
        ("poisson()", lambda y, mean, _: stats.poisson.logpmf(y, mean)),
        ("student(2, 0.5)", lambda y, mean, _: stats.t.logpdf(y, 2, mean, 0.5)),
        ("normal(exp(b))", lambda y, mean, b: stats.norm.logpdf(y, mean, np.exp(b))),
    ],
)
def test_smc_takes_any_noise(noise, log_likelihood):
    x, y = np.array([0, 1, 2, 3, 2]), np.array([1, 4, 3, 9, 7])
    study("exp(a + b * x)", {"a": "normal(0, 1)", "b": "normal(0, 1)"}, noise, x, y)
    exact = quadrature(
        lambda a, b: normal(a) + normal(b) + log_likelihood(y, np.exp(a + b * x), b).sum(axis=1),
        (-4, 4),
        (-2, 3),
    )
    check(posterior(), *exact, tolerance=0.25)  # Heavy tails make an sd noisier.


def test_smc_recovers_a_mode_that_early_rows_emptied():
    # The first row favours u = 2 over u = -2 by 18 nats. The others then reverse that.
    x, y = np.array([0.15] + [0.1] * 5), np.array([4.3] + [3.8] * 5)
    study("u^2 + x * u", {"u": "normal(0, 2)"}, "normal(0.03)", x, y)
    exact = quadrature(
        lambda u: normal(u, 2) + normal(u**2 + x * u - y, 0.03), (-3, 3), points=20000
    )
    check(posterior(), *exact)


@pytest.mark.parametrize("seed", range(3))
def test_smc_finds_a_narrow_peak_that_only_the_last_row_points_to(seed):
    # The first row allows u = -1, or a needle at 1. Tempered together, the rows lead to u = 0.
    formula = "x * u + (1 - x) * (u + 1) * (1 - exp(-((u - 1) / 1e-4)^2))"
    x, y = np.array([0, 1]), np.array([0, 1])
    study(formula, {"u": "normal(0, 2)"}, "normal(0.01)", x, y)

    def log_density(u):
        needle = np.exp(-(((u - 1) / 1e-4) ** 2))
        return normal(u, 2) + normal(x * u + (1 - x) * (u + 1) * (1 - needle) - y, 0.01)

    reply = posterior(f"--seed {seed}")
    check(reply, *quadrature(log_density, (1 - 1e-4, 1 + 1e-4)))
    assert not warned(reply, "cannot explain")


@pytest.mark.many_seeds
def test_smc_warns_when_a_few_precise_rows_may_hide_a_peak():
    # A broad peak has log evidence 6.6. A narrow one, which 8,192 particles find, makes it 10.5.
    write("s.ini", (STUDIES / "baskets.ini").read_text())
    write(
        "s.csv",
        "a1,a2,a3,b1,b2,b3,rating\n"
        "67.079257,72.729861,98.746299,66.929382,72.146056,100,-0.00024381937\n"
        "99.479167,0,87.881107,100,2.9952456,87.742746,-0.065610958\n"
        "0,100,68.872473,4.3484278,100,69.153863,-0.073091835\n"
        "16.417265,0,82.371466,83.87683,93.54899,100,-0.34288228\n"
        "70.637919,66.109817,0.5584597,70.671077,66.158245,0,0.043787002\n",
    )
    reply = posterior()
    assert warned(reply, "different places") or reply["posterior"]["log_evidence"] > 10


def test_smc_warns_when_it_cannot_mix():
    study(
        "sin(1e6 * a) + sin(1e6 * b)", dict.fromkeys("ab", "normal(0, 1)"), "normal(1e-4)", [1], [1]
    )
    assert warned(posterior("--particles 128"), "not mixed")


def test_smc_runs_a_repeated_design_once():
    def runs(x):
        study("x * u", {"u": "normal(0, 1)"}, "normal(30)", x, [0] * len(x))
        return posterior()["update_runs"]

    assert runs([1] * 20) < runs([1]) + 1024 < runs([1, 2])


def test_a_row_that_teaches_little_does_not_run_the_old_rows_again():
    x = np.array([*np.linspace(1, 2, 8), 100, 20])
    y = x + 0.05 * (x == 20)
    study("x * u", {"u": "normal(0, 1)"}, "normal(0.1)", x[:-1], y[:-1])
    boed("posterior s.ini")
    study("x * u", {"u": "normal(0, 1)"}, "normal(0.1)", x, y)
    reply = boed("posterior s.ini --samples particles.csv")
    assert reply["update_runs"] < 0.4 * len(x) * 1024
    check(reply, *conjugate(x[:, None], 0.01 * np.eye(len(x)), y))
    assert len(set(np.loadtxt("particles.csv", skiprows=1))) == 1024


def test_more_rounds_mix_a_thin_curved_posterior():
    formula = " + ".join(f"(x == {k}) * (u{2 * k} - u{2 * k - 1}^2)" for k in (1, 2))
    study(formula, {"u[4]": "normal(0, 1)"}, "normal(0.015)", [1, 2], [0, 0])
    assert warned(posterior("--set sampler.rounds=2"), "sampler.rounds")
    means, sds, evidence = quadrature(
        lambda a, b: normal(a) + normal(b) + normal(b - a**2, 0.015), (-2.2, 2.2), (-0.2, 5)
    )
    reply = posterior("--set sampler.rounds=30")
    check(reply, 2 * means, 2 * sds, 2 * evidence, tolerance=0.25)
    assert not reply["warnings"]


def test_smc_resumes_with_the_same_digits():
    x, y = [1, 2, 1, 1, 3, 2], [1.1, 4.2, 0.7, 1.2, 40, 3.9]
    for rows in range(1, len(x) + 1):
        study("(x * u)^2", {"u": "normal(0.5, 1)"}, "normal(0.5)", x[:rows], y[:rows])
        resumed, afresh = boed("posterior s.ini"), posterior()
        assert resumed["posterior"] == afresh["posterior"]
        assert rows == 1 or resumed["update_runs"] < afresh["update_runs"]


@pytest.mark.many_seeds
def test_smc_is_calibrated():
    """The truth's rank among the particles is uniform (Talts and others, 2018), for each parameter
    and for the likelihood. The four tests together give a false alarm once in 2,500."""
    random = np.random.default_rng(1)
    x = np.array([0.5, 1, 2, 4])
    priors = {"a": "normal(0, 1)", "w": "uniform(0, 4)", "s": "lognormal(-1.5, 0.5)"}
    ranks = []
    for seed in range(150):
        a, w, s = random.normal(), random.uniform(0, 4), random.lognormal(-1.5, 0.5)
        y = a * np.sin(w * x) + s * random.normal(size=len(x))
        study("a * sin(w * x)", priors, "normal(s)", x, y)
        points = np.vstack([[a, w, s], particles(f"--particles 256 --threads 1 --seed {seed}")])
        fits = normal(points[:, :1] * np.sin(points[:, 1:2] * x) - y, points[:, 2:])
        features = np.column_stack([points, fits])
        ranks.append(np.mean(features[1:] < features[0], axis=0))
    for column in np.transpose(ranks):
        assert stats.kstest(column, "uniform").pvalue > 1e-4


@pytest.mark.many_seeds
@pytest.mark.parametrize("sampler", ["--sampler smc", ALDI])
def test_the_error_of_the_evidence_covers(sampler):
    """If two standard errors cover 95% of the time, 11 misses in 60 come once in 6,000."""
    x, y = np.array([1, 2, 4]), np.array([0.9, 0.5, 0.3])
    study("a * exp(-b * x)", {"a": "normal(1, 1)", "b": "normal(0.5, 0.3)"}, "normal(0.1)", x, y)
    *_, exact = quadrature(
        lambda a, b: normal(a - 1) + normal(b - 0.5, 0.3) + normal(a * np.exp(-b * x) - y, 0.1),
        (0, 6),
        (-0.5, 2),
    )
    flags = f"{sampler} --particles 256 --threads 1 --seed"
    found = [posterior(f"{flags} {seed}")["posterior"] for seed in range(60)]
    errors = np.array([(f["log_evidence"] - exact) / f["log_evidence_se"] for f in found])
    assert np.sum(np.abs(errors) > 2) <= 10
    assert np.std(errors) > 0.2, "the standard error is needlessly wide"


@pytest.mark.many_seeds
@pytest.mark.parametrize(("correction", "low", "high"), [("true", 0.8, 1.2), ("false", 0, 0.5)])
def test_aldi_needs_its_correction_with_few_particles(correction, low, high):
    """Without the term, 12 particles in 8 dimensions keep (12 - 9) / 12 of the variance."""
    means, sds, _ = cosines(8, 3, 1)
    flags = f"{ALDI} --particles 12 --threads 1 --set sampler.correction={correction} --seed"
    scores = [(particles(f"{flags} {seed}") - means) / sds for seed in range(30)]
    assert low < np.mean(np.var(scores, axis=1, ddof=1)) < high


def test_metropolis_mends_what_aldi_warns_of():
    study("x * u + 1.5 * u^2", {"u": "normal(0, 1)"}, "normal(0.5)", [1], [1])
    assert warned(posterior(ALDI), "far from linear")
    exact = quadrature(lambda u: normal(u) + normal(u + 1.5 * u**2 - 1, 0.5), (-4, 4))
    reply = posterior(METROPOLIS)
    check(reply, *exact)
    assert not reply["warnings"]


@pytest.mark.many_seeds
def test_aldi_warns_of_its_bias_and_of_a_runaway():
    """The exact sd is 0.43, and aldi's is 0.33 unless particles pass the parabola's vertex. They
    do in over half of the runs, so eight without one come less than once in 250."""
    write("near-linear.csv", "p,y\n0,1\n")
    words = f"posterior near-linear.ini --set model.tau=1.5 --particles 4000 {ALDI} --threads 1"
    replies = [boed(words, "--set=sampler.max_steps=150", "--seed", seed) for seed in range(8)]
    assert all(warned(reply, "far from linear") for reply in replies)
    spoilt = [reply for reply in replies if reply["posterior"]["parameters"]["u"]["sd"] > 0.36]
    assert spoilt
    assert all(warned(reply, "ran away") for reply in spoilt)


def test_aldi_warns_when_its_steps_run_out():
    cosines(2, 2, 0.1)
    assert warned(posterior(f"{ALDI} --set sampler.max_steps=5"), "not settled")


@pytest.mark.parametrize("noise", ["poisson()", "student(3, 1)", "normal(u)", "normal(0.1 * y)"])
def test_aldi_refuses_other_noise(noise):
    study("x * u", {"u": "lognormal(0, 1)"}, noise, [1], [1])
    refused(f"posterior s.ini {ALDI}", naming=["smc"])


def test_aldi_refuses_too_few_particles():
    cosines(12, 1, 1)
    refused(f"posterior s.ini {ALDI} --particles 13", naming=["14 particles"])
    assert call(f"posterior s.ini {ALDI} --particles 14").returncode == 0


def test_the_prior_is_spread_evenly_unless_asked_otherwise():
    study("x * u", {"u": "uniform(0, 1)"}, "normal(1)", [], [])

    def cells(flags):
        return len(set(np.floor(particles(flags)[:256, 0] * 256)))

    assert cells("--sampler smc") == cells(ALDI) == 256
    assert cells(f"{ALDI} --set sampler.prior=independent") < 200
