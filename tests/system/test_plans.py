"""Suggestions that a lab can follow: steps, equalities, batches, and experiments under way."""

import itertools
import math
import random
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, boed, build_plugin, call, refused, score, write


def study(formula, parameters, design, *settings, outputs="y = normal(1)"):
    """Semicolons separate lines."""
    text = (
        f"[model];use = formula;{formula};[parameters];{parameters};[design];{design};"
        f"[outputs];{outputs};[study];{';'.join(settings)}"
    )
    return write("plan.ini", text.replace(";", "\n"))


def plain(g, design, *settings):
    """The best design of this study is where g is greatest."""
    return study(f"y = u * ({g})", "u = normal(0, 1)", design, "particles = 128", *settings)


def designs(reply):
    return [list(each["design"].values()) for each in reply["experiments"]]


def linear_gain(rows):
    """Of standard normal parameters, measured through these rows with standard normal noise."""
    rows = np.array(rows, dtype=float)
    return np.linalg.slogdet(np.eye(rows.shape[1]) + rows.T @ rows)[1] / 2


def surface_gain(points):
    return linear_gain(
        [
            10 * np.array([1, p, q, r, p * q, p * r, q * r, p * p, q * q, r * r])
            for p, q, r in points
        ]
    )


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("range(0, 0.3, 0.1)", [0, 0.1, 0.2, 0.3]),
        ("range(-0.35, 0.4, 0.35)", [-0.35, 0, 0.35]),
        ("range(1e-7, 3e-7, 1e-7)", [1e-7, 2e-7, 3e-7]),
        ("range(0, 1, 1/3)", [0, 1 / 3, 2 / 3, 1]),
    ],
)
def test_steps_are_the_numbers_that_a_person_would_type(line, values):
    assert designs(boed("eig --grid 99", plain("x", f"x = {line}"))) == [[x] for x in values]


@pytest.mark.parametrize("step", ["0", "-1", "2", "1e-15", "0.1, 5"])
def test_a_bad_step_is_refused(step):
    refused("suggest", plain("x", f"x = range(0, 1, {step})"), naming=["plan.ini:", "step"])


def test_one_member_of_an_array_can_be_set():
    path = study(
        "y1 = u1 * x1; y2 = u2 * x2",
        "u[2] = normal(5, 1)",
        "x[2] = range(0, 1)",
        outputs="y[2] = normal(1 + 0 * y)",
    )
    sets = "--set design.x1=choice(0.5) --set parameters.u2=normal(0,3) --set outputs.y1=normal(2)"
    found = score(f"suggest {sets}", path)
    assert found["design"] == {"x1": 0.5, "x2": 1}
    assert found["eig"] == pytest.approx(linear_gain([[0.25, 0], [0, 3]]), abs=0.05)


@pytest.mark.parametrize(
    "rule",
    [
        "a + b + c == 1",
        "a + b + c - 1 == 0",
        "a + b + c >= 1 && a + b + c <= 1",
        "!= 1",
        "(a > 0.4 || (c + b + a == 1)) # either",
    ],
)
def test_rounding_drops_no_candidate(rule):
    write("list.csv", "a,b,c\n0.5,0.25,0.25\n0.2,0.7,0.1\n0.1,0.9,0.1\n")
    rule = "(a + b + c != 1) == 0" if rule == "!= 1" else rule
    design = "a = range(0, 1); b = range(0, 1); c = range(0, 1)"
    path = plain("b", design, f"constraint = {rule}", "candidates = list.csv")
    assert designs(boed("suggest", path)) == [[0.2, 0.7, 0.1]]


UNIT = "x[3] = range(0, 1)"


@pytest.mark.parametrize(
    ("g", "design", "rule", "best"),
    [
        ("x1 * x2^2 * x3^3 * 400", UNIT, "x1 + x2 + x3 == 1", [1 / 6, 2 / 6, 3 / 6]),
        ("x1 + 2 * x2 + 2 * x3", UNIT, "x1^2 + x2^2 + x3^2 == 0.81", [0.3, 0.6, 0.6]),
        ("x1 + x3", UNIT, "x1 + x2 + x3 == 1 && x1 == 2 * x2 && x3 <= 0.4", [0.4, 0.2, 0.4]),
        ("x1 + 2 * x2", UNIT, "x3 == 0.3 && (x1 + x2 == 0.2 || x1 + x2 == 0.7)", [0, 0.7, 0.3]),
        ("1 / (x1 + x2)", "x[2] = logrange(0.01, 100)", "x1 * x2 == 2", [2**0.5, 2**0.5]),
        ("x1 * x2^2 * x3^2 / 5e7", "x[3] = range(0, 100, 2)", "x1 + x2 + x3 == 100", [20, 40, 40]),
        (
            "x1 + x2",
            "x[2] = range(0, 1)",
            "abs(x1 - 0.31) < 1e-6 && abs(x2 - 0.7) < 1e-6",
            [0.31, 0.7],
        ),
    ],
)
def test_the_best_design_under_a_narrow_rule(g, design, rule, best):
    [found] = designs(boed("suggest", plain(g, design, f"constraint = {rule}")))
    assert found == pytest.approx(best, abs=0.03 * max(best))


