"""Runs one command of the program, and serves its model's runs meanwhile."""

import json
import os
import re
import selectors
import signal
import socket
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import Any

from ._errors import Error, InputError, Warning
from ._messages import Messages
from ._program import program
from ._server import Connection, Offer

_GRACE_SECONDS = 5
_INVALID, _INTERRUPTED = 2, -signal.SIGINT


def _listen(stack: ExitStack) -> tuple[socket.socket, str]:
    """In a private folder, by a path that is short however deep that lies."""
    folder = os.open(stack.enter_context(tempfile.TemporaryDirectory(prefix="boed-")), os.O_RDONLY)
    stack.callback(os.close, folder)
    path = f"/proc/{os.getpid()}/fd/{folder}/model"
    listener = stack.enter_context(socket.socket(socket.AF_UNIX))
    listener.bind(path)
    listener.listen()
    return listener, path


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Lets it store its finished runs and stop its simulators first."""
    try:
        if process.poll() is None:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=_GRACE_SECONDS)
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


def _converse(
    process: subprocess.Popen[bytes],
    listener: socket.socket | None,
    offers: Sequence[Offer],
    messages: Messages,
) -> bytes:
    """Returns its standard output. The functions run on the caller's own thread."""
    assert process.stdout and process.stderr
    output = bytearray()
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        selector.register(process.stdout, selectors.EVENT_READ, output.extend)
        selector.register(process.stderr, selectors.EVENT_READ, messages.take)
        if listener:
            selector.register(listener, selectors.EVENT_READ)
        # Its simulators inherit standard error, so only its output shows when it has ended.
        while events := selector.select(None if process.stdout in selector.get_map() else 0):
            for key, _ in events:
                if listener and key.fileobj is listener:
                    channel = stack.enter_context(listener.accept()[0])
                    channel.setblocking(True)
                    selector.register(channel, selectors.EVENT_READ, Connection(channel, offers))
                elif isinstance(key.data, Connection):
                    if not key.data.answer():
                        selector.unregister(key.fileobj)
                        key.data.channel.close()
                elif content := os.read(key.fd, 1 << 16):
                    key.data(content)
                else:
                    selector.unregister(key.fileobj)
    return bytes(output)


def _warn(message: str) -> None:
    """At the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Warning, stacklevel=level)


def run_command(words: Sequence[str], offers: Sequence[Offer] = ()) -> dict[str, Any]:
    """The JSON reply. `words` are a command and what follows it."""
    messages = Messages()
    with ExitStack() as stack:
        stack.callback(messages.erase)
        listener, path = _listen(stack) if offers else (None, "")
        process = subprocess.Popen(
            [program(), words[0], "--json", *words[1:]],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "BOED_SUPERVISED": "1", "BOED_PYTHON_SOCKET": path},
            start_new_session=True,  # So that Ctrl-C reaches it by one way only, as in a notebook.
        )
        stack.enter_context(process)
        stack.callback(_stop, process)
        output = _converse(process, listener, offers, messages)
        status = process.wait()
    # A failed check exits 1, and still has its reply.
    reply: dict[str, Any] = json.loads(output) if output and status in (0, 1) else {}
    whole = reply.get("warnings", [])
    for message in [
        *whole,
        *(m for m in messages.warnings if not any(w.startswith(m) for w in whole)),
    ]:
        # Whoever gives a Study another model means the file's own to be dropped.
        if not re.match(r"--model \S+ drops the study's", message):
            _warn(message)
    if status == _INTERRUPTED:
        raise KeyboardInterrupt
    if messages.error or not reply:
        cause = messages.error.strip() or f"the program ended with status {status}"
        raise InputError(cause) if status == _INVALID else Error(cause)
    return reply
