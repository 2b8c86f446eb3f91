"""Each file has 100,000 rows in long format, with a named subject, a time, a weight and units, and
one value in ten below the detection limit. Reading is timed in `posterior`, which a sampler that
takes no censored values stops as soon as it has the rows. `observe` reads the file twice, before
and after its change. Times are of the whole process, the best of three; memory is its peak.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measure import BOED, print_table

ROWS, SUBJECTS = 100_000, 50


def write_study(folder: Path, outputs: int) -> None:
    formulas = "".join(f"y{k + 1} = u * hours / weight\n" for k in range(outputs))
    levels = ", ".join(f"S{s}" for s in range(SUBJECTS))
    (folder / "long.ini").write_text(
        f"[model]\nuse = formula\n{formulas}[parameters]\nu = normal(1, 1)\n[design]\n"
        f"subject = choice({levels})\nhours = range(0, 48)\nweight = fixed(70)\n"
        f"[outputs]\ny[{outputs}] = normal(1)\n[units]\ny = mg/L\nhours = h\n"
        "[study]\nlong_format = analyte, value\n"
    )
    rng = np.random.default_rng(0)
    lines = ["subject,hours (h),weight,analyte,value,unit\n"]
    for experiment in range(ROWS // outputs):
        design = f"S{experiment % SUBJECTS},{rng.uniform(0, 48):.4f},{rng.uniform(50, 90):.1f}"
        for k, value in enumerate(rng.uniform(0, 5, outputs)):
            cell = "<0.5" if value < 0.5 else f"{value:.3f}"
            lines.append(f"{design},y{k + 1},{cell},mg/L\n")
    # The file is at the limit on rows, so `observe` can only fill one.
    lines[-1] = lines[-1].replace(f",{cell},", ",pending,")
    (folder / "long.csv").write_text("".join(lines))


def cost(folder: Path, words: str, expected: str) -> str:
    data = (folder / "long.csv").read_bytes()
    figures = []
    for _ in range(3):
        command = ["time", "--format=%e %M", str(BOED), *words.split()]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if expected not in done.stdout + done.stderr:
            raise RuntimeError(f"{words} did not get through the file: {done.stderr}")
        seconds, kilobytes = map(float, done.stderr.split()[-2:])
        figures.append((seconds, kilobytes / 1024))
        (folder / "long.csv").write_bytes(data)
    return "{:.2f} s, {:.0f} MB".format(*min(figures))


def rows() -> Iterator[list[str]]:
    for outputs in (1, 4, 200):
        with tempfile.TemporaryDirectory() as name:
            write_study(Path(name), outputs)
            yield [
                str(outputs),
                cost(Path(name), "posterior long.ini --sampler aldi", "censored values"),
                cost(Path(name), f"observe long.ini --row {ROWS} y{outputs}=1", "Recorded"),
            ]


def main() -> None:
    print_table(["Outputs", "Reading", "`observe`"], rows(), __doc__)
