"""Every command on studies with a random mix of features, against sums over a grid.

A gain may be off by 5 standard errors, and a mean by half an sd, which is 4 standard errors if the
particles are worth half their number. So about 1 mix in 500 should raise a false alarm.
BOED_MIXES=FIRST:LAST tries other seeds.
"""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from mix_grid import Grid
from mixes import STOP_GAIN, Mix
from support import boed, call
from test_workers import mpirun, on_ranks

FIRST, LAST = map(int, os.environ.get("BOED_MIXES", "0:6").split(":"))
SEEDS = [pytest.param(s, marks=[pytest.mark.many_seeds] * (s > 1)) for s in range(FIRST, LAST)]
COUNTS = ("model_runs", "stored_runs", "update_runs", "report_runs", "failed_runs")


def digits(reply):
    kept = {key: value for key, value in reply.items() if key not in COUNTS}
    # An imported run does not say why it failed.
    kept["warnings"] = [w.split("first was")[0] for w in kept["warnings"] if "are stored" not in w]
    return kept


def excused(reply, *words):
    return any(word in warning for warning in reply["warnings"] for word in (*words, "emulator"))


def at(design):
    return "--at", ",".join(f"{name}={value}" for name, value in design.items())


def start_afresh(mix):
    shutil.rmtree("s.boed", ignore_errors=True)
    for path in Path().glob("s.runs.sqlite*"):
        path.unlink()
    mix.write()


def check_moments(summary, grid, values):
    mean, sd = grid.moments(values)
    assert abs(summary["mean"] - mean) <= 0.5 * sd
    assert 0.6 * sd <= summary["sd"] <= 1.6 * sd


def check_posterior(reply, mix):
    grid, posterior = Grid(mix), reply["posterior"]
    assert set(posterior["parameters"]) == ({"a"} if "one_unknown" in mix else {"a", "b"})
    # With no data no run is made, and so none is known to fail.
    if excused(reply) or ("failing" in mix and not mix.rows):
        return
    for name, summary in posterior["parameters"].items():
        check_moments(summary, grid, getattr(grid, name))
    error = abs(posterior["log_evidence"] - grid.log_evidence)
    assert error <= 0.2 + 5 * posterior["log_evidence_se"]
    if "derived" in mix:
        derived = posterior["derived"]
        design = {"t": 1, "metal": "Pt" if "metal" in mix else "Pd"}
        check_moments(derived["level"], grid, grid.y(design) * (1.2 if "condition" in mix else 1))
        check_moments(derived["half"], grid, np.log(2) / grid.a)
        assert derived["slow"]["mean"] == pytest.approx(grid.weights @ (grid.a < 1), abs=0.2)


def check_gains(reply, mix):
    scores = reply["experiments"]
    if excused(reply, "bounds", "particles"):
        return
    exact = Grid(mix).gains([score["design"] for score in scores])
    for score, (gain, se) in zip(scores, exact, strict=True):
        assert score["lower"] <= gain + 0.03 + 5 * np.hypot(se, score["lower_se"])
        assert score["upper"] >= gain - 0.03 - 5 * np.hypot(se, score["upper_se"])


def check_allowed(scores, mix, used):
    used = list(used)
    for design in (score["design"] for score in scores):
        assert mix.meets_rules(design)
        assert "no_repeats" not in mix or design not in used
        used.append(design)


def designs_left(mix):
    used = [design for design, _ in mix.rows] + mix.pending
    designs = [d | ({"w": 1.2} if "condition" in mix else {}) for d in mix.every_design()]
    return [design for design in designs if mix.meets_rules(design) and design not in used]


def suggestion(mix):
    return f"suggest s.ini --batch {min(mix.batch, len(designs_left(mix)))}"


def answers(mix):
    reply = boed(suggestion(mix))
    check_allowed(reply["experiments"], mix, [design for design, _ in mix.rows] + mix.pending)
    check_gains(reply, mix)
    assert reply["pending"] == len(mix.pending)
    if "budget" in mix:
        assert reply["model_runs"] - reply["update_runs"] <= mix.budget * mix.batch
    check_posterior(boed("posterior s.ini"), mix)
    if reply["stop"] and not excused(reply, "bounds"):
        gain, se = Grid(mix).gains([mix.random.choice(designs_left(mix))])[0]
        assert gain <= STOP_GAIN + 0.03 + 5 * se
    one, other = mix.design(), mix.design()
    check_gains(boed("eig s.ini --together", *at(one), *at(other)), mix)
    predicted = boed("predict s.ini", *at(one))
    if not excused(predicted):
        grid = Grid(mix)
        check_moments(predicted["predictions"][0]["outputs"]["y"], grid, grid.y(one))
    return reply


