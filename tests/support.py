"""Runs the program under test, from the build folder named by BOED_BUILD."""

import json
import os
import shlex
import subprocess
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("BOED_BUILD", ROOT / "build")).resolve()
BOED = BUILD / "boed"
STUDIES = ROOT / "tests" / "studies"
FAULTY = BUILD / "tests" / "faulty"


def call(words, *more, **options):
    """`words` is split at spaces; each of `more` is one argument."""
    return subprocess.run(
        [BOED, *words.split(), *map(str, more)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=300,
        check=False,
        **options,
    )


def boed(words, *more, **options):
    """The JSON reply of a command that must succeed."""
    done = call(words, *more, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))


def score(words, *more):
    return boed(words, *more)["experiments"][-1]


def refused(words, *more, status=2, naming=()):
    done = call(words, *more)
    assert done.returncode == status, done.stderr
    for word in naming:
        assert word in done.stderr
    return done.stderr


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def with_model(study, *lines):
    """A copy of a study with another [model] section."""
    text = Path(study).read_text()
    return write("other.ini", "\n".join(["[model]", *lines, text[text.index("[parameters]") :]]))


def public_data(name):
    """A public data set that the project does not ship, from the folder BOED_DATA names."""
    folder = os.environ.get("BOED_DATA")
    if not folder or not Path(folder, name).exists():
        pytest.skip(f"BOED_DATA does not name a folder with {name}")
    return Path(folder, name)


def shell(command, **options):
    """What a command line prints. It must succeed, with no word from a compiler."""
    done = subprocess.run(
        command, shell=True, capture_output=True, text=True, timeout=300, check=False, **options
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    assert "warning:" not in done.stdout + done.stderr, done.stdout + done.stderr
    return done.stdout


def build_plugin(source, target=None, flags="", headers=ROOT / "sdk/include"):
    """Builds a C file as a plugin's author would, by default into NAME.so here."""
    target = target or f"./{Path(source).stem}.so"
    paths = shlex.join(["-I", str(headers), str(source), "-o", str(target)])
    shell(f"cc -shared -fPIC -Wall -Wextra -pedantic {paths} {flags} -lm")
    return target


def is_alive(pid):
    """Whether a process is still running, after ample time to end."""
    for _ in range(500):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z":
                return False
        except (FileNotFoundError, ProcessLookupError):
            return False
        time.sleep(0.02)
    return True
