"""The program's JSON as objects: each key is an attribute. docs/commands.md explains the keys."""

import html
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from ._function import Array
from ._tables import design_text, figure, table

_Item = TypeVar("_Item", bound="Result")

Design = dict[str, float | str]


class Result:
    """`json` is the reply itself."""

    def __init__(self, json: Mapping[str, Any]) -> None:
        self.json = dict(json)
        vars(self).update({key: _wrap(key, value) for key, value in json.items()})

    def __getattr__(self, name: str) -> Any:
        known = ", ".join(vars(self).get("json", ()))
        raise AttributeError(f"{type(self).__name__} has no '{name}'; it has {known}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.json == other.json

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        members = ", ".join(f"{key}={getattr(self, key)!r}" for key in self.json)
        return f"{type(self).__name__}({members})"


class Summary(Result):
    """A distribution: its mean, its standard deviation, and its 5%, 50% and 95% points."""

    mean: float
    sd: float
    q05: float
    q50: float
    q95: float

    def cells(self) -> list[str]:
        return [
            figure(value, self.sd) for value in (self.mean, self.sd, self.q05, self.q50, self.q95)
        ]

    def __repr__(self) -> str:
        return "{} ± {} (90% from {} to {})".format(*self.cells()[:3], self.cells()[4])


def _summaries(title: str, summaries: Mapping[str, Summary]) -> str:
    rows = [[name, *summary.cells()] for name, summary in summaries.items()]
    return table([title, "mean", "sd", "5%", "median", "95%"], rows)


class Score(Result):
    """A design, and what it is expected to teach, in nats. A number that is not known is None."""

    design: Design
    eig: float
    lower: float
    upper: float
    lower_se: float
    upper_se: float

    def cells(self) -> list[str]:
        values = self.eig, self.lower, self.upper
        return [
            design_text(self.design),
            *(figure(value, min(value or 1, 0.1)) for value in values),
        ]

    def __repr__(self) -> str:
        return "{}: {} nats (bounds {} and {})".format(*self.cells())


class _Results(list[_Item]):
    """A list, with the reply's other keys as attributes."""

    def __init__(self, items: Iterable[_Item], reply: Mapping[str, Any]) -> None:
        super().__init__(items)
        self.reply = Result(reply)

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self).get("reply"), name)


def _score_table(scores: Iterable[Score]) -> str:
    return table(["design", "gain, nats", "lower", "upper"], [score.cells() for score in scores])


class Scores(_Results[Score]):
    def __repr__(self) -> str:
        return _score_table(self)


class Prediction(Result):
    """At one design. A summary's `measured` is the same with noise."""

    design: Design
    outputs: dict[str, Summary]

    def __repr__(self) -> str:
        return _summaries(design_text(self.design), self.outputs)


class Predictions(_Results[Prediction]):
    def __repr__(self) -> str:
        return "\n\n".join(map(repr, self))


class Posterior(Result):
    """What the data say. Only Study.posterior gives `samples`."""

    observations: int
    log_evidence: float
    parameters: dict[str, Summary]
    derived: dict[str, Summary]
    samples: dict[str, Array]

    def __repr__(self) -> str:
        title = f"From {self.observations} measurement{'s' * (self.observations != 1)}"
        parts = [title + ":", _summaries("", self.parameters | self.derived)]
        for mode in self.modes if len(self.modes) > 1 else ():
            parts.append(_summaries(f"mode with {mode.share:.0%}", mode.parameters))
        return "\n\n".join(parts)


class Rehearsal(Result):
    experiments: list[Score]
    posterior: Posterior

    def __repr__(self) -> str:
        return f"{_score_table(self.experiments)}\n\n{self.posterior}"


class Comparison(Result):
    models: list[Result]
    experiments: list[Score]

    def __repr__(self) -> str:
        rows = [
            [model.study, figure(model.probability, 0.01), figure(model.log_evidence, 0.1)]
            for model in self.models
        ]
        models = table(["study", "probability", "log evidence"], rows)
        return f"{models}\n\n{_score_table(self.experiments)}"


class Report(Result):
    """A notebook shows the page itself."""

    report: str

    def __init__(self, json: Mapping[str, Any]) -> None:
        super().__init__(json)
        self.path = Path(self.report).absolute()
        self.html = self.path.read_text(encoding="utf-8")

    def __repr__(self) -> str:
        return f"Report in {self.report}"

    def _repr_html_(self) -> str:
        # In a frame, so that its styles and the notebook's stay apart.
        style = "width:100%;height:50em;border:0"
        return f'<iframe sandbox srcdoc="{html.escape(self.html)}" style="{style}"></iframe>'


# Objects whose keys are the study's own names stay dicts.
_BY_NAME = {"design", "observed", "truth", "units", "parameters", "derived", "outputs"}
_TYPES: dict[str, type[Result]] = {
    "experiments": Score,
    "predictions": Prediction,
    "posterior": Posterior,
    "measured": Summary,
}


def _wrap(key: str, value: Any) -> Any:
    if isinstance(value, list):
        return [_wrap(key, item) for item in value]
    if isinstance(value, dict) and key in _BY_NAME:
        return {
            name: Summary(item) if isinstance(item, dict) else item for name, item in value.items()
        }
    return _TYPES.get(key, Result)(value) if isinstance(value, dict) else value
