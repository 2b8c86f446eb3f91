"""The Python packages that the tests and the paper's figures need, in the build folder."""

import sys

from .jobs import PYTHON, ROOT, VENV, Tally, command


def install_python_packages() -> Tally:
    wanted, installed = ROOT / "tests/requirements.txt", VENV / "requirements.txt"
    if PYTHON.exists() and installed.exists() and installed.read_text() == wanted.read_text():
        return Tally()
    print(f"installing tests/requirements.txt into {VENV}", file=sys.stderr)
    tally = command("venv", sys.executable, "-m", "venv", "--clear", VENV)
    if not tally.failures:
        tally = command("pip", PYTHON, "-m", "pip", "install", "--no-compile", "-r", wanted)
    if not tally.failures:
        installed.write_text(wanted.read_text())
    return Tally(failures=tally.failures)


if __name__ == "__main__":
    sys.exit(1 if install_python_packages().failures else 0)