@pytest.mark.parametrize("optimizer", ["multistart", "grid", "eki"])
def test_parts_add_up_with_any_optimizer_and_as_printed(optimizer):
    words = f"suggest blend.ini --optimizer {optimizer} --particles 64 --pending"
    assert call(words).returncode == 0
    row = Path("blend.csv").read_text().splitlines()[1].split(",")[:6]
    assert sum(map(float, row)) == pytest.approx(100, rel=1e-12)
    assert max(map(len, row)) <= 9


@pytest.mark.parametrize("count", [2, 3])
def test_the_report_shows_the_gain_along_an_equality(count):
    total = " + ".join(f"x{i + 1}" for i in range(count))
    boed("report", plain("1 + x1", f"x[{count}] = range(0, 1)", f"constraint = {total} == 1"))
    page = Path("plan.html").read_text()
    assert f"from {15 * count} designs" in page
    assert "not allowed" not in page


def test_the_best_blend_is_found():
    oil, wax, water, gum, salt, acid = parts = designs(boed("suggest blend.ini"))[0]
    assert sum(parts) == pytest.approx(100, rel=1e-12)
    row = [oil / 10, wax / 10, water / 10, gum / 10, salt / 2, acid / 2, oil * gum / 40]
    assert linear_gain([row]) >= 3.816 - 0.03


@pytest.mark.parametrize("rule", ["x1 + x2 + x3 == 4", "x1^2 + x2^2 == -1", "x1 > 0.5 && x1 < 0.4"])
def test_a_rule_that_nothing_satisfies_is_refused(rule):
    refused(
        "suggest", plain("x1", UNIT, f"constraint = {rule}"), naming=["plan.ini:", "constraint"]
    )


@pytest.mark.parametrize("rule", ["abs(x - 0.3137) < 1e-7", "x^2 == 0.09840769"])
def test_an_optimizer_of_the_first_release_gets_an_allowed_start(rule):
    frozen = ROOT / "tests/frozen/1.0"
    plugin = build_plugin(frozen / "plugins/old-optimizer.c", headers=frozen / "include")
    path = plain("x", "x = range(0, 1)", f"constraint = {rule}")
    assert designs(boed("suggest --optimizer", plugin, path)) == [pytest.approx([0.3137], abs=1e-6)]


def test_at_most_two_ingredients_that_add_up():
    used = " + ".join(f"(x{i} > 0)" for i in range(1, 6))
    total = " + ".join(f"x{i}" for i in range(1, 6))
    g = " + ".join(f"{w} * sqrt(x{i}) / 4" for i, w in enumerate((1, 3, 2, 2.5, 4), 1))
    path = plain(g, "x[5] = range(0, 1)", f"constraint = {used} <= 2 && {total} == 1")
    assert designs(boed("suggest", path))[0] == pytest.approx([0, 0.36, 0, 0, 0.64], abs=0.04)


@pytest.mark.parametrize("seed", range(3))
def test_a_budget_on_switches(seed):
    """Against the knapsack problem's exact answer."""
    draw = random.Random(seed)
    items = [(draw.randint(1, 9), draw.randint(1, 20)) for _ in range(20)]
    best = [0] * 26
    for price, worth in items:
        best = [
            max(old, best[b - price] + worth) if b >= price else old for b, old in enumerate(best)
        ]
    prices, worths = (
        " + ".join(f"{item[side]} * x{i}" for i, item in enumerate(items, 1)) for side in (0, 1)
    )
    path = plain(f"({worths}) / 100", "x[20] = integer(0, 1)", f"constraint = {prices} <= 25")
    [found] = designs(boed("suggest", path))
    assert sum(x * worth for x, (_, worth) in zip(found, items, strict=True)) >= 0.97 * best[-1]


@pytest.mark.many_seeds
def test_many_peaks_on_a_small_budget():
    """At the measured miss rate, under 5%, four misses in twelve have a chance below 0.3%."""
    replies = [boed(f"suggest beats.ini --budget 5000 --seed {seed}") for seed in range(12)]
    assert max(reply["model_runs"] for reply in replies) <= 5000
    assert sum(abs(designs(reply)[0][0] - 1.885) > 0.15 for reply in replies) < 4


def test_a_batch_is_good_as_a_whole():
    """The best single design, 0, is in no best pair."""
    path = study(
        "y = x == 0 ? 2.2 * (a + b) : x == 1 ? 3 * a : 3 * b" + " + 0 * c",
        "a = normal(0, 1); b = normal(0, 1); c = normal(0, 1)",
        "x = integer(0, 2)",
    )
    assert designs(boed("suggest", path)) == [[0]]
    reply = boed("suggest --batch 2", path)
    assert sorted(designs(reply)) == [[1], [2]]
    gains = [each["eig"] for each in reply["experiments"]]
    assert gains == pytest.approx([math.log(10) / 2, math.log(10)], abs=0.08)


