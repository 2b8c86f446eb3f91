"""The bounds on gains about targets, against closed forms and quadrature."""

import itertools
import math

import known_targets
import numpy as np
import pytest
from scipy import special, stats
from support import boed, build_plugin, call, refused, score, write


def study(model, parameters, outputs, more="", design="x = choice(0, 1)"):
    sections = f"[model]; use = formula; {model}; [parameters]; {parameters}; [design]; {design}"
    return write("own.ini", f"{sections}; [outputs]; {outputs}; {more}\n".replace("; ", "\n"))


def misses(found, exact, errors):
    """0.002 nats allow for the quadrature's own error."""
    low = found["lower"] - errors * found["lower_se"] - 0.002
    return not low <= exact <= found["upper"] + errors * found["upper_se"] + 0.002


def holds(found, exact, gap, error):
    assert not misses(found, exact, 4), found
    assert found["upper"] - found["lower"] <= gap
    assert found["eig"] == pytest.approx(exact, abs=error)


def drawn_scores(seeds, particles=1024):
    for seed in seeds:
        known = known_targets.draw(seed)
        write("drawn.csv", known.data)
        words = f"eig --at x=1 --seed {seed} --particles {particles}"
        yield score(words, write("drawn.ini", known.study)), known.gain


PAIR = "a = normal(0, 1); b = normal(0, 1)"
NORMAL = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)


def test_each_noise_on_a_drawn_model():
    for found, exact in drawn_scores(range(6)):
        holds(found, exact, 0.3, 0.1)


@pytest.mark.many_seeds
def test_the_bounds_cover_drawn_models():
    """Bounds two errors wide should hold 19 times in 20. If they do, more than 6 misses in 42 have
    a chance of 0.005."""
    results = list(drawn_scores(range(6, 48)))
    assert sum(misses(found, exact, 2) for found, exact in results) <= 6
    assert not [found for found, exact in results if misses(found, exact, 4)]
    assert np.mean([found["upper"] - found["lower"] for found, _ in results]) < 0.08
    assert np.mean([(found["eig"] - exact) ** 2 for found, exact in results]) < 0.05**2


@pytest.mark.parametrize("particles", [256, 512])
@pytest.mark.many_seeds
def test_few_particles_bound_a_target_that_ripples_the_spread(particles):
    """Every eighth model is of that shape, which cells of few particles cannot follow."""
    for found, exact in drawn_scores(range(7, 48, 8), particles):
        assert not misses(found, exact, 4), found


def gain_of_waves():
    grid = np.linspace(-1.7, 1.7, 700)
    centers = np.sin(np.linspace(0, 2 * math.pi, 500, endpoint=False))
    density = stats.norm.pdf(grid, centers[:, None], 0.1).mean(axis=0)
    return special.entr(density).sum() * (grid[1] - grid[0]) - stats.norm(0, 0.1).entropy()


def test_a_target_behind_an_oscillation_wins():
    own = study("y = x < 0.5 ? sin(10 * a) : 0.1 * a + 0 * b", PAIR, "y = normal(0.1)")
    found = score("suggest --target a", own)
    assert found["design"]["x"] == 0
    holds(found, gain_of_waves(), 0.3, 0.15)


@pytest.mark.parametrize("speed", [60, 300, 5000])
def test_an_oscillation_too_fast_for_the_particles_is_warned_of(speed):
    own = study(f"y = sin({speed} * a) + 0 * b", PAIR, "y = normal(0.1)")
    reply = boed("eig --at x=1 --target a", own)
    assert not misses(reply["experiments"][0], gain_of_waves(), 4)
    assert "wide" in reply["warnings"][0]


@pytest.mark.parametrize("particles", [1024, 24000])
def test_yes_or_no_answers_give_a_small_gain_its_digits(particles):
    """The more particles are too many for all to be compared."""
    own = study("y = 1 / (1 + exp(-0.4 * a - b))", PAIR, "y = bernoulli()")
    yes = special.expit(0.4 * NORMAL[::4, None] + NORMAL[2::4]).mean(axis=1)
    exact = stats.bernoulli.entropy(yes.mean()) - stats.bernoulli.entropy(yes).mean()
    holds(score("eig --at x=1 --target a --particles", particles, own), exact, 0.005, 0.002)


