"""What the emulator saves, and what it costs in accuracy."""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
from measure import BUILD, STUDIES, print_table, run, weigh

PYVBMC = "pyvbmc==1.5.0"
SEEDS = range(1, 6)
GP = ("--emulator", "gp")
MOVING = ("--set", "model.moving_source=true", "--set", "design.p=range(0,1)")
CAMPAIGNS = [("enzyme", 10, ()), ("drug", 10, ()), ("epidemic", 10, ()), ("heat-8", 5, MOVING)]
HARD_STEPS = 4
STORED = 100_000

JUDGING = """
Runs are the range over five seeds, each from no stored runs, and include those that make up the
measurements. The judge is boed without the emulator, on 2,048 particles and the same data. *Loss*
is the gain of the judge's choice less that of the emulator's, averaged over steps and seeds. The
other errors are the worst of all steps and seeds: how far the judge's bounds lie outside the
emulator's, and how far a final posterior mean or sd is from the judge's, in posterior sds. Time is
processor time.
"""
HARD = f"""
Each study in `tests/studies/hard` is rehearsed for {HARD_STEPS} experiments with `--max-runs 400`,
and judged as above. It is *right* if no bound is more than 0.05 nats out, no mean or sd more than
0.3 sds, and the mean loss is under 0.15 nats.
"""
CALIBRATION = """
`enzyme` with twelve measurements at six concentrations, over five seeds. The error is the worst in
a mean or an sd, in posterior sds, against quadrature. One of PyVBMC's likelihoods costs a run at
each concentration. It has its default settings, and works on the same scale as boed.
"""


@dataclass(frozen=True)
class Verdict:
    runs: int
    warned: bool
    loss: float
    outside: float
    posterior: float
    seconds: float


