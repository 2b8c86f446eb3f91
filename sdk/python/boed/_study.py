"""The commands, as methods of a study."""

import csv
import os
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from ._command import run_command
from ._errors import InputError
from ._flags import flag_words, text_of
from ._function import Array, Function, name_of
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
)
from ._revisions import revision_of
from ._server import Offer
from ._study_file import read_sections, write_sections

Lines = Mapping[str, object]


class Study:
    """A study file, with its data beside it. Each method is the command of that name, and takes a
    keyword for each of its flags: `seed=1` is --seed 1, and `no_cache=True` is --no-cache."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        model: Function | Lines | None = None,
        vectorized: bool = False,
        model_version: str | None = None,
        **sections: Lines,
    ) -> None:
        """Writes the file if sections are given, and otherwise opens it.

        `model` is a function, or the lines of [model]. Given alone, it stands in for the file's
        own. A `vectorized` function gets an array for each parameter. `model_version` vouches that
        the model's outputs stay the same for as long as that text does.
        """
        self.path = Path(path).absolute()
        self._function = model if callable(model) else None
        self._vectorized = vectorized
        self._flags = (
            [] if model_version is None else [f"--set=study.model_version={model_version}"]
        )
        for name, lines in [*sections.items(), ("model", model or {})]:
            if not isinstance(lines, Mapping) and not (name == "model" and callable(lines)):
                raise InputError(f"{name} must be a dict of the lines of [{name}], not {lines!r}")
        lines = (
            {"use": "python", "function": f"{name_of(model)} for {self.path.name}"}
            if callable(model)
            else dict(model or {})
        )
        if sections:
            write_sections(self.path, {"model": lines, **sections})
        written = read_sections(self.path).get("model", {})
        if lines and not sections and not (self._function and written.get("use") == "python"):
            self._flags += [f"--model={text_of(lines.pop('use'))}"] if "use" in lines else []
            self._flags += flag_words(
                {"set": {f"model.{key}": value for key, value in lines.items()}}
            )

    def __repr__(self) -> str:
        return f"Study({str(self.path)!r})"

    def _call(self, command: str, flags: Lines, words: Sequence[str] = ()) -> dict[str, Any]:
        return _call(command, [self], [*self._flags, *flag_words(flags)], words)

    def suggest(self, **flags: object) -> Scores:
        """The best next experiment, or with `batch=N` the best N together."""
        reply = self._call("suggest", flags)
        return Scores(map(Score, reply["experiments"]), reply)

    def eig(self, **flags: object) -> Scores:
        """The expected gain of designs. `at` is a dict, or a list of them."""
        reply = self._call("eig", flags)
        return Scores(map(Score, reply["experiments"]), reply)

    def predict(self, **flags: object) -> Predictions:
        """What the model predicts at designs, given the data."""
        reply = self._call("predict", flags)
        return Predictions(map(Prediction, reply["predictions"]), reply)

    def observe(self, values: Lines | None = None, /, **keywords: object) -> Result:
        """Records one measurement. `row`, `data` and `set` are flags, unless the study has those
        names. None or NaN stands for an output that was not measured."""
        sections = read_sections(self.path)
        declared = {*sections.get("design", ()), *sections.get("outputs", ())}
        flags = {key: keywords.pop(key) for key in _OBSERVE_FLAGS - declared if key in keywords}
        cells = {**(values or {}), **keywords}
        words = [
            f"{name}={'NA' if value is None else text_of(value)}" for name, value in cells.items()
        ]
        return Result(self._call("observe", flags, words))

    def posterior(self, **flags: object) -> Posterior:
        """What the data say, with the particles as `samples`."""
        with tempfile.TemporaryDirectory(prefix="boed-") as folder:
            path = text_of(flags.get("samples") or Path(folder, "samples.csv"))
            reply = self._call("posterior", {**flags, "samples": path})
            posterior = Posterior({**reply.pop("posterior"), **reply})
            posterior.samples = _read_columns(path)
        return posterior

    def run(self, **flags: object) -> Rehearsal:
        """Rehearses a whole campaign on simulated measurements, or with `replay=FILE` on past
        ones."""
        return Rehearsal(self._call("run", flags))

    def report(self, **flags: object) -> Report:
        """Writes the HTML page."""
        return Report(self._call("report", flags))

    def runs(self, **flags: object) -> Result:
        """Lists or manages the stored model runs. The keyword for --import is `import_`."""
        return Result(self._call("runs", flags))

    def check(self, **flags: object) -> list[Result]:
        """Tests the model against the rules for models. Each check's `result` is pass, fail or
        skip."""
        return [Result(check) for check in self._call("check", flags)["checks"]]


_OBSERVE_FLAGS = {"row", "data", "set", "plugin_path"}


def compare(*studies: Study | str | os.PathLike[str], **flags: object) -> Comparison:
    """Which study's model the first one's data favour, and the experiment that best tells them
    apart."""
    opened = [study if isinstance(study, Study) else Study(study) for study in studies]
    own_flags = {tuple(study._flags) for study in opened}
    if len(own_flags) > 1:
        raise InputError(
            "a model or model_version that is not in its study's file cannot be compared; give "
            "each Study its sections, and the version as study={'model_version': ...}"
        )
    words = [word for shared in own_flags for word in shared]
    return Comparison(_call("compare", opened, [*words, *flag_words(flags)]))


def _call(
    command: str, studies: Sequence[Study], flags: Sequence[str], words: Sequence[str] = ()
) -> dict[str, Any]:
    with ExitStack() as stack:
        offers = []
        for study in studies:
            if function := study._function:
                sections = read_sections(study.path)
                label = sections.pop("model", {}).get("function", "")
                elsewhere = " ".join(text for lines in sections.values() for text in lines.values())
                revision = stack.enter_context(revision_of(function))
                offers.append(
                    Offer(function, study._vectorized, revision, study.path, label, elsewhere)
                )
        paths = [_short(study.path) for study in studies]
        return run_command([command, *flags, "--", *paths, *words], offers)


def _short(path: Path) -> str:
    """For the program's messages."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _read_columns(path: str) -> dict[str, Array]:
    with open(path, encoding="utf-8", newline="") as file:
        names, *rows = csv.reader(file)
    values = np.array([[float(cell or "nan") for cell in row] for row in rows])
    return dict(zip(names, values.T.copy(), strict=True))
