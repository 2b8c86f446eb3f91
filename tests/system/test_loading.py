"""A file that is no usable plugin is refused with the cause, and hides no other."""

import os
from pathlib import Path

import pytest
from support import boed, build_plugin, call, refused, write

EVALUATE = """#include <boed/model.h>
static boed_status evaluate(void *self, const boed_batch *batch) {
    for (size_t i = 0; i < batch->count; i++) batch->outputs[i] = VALUE;
    return self ? BOED_FAILED : BOED_OK;
}
"""


def model(name, value="batch->parameters[i]", members=".evaluate = evaluate"):
    table = f'BOED_MODEL(.name = "{name}", .summary = "A test", {members})\n'
    return EVALUATE.replace("VALUE", value) + table


def on_loading(action):
    return f"#include <stdlib.h>\n__attribute__((constructor)) void load(void) {{ {action}; }}\n"


SOURCES = {
    "plain": ("int answer(void) { return 42; }\n", "lacks the symbol boed_plugin"),
    "unresolved": ("double solve(void);\n" + model("unresolved", "solve()"), "symbol: solve"),
    "future": ("const unsigned boed_plugin[] = {2, 3};\n", "version 2.3"),
    "kindless": ("const unsigned boed_plugin[16] = {1};\n", "no known kind"),
    "idle": (model("idle", members=".outputs = sizeof &evaluate"), "member 'evaluate'"),
    "misnamed": (model("two words"), "its name 'two words'"),
    "crash": (on_loading("abort()"), "while loading"),
    "quit": (on_loading("exit(0)"), "while loading"),
}
CAUSES = {name: cause for name, (_, cause) in SOURCES.items()} | {
    "empty": "not a shared object",
    "text": "not a shared object",
    "cut": "while loading",
    "needy": "libgone.so",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugins")

    def build(name, text, flags=""):
        return build_plugin(write(folder / f"{name}.c", text), folder / f"{name}.so", flags)

    for name, (text, _) in SOURCES.items():
        build(name, text)
    write(folder / "empty.so", "")
    write(folder / "text.so", "no machine code\n" * 20)
    write(folder / "cut.so", build("good", model("good")).read_bytes()[:2000])
    library = build("libgone", "int gone;\n")
    build("needy", model("needy"), f"-L{folder} -Wl,--no-as-needed -lgone")
    library.unlink()
    return folder


@pytest.mark.parametrize("name", CAUSES)
def test_a_bad_file_is_refused_with_its_cause(folder, name):
    path = folder / f"{name}.so"
    refused("suggest linear.ini --model", path, naming=[str(path), CAUSES[name]])


def test_bad_files_hide_no_other_plugin(folder):
    reply = boed("plugins --plugin-path", folder)
    assert {"good", "heat"} <= {plugin["name"] for plugin in reply["plugins"]}
    assert {Path(file["path"]).stem for file in reply["refused"]} == set(CAUSES)
    assert boed("eig linear.ini --at p=1 --model good --plugin-path", folder)["experiments"]


def test_a_broken_file_is_not_passed_over_for_another_of_its_name():
    os.mkdir("mine")
    write("mine/linear.so", "")
    refused("suggest linear.ini --plugin-path mine", naming=["mine/linear.so"])


def test_the_first_of_a_name_wins_and_the_listing_says_so(scratch, monkeypatch):
    for folder in "flag", "variable":
        os.mkdir(folder)
        build_plugin(write("mine.c", model("linear", "0")), f"{folder}/any-name.so")
    monkeypatch.setenv("BOED_PLUGIN_PATH", "nowhere::variable")
    winner = str(scratch / "flag/any-name.so")
    found = [p for p in boed("plugins --plugin-path flag")["plugins"] if p["name"] == "linear"]
    assert [plugin["hidden_by"] for plugin in found] == [None, winner, winner]
    assert f"is hidden by {winner}" in call("plugins --plugin-path flag").stdout
    assert boed("plugins linear")["plugins"][0]["path"] == str(scratch / "variable/any-name.so")


def test_a_model_of_other_sizes_is_refused_with_both():
    source = write("wide.c", model("wide", members=".parameters = 7, .evaluate = evaluate"))
    refused("suggest enzyme.ini --model", build_plugin(source), naming=["needs 7", "has 2"])


def test_a_plugin_of_another_kind_or_none_is_refused():
    refused("suggest linear.ini --model smc", naming=["--sampler"])
    refused("suggest linear.ini --model ./absent.so", naming=["no such file"])
    refused("suggest linear.ini --plugin-path absent", naming=["not a folder"])
