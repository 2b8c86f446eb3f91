"""Calls a user's function on the inputs that the program sends, by name."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Array = NDArray[np.float64]
Function = Callable[..., Any]


@dataclass(frozen=True)
class Signature:
    """The model's inputs and outputs, in the program's order."""

    parameters: list[str]
    designs: list[str]
    outputs: list[str]


def _members(stem: str, names: Sequence[str]) -> list[int]:
    """Where u1, u2 and so on stand among the names."""
    places = {name: i for i, name in enumerate(names)}
    found: list[int] = []
    while (name := f"{stem}{len(found) + 1}") in places:
        found.append(places[name])
    return found


def name_of(function: Function) -> str:
    return str(getattr(function, "__name__", type(function).__name__))


class Model:
    """A function, matched with a study's inputs and outputs."""

    def __init__(
        self, function: Function, vectorized: bool, signature: Signature, read_elsewhere: str
    ) -> None:
        """`read_elsewhere` is the study's other expressions. The function may ignore their
        names."""
        self._function, self._vectorized, self._signature = function, vectorized, signature
        self._name = name_of(function)
        self._places = self._match([*signature.parameters, *signature.designs], read_elsewhere)
        self.uses_step = "step" in self._places

    def _match(self, inputs: list[str], read_elsewhere: str) -> dict[str, int | list[int]]:
        """For each argument, its column among the inputs and the step; several for an array."""
        try:
            arguments = inspect.signature(self._function).parameters.values()
        except ValueError:
            raise InputError(
                f"the arguments of {self._name} have no names; wrap it in a def"
            ) from None
        places: dict[str, int | list[int]] = {}
        lacking = []
        for argument in arguments:
            name = argument.name
            if argument.kind is argument.VAR_KEYWORD:
                taken = _columns(places)
                places |= {name: i for i, name in enumerate(inputs) if i not in taken}
            elif argument.kind is argument.POSITIONAL_ONLY:
                raise InputError(
                    f"{self._name} is called by name, so remove the / from its arguments"
                )
            elif name in inputs or (name == "step" and argument.default is argument.empty):
                places[name] = [*inputs, "step"].index(name)
            elif members := _members(name, inputs):
                places[name] = members
            elif (
                argument.default is argument.empty and argument.kind is not argument.VAR_POSITIONAL
            ):
                lacking.append(name)
        words = set(re.findall(r"\w+", read_elsewhere))
        taken = _columns(places)
        ignored = [
            name
            for i, name in enumerate(inputs)
            if i not in taken and not {name, name.rstrip("0123456789")} & words
        ]
        if lacking or ignored:
            causes = [f"the study has no {name}" for name in lacking]
            causes += [f"the function has no {name}" for name in ignored]
            raise InputError(
                f"the function {self._name}({', '.join(a.name for a in arguments)}) does not "
                f"match the study's inputs ({', '.join(inputs)}): {'; '.join(causes)}"
            )
        return places

    def run(self, parameters: Array, conditions: Array) -> Array:
        """runs x outputs. `conditions` are the design and then the step, which all runs share."""
        count, width = parameters.shape
        inputs = np.empty((count, width + len(conditions)))
        inputs[:, :width], inputs[:, width:] = parameters, conditions
        shared: dict[str, Any] = {}
        own: dict[str, Array] = {}
        for name, place in self._places.items():
            if np.min(place) < width if isinstance(place, list) else place < width:
                own[name] = inputs[:, place].copy()
            else:
                shared[name] = (
                    inputs[0, place] if isinstance(place, list) else float(inputs[0, place])
                )
        if self.uses_step:
            shared["step"] = int(shared["step"])
        if self._vectorized:
            return self._stack(self._function(**own, **shared), count)
        columns = [column.tolist() if column.ndim == 1 else column for column in own.values()]
        rows = zip(*columns, strict=True) if columns else [()] * count
        return self._gather(
            [self._function(**dict(zip(own, row, strict=True)), **shared) for row in rows]
        )

    def _misshapen(self, answer: object, wanted: str) -> InputError:
        outputs = self._signature.outputs
        if isinstance(answer, Mapping):
            found = f"a dict of {', '.join(map(str, answer))}"
        elif isinstance(answer, np.ndarray):
            found = f"an array of shape {answer.shape}"
        else:
            found = repr(answer)[:100]
        return InputError(
            f"the function {self._name} returned {found}, but the study needs {wanted} for each "
            f"of its outputs ({', '.join(outputs[:20])}{', ...' * (len(outputs) > 20)})"
        )

    def _by_name(self, answer: Mapping[str, Any]) -> list[Any] | None:
        """A dict's values in the outputs' order. `y` may hold all of y1, y2 and so on."""
        values = []
        for name in self._signature.outputs:
            stem = name.rstrip("0123456789")
            if name in answer:
                values.append(answer[name])
            elif stem in answer and np.ndim(answer[stem]) > 0:
                members = np.moveaxis(answer[stem], -1, 0)
                if len(members) != len(_members(stem, self._signature.outputs)):
                    return None
                values.append(members[int(name[len(stem) :]) - 1])
            else:
                return None
        return values

    def _gather(self, answers: list[Any]) -> Array:
        width = len(self._signature.outputs)
        if width == 1 and all(isinstance(answer, float) for answer in answers):
            return np.array(answers)
        outputs = np.empty((len(answers), width))
        for row, answer in zip(outputs, answers, strict=True):
            values = _numbers(self._by_name(answer) if isinstance(answer, Mapping) else answer)
            if values is None or not (
                values.size == width or (values.size == 1 and np.isnan(values).all())
            ):
                raise self._misshapen(answer, "one number")
            row[:] = values.ravel()
        return outputs

    def _stack(self, answer: Any, count: int) -> Array:
        """A list, a tuple or a dict has an array for each output. One array has a row for each
        run."""
        width = len(self._signature.outputs)
        parts = self._by_name(answer) if isinstance(answer, Mapping) else answer
        if isinstance(parts, list | tuple) and len(parts) == width:
            columns = [_numbers(part) for part in parts]
            if all(column is not None and column.shape in ((), (count,)) for column in columns):
                return np.column_stack([np.broadcast_to(np.asarray(c), count) for c in columns])
        else:
            values = _numbers(parts)
            shapes = [(count, 1), (count,)] if width == 1 else [(count, width)]
            if values is not None and values.shape in shapes:
                return values
        raise self._misshapen(answer, f"a value for each of {count} runs, in an array or a column,")


def _columns(places: Mapping[str, int | list[int]]) -> set[int]:
    return {i for place in places.values() for i in (place if isinstance(place, list) else [place])}


def _numbers(value: object) -> Array | None:
    try:
        array = np.asarray(value)
    except ValueError:  # It is ragged.
        return None
    return array.astype(np.float64) if array.dtype.kind in "fiub" else None
