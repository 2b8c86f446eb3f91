"""Tells an edit of a function from what its own calls change, such as a list in which it notes
them."""

from collections.abc import Iterator
from contextlib import contextmanager

from ._fingerprint import fingerprint

# From a function's fingerprint after a command to its revision during that command.
_revisions: dict[str, str] = {}


@contextmanager
def revision_of(function: object) -> Iterator[str]:
    """Call the function only within this."""
    before = fingerprint(function)
    revision = _revisions.get(before, before)
    try:
        yield revision
    finally:
        _revisions.setdefault(fingerprint(function), revision)
