"""Values beyond a limit, against SciPy's distributions and quadrature."""

from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special, stats
from support import boed, refused, write

CLEARANCE = """[model]
use = formula
conc = 10 * exp(-k * hours)
[parameters]
k = lognormal(log(0.3), 0.7)
[design]
hours = range(0.25, 24)
[outputs]
conc = censored(lognormal(0.2), 0.5, 9)
"""


def known(outputs, prediction, more=""):
    """A study whose prior leaves no doubt, so that its evidence is one likelihood."""
    formulas = "".join(f"{name} = {prediction} + 0 * u\n" for name in outputs)
    noises = "".join(f"{name} = {noise}\n" for name, noise in outputs.items())
    return write(
        "known.ini",
        f"[model]\nuse = formula\n{formulas}[parameters]\nu = normal(0, 1)\n"
        f"[design]\nx = range(0, 1)\n[outputs]\n{noises}[study]\nparticles = 64\n{more}",
    )


def log_likelihood(study, **cells):
    write("known.csv", f"x;{';'.join(cells)}\n0;{';'.join(cells.values())}\n")
    return boed("posterior --no-cache", study)["posterior"]["log_evidence"]


def log_sum(distribution, counts):
    return np.logaddexp.reduce(distribution.logpmf(counts))


@pytest.mark.parametrize(
    ("noise", "prediction", "cell", "expected"),
    [
        ("normal(2)", 1, "≤ 0,5", stats.norm(1, 2).logcdf(0.5)),
        ("normal(0.01)", 1, ">100", stats.norm(1, 0.01).logsf(100)),
        ("lognormal(0.2)", 50, "<1e-9", stats.lognorm(0.2, scale=50).logcdf(1e-9)),
        ("student(4, 2)", 1, ">1e40", stats.t(4, 1, 2).logsf(1e40)),
        ("student(30, 2)", 1, "<-3", stats.t(30, 1, 2).logcdf(-3)),
        ("poisson()", 6, "<5", stats.poisson(6).logcdf(4)),
        ("poisson()", 6, "≤5", stats.poisson(6).logcdf(5)),
        ("poisson()", 6, ">5", stats.poisson(6).logsf(5)),
        ("poisson()", 6, ">=4.5", stats.poisson(6).logsf(4)),
        ("poisson()", 6, "≥0", 0),
        ("poisson()", 2, ">300", log_sum(stats.poisson(2), np.arange(301, 400))),
        ("poisson()", 5000, "<3", log_sum(stats.poisson(5000), np.arange(3))),
        ("binomial(2000)", 0.01, "≥1990", log_sum(stats.binom(2000, 0.01), np.arange(1990, 2001))),
        ("binomial(10)", 0.3, "<2", stats.binom(10, 0.3).logcdf(1)),
        ("bernoulli()", 0.3, ">0", np.log(0.3)),
        ("censored(normal(2), 0, 3)", 1, "-7", stats.norm(1, 2).logcdf(0)),
        ("censored(normal(2), 0, 3)", 1, "3", stats.norm(1, 2).logsf(3)),
        ("censored(normal(2), 0, 3)", 1, "2", stats.norm(1, 2).logpdf(2)),
        ("censored(normal(2), 0, 3)", 1, "<1.5", stats.norm(1, 2).logcdf(1.5)),
        ("censored(lognormal(1), 0.5, inf)", 2, "0", stats.lognorm(1, scale=2).logcdf(0.5)),
        ("censored(lognormal(1), 0.5, inf)", 2, "< loq", stats.lognorm(1, scale=2).logcdf(0.5)),
        ("censored(lognormal(1), 0.5, inf)", 2, "3", stats.lognorm(1, scale=2).logpdf(3)),
        ("censored(poisson(), 2, 9)", 6, "ND", stats.poisson(6).logcdf(2)),
        ("censored(poisson(), 2, 9)", 6, "12", stats.poisson(6).logsf(8)),
    ],
)
def test_a_tail_has_its_probability(noise, prediction, cell, expected):
    found = log_likelihood(known({"y": noise}, prediction), y=cell)
    assert found == pytest.approx(expected, rel=1e-8, abs=1e-10)


LINKED = "[correlations]\na, b = 0.7\nb, c = -0.4\n"
THREE = {"a": "normal(1)", "b": "normal(2)", "c": "normal(1)"}
JOINT = stats.multivariate_normal(cov=[[1, 1.4, 0], [1.4, 4, -0.8], [0, -0.8, 1]])


def test_correlated_outputs_are_censored_given_the_others():
    study = known(THREE, 0, LINKED)
    one = integrate.quad(lambda b: JOINT.pdf([1, b, 0.5]), -20, -1, epsabs=0)[0]
    assert log_likelihood(study, a="1", b="<-1", c="0.5") == pytest.approx(np.log(one), abs=1e-6)
    two = integrate.dblquad(lambda b, a: JOINT.pdf([a, b, 0.5]), 2, 8, -9, -1, epsabs=1e-13)[0]
    assert log_likelihood(study, a=">2", b="<-1", c="0.5") == pytest.approx(np.log(two), abs=1e-5)
    apart = stats.norm.logsf(2) + stats.norm.logcdf(-40)
    assert log_likelihood(study, a=">2", b="NA", c="<-40") == pytest.approx(apart, rel=1e-9)
    write("known.csv", "x,a,b,c\n0,<1,<1,<1\n")
    refused("posterior", study, naming=["known.csv:2", "two such outputs"])
    limited = dict.fromkeys("abc", "censored(normal(1), 0, inf)")
    refused("posterior", known(limited, 0, LINKED), naming=["known.ini:", "two such outputs"])


