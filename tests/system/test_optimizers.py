"""The optimizers, on problems whose best design is known.

Most have the model y = g(design) u, with u and the noise standard normal. Its gain is
log(1 + g^2) / 2, so the best design is where g is greatest, and g tells how good an answer is.
"""

import csv
import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from support import boed, refused, score, write

UNIT = "range(0, 1)"


@dataclass
class Problem:
    variables: list[str]  # Named x1, x2 and so on.
    formula: str
    g: Callable[..., float]  # The same in Python, over its greatest allowed value.
    study: dict[str, str] = field(default_factory=dict)
    share: float = 0.98  # Of that greatest value, which an answer must reach.

    def write(self):
        lines = [
            f"[model]\nuse = formula\ny = u * ({self.formula})",
            "[parameters]\nu = normal(0, 1)\n[outputs]\ny = normal(1)\n[design]",
            *(f"x{i + 1} = {kind}" for i, kind in enumerate(self.variables)),
            "[study]",
            *(f"{key} = {value}" for key, value in self.study.items()),
        ]
        return write("problem.ini", "\n".join(lines))

    def solve(self, flags=""):
        reply = boed(f"suggest {self.write()} --no-cache --threads 1 {flags}")
        return self.g(*reply["experiments"][0]["design"].values()), reply["model_runs"]


def bell(*offsets, width):
    return math.exp(-sum(offset**2 for offset in offsets) / width**2)


def total(term, count):
    return " + ".join(term.replace("#", str(i + 1)) for i in range(count))


def island(x, y):
    return (x - 0.2) ** 2 + (y - 0.2) ** 2 <= 0.04 or (x - 0.9) ** 2 + (y - 0.7) ** 2 <= 0.0001


