"""Answers on an emulator are those of the model itself, or come with a warning.

Tolerances are several times the errors seen over seeds, so false alarms are under 1 in 1,000.
"""

import csv
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from logged import calls, piped, warned
from support import STUDIES, boed, call, refused, score, with_model, write

GP = "--emulator gp"
ASSAYS = [(0.02, 55), (0.06, 101), (0.11, 128), (0.22, 158), (0.56, 196), (1.1, 203)] * 2


def rate(vmax, km, conc):
    return vmax * conc / (km + conc)


def table(name, heading, rows):
    return write(name, "".join(",".join(map(str, row)) + "\n" for row in [[heading], *rows]))


def study(model, parameters, design, outputs, more=""):
    text = f"[model]; use = formula; {model}; [parameters]; {parameters}; [design]; {design}; "
    return write("own.ini", f"{text}[outputs]; {outputs}; {more}\n".replace("; ", "\n"))


def hard(name):
    return shutil.copy(STUDIES / "hard" / f"{name}.ini", f"{name}.ini")


def assert_enzyme_posterior(reply):
    """Against quadrature."""
    first, second = np.meshgrid(*[np.linspace(-3, 3, 401)] * 2)
    values = {"vmax": 200 + 50 * first, "km": 0.1 * np.exp(second)}
    misfit = sum(((rate(*values.values(), conc) - seen) / 10.93) ** 2 for conc, seen in ASSAYS)
    weights = np.exp(-(first**2 + second**2 + misfit) / 2)
    for name, grid in values.items():
        mean = np.average(grid, weights=weights)
        sd = math.sqrt(np.average((grid - mean) ** 2, weights=weights))
        found = reply["posterior"]["parameters"][name]
        assert (found["mean"], found["sd"]) == pytest.approx((mean, sd), abs=0.25 * sd)


def assert_holds(found, exact):
    """Two scores' bounds overlap."""
    for one, other in (found, exact), (exact, found):
        assert one["lower"] - other["upper"] < 3 * (one["lower_se"] + other["upper_se"]) + 0.02


def at(design):
    return ",".join(f"{name}={value}" for name, value in design.items())


def assert_as_without(words, most):
    reply = boed(f"suggest {words} {GP}")
    chosen, best = reply["experiments"][0], score(f"suggest {words}")
    true = score(f"eig {words} --at {at(chosen['design'])}")
    assert reply["emulator"]["settled"]
    assert reply["model_runs"] <= most
    assert_holds(chosen, true)
    assert true["eig"] > best["eig"] - 0.2


def test_a_posterior_takes_a_few_dozen_runs():
    table("enzyme.csv", "conc,rate", ASSAYS)
    reply = boed(f"posterior enzyme.ini {GP}")
    assert_enzyme_posterior(reply)
    assert reply["model_runs"] == reply["emulator"]["runs"] <= 80
    assert reply["emulator"]["settled"]
    assert 0 < reply["emulator"]["error"] < 0.15
    assert reply["warnings"] == []


def test_bounds_hold_the_gain_of_a_linear_model():
    own = study(
        "y = a + b * x", "a = normal(0, 1); b = normal(0, 2)", "x = range(0, 3)", "y = normal(1)"
    )
    found = score(f"eig {own} --at x=1 --at x=3 --together {GP}")
    rows = np.array([[1, 2], [1, 6]])
    exact = np.linalg.slogdet(np.eye(2) + rows @ rows.T)[1] / 2
    assert_holds(found, {"lower": exact, "upper": exact, "lower_se": 0, "upper_se": 0})
    assert found["upper"] - found["lower"] < 0.3


@pytest.mark.many_seeds
def test_a_first_fit_to_few_runs_is_not_too_sure():
    """One measurement leaves a long ridge, whose ends such a fit gets wrong."""
    table("enzyme.csv", "conc,rate", [(0.28, 188)])
    true = score("eig enzyme.ini --at conc=1.1")
    for seed in range(8):
        assert_holds(score(f"eig enzyme.ini --at conc=1.1 {GP} --no-cache --seed {seed}"), true)


@pytest.mark.many_seeds
def test_every_run_is_counted_and_a_settled_answer_repeats():
    other, made = piped(), 0
    for words in "suggest", "suggest --batch 2", "posterior", "predict --at conc=2":
        first, again = (boed(f"{words} {other} {GP}") for _ in range(2))
        made += first["model_runs"]
        assert again["model_runs"] == 0
        for key in "experiments", "posterior", "predictions", "emulator":
            assert first.get(key) == again.get(key)
        boed(f"observe {other} conc=0.3 rate=170")
    assert made == len(calls()) <= 100


