"""The stage that builds the wheel, and uses it as someone would who has no checkout."""

import shutil
import sys
import tempfile
from pathlib import Path

from .jobs import BUILD, ROOT, Tally, command, execute, failure

SCRIPT = """
import subprocess, sys
from pathlib import Path
import boed

sections = {
    "parameters": {"k": "lognormal(0, 0.5)"},
    "design": {"hours": "range(0, 4)"},
    "outputs": {"y": "normal(0.05)"},
}
models = [
    {"use": "formula", "y": "exp(-k * hours)"},
    {"use": "ode", "y(0)": 1, "y'": "-k * y", "until": "hours"},
    lambda k, hours: 2.718281828459045 ** (-k * hours),
]
gains = [boed.Study("decay.ini", model=model, **sections).suggest()[0].eig for model in models]
assert 1 < min(gains) and max(gains) < min(gains) + 0.01, gains

package = Path(boed.__file__).parent
assert (package / "py.typed").exists()
program = Path(sys.executable).with_name("boed")
printed = subprocess.check_output([program, "new", "model", "mine"], text=True)
subprocess.check_call(next(it for it in printed.splitlines() if " cc " in it), shell=True)
subprocess.check_call([program, "check", "mine/mine.ini"])

EVERYWHERE = tuple(f"lib{name}." for name in "c m dl pthread gcc_s stdc++ z resolv rt".split())
for binary in package / "bin/boed", *package.rglob("*.so"):
    for line in subprocess.check_output(["ldd", binary], text=True).splitlines():
        assert "=>" not in line or sys.prefix in line or line.strip().startswith(EVERYWHERE), line
"""


def wheel() -> Tally:
    shutil.rmtree(BUILD / "wheel-test", ignore_errors=True)
    # Optimising would only make the test slower.
    script = ROOT / "sdk/python/build_wheel.py"
    built, output = execute(
        sys.executable, script, "--out", BUILD / "wheel-test", "-Doptimization=0"
    )
    if not built:
        return failure("build the wheel", output)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        python = folder / "env/bin/python"
        tally = command("venv", sys.executable, "-m", "venv", folder / "env")
        tally += command(
            "install the wheel", python, "-m", "pip", "install", "--no-compile", output.strip()
        )
        return Tally(failures=tally.failures) + command(
            "use the wheel", python, "-c", SCRIPT, folder=folder
        )