def same_digits(mix, first):
    start_afresh(mix)
    if mix.emulator:
        assert digits(boed(suggestion(mix), "--threads", 3)) == digits(first)
        again = boed(suggestion(mix))
        if first["emulator"]["settled"]:
            assert (again["model_runs"], again["experiments"]) == (0, first["experiments"])
        return
    assert digits(boed(suggestion(mix), "--no-cache", "--threads", 1)) == digits(first)
    if mix.seed % 4 == 3:
        done = mpirun(*on_ranks(2, suggestion(mix), "--no-cache", "--json"))
        assert done.returncode == 0, done.stderr
        assert digits(json.loads(done.stdout)) == digits(first)
    limit = first["model_runs"] * 2 // 3 + 8
    for _ in range(4):
        done = call(suggestion(mix), "--max-runs", limit, "--threads", 3, "--json")
        if done.returncode != 1:
            break
    assert done.returncode == 0, done.stderr
    assert digits(json.loads(done.stdout)) == digits(first)
    exported = boed("runs s.ini --export runs.csv")
    start_afresh(mix)
    assert boed("runs s.ini --import runs.csv")["runs"] == exported["runs"]
    stored = boed(suggestion(mix), "--max-runs", 8)
    assert digits(stored) == digits(first)


def lab_round(mix):
    """Suggests, marks as pending, records one result and reports."""
    reply = boed(suggestion(mix), "--pending")
    if reply["stop"]:
        return
    mix.pending += [score["design"] for score in reply["experiments"]]
    design = mix.pending.pop()
    values = mix.measure(design)
    cells = design | {name: mix.cell(name, value) for name, value in values.items()}
    assert boed("observe s.ini", *(f"{name}={value}" for name, value in cells.items()))["filled"]
    mix.rows.append((design, values))
    if not designs_left(mix):
        return
    report = boed("report s.ini")
    check_posterior(report, mix)
    check_gains(report, mix)
    check_allowed(report["experiments"], mix, [design for design, _ in mix.rows] + mix.pending)
    assert "nan" not in Path(report["report"]).read_text().lower().replace('"', " ").split()
    if not mix.emulator:
        assert boed("posterior s.ini --no-cache")["posterior"] == report["posterior"]


def comparison(mix):
    """No experiment can tell a model from itself."""
    shutil.copyfile("s.ini", "twin.ini")
    reply = boed("compare s.ini twin.ini", *at(mix.design()))
    if not excused(reply):
        score = reply["experiments"][0]
        assert reply["models"][0]["probability"] == pytest.approx(0.5, abs=0.25)
        assert score["lower"] <= 0.03 + 5 * score["lower_se"]


def replay(mix):
    """With every row used, it ends at the file's posterior."""
    reply = boed(f"run s.ini --replay s.csv --steps {len(mix.rows)} --out replayed")
    if len(reply["experiments"]) == len(mix.rows):
        check_posterior(reply, mix)
        check_posterior(boed("posterior replayed/study.ini"), mix)


def rehearsal(mix):
    run = boed(f"run s.ini --steps 2 --batch {min(mix.batch, 2)} --out saved")
    check_allowed(run["experiments"], mix, [])
    mix.rows = [(score["design"], score["observed"]) for score in run["experiments"]]
    check_posterior(run, mix)
    opened = boed("posterior saved/study.ini")
    check_posterior(opened, mix)
    assert opened["posterior"]["observations"] == run["posterior"]["observations"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mix_of_features_gives_the_grids_answers(seed):
    mix = Mix(seed)
    print(mix)
    mix.write()
    same_digits(mix, answers(mix))
    lab_round(mix)
    if seed % 3 == 0:
        comparison(mix)
    if seed % 3 == 1 and mix.rows:
        replay(mix)
    rehearsal(mix)