@pytest.mark.threaded
def test_workers_change_no_digit():
    table("enzyme.csv", "conc,rate", ASSAYS[:3])
    words = f"suggest enzyme.ini {GP} --no-cache --particles 256 --threads"
    assert boed(words, 1) == boed(words, 3)


def test_the_cache_keeps_the_emulator_apart_from_the_model():
    table("enzyme.csv", "conc,rate", ASSAYS)
    plain = boed("posterior enzyme.ini")["posterior"]
    assert boed(f"posterior enzyme.ini {GP}")["posterior"] != plain
    assert boed("posterior enzyme.ini")["posterior"] == plain


def test_a_rehearsal_leaves_runs_for_its_truth():
    reply = boed(f"run enzyme.ini {GP} --steps 4 --max-runs 24")
    assert len(reply["experiments"]) == 4
    assert reply["emulator"]["runs"] < reply["model_runs"] <= 24


def test_a_budget_limits_real_runs():
    reply = boed(f"suggest {hard('waves')} {GP} --budget 30")
    assert reply["model_runs"] == 30
    assert warned(reply, "emulator", "--budget")
    refused(f"suggest enzyme.ini {GP} --budget 3", naming=["--budget", "emulator"])


def test_too_few_runs_widen_the_posterior_and_draw_a_warning():
    table("epidemic.csv", "day,infected", [(8, 95), (16, 370), (30, 110)])
    reply = boed(f"posterior epidemic.ini {GP} --max-runs 16")
    assert reply["model_runs"] == 16
    assert not reply["emulator"]["settled"]
    assert warned(reply, "emulator", "--max-runs")
    early, late = (
        it["posterior"]["parameters"]["recovery"]["sd"]
        for it in (reply, boed(f"posterior epidemic.ini {GP}"))
    )
    assert early > 1.2 * late


@pytest.mark.many_seeds
@pytest.mark.parametrize("name", ["counts", "yes-or-no", "decades", "early", "kink"])
def test_a_hard_model_gets_the_same_choice(name):
    assert_as_without(hard(name), 300)


def test_levels_conditions_limits_and_costs_are_allowed_for():
    own = study(
        "y = k[metal] * x * weight / 70 + blank; z = 2 * y",
        "k[3] = lognormal(0, 0.5); blank = fixed(0.1)",
        "metal = choice(Pd, Pt, Ni); x = range(0, 1); weight = fixed(70)",
        "y = censored(normal(0.1), 0.2, 2); z = unmeasured()",
        "[study]; cost = 4 + x",
    )
    table("own.csv", "metal,x,weight,y", [("Pd", 1, 50, 0.9), ("Pt", 0.5, 90, "pending")])
    assert_as_without(f"{own} --particles 512", 100)


def test_both_of_two_peaks_are_found():
    table("mirror.csv", "x,y", [(x, (1.2 * x) ** 2 + 0.5 * math.sin(3 * x)) for x in (0.5, 1, 2)])
    modes = boed(f"posterior {hard('mirror')} {GP}")["posterior"]["modes"]
    odds = math.exp(2 * 1.2 * 0.3 / 1.5**2)
    assert [mode["share"] for mode in modes] == pytest.approx(
        [odds / (1 + odds), 1 / (1 + odds)], abs=0.1
    )


def test_a_region_of_failures_is_learnt():
    reply = boed(f"eig failing.ini --at p=1 {GP}")
    assert_holds(reply["experiments"][0], score("eig failing.ini --at p=1"))
    assert sum("count as impossible" in warning for warning in reply["warnings"]) == 1


@pytest.mark.many_seeds
@pytest.mark.parametrize("words", ["one-source.ini --at x=0.5,y=0.5", "jump.ini --at x=0.5"])
def test_a_peak_or_a_jump_is_right_or_warned_of(words):
    hard("jump")
    reply = boed(f"eig {words} {GP} --max-runs 100")
    if reply["emulator"]["settled"]:
        assert_holds(reply["experiments"][0], score(f"eig {words}"))
    else:
        assert warned(reply, "emulator")


def test_a_model_that_never_changes_is_not_trusted():
    own = study("y = 1 + 0 * a * x", "a = normal(0, 1)", "x = range(0, 1)", "y = normal(1)")
    assert warned(boed(f"eig {own} --at x=0.5 {GP} --max-runs 40"), "emulator", "same outputs")


def test_a_sweep_is_one_run():
    curve = "*(vmax * c / (km + c) for c in (0.05, 0.2, 1))"
    swept = Path(piped(outputs=curve, inputs="vmax, km")).read_text()
    design = "design.conc=choice(0.05,0.2,1)"
    write("other.ini", swept + "[study]\nsweep = conc\n")
    reply = boed(f"eig other.ini --grid 3 {GP} --set {design}")
    exact = boed(f"eig enzyme.ini --grid 3 --set {design}")
    for found, true in zip(reply["experiments"], exact["experiments"], strict=True):
        assert_holds(found, true)
    assert reply["model_runs"] == len(calls()) <= 50


