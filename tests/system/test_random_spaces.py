"""Design spaces drawn at random: each search ends, its answer is allowed, and where the designs can
be listed it is as good as the best of them.

The model is y = g(design) u, so merits are in the order of g on any particles, and no test here can
fail by chance.
"""

import itertools
import math
import random
import re
from dataclasses import dataclass
from fractions import Fraction

import pytest
from support import boed, call, refused, write


@dataclass
class Variable:
    line: str
    low: Fraction
    high: Fraction
    levels: list[Fraction] | None


def draw_variable(draw, continuous):
    low = Fraction(draw.choice([0, 0, 0, 1, -2]))
    if continuous and draw.random() < 0.3:
        return Variable("logrange(0.5, 8)", Fraction(1, 2), Fraction(8), None)
    if continuous:
        high = low + draw.choice([1, 3, 10])
        return Variable(f"range({low}, {high})", low, high, None)
    count = draw.randint(2, 6)
    kind = draw.choice(["integer", "range", "choice"])
    step = Fraction(draw.choice([1, 3, 25]), 10) if kind == "range" else Fraction(1)
    levels = [low + i * step for i in range(count)]
    if kind == "choice":
        levels = sorted(Fraction(n, 10) for n in draw.sample(range(30), count))
    arguments = {"integer": [low, levels[-1]], "range": [low, levels[-1], step], "choice": levels}
    line = f"{kind}({', '.join(str(float(x)) for x in arguments[kind])})"
    return Variable(line, levels[0], levels[-1], levels)


def draw_design(draw, variables):
    return [
        draw.choice(v.levels) if v.levels else v.low + (v.high - v.low) * draw.randint(0, 10) / 10
        for v in variables
    ]


def draw_rule(draw, witness):
    """A rule that the witness satisfies, as text and as a function that forgives 1e-9."""
    kind = draw.choice(["sum", "square", "count"])
    weights = [draw.choice([1, 1, 2, 5]) for _ in witness]
    term, value = {
        "sum": ("{w} * x{i}", lambda w, x: w * x),
        "square": ("{w} * x{i}^2", lambda w, x: w * x * x),
        "count": ("(x{i} > 0)", lambda w, x: x > 0),
    }[kind]
    left = " + ".join(term.format(w=w, i=i + 1) for i, w in enumerate(weights))
    total = sum(map(value, weights, witness))
    equal = kind != "count" and draw.random() < 0.5

    def holds(design):
        excess = sum(map(value, weights, design)) - total
        return (abs(excess) if equal else excess) <= 1e-9 * max(abs(total), 1e-3)

    return f"{left} {'==' if equal else '<='} {float(total)}", holds


class Space:
    def __init__(self, seed):
        draw = random.Random(seed)
        self.listed = draw.random() < 0.3
        mixed = self.listed or draw.random() < 0.4
        self.variables = [
            draw_variable(draw, mixed and draw.random() < 0.6) for _ in range(draw.randint(1, 5))
        ]
        witness = draw_design(draw, self.variables)
        rules = [draw_rule(draw, witness) for _ in range(draw.choice([0, 1, 1, 1, 2]))]
        self.rules = [holds for _, holds in rules]
        self.top = [draw.random() for _ in self.variables]
        self.designs = None
        study = [f"constraint = {' && '.join(text for text, _ in rules)}"] if rules else []
        if self.listed:
            count = draw.choice([3, 40, 300, 2000])
            self.designs = [witness, *(draw_design(draw, self.variables) for _ in range(count))]
            rows = [",".join(f"x{i + 1}" for i in range(len(witness)))]
            rows += [",".join(str(float(x)) for x in design) for design in self.designs]
            study.append(f"candidates = {write('list.csv', chr(10).join(rows))}")
        elif all(v.levels for v in self.variables):
            self.designs = list(itertools.product(*(v.levels for v in self.variables)))
        square = " + ".join(
            f"((x{i + 1} - {v.low}) / ({v.high - v.low}) - {at})^2".replace(
                f"- {v.low})", f"- ({v.low}))", 1
            )
            for i, (v, at) in enumerate(zip(self.variables, self.top, strict=True))
        )
        lines = [
            f"[model]\nuse = formula\ny = u / (1 + {square})",
            "[parameters]\nu = normal(0, 1)\n[outputs]\ny = normal(1)\n[design]",
            *(f"x{i + 1} = {v.line}" for i, v in enumerate(self.variables)),
            "[study]\nparticles = 128",
            *study,
        ]
        self.words = f"suggest {write('space.ini', chr(10).join(lines))} --no-cache --seed {seed}"

    def g(self, design):
        each = zip(design, self.variables, self.top, strict=True)
        return 1 / (1 + sum(((x - v.low) / (v.high - v.low) - at) ** 2 for x, v, at in each))

    def allows(self, design):
        inside = all(
            x in map(float, v.levels) if v.levels else v.low <= x <= v.high
            for x, v in zip(map(float, design), self.variables, strict=True)
        )
        return inside and all(holds(design) for holds in self.rules)

    def allowed_designs(self):
        return {tuple(map(float, design)) for design in self.designs if self.allows(design)}


