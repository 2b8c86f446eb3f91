"""Each row compares `suggest --target` with `suggest` alone, on one thread and with no cache. Times
are of the processor, for the whole process, and the best of three.
"""

import resource
from collections.abc import Iterator

from measure import print_table, weigh

CASES = (
    ("enzyme.ini", "km", ()),
    ("drug.ini", "ke", ()),
    ("drug.ini", "ke,volume", ()),
    ("drug.ini", "ke", ("--batch", "4")),
    ("dose.ini", "ed50", ()),
    ("heat-8.ini", "u1", ()),
    ("sharp.ini", "a", ()),
)


def processor_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def cost(*words: str) -> tuple[float, int, float]:
    """Seconds, model runs and megabytes."""
    start = processor_seconds()
    done, megabytes = weigh("suggest", *words, "--no-cache", "--threads", "1")
    return processor_seconds() - start, done.reply["model_runs"], megabytes


def rows() -> Iterator[tuple[str, ...]]:
    for study, target, flags in CASES:
        plain, aimed = (
            min(cost(study, *flags, *more) for _ in range(3)) for more in ((), ("--target", target))
        )
        yield (
            f"`{' '.join((study.removesuffix('.ini'), '--target', target, *flags))}`",
            f"{aimed[1]:,}: {aimed[1] / plain[1]:.2f} times",
            f"{aimed[0]:.2f} s: {aimed[0] / plain[0]:.1f} times",
            f"{aimed[2]:.0f} MB",
        )


def main() -> None:
    print_table(("Study", "Model runs", "Time", "Memory"), rows(), __doc__)
