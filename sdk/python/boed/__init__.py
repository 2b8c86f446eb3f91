"""Which experiment to run next, and what the data say: boed from Python."""

from ._errors import Error, InputError, Warning
from ._results import (
    Comparison,
    Posterior,
    Prediction,
    Predictions,
    Rehearsal,
    Report,
    Result,
    Score,
    Scores,
    Summary,
)
from ._study import Study, compare

__all__ = [
    "Comparison",
    "Error",
    "InputError",
    "Posterior",
    "Prediction",
    "Predictions",
    "Rehearsal",
    "Report",
    "Result",
    "Score",
    "Scores",
    "Study",
    "Summary",
    "Warning",
    "compare",
]
