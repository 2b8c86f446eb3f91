"""Draws a small study with a random mix of features, and knows which designs it allows."""

import itertools
import math
import random
import sys
from pathlib import Path

METALS = {"Pd": 1.0, "Pt": 1.5, "Raney Ni": 0.7}
TIMES = [0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2]
SPACES = {
    "range": "range(0.25, 2)",
    "logrange": "logrange(0.25, 2)",
    "steps": "range(0.25, 2, 0.25)",
    "choice": "choice(1, 0.25, 2, 0.5, 0.75, 1.25, 1.5, 1.75)",
}
NOISES = {
    "normal": "normal(1.5)",
    "growing": "normal(1 + 0.1 * y)",
    "lognormal": "lognormal(0.35)",
    "student": "student(4, 1.5)",
    "poisson": "poisson()",
}
LOW, HIGH = 2, 9
STOP_GAIN = 0.1
FAILS = math.exp(0.5 * 1.4)
SWITCHES = """one_unknown metal condition second unmeasured derived censored units candidates
constraint cost budget no_repeats pending keep_runs sweep failing gaps stop_gain
correlated""".split()  # noqa: SIM905
SCRIPT = """import math, os, sys
names = os.environ["BOED_INPUTS"].split()
for line in sys.stdin:
    v = dict(zip(names, map(float, line.split())))
    a, b, k = v["a"], v["b"], [1, 1.5, 0.7][int(v.get("metal", 1)) - 1] * v.get("w", 1)
    for t in {times}:
        y, z, life = 10 * k * b * math.exp(-a * t), a + b * t, 1 / a
        y = math.nan if a > {fails} else y
        print({outputs}, end=" ")
    print(flush=True)
"""