def processor_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def write_rows(path: Path, heading: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    lines = (
        ",".join("" if cell is None else str(cell) for cell in row) for row in [heading, *rows]
    )
    path.write_text("\n".join(lines) + "\n")


def gap(one: Any, other: Any) -> float:
    """How far the first score's lower bound is above the second's upper, beyond chance."""
    return float(one["lower"] - other["upper"] - 2 * (one["lower_se"] + other["upper_se"]))


def worst_moment(found: Any, exact: Any) -> float:
    return max(
        float(abs(found[name][key] - own[key]) / own["sd"])
        for name, own in exact.items()
        for key in ("mean", "sd")
    )


def judge(
    study: Path, steps: int, seed: int, flags: Sequence[str] = (), limit: Sequence[str] = ()
) -> Verdict:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        words = [shutil.copy(study, folder), *flags, "--threads", "1"]
        start = processor_seconds()
        reply = run(
            "run", *words, *GP, *limit, "--steps", steps, "--seed", seed, folder=folder
        ).reply
        seconds = processor_seconds() - start
        words += ["--particles", "2048", "--data", "rows.csv"]
        heading = [*reply["experiments"][0]["design"], *reply["experiments"][0]["observed"]]
        rows: list[list[object]] = []
        losses, outside = [], 0.0
        for chosen in reply["experiments"]:
            write_rows(folder / "rows.csv", heading, rows)
            best = run("suggest", *words, folder=folder).reply["experiments"][0]
            at = [",".join(f"{k}={v}" for k, v in it["design"].items()) for it in (chosen, best)]
            scores = run("eig", *words, "--at", at[0], "--at", at[1], folder=folder)
            true, best = scores.reply["experiments"]
            losses.append(max(best["eig"] - true["eig"], 0))
            outside = max(outside, gap(chosen, true), gap(true, chosen))
            rows.append([*chosen["design"].values(), *chosen["observed"].values()])
        write_rows(folder / "rows.csv", heading, rows)
        exact = run("posterior", *words, folder=folder).reply["posterior"]["parameters"]
    error = worst_moment(reply["posterior"]["parameters"], exact)
    warned = not reply["emulator"]["settled"]
    return Verdict(reply["model_runs"], warned, mean(losses), outside, error, seconds)


def span(values: Sequence[int]) -> str:
    low, high = min(values), max(values)
    return f"{low:,} to {high:,}" if low < high else f"{low:,}"


def campaign_rows() -> Iterator[tuple[str, ...]]:
    for name, steps, flags in CAMPAIGNS:
        study = STUDIES / f"{name}.ini"
        plain = run("run", study, *flags, "--steps", steps, "--no-cache").reply["model_runs"]
        found = [judge(study, steps, seed, flags) for seed in SEEDS]
        yield (
            f"`{name}`{' with a moving source' if flags else ''}, {steps} experiments",
            f"{plain:,}",
            span([it.runs for it in found])
            + (", warned" if any(it.warned for it in found) else ""),
            f"{mean(it.loss for it in found):.3f}",
            f"{max(it.outside for it in found):.3f}",
            f"{max(it.posterior for it in found):.2f}",
            f"{max(it.seconds for it in found) / steps:.2f} s",
        )


def hard_rows() -> Iterator[tuple[str, ...]]:
    for study in sorted((STUDIES / "hard").glob("*.ini")):
        found = judge(study, HARD_STEPS, 1, limit=("--max-runs", "400"))
        right = found.outside <= 0.05 and found.posterior <= 0.3 and found.loss < 0.15
        outcome = "right" if right else "wrong"
        about = study.read_text().splitlines()[0].strip("# .")
        yield (
            f"`{study.stem}`",
            about,
            str(found.runs),
            outcome + (", warned" if found.warned else ""),
        )


def pyvbmc_python() -> Path:
    folder = Path(os.environ.get("BOED_PYVBMC", BUILD / "pyvbmc"))
    if not folder.exists():
        print(f"installing PyVBMC into {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run(
        [folder / "bin/pip", "install", "--quiet", PYVBMC], check=True, stdout=sys.stderr
    )
    return folder / "bin/python"


def assays() -> list[tuple[float, float]]:
    """The published puromycin assays if BOED_DATA has them, and otherwise others like them."""
    path = Path(os.environ.get("BOED_DATA", "."), "puromycin.csv")
    if path.exists():
        table = np.genfromtxt(path, delimiter=",", names=True)
        return [(float(row["conc"]), float(row["rate"])) for row in table]
    noise = np.random.default_rng(1)
    concentrations = [0.02, 0.06, 0.11, 0.22, 0.56, 1.1] * 2
    return [(conc, 213 * conc / (0.064 + conc) + noise.normal(0, 10.93)) for conc in concentrations]


def exact_moments(rows: Sequence[tuple[float, float]]) -> dict[str, dict[str, float]]:
    first, second = np.meshgrid(*[np.linspace(-3, 3, 1201)] * 2)
    vmax, km = 200 + 50 * first, 0.1 * np.exp(second)
    misfit = sum(((vmax * conc / (km + conc) - rate) / 10.93) ** 2 for conc, rate in rows)
    weights = np.exp(-(first**2 + second**2 + misfit) / 2)
    moments = {}
    for name, values in ("vmax", vmax), ("km", km):
        centre = float(np.average(values, weights=weights))
        spread = math.sqrt(np.average((values - centre) ** 2, weights=weights))
        moments[name] = {"mean": centre, "sd": spread}
    return moments


def calibration_rows(folder: Path) -> Iterator[tuple[str, ...]]:
    rows = assays()
    exact = exact_moments(rows)
    write_rows(folder / "enzyme.csv", ("conc", "rate"), rows)
    rival = [str(pyvbmc_python()), str(Path(__file__).with_name("calibrator.py")), json.dumps(rows)]
    for method, flags in ("boed without the emulator", ()), ("boed", GP), ("PyVBMC", None):
        replies = [
            json.loads(subprocess.check_output([*rival, str(seed)]).splitlines()[-1])
            if flags is None
            else run(
                "posterior", "enzyme.ini", *flags, "--no-cache", "--seed", seed, folder=folder
            ).reply
            for seed in SEEDS
        ]
        error = max(worst_moment(it["posterior"]["parameters"], exact) for it in replies)
        yield method, span([it["model_runs"] for it in replies]), f"{error:.2f}"


def stored_rows(folder: Path) -> Iterator[tuple[str, ...]]:
    random = np.random.default_rng(1)
    vmax, km = random.normal(200, 50, STORED), random.lognormal(math.log(0.1), 1, STORED)
    conc = 0.02 * 55 ** random.random(STORED)
    runs = np.column_stack([vmax, km, conc, vmax * conc / (km + conc)])
    write_rows(folder / "runs.csv", ("vmax", "km", "conc", "rate"), runs.tolist())
    run("runs", "enzyme.ini", "--import", "runs.csv", folder=folder)
    start = processor_seconds()
    done, megabytes = weigh("suggest", "enzyme.ini", *GP, folder=folder)
    seconds = processor_seconds() - start
    yield f"{STORED:,}", str(done.reply["model_runs"]), f"{seconds:.1f} s", f"{megabytes:.0f} MB"


def main() -> None:
    heading = (
        "Campaign",
        "Runs without",
        "Runs with `gp`",
        "Loss, nats",
        "Outside the bounds, nats",
    )
    print_table((*heading, "Posterior's error", "Time a step"), campaign_rows(), JUDGING + "\n")
    print()
    print_table(("Study", "What is hard", "Runs", "Outcome"), hard_rows(), HARD)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copy(STUDIES / "enzyme.ini", folder)
        print()
        print_table(("Method", "Model runs", "Error"), calibration_rows(folder), CALIBRATION)
        print()
        costs = ("Stored runs", "New runs", "Processor time", "Memory")
        print_table(costs, stored_rows(folder), "`suggest` on those measurements.")