PROBLEMS = {
    "ripples": Problem(
        [UNIT],
        "exp(-(x1 - 0.7)^2 / 0.25) * (2 + cos(40 * (x1 - 0.7))) / 3",
        lambda x: bell(x - 0.7, width=0.5) * (2 + math.cos(40 * (x - 0.7))) / 3,
    ),
    "corner": Problem([UNIT] * 3, "1 + x1 - x2 + x3", lambda x, y, z: (1 + x - y + z) / 3, {}, 1),
    "just inside an edge": Problem(
        [UNIT], "1 / (1 + abs(x1 - 0.995) / 0.02)", lambda x: 1 / (1 + abs(x - 0.995) / 0.02)
    ),
    "narrow peak": Problem(
        ["range(-4, 4)"] * 2,
        "1 / sqrt(1 + ((x1 - 1.3)^2 + (x2 + 0.6)^2) / 0.01^2)",
        lambda x, y: 1 / math.hypot(1, (x - 1.3) / 0.01, (y + 0.6) / 0.01),
    ),
    "decoy": Problem(
        [UNIT] * 2,
        "max(0.8 * exp(-((x1 - 0.3)^2 + (x2 - 0.3)^2) / 0.09),"
        " exp(-((x1 - 0.8)^2 + (x2 - 0.85)^2) / 0.01))",
        lambda x, y: bell(x - 0.8, y - 0.85, width=0.1),
    ),
    "slanting ridge": Problem(
        [UNIT] * 2,
        "exp(-400 * (x2 - 0.6 * x1 - 0.2)^2 - 2 * (x1 - 0.8)^2)",
        lambda x, y: math.exp(-400 * (y - 0.6 * x - 0.2) ** 2 - 2 * (x - 0.8) ** 2),
    ),
    "twenty variables": Problem(
        [UNIT] * 20,
        f"exp(-({total('(x# - # / 18)^2', 20)}))",
        lambda *x: bell(*(v - (i + 1) / 18 for i, v in enumerate(x)), width=1) * math.exp(5 / 324),
    ),
    "eight rippled variables": Problem(
        [UNIT] * 8,
        f"({total('x# * sin(8 * x#)^2', 8)}) / 4",
        lambda *x: sum(v * math.sin(8 * v) ** 2 for v in x) / 8 / 0.98571,
    ),
    "mixed, with a label": Problem(
        [UNIT, "integer(1, 200)", "choice(1, 2, 3, 4, 5)"],
        "(x3 == 4 ? 1 : x3 == 1 ? 0.9 : 0.4) * exp(-4 * (x1 - x3 / 6)^2 - (x2 / 60 - 2)^2)",
        lambda x, n, label: (label == 4) * bell(2 * (x - 4 / 6), n / 60 - 2, width=1),
    ),
    "a million levels": Problem(
        ["integer(1, 1e6)"],
        "1 / sqrt(1 + abs(x1 - 654321) / 100)",
        lambda n: 1 / math.sqrt(1 + abs(n - 654321) / 100),
    ),
    "curved edge": Problem(
        [UNIT] * 2,
        "3 * x1 + 4 * x2",
        lambda x, y: (3 * x + 4 * y) / 2.5 * (math.hypot(x, y) <= 0.5 + 1e-9),
        {"constraint": "x1^2 + x2^2 <= 0.25"},
        0.995,
    ),
    "island": Problem(
        [UNIT] * 2,
        "x1",
        lambda x, y: x / 0.91 * island(x, y),
        {"constraint": "(x1-0.2)^2 + (x2-0.2)^2 <= 0.04 || (x1-0.9)^2 + (x2-0.7)^2 <= 0.0001"},
    ),
    "shares of a whole": Problem(
        [UNIT] * 6,
        f"({total('sqrt(# * x#)', 6)}) / 4",
        lambda *x: sum(math.sqrt((i + 1) * v / 21) for i, v in enumerate(x)) * (sum(x) <= 1 + 1e-9),
        {"constraint": f"{total('x#', 6)} <= 1"},
    ),
    "whole numbers with a fixed sum": Problem(
        ["integer(0, 60)"] * 3,
        "x1 * x2^2 * x3^3 / 1e8",
        lambda a, b, c: a * b**2 * c**3 / 1.08e8 * (a + b + c == 60),
        {"constraint": "x1 + x2 + x3 == 60"},
    ),
    "beside a failing region": Problem(
        [UNIT] * 2, "x1 + x2 + 0 * sqrt(0.4 - x1)", lambda x, y: (x + y) / 1.4 * (x <= 0.4)
    ),
    **{
        f"merits near {1 / cost:g}": Problem(
            [UNIT] * 2,
            "exp(-8 * (x1 - 0.3)^2 - 8 * (x2 - 0.6)^2)",
            lambda x, y: bell(x - 0.3, y - 0.6, width=8**-0.5),
            {"cost": str(cost)},
        )
        for cost in (1e-12, 1e12)
    },
}


@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.many_seeds
def test_multistart_finds_the_best_design(name):
    reached, runs = PROBLEMS[name].solve()
    assert reached >= PROBLEMS[name].share
    assert runs <= 20_000


@pytest.mark.many_seeds
def test_multistart_finds_a_peak_wherever_it_lies():
    draw = random.Random(1)
    for seed in range(12):
        top = [draw.random() for _ in range(draw.randint(1, 4))]
        width = 10 ** draw.uniform(-2.5, -0.5)
        square = " + ".join(f"(x{i + 1} - {at})^2" for i, at in enumerate(top))
        problem = Problem(
            [UNIT] * len(top),
            f"1 / sqrt(1 + ({square}) / {width}^2)",
            lambda *x, top=top, width=width: 1 / math.hypot(1, math.dist(x, top) / width),
        )
        assert problem.solve(f"--seed {seed}")[0] >= 0.98, (top, width)


@pytest.mark.many_seeds
def test_multistart_tells_close_optima_apart_on_a_small_budget():
    """The cubic model's two optima differ by 4%. At the measured miss rate, under 2%, three misses
    in twenty have a chance below 1%."""
    replies = [boed(f"suggest cubic.ini --budget 2000 --seed {seed}") for seed in range(20)]
    assert max(reply["model_runs"] for reply in replies) <= 2000
    assert sum(reply["experiments"][0]["design"]["d"] >= 0.95 for reply in replies) >= 18


