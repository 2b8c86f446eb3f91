"""Runs a UM-Bridge server on a loopback port, for the tests and the benchmarks."""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# The umbridge package has no setting for the interface, and would listen on all of them.
ON_LOOPBACK = """import functools, runpy, sys
from aiohttp import web
web.run_app = functools.partial(web.run_app, host="127.0.0.1", print=None)
del sys.argv[0]
runpy.run_path(sys.argv[0])
"""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(script: Path) -> Iterator[str]:
    """Gives the address of `script`, which takes its port as an argument."""
    port = free_port()
    with subprocess.Popen([sys.executable, "-c", ON_LOOPBACK, str(script), str(port)]) as server:
        try:
            while not is_listening(port):
                if server.poll() is not None:
                    raise RuntimeError(f"{script} ended as it started")
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()
