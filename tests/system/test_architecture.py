"""Dependencies run one way, plugins stand alone, and each SDK header compiles by itself."""

import os
import re
import subprocess
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest
from support import BUILD, ROOT, write

# Lowest first. A folder includes itself and those of a lower rank.
ORDER = "base expression,table probability study store runtime evaluation loop check,report cli"
RANKS = {name: rank for rank, names in enumerate(ORDER.split()) for name in names.split(",")}
# What only core/evaluation/ may do, and the folders that are let off. The harness tests models and
# executors directly, and a runner, which an executor calls, is the far end of the road.
ROAD = {
    "calls the executor": (r"(\.|->)(execute|capacity|serve)\(", {"check"}),
    "calls the model": (r"(\.|->)evaluate\(|\b(task|worker)_perform\(", {"check", "runtime"}),
    "goes below the predictions": (r'"evaluation/(dispatch|runs)\.h"', set()),
    "assigns runs_left": (r"budget(\.|->)runs_left\s*([-+]?=(?!=)|\+\+|--)", set()),
    "edits a tally": (
        r"\btally_add\(|(tally|charged|total)(\.|->)\w+\s*([-+|]?=(?!=)|\+\+|--)",
        set(),
    ),
}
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


def module_cycle(root):
    """Modules (a .c file with its .h) that include one another in a ring, or None."""
    graph = defaultdict(set)
    for folder in "core", "plugins":
        for path in (root / folder).rglob("*.[ch]"):
            module = path.relative_to(root).with_suffix("")
            targets = (locate(root, path, name) for name in INCLUDE.findall(path.read_text()))
            graph[module] |= {target.with_suffix("") for target in targets if target} - {module}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return sorted({module.name for module in error.args[1]})
    return None


def runs_outside_evaluation(root):
    found = []
    for path in sorted((root / "core").rglob("*.[ch]")):
        source = path.relative_to(root)
        for deed, (pattern, let_off) in ROAD.items():
            if source.parts[1] not in {"evaluation", *let_off} and re.search(
                pattern, path.read_text()
            ):
                found.append(f"{source} {deed}")
    return found


def write_tree(files):
    for path, text in files.items():
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        write(path, text)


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


def test_no_modules_include_each_other():
    assert module_cycle(ROOT) is None


def test_model_runs_and_their_accounts_keep_to_one_folder():
    assert runs_outside_evaluation(ROOT) == []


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
        ("core/probability/a.c", "study/b.h", "core/study/b.h"),
        ("core/store/a.c", "runtime/b.h", "core/runtime/b.h"),
        ("core/evaluation/a.c", "loop/b.h", "core/loop/b.h"),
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
    write_tree({source: f'#include <stddef.h>\n#include "{name}"\n', target: ""})
    assert forbidden_includes(scratch.resolve()) == [f"{source} includes {name}"]


def test_a_ring_of_modules_is_caught(scratch):
    write_tree({f"core/loop/{name}.h": "" for name in "abc"})
    write_tree(
        {"core/loop/a.c": '#include "a.h"\n#include "b.h"', "core/loop/b.h": '#include "c.h"'}
    )
    assert module_cycle(scratch.resolve()) is None
    write_tree({"core/loop/c.c": '#include "loop/a.h"'})
    assert module_cycle(scratch.resolve()) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("line", "deed"),
    [
        ("plugin->executor.execute(state, job);", "calls the executor"),
        ("task_perform(model, request, reply);", "calls the model"),
        ('#include "evaluation/runs.h"', "goes below the predictions"),
        ("campaign->budget.runs_left += 1;", "assigns runs_left"),
        ("ensemble->tally.failed++;", "edits a tally"),
        ("tally_add(&one, &other);", "edits a tally"),
    ],
)
def test_a_step_onto_the_road_is_caught(scratch, line, deed):
    write_tree({"core/loop/a.c": line, "core/evaluation/b.c": line})
    assert runs_outside_evaluation(scratch) == [f"core/loop/a.c {deed}"]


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
