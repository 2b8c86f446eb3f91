"""An installed copy, moved elsewhere, serves a plugin's author with no source or build tree."""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from support import BUILD, ROOT, call, shell

pytestmark = pytest.mark.skipif("BOED_SANITIZED" in os.environ, reason="tests files, not code")


def flags_of(command):
    return set(re.findall(r"^  (--[\w-]+)", call(f"{command} --help").stdout, re.M))


def commands():
    return re.findall(r"^  (\w+)  ", call("--help").stdout, re.M)


def install_and_move(scratch):
    shell(f"meson install -C {shlex.quote(str(BUILD))} --no-rebuild --destdir {scratch}/stage")
    return next(scratch.glob("stage/**/bin")).parent.rename(scratch / "moved here")


def test_an_installed_copy_builds_checks_and_runs_a_scaffold(scratch):
    prefix = install_and_move(scratch)
    for file in "boed.1", "completions/boed", "doc/boed/plugins.md", "examples/plugins/cooling.c":
        assert list(prefix.rglob(file)), file
    os.mkdir("bin")
    os.symlink(prefix / "bin/boed", "bin/boed")
    variables = {
        "PATH": f"{scratch}/bin:{os.environ['PATH']}",
        "PKG_CONFIG_PATH": str(next(prefix.rglob("boed.pc")).parent),
    }

    def run(command):
        return shell(command, env=variables)

    printed = run("boed new model decay")
    run("meson setup decay/build decay && meson install -C decay/build")
    assert "pass" in run("boed check decay/decay.ini --model decay --json")
    assert "nats" in run("boed suggest decay/decay.ini --model decay")

    # Other tests are using the build tree, so it cannot be removed. Show that nothing leads to it.
    plugins = [Path(plugin["path"]) for plugin in json.loads(run("boed plugins --json"))["plugins"]]
    assert {path.name for path in plugins} == {"decay.so"} | {
        path.name for path in BUILD.glob("plugins/*.so")
    }
    assert all(path.is_relative_to(prefix) for path in plugins)
    headers = run("ninja -C decay/build -t deps")
    assert "moved here" in headers
    libraries = run(shlex.join(["readelf", "-d", str(prefix / "bin/boed"), *map(str, plugins)]))
    for text in printed, headers, libraries, Path("decay/meson.build").read_text():
        assert f"{ROOT}/" not in text.replace(str(scratch), "")
        assert f"{BUILD}/" not in text.replace(str(scratch), "")


def test_a_missing_library_is_named_by_its_package(scratch):
    words = ["meson", "setup", "bare", ROOT]
    variables = {**os.environ, "PKG_CONFIG_LIBDIR": str(scratch), "CMAKE": "false"}
    done = subprocess.run(words, env=variables, capture_output=True, text=True, check=False)
    assert done.returncode and re.search("apt-get install .*libmuparser-dev", done.stdout)


def test_the_man_page_names_every_command_and_flag():
    page = (ROOT / "docs/boed.1").read_text().replace("\\-", "-")
    section = page[page.index(".SH COMMANDS") : page.index(".SH OPTIONS")]
    assert set(re.findall(r"^\.TP\n\.B\w? (\w+)", section, re.M)) >= set(commands())
    assert set(re.findall(r"--[\w-]+", page)) >= set().union(*map(flags_of, commands()))


def completions(line):
    words = [str(BUILD / "boed"), *line.split(" ")]
    script = f"""source {shlex.quote(str(ROOT / "core/cli/completion.bash"))}
        COMP_WORDS=({shlex.join(words)}) COMP_CWORD={len(words) - 1}
        _boed {shlex.join([words[0], words[-1], words[-2]])}
        echo "${{COMPREPLY[@]}}"
    """
    return set(shell(script, executable="bash").split())


def test_bash_completes_commands_flags_plugins_and_studies():
    assert completions("") == set(commands())
    assert completions("suggest --") == flags_of("suggest")
    assert completions("run --sampler ") == {"aldi", "smc"}
    assert completions("run --optimizer = m") == {"multistart"}
    assert completions("plugins hea") == {"heat"}
    assert completions("suggest enz") == {"enzyme.ini"}
    assert completions("new e") == {"emulator", "estimator", "executor"}
