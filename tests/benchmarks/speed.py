"""Times are medians of five whole processes, but of one for `check`. The kernel's is the best of
nine sums over all pairs of 4096 particles with one output; scalar C makes the usual two passes with
the C library's `exp`.
"""

import subprocess
from collections.abc import Iterator
from statistics import median

from measure import BUILD, print_table, run, weigh

Row = tuple[str, str]


def cost(words: str) -> str:
    runs = [weigh(*words.split(), "--no-cache") for _ in range(5)]
    seconds = median(done.seconds for done, _ in runs)
    megabytes = max(megabytes for _, megabytes in runs)
    return f"{seconds:.2f} s, {megabytes:.0f} MB, {runs[0][0].reply['model_runs']:,} runs"


def thread_gain(words: str) -> str:
    ratios = [
        run(*words.split(), "--threads=1").seconds / run(*words.split(), "--threads=2").seconds
        for _ in range(5)
    ]
    return f"{median(ratios):.2f} times"


def kernel_rows() -> Iterator[Row]:
    program = "tests/benchmarks/kernel"
    subprocess.run(["ninja", "-C", BUILD, program], check=True, capture_output=True)
    lines = subprocess.check_output([BUILD / program], text=True).splitlines()
    (_, plain, plain_mean), *paths = (line.split(",") for line in lines)
    for name, pairs, mean in paths:
        if abs(float(mean) - float(plain_mean)) > 1e-4:
            raise RuntimeError(f"the {name} kernel's sums are {mean}, not {plain_mean}")
        figure = f"{float(pairs) / float(plain):.1f} times ({float(pairs) / 1e9:.1f} G pairs/s)"
        yield f"The {name} kernel against scalar C, one core", figure


def budget_successes() -> int:
    words = ["suggest", "cubic.ini", "--no-cache", "--budget=2000", "--seed"]
    return sum(
        run(*words, seed).reply["experiments"][0]["design"]["d"] >= 0.95 for seed in range(20)
    )


def rows() -> Iterator[Row]:
    studies = ("linear", "cubic", "enzyme", "drug", "heat-8", "two-sources")
    runs = [run("suggest", f"{name}.ini", "--no-cache").reply["model_runs"] for name in studies]
    yield (
        "Model runs to choose one design, six studies",
        f"{min(runs):,} to {max(runs):,}",
    )
    yield "`cubic`'s best design under `--budget 2000`", f"{budget_successes()} of 20 seeds"
    heat = "run heat-8.ini --steps 3"
    paper = f"{heat} --estimator cascade --sampler aldi --optimizer eki"
    for name, words in (("the defaults", heat), ("the paper's plugins", paper)):
        yield f"Three steps of `heat-8`, with {name}", cost(words)
        yield "The same, two threads against one", thread_gain(words)
    many = "eig cubic.ini --at d=1 --particles 100000"
    yield "`eig` with 100,000 particles", cost(many)
    for words in "heat", "--all":
        yield f"`boed check {words}`", f"{run('check', words).seconds:.1f} s"
    yield from kernel_rows()


def main() -> None:
    print_table(("Work", "Measured"), rows(), __doc__)