@pytest.mark.many_seeds
def test_multistart_outlasts_a_fluke_on_few_particles():
    """The row leaves a rare second mode, which makes rough merits jump. By quadrature the gain
    about b is near 0.6 at both ends, and under 0.5 from 0.15 to 0.5. The search lands there on 5.5%
    of seeds, so five misses in 24 have a chance below 1%."""
    write(
        "stairs.ini",
        "[model]\nuse = formula\ny = floor(2 * a * x) + b\n[design]\nx = range(0, 2)\n"
        "[parameters]\na = loguniform(0.05, 8)\nb = lognormal(0, 0.8)\n[outputs]\ny = normal(0.03)",
    )
    write("stairs.csv", "x,y\n0.218,1.1482110816843103\n")
    found = [score(f"suggest stairs.ini --target b --seed {seed}") for seed in range(24)]
    assert sum(0.15 < each["design"]["x"] < 0.5 for each in found) <= 4


@pytest.mark.many_seeds
def test_multistart_uses_a_large_budget_only_on_a_hard_problem():
    easy, hard = PROBLEMS["corner"], PROBLEMS["ripples"]
    assert easy.solve("--budget 300000")[1] == easy.solve()[1]
    assert hard.solve("--budget 100000")[1] > 2 * hard.solve()[1]


def test_effort_scales_the_search():
    problem = PROBLEMS["narrow peak"]
    runs = [problem.solve(f"--set optimizer.effort={effort}")[1] for effort in (0.2, 1, 3)]
    assert 1.5 * runs[0] < runs[1] < runs[2] / 1.5


HILL = Problem(
    [UNIT] * 2,
    "exp(-2 * (x1 - 0.3)^2 - 2 * (x2 - 0.6)^2)",
    lambda x, y: bell(x - 0.3, y - 0.6, width=2**-0.5),
)
OPTIMIZERS = ["multistart", "eki", "grid"]


@pytest.mark.parametrize("name", OPTIMIZERS)
@pytest.mark.parametrize(("budget", "share"), [(400, 0.75), (3000, 0.95)])
def test_a_budget_is_kept_and_used_well(name, budget, share):
    reached, runs = HILL.solve(f"--optimizer {name} --budget {budget}")
    assert runs <= budget
    assert reached >= share


@pytest.mark.parametrize("name", OPTIMIZERS)
def test_a_flat_merit_ends_the_search_soon(name):
    flat = Problem([UNIT], "1", lambda x: 0 <= x <= 1)
    inside, runs = flat.solve(f"--optimizer {name}")
    assert inside
    assert runs <= 25_000


@pytest.mark.parametrize("name", OPTIMIZERS)
@pytest.mark.parametrize("problem", ["curved edge", "beside a failing region"])
def test_the_answer_is_an_allowed_design_that_works(name, problem):
    assert PROBLEMS[problem].solve(f"--optimizer {name} --particles 128")[0] >= 0.85


@pytest.mark.parametrize(
    ("name", "count"),
    [(name, count) for name in OPTIMIZERS for count in (1, 5)]
    + [("grid", 300), ("multistart", 300), ("multistart", 100_000)],
)
@pytest.mark.many_seeds
def test_the_best_candidate_is_found(name, count):
    rows = np.random.default_rng(count).uniform(size=(count, 2)).round(4)
    np.savetxt("rows.csv", rows, fmt="%.4f", delimiter=",", header="x1,x2", comments="")
    flags = f"--optimizer {name} --set study.candidates=rows.csv --particles 128"
    assert HILL.solve(flags)[0] >= 0.999 * max(HILL.g(*row) for row in rows)


def traced(words, *more):
    """The trace's rows, as numbers."""
    boed(words, *more, "--trace", "trace.csv")
    with Path("trace.csv").open() as file:
        return [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)]


