"""What an experiment hands back, and the figures' common look."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from program import Array, Bounds, Flow

# Okabe and Ito's colours.
BLUE, RED, GREEN = COLOURS = "#0072b2", "#d55e00", "#009e73"

rcParams.update(
    {
        "font.size": 9,
        "axes.titlesize": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "lines.linewidth": 1.3,
        "lines.markersize": 3.5,
    }
)


@dataclass(frozen=True)
class Claim:
    text: str
    holds: bool | np.bool_
    evidence: str


@dataclass(frozen=True)
class Findings:
    claims: list[Claim] = field(default_factory=list)
    # Drawn later, by name, since matplotlib must stay on one thread.
    figures: dict[str, Callable[[], Figure]] = field(default_factory=dict)


def panels(rows: int, columns: int, height: float = 2.7, **sharing: Any) -> tuple[Figure, Any]:
    figure = Figure((9, rows * height + 0.3), layout="constrained")
    return figure, figure.subplots(rows, columns, **sharing)


def add_legend(figure: Figure) -> Figure:
    """One entry for each label in any panel."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        list(entries.values()), list(entries), loc="outside lower center", ncols=len(entries)
    )
    return figure


def draw_path_bounds(axes: Axes, flow: Flow, bounds: Bounds, title: str) -> None:
    for member, colour in enumerate(COLOURS):
        axes.semilogx(flow.times, bounds.upper[:, member], color=colour)
        axes.semilogx(flow.times, bounds.lower[:, member], "o:", color=colour)
    axes.plot([], [], "k", label="upper bound (a colour for each member)")
    axes.plot([], [], "ko:", label="lower bound")
    axes.set(xlabel="EKI time", ylabel="gain (nats)", title=title)


def slope(x: Array, y: Array) -> float:
    """Of a straight line through their logarithms."""
    return float(np.polyfit(np.log(x), np.log(y), 1)[0])


def listed(values: Sequence[float] | Array, digits: int = 2) -> str:
    return ", ".join(f"{value:z.{digits}f}" for value in values)
