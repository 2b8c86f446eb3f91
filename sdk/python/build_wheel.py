"""Builds a wheel that carries its libraries, and prints its path."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Apart from the tests' environment, since these bring a meson of their own.
TOOLS = ROOT / "build/wheel-tools"
PACKAGES = (
    "auditwheel==6.8.2",
    "meson-python==0.22.1",
    "patchelf==0.19.3.0",
    "pip>=23.1",
    "wheel==0.48.0",
)
# The mpi plugin must use the MPI of the machine that it runs on, so a wheel cannot carry one.
SETUP = ("-Dmpi=disabled", "-Dode=enabled", "-Dumbridge=enabled", "-Dstrip=true")


def run(*words: str | Path) -> str:
    path = f"{TOOLS / 'bin'}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        words, env={**os.environ, "PATH": path}, capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        sys.exit(f"{done.stdout}{done.stderr}")
    return done.stdout


def tool(*words: str | Path) -> None:
    run(TOOLS / "bin/python", "-m", *words)


def install_tools() -> None:
    if not (TOOLS / "bin/pip").exists():
        run(sys.executable, "-m", "venv", TOOLS)
    tool("pip", "install", "--no-compile", *PACKAGES)


def name_glib_in_full(binary: Path) -> None:
    """auditwheel expects every system to have GLib, and leaves it out under its usual name."""
    if found := re.search(r"(libglib\S*) => (\S+)", run("ldd", binary)):
        run("patchelf", "--replace-needed", found[1], Path(found[2]).resolve().name, binary)


def build(out: Path, options: list[str], work: Path) -> Path:
    settings = [f"--config-settings=setup-args={option}" for option in (*SETUP, *options)]
    tool("pip", "wheel", "--no-deps", "--no-build-isolation", "--wheel-dir", work, *settings, ROOT)
    tool("wheel", "unpack", "--dest", work / "unpacked", *work.glob("*.whl"))
    (tree,) = (work / "unpacked").iterdir()
    for binary in tree / "boed/bin/boed", *tree.glob("boed/lib/boed/*.so"):
        name_glib_in_full(binary)
    tool("wheel", "pack", "--dest-dir", work, tree)
    tool("auditwheel", "repair", "--wheel-dir", work / "repaired", *work.glob("*.whl"))
    # The package has no extension module, so it suits every version of Python.
    repaired = work / "repaired"
    tool("wheel", "tags", "--remove", "--python-tag=py3", "--abi-tag=none", *repaired.iterdir())
    (wheel,) = repaired.iterdir()
    out.mkdir(parents=True, exist_ok=True)
    (out / wheel.name).write_bytes(wheel.read_bytes())
    return out / wheel.name


def main() -> None:
    parser = argparse.ArgumentParser(prog="./quickstart wheel", description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "build/wheel", help="the folder for it")
    parser.add_argument("-D", dest="options", action="append", default=[], help="a meson option")
    arguments = parser.parse_args()
    install_tools()
    with tempfile.TemporaryDirectory() as work:
        print(build(arguments.out, [f"-D{option}" for option in arguments.options], Path(work)))


if __name__ == "__main__":
    main()
