"""Turns Python's keywords and values into the words of a command line."""

import numbers
import os
from collections.abc import Iterable, Mapping

import numpy as np

from ._errors import InputError


def text_of(value: object) -> str:
    """A value as a study file or a flag spells it."""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    raise InputError(f"expected a number or a text, but got {value!r}")


def _design(design: object) -> str:
    if not isinstance(design, Mapping):
        return text_of(design)
    texts = {name: text_of(value) for name, value in design.items()}
    # A level's name may hold a comma or a bracket.
    return ",".join(
        f'{name}="{text}"' if set(text) & set(",()[]'") else f"{name}={text}"
        for name, text in texts.items()
    )


def _values(name: str, value: object) -> list[str]:
    if name == "set" and isinstance(value, Mapping):
        return [f"{key}={text_of(item)}" for key, item in value.items()]
    items = (
        value if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]
    )
    return [_design(item) if name == "at" else text_of(item) for item in items]


def flag_words(keywords: Mapping[str, object]) -> list[str]:
    """`no_cache=True` is --no-cache, a list repeats its flag, and None or False leaves it out."""
    words = []
    for name, value in keywords.items():
        flag = "--" + name.rstrip("_").replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [f"{flag}={text}" for text in _values(name, value)]
    return words
