"""Repeats the paper's experiments, and rewrites the figures and tables of docs/paper.md."""

import argparse
import re
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import approximations
import comparison
import convergence
import divergence
import heat
from findings import Findings
from program import ROOT, Scale

SMALL = Scale(2000, 500, end_time=1e4, heat_end_time=1e3, repeats=1, points=3, tolerance=0.05)
EXPERIMENTS = {
    "linear": [divergence.linear, convergence.linear],
    "near-linear": [approximations.near_linear, convergence.near_linear],
    "heat": [heat.one_parameter, heat.eight_parameters],
}
STUDIES = "linear", "near-linear", "heat-1", "heat-8"


def table(heading: list[str], rows: Iterable[list[str]]) -> str:
    lines = ["| " + " | ".join(row) + " |\n" for row in (heading, *rows)]
    text = "".join([lines[0], "|---" * len(heading) + "|\n", *lines[1:]])
    return re.sub(r"(?<= )-(?=\d)", "−", text)


def claims_table(findings: list[Findings]) -> str:
    claims = [claim for each in findings for claim in each.claims]
    rows = [[claim.text, "Yes" if claim.holds else "**No**", claim.evidence] for claim in claims]
    return table(["Claim", "Holds", "Here"], rows)


def run_all(program: Path, scale: Scale, figures: Path) -> dict[str, str]:
    """Draws the figures, and returns the tables by name."""
    tables = {}
    with ThreadPoolExecutor(2) as pool:
        started = {
            name: [pool.submit(experiment, program, scale) for experiment in experiments]
            for name, experiments in EXPERIMENTS.items()
        }
        choices = [pool.submit(comparison.choices, program, study, scale) for study in STUDIES]
        updates = [pool.submit(comparison.updates, program, tau, scale) for tau in (0, 1.5)]
        for name, jobs in started.items():
            findings = [job.result() for job in jobs]
            tables[name] = claims_table(findings)
            for each in findings:
                for title, draw in each.figures.items():
                    draw().savefig(figures / f"{title}.png", dpi=90)
            print(f"{name}: done", file=sys.stderr)
        for name, heading, parts in (
            ("choices", comparison.CHOICE_HEADING, choices),
            ("updates", comparison.UPDATE_HEADING, updates),
        ):
            tables[name] = table(heading, [row for part in parts for row in part.result()])
    return tables


def main() -> None:
    parser = argparse.ArgumentParser(prog="./quickstart paper", description=__doc__)
    parser.add_argument("--out", type=Path, help="write the page in this folder, and not in docs")
    parser.add_argument("--small", action="store_true", help="a quick version; it needs --out")
    parser.add_argument("--boed", type=Path, default=ROOT / "build/boed", help="the program")
    arguments = parser.parse_args()
    if arguments.small and not arguments.out:
        parser.error("--small would spoil the manual's figures; name another folder with --out")
    folder = arguments.out or ROOT / "docs"
    (folder / "paper").mkdir(parents=True, exist_ok=True)
    tables = run_all(arguments.boed, SMALL if arguments.small else Scale(), folder / "paper")
    page = (ROOT / "docs/paper.md").read_text()
    # Each table follows a comment that names it.
    page = re.sub(r"(<!-- (\S+) -->\n)(\|.*\n)*", lambda found: found[1] + tables[found[2]], page)
    (folder / "paper.md").write_text(page)
    print("\n".join(tables.values()))
    print(f"Wrote {folder / 'paper.md'} and its figures.")


if __name__ == "__main__":
    main()
