"""Runs boed's command line, with the paper's method as a list of flags."""

import csv
import json
import subprocess
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
ROOT = Path(__file__).resolve().parents[2]
MEMBERS = 3
ALPHA = 0.01


@dataclass(frozen=True)
class Scale:
    """How large the experiments are. The defaults are the paper's, where it gives one."""

    particles: int = 100_000
    heat_particles: int = 1000
    close_particles: int = 20_000  # To tell two close bounds apart.
    end_time: float = 1e5
    heat_end_time: float = 1e4
    repeats: int = 5  # Seeds in each comparison with the defaults.
    points: int = 13  # Designs along a curve, and times along a path.
    tolerance: float = 0.02  # Of a time step: see `boed plugins eki`.


@dataclass(frozen=True)
class Bounds:
    """Each array has the shape of the designs that were scored."""

    lower: Array
    upper: Array
    error: Array  # The larger of the two standard errors.
    runs: int

    @property
    def gap(self) -> Array:
        return self.upper - self.lower


@dataclass(frozen=True)
class Flow:
    """The path of EKI's members."""

    times: Array
    designs: Array  # times x members

    def thinned(self, count: int) -> "Flow":
        """At times evenly spread in their logarithm."""
        wanted = np.geomspace(self.times[1], self.times[-1], count)
        rows = np.unique(np.abs(np.log(self.times[1:, None] / wanted)).argmin(axis=0)) + 1
        return Flow(self.times[rows], self.designs[rows])


def settings(section: str, **options: object) -> list[str]:
    return [word for key in options for word in ("--set", f"{section}.{key}={options[key]}")]


def paper_sampler(particles: int) -> list[str]:
    flags = ["--sampler", "aldi", "--particles", str(particles)]
    return flags + settings("sampler", prior="independent")


def paper_optimizer(end_time: float, tolerance: float) -> list[str]:
    options = settings(
        "optimizer",
        members=MEMBERS,
        start="random",
        alpha=ALPHA,
        center=0,
        covariance=1,
        end_time=end_time,
        tolerance=tolerance,
        stop_on_stall="false",
        stay_inside="false",
    )
    return ["--optimizer", "eki", *options]


@dataclass(frozen=True)
class Problem:
    """One of the project's studies, with the flags that every command on it gets."""

    program: Path
    study: str
    flags: tuple[str, ...] = ()

    def using(self, *flags: object) -> "Problem":
        return Problem(self.program, self.study, (*self.flags, *map(str, flags)))

    def call(self, command: str, *flags: object) -> Any:
        study = ROOT / "tests/studies" / f"{self.study}.ini"
        words = [self.program, command, study, *self.flags, *flags]
        words += ["--json", "--no-cache", "--threads", 1]
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise SystemExit(f"{' '.join(map(str, words))}\n{done.stderr}")
        return json.loads(done.stdout)

    def after(self, experiments: Sequence[Any], file: Path) -> "Problem":
        """With the measurements of these experiments, given as `run` reports them, as its data."""
        rows = [each["design"] | each["observed"] for each in experiments]
        with file.open("w") as stream:
            if rows:
                writer = csv.DictWriter(stream, rows[0])
                writer.writeheader()
                writer.writerows(rows)
        return self.using("--data", file)

    def table(self, command: str, flag: str, *flags: object) -> tuple[Any, dict[str, Array]]:
        """The reply, and the columns of the CSV file that `flag` asks for."""
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "table.csv")
            reply = self.call(command, flag, file, *flags)
            with file.open() as stream:
                names = stream.readline().strip().split(",")
                columns = np.loadtxt(stream, delimiter=",", ndmin=2).T
        return reply, dict(zip(names, columns, strict=True))

    def sample(self, design: float) -> dict[str, Array]:
        """Each particle's parameters, predictions and simulated measurements."""
        return self.table("eig", "--samples", "--estimator", "gaussian", *at([design]))[1]

    def bounds(self, estimator: str, designs: Array) -> Bounds:
        """A member of EKI outside the range is scored at its edge, as in the search."""
        reply = self.call("eig", "--estimator", estimator, *at(designs.clip(0, 2).flat))

        def column(key: str) -> Array:
            values = [score[key] for score in reply["experiments"]]
            return np.array(values, float).reshape(designs.shape)

        error = np.maximum(column("lower_se"), column("upper_se"))
        runs = reply["model_runs"] - reply["update_runs"]
        return Bounds(column("lower"), column("upper"), error, runs)

    def search(self, command: str, end_time: float, tolerance: float) -> tuple[Any, list[Flow]]:
        """EKI on the Gaussian upper bound: the reply, and the flow at each step."""
        flags = ["--estimator", "gaussian", *paper_optimizer(end_time, tolerance)]
        reply, trace = self.table(command, "--trace", *flags)
        flows = []
        for step in np.unique(trace["step"]):
            own = (trace["step"] == step) & (trace["member"] < MEMBERS)
            flows.append(Flow(trace["time"][own][::MEMBERS], trace["p"][own].reshape(-1, MEMBERS)))
        return reply, flows


def at(designs: Iterable[float]) -> list[str]:
    return [word for design in designs for word in ("--at", f"p={float(design)!r}")]