def test_the_other_commands_and_the_papers_plugins_work():
    table("enzyme.csv", "conc,rate", ASSAYS)
    saturating = (
        Path("enzyme.ini").read_text().replace("conc / (km + conc)", "(1 - exp(-conc / km))")
    )
    rivals = f"compare enzyme.ini {write('rival.ini', saturating)} --at conc=0.1"
    for found, true in zip(boed(f"{rivals} {GP}")["models"], boed(rivals)["models"], strict=True):
        assert found["log_evidence"] == pytest.approx(true["log_evidence"], abs=0.5)
    derived = ["--set", "derived.top=rate at conc = 2"]
    reply = boed(f"report enzyme.ini {GP}", *derived)
    found, true = (
        it["posterior"]["derived"]["top"] for it in (reply, boed("posterior enzyme.ini", *derived))
    )
    assert found["mean"] == pytest.approx(true["mean"], abs=0.25 * true["sd"])
    assert boed(f"run enzyme.ini {GP} --replay enzyme.csv --steps 2")["emulator"]["settled"]
    paper = "--estimator cascade --sampler aldi --optimizer eki --particles 100"
    assert boed(f"suggest enzyme.ini {GP} {paper}")["model_runs"] <= 60


def test_a_simulator_that_runs_elsewhere():
    other = with_model("enzyme.ini", "use = stored")
    table("other.csv", "conc,rate", ASSAYS)
    refused(f"suggest {other}", status=1, naming=[f"boed runs {other} --wanted"])
    for _ in range(4):
        assert boed(f"runs {other} --wanted 20 --out wanted.csv")["model_runs"] == 0
        rows = list(csv.reader(Path("wanted.csv").read_text().splitlines()))[1:]
        assert [row[3] for row in rows] == [""] * 20
        done = [[*row[:3], rate(*map(float, row[:3]))] for row in rows]
        boed(f"runs {other} --import", table("done.csv", "vmax,km,conc,rate", done))
        reply = boed(f"posterior {other}")
        if reply["emulator"]["settled"]:
            break
        assert warned(reply, "emulator", "--wanted")
    assert reply["emulator"]["settled"]
    assert_enzyme_posterior(reply)
    refused(f"run {other}", naming=["cannot be run from here"])


def random_runs(count):
    random = np.random.default_rng(1)
    inputs = random.normal([200, math.log(0.1), math.log(0.15)], [50, 1, 1.2], (count, 3))
    inputs[:, 1:] = np.exp(inputs[:, 1:])
    return [[*row, rate(*row)] for row in inputs.tolist()]


@pytest.mark.many_seeds
def test_more_runs_than_a_fit_can_use():
    other = with_model("enzyme.ini", "use = stored")
    table("other.csv", "conc,rate", ASSAYS)
    boed(f"runs {other} --import", table("done.csv", "vmax,km,conc,rate", random_runs(3000)))
    reply = boed(f"posterior {other} --set emulator.most_runs=200")
    assert (reply["emulator"]["runs"], reply["emulator"]["settled"]) == (3000, True)
    assert_enzyme_posterior(reply)


@pytest.mark.parametrize("size", [1e-200, 1, 1e200])
def test_near_duplicates_and_any_size_of_output_are_fitted(size):
    other = with_model("enzyme.ini", "use = stored")
    runs = random_runs(40)
    runs += [[vmax * (1 + 1e-15), *rest] for vmax, *rest in runs]
    scaled = [[*row[:3], size * row[3]] for row in runs]
    boed(f"runs {other} --import", table("done.csv", "vmax,km,conc,rate", scaled))
    found = score(f"eig {other} --at conc=0.2 --set outputs.rate=normal({10.93 * size})")
    assert_holds(found, score("eig enzyme.ini --at conc=0.2"))


def test_mistakes_are_refused_before_any_run():
    other = piped()
    refused(f"suggest {other} {GP} --set parameters.u[80]=normal(0,1)", naming=["too large", "gp"])
    refused(f"suggest {other} {GP} --particles 2", naming=["particles"])
    refused(f"suggest {other} --set emulator.at_once=8", naming=["use = gp"])
    refused(f"suggest {other} {GP} --max-runs 2", status=1, naming=["--max-runs"])
    refused(f"runs {other} --wanted 5", naming=["--out"])
    assert call(f"posterior {other} {GP}").returncode == 0
    assert calls() == []