@pytest.mark.parametrize(("a", "b", "r"), [(-40, -30, 0.6), (-20, 3, -0.99), (-9, -9, 0.9999)])
def test_a_correlated_pair_keeps_its_digits_far_into_the_tail(a, b, r):
    x, width = np.linspace(a - 2, a, 200_001, retstep=True)
    x = x[1:] - width / 2
    terms = stats.norm.logpdf(x) + stats.norm.logcdf((b - r * x) / np.sqrt(1 - r * r))
    study = known(dict.fromkeys("ab", "normal(1)"), 0, f"[correlations]\na, b = {r}\n")
    found = log_likelihood(study, a=f"<{a}", b=f"<{b}")
    assert found == pytest.approx(special.logsumexp(terms) + np.log(width), abs=1e-4)


def test_the_posterior_and_evidence_match_quadrature():
    """Both tolerances are over four standard errors: a false alarm in 10,000 seeds."""
    write("c.ini", CLEARANCE)
    write("c.csv", "hours,conc\n0.25,>ULOQ\n1,5.8\n6,BLQ\n")
    k = np.geomspace(0.01, 10, 20001)
    at = [stats.lognorm(0.2, scale=10 * np.exp(-k * hours)) for hours in (0.25, 1, 6)]
    density = stats.lognorm(0.7, scale=0.3).pdf(k) * at[0].sf(9) * at[1].pdf(5.8) * at[2].cdf(0.5)
    evidence = integrate.trapezoid(density, k)
    found = boed("posterior c.ini --particles 8192")["posterior"]
    mean = integrate.trapezoid(k * density, k) / evidence
    assert found["parameters"]["k"]["mean"] == pytest.approx(mean, abs=0.007)
    assert found["log_evidence"] == pytest.approx(np.log(evidence), abs=0.1)


def test_a_side_is_part_of_what_the_cache_depends_on():
    means = []
    for cell in ("<150", "150", ">150"):
        write("enzyme.csv", f"conc,rate\n1,{cell}\n")
        means.append(boed("posterior enzyme.ini")["posterior"]["parameters"]["vmax"]["mean"])
    assert means[0] + 10 < means[1] < means[2] - 10


def test_only_a_surprising_side_is_a_misfit():
    rows = "conc,rate\n" + "1,200\n0.1,130\n" * 10
    write("enzyme.csv", rows + "1,<1000\n")
    assert boed("posterior enzyme.ini")["warnings"] == []
    write("enzyme.csv", rows + "1,<100\n")
    assert "enzyme.csv:22: rate <= 100" in boed("posterior enzyme.ini")["warnings"][0]


def test_a_rehearsal_stops_at_the_limit_and_is_saved_so():
    write("c.ini", CLEARANCE.replace("range(0.25, 24)", "choice(20)") + "[truth]\nk = 0.5\n")
    done = boed("run c.ini --steps 2 --particles 256 --out saved")
    assert [(each["observed"], each["censored"]) for each in done["experiments"]] == [
        ({"conc": 0.5}, {"conc": "below"})
    ] * 2
    assert Path("saved/study.csv").read_text() == "hours,conc\n20,<0.5\n20,<0.5\n"
    assert boed("posterior saved/study.ini")["posterior"] == done["posterior"]


def test_a_replay_keeps_each_row_s_own_limit():
    write("rows.csv", "conc,rate\n1,<150\n")
    replayed = boed("run enzyme.ini --replay rows.csv --steps 1 --particles 256")["posterior"]
    assert replayed == boed("posterior enzyme.ini --data rows.csv --particles 256")["posterior"]


def test_a_sampler_that_ignores_sides_is_refused_only_for_censored_data():
    write("enzyme.csv", "conc,rate\n1,200\n")
    boed("posterior enzyme.ini --sampler aldi --particles 64")
    write("enzyme.csv", "conc,rate\n1,200\n1,<150\n")
    refused("posterior enzyme.ini --sampler aldi", naming=["enzyme.csv:3", "censored", "smc"])


@pytest.mark.parametrize(
    ("noise", "cell", "words"),
    [
        ("normal(1)", "BLQ", "y = censored("),
        ("censored(normal(1), 0, inf)", ">ULOQ", "no upper limit"),
        ("normal(1)", "<", "not a number"),
        ("normal(1)", '"<1,234"', "ambiguous"),
        ("lognormal(1)", "<0", "positive"),
        ("poisson()", "<0", "negative"),
        ("binomial(10)", ">10", "trials"),
        ("censored(normal(1), 2, 1)", "1", "below high"),
        ("censored(normal(1), u, 1)", "1", "constant"),
        ("censored(normal(1), 0)", "1", "3 arguments"),
        ("censored(censored(normal(1), 0, 1), 0, 1)", "1", "plain noise"),
        ("censored(poisson(), 0.5, 9)", "1", "whole"),
        ("censored(1, 0, 1)", "1", "noise family"),
    ],
)
def test_mistakes_are_named(noise, cell, words):
    write("known.csv", f"x,y\n0,{cell}\n")
    refused("posterior", known({"y": noise}, 0.5), naming=["known.", words])