class Mix:
    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.on = {name for name in SWITCHES if draw.random() < 0.35}
        self.route = draw.choice(["formula", "formula", "ode", "pipe"])
        self.space = draw.choice(list(SPACES))
        self.noise = draw.choice(list(NOISES))
        self.layout = draw.choice(["plain", "plain", "replicates", "long"])
        self.batch = draw.choice([1, 1, 2, 3])
        self.emulator = draw.random() < 0.12
        self.budget = draw.choice([700, 1500, 3000])
        is_gaussian = self.noise in ("normal", "lognormal") and "censored" not in self
        self.sampler = "aldi" if draw.random() < 0.1 and is_gaussian else "smc"
        self.optimizer = draw.choice(["multistart", "multistart", "grid"])
        self.target = draw.choice([None, None, None, "a", "half", "slow"])
        if self.target in ("half", "slow"):
            self.on.add("derived")
        if "one_unknown" in self:
            self.on.discard("correlated")
        if self.route != "pipe":
            self.on.discard("sweep")
        if "sweep" in self:
            self.space = draw.choice(["steps", "choice"])
        self.outputs = ["y", "z"] if "second" in self else ["y"]
        self.truth = {"a": draw.uniform(0.4, 1.9), "b": draw.uniform(0.6, 1.6)}
        if "one_unknown" in self:
            self.truth["b"] = 1
        self.rows = []
        for _ in range(draw.choice([0, 1, 2, 3])):
            design = self.design()
            for _ in range(2 if self.layout == "replicates" else 1):
                self.rows.append((design, self.measure(design)))
        if {"gaps", "second"} <= self.on and self.rows:
            del self.rows[-1][1][draw.choice(self.outputs)]
        self.pending = [self.design()] if "pending" in self else []
        self.candidates = [d for d in self.every_design() if draw.random() < 0.8 or d["t"] > 1]
        self.seed = seed

    def __contains__(self, feature):
        return feature in self.on

    def __repr__(self):
        kinds = [self.route, self.space, self.noise, self.layout, f"batch={self.batch}"]
        kinds += [
            f"target={self.target}",
            f"emulator={self.emulator}",
            self.sampler,
            self.optimizer,
        ]
        return f"mix {self.seed}: " + " ".join(kinds + sorted(self.on))

    def every_design(self):
        metals = [{"metal": name} for name in METALS] if "metal" in self else [{}]
        return [{"t": t, **metal} for t, metal in itertools.product(TIMES, metals)]

    def design(self):
        condition = {"w": self.random.choice([0.8, 1.2])} if "condition" in self else {}
        return self.random.choice(self.every_design()) | condition

    def measure(self, design):
        """Values near the truth's. They need not follow the noise, which only scores them."""
        a, b, t = self.truth["a"], self.truth["b"], design["t"]
        y = 10 * scale(design) * b * math.exp(-a * t + self.random.gauss(0, 0.15))
        y = round(y) if self.noise == "poisson" else round(y, 3)
        values = {"y": y, "z": round(a + b * t + self.random.gauss(0, 0.5), 3)}
        return {name: values[name] for name in self.outputs}

    def meets_rules(self, design):
        t = design["t"]
        if "candidates" in self and self.chosen(design) not in self.candidates:
            return False
        if "constraint" in self and (t < 0.5 or (design.get("metal") == "Pt" and t < 1)):
            return False
        on_steps = t in TIMES or self.space in ("range", "logrange")
        return 0.25 <= t <= 2 and on_steps and design.get("w", 1.2) == 1.2

    @staticmethod
    def chosen(design):
        return {name: value for name, value in design.items() if name != "w"}

    def model(self):
        outputs = self.outputs + ["life"] * ("unmeasured" in self)
        if self.route == "pipe":
            swept = TIMES if self.space == "steps" else [1, 0.25, 2, 0.5, 0.75, 1.25, 1.5, 1.75]
            times = swept if "sweep" in self else '[v["t"]]'
            fails = FAILS if "failing" in self else "math.inf"
            script = SCRIPT.format(times=times, fails=fails, outputs=", ".join(outputs))
            Path("model.py").write_text(script)
            return ["use = pipe", f"run = {sys.executable} -S model.py"]
        start = "10 * b" + " * k[metal]" * ("metal" in self) + " * w" * ("condition" in self)
        start += f" * (a > {FAILS} ? log(-a) : 1)" * ("failing" in self)
        lines = {
            "formula": [f"y = {start} * exp(-a * t)"],
            "ode": [f"s(0) = {start}", "s' = -a * s", "until = t", "y = s"],
        }[self.route]
        others = {"z": "z = a + b * t", "life": "life = 1 / a"}
        return [f"use = {self.route}", *lines, *(others[name] for name in outputs[1:])]

    def sections(self):
        def given(**lines):
            return [line for feature, line in lines.items() if feature in self]

        metal = "metal" in self
        noise = NOISES[self.noise]
        where = "t = 1" + ", metal = Pt" * metal
        life = f"life at {where}" if "unmeasured" in self else "1 / a"
        derived = [f"lasts = {life}", "half = log(2) * lasts", "slow = lasts > 1"]
        return {
            "model": self.model(),
            "parameters": [
                "b = fixed(1)" if "one_unknown" in self else "b = lognormal(0, 0.3)",
                "a = lognormal(0, 0.5)",
                *(f"k{i} = fixed({k})" for i, k in enumerate(METALS.values(), 1) if metal),
            ],
            "design": [
                *given(condition="w = fixed(1.2)"),
                f"t = {SPACES[self.space]}",
                *given(metal='metal = choice(Pd, Pt, "Raney Ni")'),
            ],
            "outputs": [
                f"y = censored({noise}, {LOW}, {HIGH})" if "censored" in self else f"y = {noise}",
                *given(second="z = normal(0.7)", unmeasured="life = unmeasured()"),
            ],
            "correlations": given(correlated="a, b = 0.5"),
            "derived": [*derived, f"level = y at {where}"] if "derived" in self else [],
            "units": ["t = h", "y = mg/L", "a = 1/h"] if "units" in self else [],
            "study": [
                "particles = 128",
                f"seed = {self.seed}",
                *[f"target = {self.target}"] * bool(self.target),
                *["long_format = what, value"] * (self.layout == "long"),
                *given(
                    candidates="candidates = list.csv",
                    constraint="constraint = t >= 0.5" + " && (metal != Pt || t >= 1)" * metal,
                    cost="cost = 1 + t" + " + (metal == Pt)" * metal,
                    budget=f"budget = {self.budget}",
                    stop_gain=f"stop_gain = {STOP_GAIN}",
                    no_repeats="repeats = false",
                    keep_runs="keep_runs = true",
                    sweep="sweep = t",
                ),
            ],
            "sampler": [f"use = {self.sampler}"],
            "optimizer": [f"use = {self.optimizer}"],
            "emulator": ["use = gp"] * self.emulator,
        }

    def cell(self, name, value):
        if name == "y" and "censored" in self and not isinstance(value, str) and value <= LOW:
            return "BLQ"
        return value

    def data(self):
        names = ["t"] + ["metal"] * ("metal" in self) + ["w"] * ("condition" in self)
        rows = self.rows + [(d, dict.fromkeys(self.outputs, "pending")) for d in self.pending]
        rows = [
            ([design[n] for n in names], [self.cell(n, values.get(n, ".")) for n in self.outputs])
            for design, values in rows
        ]
        names[0] += " (h)" * ("units" in self)
        if self.layout == "long":
            pairs = [[*d, *pair] for d, v in rows for pair in zip(self.outputs, v, strict=True)]
            return [[*names, "what", "value"], *pairs]
        if self.layout == "replicates":
            rows += [(None, [""] * len(self.outputs))] * len(self.pending)
            names += [f"{name}_{i}" for i in (1, 2) for name in self.outputs]
            pairs = zip(rows[::2], rows[1::2], strict=True)
            return [names, *(design + one + other for (design, one), (_, other) in pairs)]
        return [names + self.outputs, *(design + values for design, values in rows)]

    def write(self):
        """Puts s.ini and the files that it names in the current folder."""
        parts = [[f"[{name}]", *lines] for name, lines in self.sections().items() if lines]
        Path("s.ini").write_text("".join(f"{line}\n" for part in parts for line in part))
        write_table("s.csv", self.data())
        write_table("list.csv", [self.candidates[0], *(d.values() for d in self.candidates)])


def scale(design):
    return METALS[design.get("metal", "Pd")] * design.get("w", 1)


def write_table(name, rows):
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
