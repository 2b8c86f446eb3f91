"""Dependencies run one way, plugins stand alone, and each SDK header compiles by itself."""

import os
import re
import subprocess
from pathlib import Path

import pytest
from support import BUILD, ROOT, write

# Lowest first. A layer includes itself and those of a lower rank.
RANKS = {"study": 0, "runtime": 1, "loop": 2, "check": 3, "report": 3, "cli": 4}
STANDARD_HEADER = re.compile(
    r"(assert|ctype|errno|float|inttypes|limits|math|std(arg|bool|def|int|io|lib)|string|time)\.h"
)
INCLUDE = re.compile(r'^[ \t]*#[ \t]*include[ \t]*[<"]([^>"]+)[>"]', re.MULTILINE)
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Wundef", "-pedantic", "-Werror"]
LANGUAGES = {
    "c11": ["cc", "-xc", "-std=c11", "-Wstrict-prototypes"],
    "c++11": ["c++", "-xc++", "-std=c++11"],
    "c++20": ["c++", "-xc++", "-std=c++20"],
}
SDK_HEADERS = sorted((ROOT / "sdk/include/boed").glob("*.h"))


def locate(root, source, name):
    """The project's file that an #include names, or None for any other."""
    for folder in source.parent, root / "sdk/include", root / "core", root / "plugins", root:
        if (folder / name).is_file():
            return (folder / name).resolve().relative_to(root)
    return None


def may_include(source, target):
    (part, layer, *_), (target_part, target_layer, *_) = source.parts, target.parts
    if target_part == "sdk":
        return True
    if part != target_part:
        return False
    if part == "plugins":
        return target_layer in (layer, "common")
    return layer == target_layer or RANKS[target_layer] < RANKS[layer]


def forbidden_includes(root):
    found = []
    for folder in "core", "plugins", "sdk/include":
        for path in sorted((root / folder).rglob("*.[ch]")):
            source = path.relative_to(root)
            for name in INCLUDE.findall(path.read_text()):
                if target := locate(root, path, name):
                    allowed = may_include(source, target)
                else:
                    allowed = folder != "sdk/include" or STANDARD_HEADER.fullmatch(name)
                if not allowed:
                    found.append(f"{source} includes {name}")
    return found


def output_of(*words):
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def exports(plugin):
    lines = output_of("nm", "--dynamic", "--defined-only", "--portability", plugin).splitlines()
    names = {line.split()[0] for line in lines}
    return {name for name in names if not name.startswith("__odr_asan")}


def unresolved(plugin):
    """The symbols that a plugin's own libraries do not supply, and so the program would have to."""
    return re.findall(r"undefined symbol: ([^\s,]+)", output_of("ldd", "-r", plugin))


def compiler_complaints(header, language):
    # Twice, to try its guard. ISO C forbids an empty file, hence the declaration.
    source = f'#include "{header}"\n' * 2 + "extern int something;\n"
    words = [*LANGUAGES[language], *STRICT, "-fsyntax-only", "-I", ROOT / "sdk/include", "-"]
    done = subprocess.run(words, input=source, capture_output=True, text=True, check=False)
    assert bool(done.returncode) == bool(done.stderr)
    return done.stderr


def test_includes_run_one_way():
    assert {path.name for path in (ROOT / "core").iterdir() if path.is_dir()} <= set(RANKS)
    assert forbidden_includes(ROOT) == []


def test_each_plugin_exports_one_symbol_and_needs_none_of_the_core():
    plugins = sorted((BUILD / "plugins").glob("*.so"))
    assert plugins
    for plugin in plugins:
        assert exports(plugin) == {"boed_plugin"}, plugin.name
        assert unresolved(plugin) == [], plugin.name


@pytest.mark.skipif("BOED_SANITIZED" in os.environ, reason="does not depend on the build")
@pytest.mark.parametrize("language", LANGUAGES)
def test_each_sdk_header_compiles_alone(language):
    assert SDK_HEADERS
    for header in SDK_HEADERS:
        assert compiler_complaints(header, language) == ""


@pytest.mark.parametrize(
    ("source", "name", "target"),
    [
        ("core/study/a.c", "runtime/b.h", "core/runtime/b.h"),
        ("core/runtime/a.h", "../loop/b.h", "core/loop/b.h"),
        ("core/check/a.c", "report/b.h", "core/report/b.h"),
        ("core/report/a.c", "cli/b.h", "core/cli/b.h"),
        ("core/cli/a.c", "common/b.h", "plugins/common/b.h"),
        ("plugins/models/a.c", "study/b.h", "core/study/b.h"),
        ("plugins/common/a.c", "models/b.h", "plugins/models/b.h"),
        ("sdk/include/boed/a.h", "study/b.h", "core/study/b.h"),
        ("sdk/include/boed/a.h", "unistd.h", "elsewhere/unistd.h"),
    ],
)
def test_a_forbidden_include_is_caught(scratch, source, name, target):
    for path, text in (source, f'#include <stddef.h>\n#include "{name}"\n'), (target, ""):
        Path(path).parent.mkdir(parents=True)
        write(path, text)
    assert forbidden_includes(scratch.resolve()) == [f"{source} includes {name}"]


def test_a_second_export_and_a_core_symbol_are_caught():
    write("leaky.c", "int boed_plugin, in_core(void); int helper(void) { return in_core(); }")
    output_of("cc", "-shared", "-fPIC", "leaky.c", "-o", "leaky.so")
    assert exports("./leaky.so") == {"boed_plugin", "helper"}
    assert unresolved("./leaky.so") == ["in_core"]


@pytest.mark.parametrize(
    ("language", "text"),
    [("c11", "size_t count(void);"), ("c11", "extern int none[0];"), ("c++11", "extern int new;")],
)
def test_a_header_that_does_not_stand_alone_is_caught(scratch, language, text):
    assert "error" in compiler_complaints(scratch / write("bad.h", text + "\n"), language)