@pytest.mark.parametrize("more", ["", "+ 0 * step"])
def test_members_are_adjusted_to_one_another(more):
    """Beside 0 and 1, the best one point for a cubic is near 0.5, but the best two are at
    (1 ± 1 / √5) / 2."""
    cubic = f"y = 1000 * (b1 + b2 * x + b3 * x^2 + b4 * x^3) {more}"
    path = study(cubic, "b[4] = normal(0, 1)", "x = range(0, 1)", "particles = 128")
    found = sorted(itertools.chain(*designs(boed("suggest --batch 4", path))))
    assert found == pytest.approx([0, 0.276, 0.724, 1], abs=0.05)


def test_a_schedule_of_ones_own():
    at = "--at p=1,q=1,r=1 --at p=0,q=0,r=0 --at p=1,q=1,r=1"
    reply = boed(f"eig surface.ini --together {at} --budget 2000")
    assert reply["model_runs"] <= 2000
    for count, each in enumerate(reply["experiments"], 1):
        assert each["eig"] == pytest.approx(surface_gain(designs(reply)[:count]), abs=0.15)
    refused("eig surface.ini --together", naming=["--at"])


@pytest.mark.parametrize("budget", ["", "--budget 3000"])
def test_gains_come_on_top_of_what_is_under_way(budget):
    path = study(
        "y = 3 * (x * a + (1 - x) * b); z = 3 * a",
        "a = normal(0, 1); b = normal(0, 1)",
        "x = range(0, 1)",
        outputs="y = normal(1); z = normal(3)",
    )
    # Nobody awaits z of this row.
    write("plan.csv", "x,y,z\n0,pending,NA\n")
    before = linear_gain([[0, 3]])
    for command in ("suggest", "eig --at x=1", "report"):
        reply = boed(f"{command} {path} {budget}")
        [found] = reply["experiments"]
        assert found["design"] == {"x": 1}
        assert found["eig"] == pytest.approx(
            linear_gain([[0, 3], [3, 0], [1, 0]]) - before, abs=0.15
        )
        assert not budget or command == "report" or reply["model_runs"] <= 3000
    assert "under way" in Path("plan.html").read_text()


@pytest.mark.parametrize("z", ["NA", "pending"])
def test_a_partly_pending_row_with_correlated_noise_draws_a_warning(z):
    outputs = "y = normal(1); z = normal(1); [correlations]; y, z = 0.8"
    path = study("y = u * x; z = u", "u = normal(0, 1)", "x = range(0, 1)", outputs=outputs)
    write("plan.csv", f"x,y,z\n1,pending,{z}\n")
    warnings = boed("eig --at x=1", path)["warnings"]
    assert any("approximate" in warning for warning in warnings) == (z == "NA")


def test_no_repeats():
    levels = "--set design.conc=choice(0.02,0.06,0.11,0.22,0.56,1.1) --set study.repeats=false"
    words = f"enzyme.ini {levels} --particles 128"
    write("enzyme.csv", "conc,rate\n1.1,207\n0.06,pending\n")
    assert sorted(designs(boed(f"suggest {words} --batch 4"))) == [[0.02], [0.11], [0.22], [0.56]]
    refused(f"suggest {words} --batch 5", naming=["repeats", "4 designs"])
    reply = boed(f"run {words} --batch 4 --steps 8")
    assert len(reply["experiments"]) == len(set(itertools.chain(*designs(reply)))) == 6
    assert any("no design was left" in warning for warning in reply["warnings"])
    refused("suggest enzyme.ini --set study.repeats=never", naming=["true or false"])


@pytest.mark.parametrize("budget", ["", "--budget 3000"])
def test_a_dear_design_can_still_be_worth_running(budget):
    path = plain("x", "x = logrange(0.001, 100)", "cost = 0.01 + x^2", "stop_gain = 0.1")
    for stop_gain, stop in ((0.1, False), (6, True)):
        reply = boed(f"suggest {path} {budget} --set study.stop_gain={stop_gain}")
        assert reply["stop"] == stop
        assert reply["experiments"][0]["upper"] < 0.1
        assert reply["model_runs"] <= (3000 if budget else 20_000)


def test_a_failure_at_a_probed_design_rules_out_no_parameters():
    reply = boed("suggest", plain("x + 0 * sqrt(0.4 - x)", "x = range(0, 1)"))
    [warning] = [each for each in reply["warnings"] if "failed" in each]
    assert "impossible" not in warning
    assert "designs that were only tried" in warning


def test_a_batch_too_large_for_memory_is_refused():
    lines = "; ".join(f"y{i} = u * x" for i in range(1, 401))
    outputs = "y[400] = normal(1); [correlations]; y1, y2 = 0.5"
    path = study(lines, "u = normal(0, 1)", "x = range(0, 1)", outputs=outputs)
    refused("suggest --batch 1000", path, naming=["--batch", "memory"])