def designs_of(reply):
    return [tuple(each["design"].values()) for each in reply["experiments"]]


def seeds(few, many):
    return [*range(few), *(pytest.param(n, marks=pytest.mark.many_seeds) for n in range(few, many))]


@pytest.mark.parametrize("seed", seeds(6, 36))
def test_the_answer_is_allowed_and_the_best(seed):
    space = Space(seed)
    reply = boed(space.words)
    [found] = designs_of(reply)
    assert space.allows(found)
    assert reply["model_runs"] <= 20_000
    if space.designs:
        allowed = space.allowed_designs()
        assert found in allowed
        assert space.g(found) >= 0.995 * max(map(space.g, allowed))


@pytest.mark.parametrize("seed", seeds(2, 10))
def test_the_printed_command_is_allowed_too(seed):
    space = Space(1000 + seed)
    printed = call(space.words, "--budget", 1500).stdout.split("observe space.ini")[1].split()
    assert space.allows([float(word.split("=")[1]) for word in printed[: len(space.variables)]])


@pytest.mark.parametrize("seed", seeds(2, 10))
def test_a_batch_without_repeats_keeps_its_budget(seed):
    space = Space(2000 + seed)
    words = f"{space.words} --batch 3 --budget 1500 --set study.repeats=false"
    done = call(words)
    if done.returncode != 0:
        refused(words, naming=["repeats"])
        # Equalities can leave a continuous space only a few points.
        assert len(space.allowed_designs()) < 3 if space.designs else space.rules
        return
    reply = boed(words)
    found = designs_of(reply)
    assert all(map(space.allows, found))
    assert all(math.dist(*pair) > 0 for pair in itertools.combinations(found, 2))
    assert reply["model_runs"] <= 3 * 1500


@pytest.mark.parametrize("seed", seeds(2, 16))
def test_any_mix_of_features_works_on_the_least_budget(seed):
    draw = random.Random(seed)
    terms = draw.choice(["", "+ step / 50", "+ 0 * sqrt(0.8 - x + a / 9)"])
    noise = draw.choice(["normal(0.1)", "poisson()", "censored(normal(0.1), 0.5, 3)"])
    settings = [
        ("", "cost = 1 + x"),
        ("", "stop_gain = 0.1", "stop_gain = 9"),
        ("", "repeats = false"),
        ("", "target = a", "target = h"),
        ("", "constraint = x + w == 1", "constraint = m == Pt || x <= 0.5"),
    ]
    lines = [
        f"[model]\nuse = formula\ny = exp(a * x / 2 + b * w * m / 4 {terms})",
        f"[parameters]\na = normal(0, 1)\nb = normal(0, 1)\n[outputs]\ny = {noise}",
        "[design]\nx = range(0, 1, 0.1)\nw = range(0, 1)\nm = choice(Pd, Pt)\nf = fixed(2)",
        "[derived]\nh = a + b\n[study]\nparticles = 128",
        *map(draw.choice, settings),
    ]
    write("mix.csv", "x,w,m,y\n" + draw.choice([0, 1, 3]) * "0.5,0.5,Pt,pending\n")
    size = draw.choice([1, 2, 4])
    words = f"suggest {write('mix.ini', chr(10).join(lines))} --no-cache --batch {size} --budget"
    least = int(re.search(r"would do is (\d+)", refused(words, 1))[1])
    reply = boed(words, least)
    assert len(reply["experiments"]) == size
    assert reply["model_runs"] - reply["update_runs"] <= size * least
