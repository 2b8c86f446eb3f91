"""quickstart, with stand-ins for the package manager and the build tools."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT, write

pytestmark = pytest.mark.skipif("BOED_SANITIZED" in os.environ, reason="runs no C")

# Each runs in the test's folder, where the file `absent` lists the packages not installed.
STAND_INS = {
    "dpkg-query": 'shift 3; for p; do grep -qxF -- "$p" absent || printf " $p=installed"; done',
    "apt-get": 'echo "apt-get $*" >>calls; [ ! -e offline ] || exit 100\n'
    'for p; do sed -i "/^$p\\$/d" absent; done',
    "sudo": 'echo sudo >>calls; exec "$@"',
    "id": "cat user",
    "meson": 'echo "meson $1 $2" >>calls; cd "a clone/build"; mkdir -p meson-info\n'
    "touch build.ninja meson-info/meson-info.json",
    "ninja": "echo 'ninja: no work to do.'",
}


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


@pytest.fixture(autouse=True)
def machine(scratch, monkeypatch):
    for name, text in STAND_INS.items():
        script(scratch / "bin" / name, text)
    script(scratch / "a clone/build/boed", 'printf "%s|" "$@" "$(cat)"; [ -e absent ] && exit 7')
    shutil.copy(ROOT / "quickstart", "a clone")
    monkeypatch.setenv("PATH", str(scratch / "bin"), prepend=os.pathsep)
    write("absent", "")
    write("user", "0")


def quickstart(*words):
    """What it printed, and which tools it called."""
    write("calls", "")
    done = subprocess.run(
        ["a clone/quickstart", *words], input="typed", capture_output=True, text=True, check=False
    )
    return done, Path("calls").read_text()


def test_boed_gets_the_arguments_input_and_folder_and_gives_the_status():
    done, _ = quickstart("eig", "my study.ini")
    assert (done.stdout, done.returncode) == ("eig|my study.ini|typed|", 7)


def test_a_second_call_is_silent_and_no_arguments_run_the_heat_example():
    first, _ = quickstart("build")
    assert (first.stdout, first.returncode) == ("", 0)
    second, calls = quickstart()
    assert (second.stdout, second.stderr, calls) == ("run|--model|heat|typed|", "", "")


@pytest.mark.parametrize("user", ["0", "1000"])
def test_only_what_is_missing_is_installed(user):
    write("user", user)
    write("absent", "libcsv-dev\nlibcurl4-openssl-dev\n")  # Another flavour of curl is there.
    done, calls = quickstart("build")
    assert "libcsv-dev" in done.stderr
    assert "--no-install-recommends libcsv-dev\n" in calls
    assert ("sudo" in calls) == (user != "0")


def test_a_package_that_arrives_later_reconfigures_the_build():
    write("absent", "libsundials-dev\n")
    write("offline", "")
    done, _ = quickstart("build", "ode")
    assert done.returncode == 0
    assert "apt-get install libsundials-dev" in done.stderr
    write("absent", "")
    assert quickstart("build")[1] == "meson setup --reconfigure\n"


def test_an_interrupted_set_up_starts_afresh():
    quickstart("build")
    Path("a clone/build/meson-info/meson-info.json").unlink()
    _, calls = quickstart("build")
    assert "meson setup" in calls
    assert "--reconfigure" not in calls


@pytest.mark.parametrize(
    ("words", "installed"),
    [
        ([], []),
        (["build"], []),
        (["suggest", "enzyme.ini", "--out", "code"], []),
        (["suggest", "drug-ode.ini"], ["libsundials-dev"]),
        (["run", "--model", "ode"], ["libsundials-dev"]),
        (["suggest", "enzyme.ini", "--executor=mpi"], ["libopenmpi-dev"]),
        (["build", "ode", "mpi"], ["libsundials-dev", "libopenmpi-dev"]),
        (["test"], ["libsundials-dev", "libopenmpi-dev"]),
    ],
)
def test_the_large_packages_wait_until_a_command_needs_them(words, installed):
    write("absent", "libsundials-dev\nlibopenmpi-dev\n")
    assert "apt-get" not in quickstart("build")[1]
    _, calls = quickstart(*words)
    assert [name for name in ("libsundials-dev", "libopenmpi-dev") if name in calls] == installed
    assert ("meson setup --reconfigure" in calls) == bool(installed)


def test_a_plugin_that_was_built_from_another_source_needs_no_package():
    write("absent", "libsundials-dev\n")
    quickstart("build")
    script(Path("a clone/build/plugins/ode.so"), "")
    assert quickstart("suggest", "drug-ode.ini")[1] == ""