@pytest.mark.many_seeds
def test_a_spread_among_many_nuisances():
    """The sum of the squares is all that counts, and its logarithm is the spread's plus noise."""
    own = study(
        "y = spread * offset[subject]",
        "spread = lognormal(0, 0.5); offset[12] = normal(0, 1)",
        "y = normal(0.01)",
        design="subject = integer(1, 4)",
    )
    logs = np.log(stats.chi2.ppf(stats.norm.cdf(NORMAL), 4))
    grid = np.linspace(-12, 10, 800)
    density = stats.norm.pdf(grid, logs[:, None]).mean(axis=0)
    noise = stats.chi2.entropy(4) - logs.mean()
    words = "eig --target spread --together"
    reply = boed(words, own, *(f"--at=subject={i}" for i in (1, 2, 3, 4)))
    scores = reply["experiments"]
    repeated = boed(words, own, *["--at=subject=1"] * 3)["experiments"]
    assert repeated[-1]["eig"] == pytest.approx(scores[0]["eig"], abs=0.05)
    holds(scores[-1], special.entr(density).sum() * (grid[1] - grid[0]) - noise, math.inf, 0.08)
    assert any("wide" in warning for warning in reply["warnings"])
    for key in ("eig", "lower"):
        assert all(a[key] <= b[key] for a, b in itertools.pairwise(scores))


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(s, marks=pytest.mark.many_seeds) for s in (1, 2))]
)
@pytest.mark.many_seeds
def test_a_batch_about_a_spread_repeats_no_subject(seed):
    """The fourth subject adds 0.07 nats, and a repeat nothing. On 128 particles, luck reverses that
    about every other time."""
    own = study(
        "y = spread * offset[subject]",
        "spread = lognormal(0, 0.5); offset[4] = normal(0, 1)",
        "y = normal(0.01)",
        design="subject = integer(1, 4)",
    )
    batch = boed(f"suggest --target spread --batch 4 --seed {seed}", own)["experiments"]
    assert sorted(found["design"]["subject"] for found in batch) == [1, 2, 3, 4]


def test_a_nuisance_teaches_nothing_wherever_it_stands_among_the_parameters():
    own = study(
        "y = u[x]",
        "a = normal(0, 1); u[12] = normal(0, 1)",
        "y = normal(0.1)",
        design="x = integer(1, 12)",
    )
    for found in boed("eig --target a --grid 12", own)["experiments"]:
        assert not misses(found, 0, 4), found
        assert found["eig"] < 0.08


@pytest.mark.parametrize("measured", [False, True])
@pytest.mark.parametrize("target", ["u1", "u1,u2", "total"])
def test_a_precise_linear_model(target, measured):
    slopes = np.array([[1, 1, 0, 0], [0, 1, -1, 0], [1, 0, 1, 1]])
    own = study(
        "y1 = u1 + u2; y2 = u2 - u3; y3 = u1 + u3 + u4; first = x == 0 ? u1 - u4 : 0",
        "u[4] = normal(0, 1)",
        "y[3] = normal(0.001); first = normal(1)",
        "[derived]; total = exp(u1 + u2 + u3 / 100)",
    )
    before = np.eye(4)
    if measured:
        write("own.csv", "x,y1,y2,y3,first\n0,,,,1\n")
        before += np.outer([1, 0, 0, -1], [1, 0, 0, -1])
    rows = np.array([[1, 1, 0.01, 0]]) if target == "total" else np.eye(4)[: target.count("u")]
    sizes = [
        np.linalg.slogdet(rows @ np.linalg.solve(precision, rows.T))[1]
        for precision in (before, before + slopes.T @ slopes / 0.001**2)
    ]
    holds(score(f"eig --at x=1 --target {target}", own), (sizes[0] - sizes[1]) / 2, 0.2, 0.15)


def test_a_precise_measurement_of_the_target_itself():
    own = study("y = a * a + b", PAIR, "y = normal(1e-4)", "[derived]; t = a * a + b")
    whole = score("eig --at x=1", own)
    found = score("eig --at x=1 --target t", own)
    assert whole["eig"] > math.log(1024) + 2
    holds(found, whole["eig"], whole["upper"] - whole["lower"] + 0.1, 0.15)


def test_a_threshold_teaches_no_more_than_its_answer():
    own = study("y1 = a; y2 = b * b", PAIR, "y[2] = normal(1e-4)", "[derived]; t = a > 1")
    found = score("eig --at x=1 --target t", own)
    exact = stats.bernoulli.entropy(stats.norm.sf(1))
    assert not misses(found, exact, 4)
    assert found["upper"] == pytest.approx(exact, abs=0.01)
    assert found["upper"] - found["lower"] <= 0.15


@pytest.mark.threaded
@pytest.mark.parametrize("noise", ["normal(0.1)", "poisson()"])
def test_threads_change_no_digit(noise):
    own = study("y = exp(a * b)", PAIR, f"y = {noise}")
    words = "eig --at x=1 --target a --no-cache --particles 300 --threads"
    assert score(words, 1, own) == score(words, 3, own)


def stranger(flags):
    """It gives the gain about all the parameters, whatever the targets."""
    source = f"""#include <boed/estimator.h>
static boed_status estimate(void *self, const boed_question *question, boed_score *score) {{
    (void)self;
    return question->ask_about_all(question, "contrastive", NULL, score);
}}
BOED_ESTIMATOR(.name = "whole", .summary = "Whole", .flags = {flags}, .estimate = estimate)
"""
    return build_plugin(write("whole.c", source))


def test_an_estimator_of_parameters_alone_is_refused_a_derived_target():
    own = study("y = a + b", PAIR, "y = normal(1)", "[derived]; t = a * b")
    words = f"eig --at x=1 --estimator {stranger('BOED_HEEDS_TARGETS')} --target"
    assert score(words, "a", own)["eig"] > 0
    refused(words, "t", own, naming=["whole", "derived", "auto"])


def test_the_harness_catches_an_estimator_that_ignores_targets():
    done = call("check", stranger("BOED_HEEDS_ANY_TARGET"))
    failed = {
        line.split()[1] for line in done.stdout.splitlines() if line.lower().split()[:1] == ["fail"]
    }
    assert failed == {"target", "derived"}
