"""Sorts what the program says on standard error: progress, warnings, an error, and the rest."""

import codecs
import re
import sys
import time

_SECONDS_BETWEEN_LINES = 10


class Messages:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.error = ""
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._unfinished = ""
        self._drawn = 0
        self._last_line = time.monotonic()
        self._redraws = "ipykernel" in sys.modules or (
            sys.stderr is not None and sys.stderr.isatty()
        )

    def take(self, content: bytes) -> None:
        """A line of progress starts with a carriage return, and has no end."""
        *lines, self._unfinished = (self._unfinished + self._decoder.decode(content)).split("\n")
        for line in lines:
            self._take_line(line.rstrip("\r").rpartition("\r")[2])
        if "\r" in self._unfinished:
            self._unfinished = "\r" + self._unfinished.rpartition("\r")[2]
            self._show_progress(self._unfinished.strip())

    def _take_line(self, line: str) -> None:
        if self.error or line.startswith("boed: "):
            self.error += re.sub("^boed: ", "", line) + "\n"
        elif line.startswith("warning: "):
            self.warnings.append(line.removeprefix("warning: "))
        else:
            self.erase()
            print(line, file=sys.stderr, flush=True)

    def _show_progress(self, text: str) -> None:
        if text and self._redraws:
            print("\r" + text.ljust(self._drawn), end="", file=sys.stderr, flush=True)
            self._drawn = max(self._drawn, len(text))
        elif text and time.monotonic() - self._last_line > _SECONDS_BETWEEN_LINES:
            print(text, file=sys.stderr, flush=True)
            self._last_line = time.monotonic()

    def erase(self) -> None:
        if self._drawn:
            print("\r" + " " * self._drawn, end="\r", file=sys.stderr, flush=True)
            self._drawn = 0
