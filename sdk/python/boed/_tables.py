"""Numbers and tables for people."""

import math
from collections.abc import Mapping, Sequence


def figure(value: float | None, uncertainty: float | None) -> str:
    """The value, to the place of the uncertainty's second digit."""
    if value is None:
        return "-"
    if not uncertainty or not value:
        return f"{value:g}"
    place = math.floor(math.log10(abs(uncertainty))) - 1
    if -7 < place < 5:
        return f"{round(value, -place):.{max(-place, 0)}f}"
    return f"{value:.{min(max(math.floor(math.log10(abs(value))) - place, 0), 16)}e}"


def design_text(design: Mapping[str, float | str | None]) -> str:
    return ", ".join(
        f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in design.items()
    )


def table(heading: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The first column is aligned left, and the others right."""
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in (heading, *rows)
    )
