"""Each row is one whole process with no cache, at full size and at a tenth of it. The field's
parameters weigh cosines, and the bent one is read through expm1(0.3 g) / 0.3. Its error is the
largest in a posterior mean, in sds, against the closed form. `subjects` has simulated data, 11
rows a subject, and is shrunk to two subjects. A batch's loss is against the best that is known. An
ODE's time is also given as a multiple of that of the same curve as a formula.
"""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from measure import STUDIES, Run, print_table, weigh

Row = tuple[str, ...]
BEST_BATCHES = {96: 42.118, 10: 30.261}  # Their gains on `surface`, in nats.
HEATER = """
[parameters]
gain = lognormal(log(35), 0.5)
slow = lognormal(log(150), 0.5)
fast = lognormal(log(15), 0.5)
[design]
seconds = range(0, 600)
[outputs]
rise = normal(0.3)
"""
HEATER_ODE = """[model]
use = ode
heat(0) = 0
rise(0) = 0
heat' = (gain - heat) / slow
rise' = (heat - rise) / fast
until = seconds"""
HEATER_FORMULA = """[model]
use = formula
rise = gain * (1 - (slow * exp(-seconds / slow) - fast * exp(-seconds / fast)) / (slow - fast))"""


def measure(words: str, study: str, *table: Iterable[object]) -> tuple[Run, float]:
    """Runs a command on the text of a study, and on a table of data if there is one."""
    with tempfile.TemporaryDirectory() as name:
        Path(name, "study.ini").write_text(study)
        if table:
            lines = (",".join(map(str, line)) + "\n" for line in table)
            Path(name, "study.csv").write_text("".join(lines))
        return weigh(*words.split(), "study.ini", "--no-cache", folder=Path(name))


def row(work: str, measured: tuple[Run, float], note: str = "") -> Row:
    done, megabytes = measured
    runs = done.reply["model_runs"]
    return work, f"{runs:,}", f"{done.seconds:.2f} s", f"{megabytes:.0f} MB", note


def field(size: int, rows: int, bend: float) -> Row:
    rng = np.random.default_rng(1)
    sd, x, waves = 0.01, rng.uniform(0.05, 3.1, rows), np.arange(1, size + 1)
    slopes = np.cos(np.outer(x, waves)) / waves
    g = slopes @ rng.normal(size=size)
    y = (np.expm1(bend * g) / bend if bend else g) + rng.normal(0, sd, rows)
    total = " + ".join(f"u{k} * cos({k} * x) / {k}" for k in waves)
    reading = f"expm1({bend} * g) / {bend}" if bend else "g"
    study = (
        f"[model]\nuse = formula\ng = {total}\ny = {reading}\n"
        f"[parameters]\nu[{size}] = normal(0, 1)\n[design]\nx = range(0, 3.14)\n"
        f"[outputs]\ny = normal({sd})\n"
    )
    measured = measure("posterior", study, ("x", "y"), *zip(x, y, strict=True))
    # The noise is so small that the bend can be undone first.
    gain = np.linalg.solve(slopes @ slopes.T + np.diag((sd / (1 + bend * y)) ** 2), slopes).T
    means = gain @ (np.log1p(bend * y) / bend if bend else y)
    found = [each["mean"] for each in measured[0].reply["posterior"]["parameters"].values()]
    error = np.max(np.abs(found - means) / np.sqrt(1 - np.diag(gain @ slopes)))
    work = f"Posterior of {size} parameters from {rows} rows, {'bent' if bend else 'linear'}"
    return row(work, measured, f"error {error:.3f}")


def heat(modes: int) -> Row:
    study = (STUDIES / "heat-8.ini").read_text().replace("u[8]", f"u[{modes}]")
    study = study.replace("y[3] = normal(0.0064387)", "y[7] = normal(0.002)")
    return row(f"Five steps of `heat` with {modes} modes", measure("run --steps 5", study))


def subjects(count: int) -> Row:
    rng = np.random.default_rng(1)
    times = np.array([0, 0.25, 0.5, 1, 2, 3.5, 5, 7, 9, 12, 24])
    table: list[Iterable[object]] = [("subject", "dose", "time", "conc")]
    for subject in range(1, count + 1):
        ka, cl, v = rng.lognormal(np.log([1.6, 0.04, 0.46]), [0.6, 0.3, 0.17])
        conc = 4.5 * ka / (v * ka - cl) * (np.exp(-cl / v * times) - np.exp(-ka * times))
        table += [
            (subject, 4.5, t, c + rng.normal(0, 0.7)) for t, c in zip(times, conc, strict=True)
        ]
    study = (STUDIES / "subjects.ini").read_text().replace("12", str(count))
    work = f"`subjects`: {7 + 3 * count} parameters, {len(table) - 1} rows"
    return row(work, measure("posterior", study, *table))


def batch(size: int) -> Row:
    measured = measure(f"suggest --batch {size}", (STUDIES / "surface.ini").read_text())
    p, q, r = np.transpose([list(e["design"].values()) for e in measured[0].reply["experiments"]])
    terms = 10 * np.array([p**0, p, q, r, p * q, p * r, q * r, p * p, q * q, r * r])
    loss = BEST_BATCHES[size] - np.linalg.slogdet(np.eye(10) + terms @ terms.T)[1] / 2
    return row(f"`suggest --batch {size}` on `surface`", measured, f"loss {loss:.3f} nats")


def against(work: str, words: str, ode: str, formula: str, *table: Iterable[object]) -> Row:
    solved, closed = (measure(words, study, *table) for study in (ode, formula))
    return row(work, solved, f"{solved[0].seconds / closed[0].seconds:.1f} times the formula")


def drug(particles: int) -> Row:
    ode, formula = ((STUDIES / name).read_text() for name in ("drug-ode.ini", "drug.ini"))
    work = f"Five steps of `drug-ode`, {particles:,} particles"
    return against(work, f"run --steps 5 --particles {particles}", ode, formula)


def logged(rows: int) -> Row:
    t = np.arange(rows) * 600 / rows
    rise = 32 * (1 - (170 * np.exp(-t / 170) - 20 * np.exp(-t / 20)) / 150)
    table = zip(t, rise + np.random.default_rng(1).normal(0, 0.3, rows), strict=True)
    studies = HEATER_ODE + HEATER, HEATER_FORMULA + HEATER
    work = f"An ODE's posterior on {rows} logged rows"
    return against(work, "posterior", *studies, ("seconds", "rise"), *table)


def rows() -> Iterator[Row]:
    for bend in (0, 0.3):
        yield from (field(size, 3 * size // 10, bend) for size in (100, 10))
    for work, sizes in (
        (heat, (100, 10)),
        (subjects, (12, 2)),
        (batch, (96, 10)),
        (drug, (1024, 102)),
        (logged, (600, 60)),
    ):
        yield from map(work, sizes)


def main() -> None:
    print_table(("Work", "Model runs", "Time", "Memory", ""), rows(), __doc__)