def test_grid_scores_each_allowed_point_once():
    problem = Problem([UNIT, "choice(1, 2, 5)"], "x1 * x2", min, {"constraint": "x1 * x2 <= 2.2"})
    words = f"suggest {problem.write()} --optimizer grid --set optimizer.points=5 --particles 128"
    found = sorted((row["x1"], row["x2"]) for row in traced(words))
    assert found == [(i / 4, n) for i in range(5) for n in (1, 2, 5) if i / 4 * n <= 2.2]
    assert score(words)["design"] == {"x1": 1, "x2": 2}


def test_grid_says_when_it_cannot_do_its_job():
    words = "suggest --optimizer grid"
    refused(words, PROBLEMS["twenty variables"].write(), naming=["multistart"])
    refused(words, "linear.ini", "--set", "study.constraint=abs(p-0.55)<0.01", naming=["points"])
    reply = boed(words, "linear.ini", "--set", "optimizer.points=500", "--budget", 1000)
    assert any("of the 500 designs" in warning for warning in reply["warnings"])


def eki(**options):
    return "--optimizer eki " + " ".join(f"--set optimizer.{k}={v}" for k, v in options.items())


def test_eki_follows_the_flow_of_the_paper():
    """Against SciPy's solution of the flow, for the very gains that boed gives it."""
    words = "linear.ini --estimator gaussian --particles 256"
    settings = {"alpha": 0.3, "center": 0, "covariance": 2, "ceiling": 2, "end_time": 20}
    flags = eki(
        start="0.2,0.7,1.6", inflation=0.5, tolerance=1e-5, stop_on_stall="false", **settings
    )
    rows = traced(f"suggest {words} {flags}")
    scanned = traced(f"suggest {words} --optimizer grid --set optimizer.points=201")
    gain = CubicSpline([row["p"] for row in scanned], [row["merit"] for row in scanned])

    def drift(time, p):
        f = np.sqrt(2 * (2 - gain(p)))
        rho = 0.5 * (1 - (time / 20 + 1) ** -0.2)
        pull = np.cov(p, f, bias=True)[0, 1] * f + 0.3 * np.var(p) * p / 2
        return -(1 - rho) * pull - rho * pull.mean()

    exact = solve_ivp(drift, (0, 20), [0.2, 0.7, 1.6], rtol=1e-9, atol=1e-12, dense_output=True).sol
    assert rows[-1]["time"] == 20
    for row in rows:
        members = [*exact(row["time"]), exact(row["time"]).mean()]
        assert row["p"] == pytest.approx(members[int(row["member"])], abs=2e-3)


@pytest.mark.parametrize("problem", ["merits near 1e-12", "merits near 1e+12", "corner"])
@pytest.mark.many_seeds
def test_eki_needs_no_settings(problem):
    assert PROBLEMS[problem].solve("--optimizer eki --particles 128")[0] >= 0.98


def test_eki_leaves_the_box_only_if_allowed():
    words = f"suggest {Problem([UNIT], 'x1', min).write()} --particles 128"
    for inside in (True, False):
        flags = eki(start="0.1,0.5,0.9", center=3, alpha=1, stay_inside=str(inside).lower())
        assert (max(row["x1"] for row in traced(f"{words} {flags}")) <= 1) == inside


@pytest.mark.parametrize(
    ("options", "naming"),
    [
        ({"start": "0.5,1", "members": 3}, "3 members need 3"),
        ({"start": "randon"}, "spread, random"),
        ({"start": "0.5,7"}, "outside"),
        ({"center": "1,2"}, "one for each design variable"),
        ({"covariance": 0}, "above 0"),
    ],
)
def test_eki_refuses_bad_settings(options, naming):
    refused(f"suggest linear.ini {eki(**options)}", naming=[naming])


@pytest.mark.parametrize(
    ("options", "word"), [({"ceiling": 0.1}, "ceiling"), ({"most_steps": 2}, "most_steps")]
)
def test_eki_warns_of_settings_that_it_outgrew(options, word):
    reply = boed(f"suggest linear.ini --particles 128 {eki(**options)}")
    assert any(word in warning for warning in reply["warnings"])
