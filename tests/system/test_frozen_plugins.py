"""Plugins built against the released headers still work, and the headers have only grown."""

import math
import re
import shlex
import shutil
from pathlib import Path

import pytest
from support import ROOT, boed, build_plugin, refused, shell, write

RELEASES = {release.name: release for release in sorted((ROOT / "tests/frozen").iterdir())}
FROZEN = RELEASES["1.0"]
FIXED = {"struct boed_prediction", "struct boed_task"}  # Passed in arrays that state no stride.


def sources(release):
    return sorted(RELEASES[release].glob("plugins/old-*.c"))


def mixes():
    """Each release's model: alone, with each of its other plugins, and with them all."""
    for release in RELEASES:
        kinds = [path.stem.removeprefix("old-") for path in sources(release)]
        kinds.remove("model")
        for mix in sorted({(), *((kind,) for kind in kinds), tuple(kinds)}):
            yield pytest.param(release, mix, id="+".join([release, *mix]))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """For each release, a folder of its plugins, built against its own headers."""
    folders = {release: tmp_path_factory.mktemp("frozen") for release in RELEASES}
    for release, folder in folders.items():
        headers = RELEASES[release] / "include"
        for source in sources(release):
            build_plugin(source, folder / f"{source.stem}.so", headers=headers)
    return folders


@pytest.mark.parametrize(("release", "kinds"), list(mixes()))
def test_old_plugins_give_the_closed_form(built, release, kinds):
    """y = 3 p (2 - p) u. After y = 2 at a slope of 2.25, u is normal with this precision."""
    precision, folder = 1 + 2.25**2, built[release]
    write("old.ini", boed("plugins", folder / "old-model.so")["plugins"][0]["example"])
    write("old.csv", "p,y\n0.5,2\n")
    flags = [f"--{kind}=old-{kind}" for kind in kinds] + ["--plugin-path", folder]
    posterior = boed("posterior old.ini", *flags)["posterior"]
    assert posterior["parameters"]["u"]["mean"] == pytest.approx(4.5 / precision, abs=0.06)
    evidence = -0.5 * (4 / precision + math.log(2 * math.pi * precision))
    assert posterior["log_evidence"] == pytest.approx(evidence, abs=0.2)
    best = boed("suggest old.ini", *flags)["experiments"][0]
    assert best["design"]["p"] == pytest.approx(1, abs=0.1)
    assert best["eig"] == pytest.approx(0.5 * math.log(1 + 9 / precision), abs=0.06)


def test_an_old_model_keeps_its_jacobian_and_its_messages(built):
    model = ["--model", built["1.0"] / "old-model.so"]
    write("data.csv", "p,y\n1,2\n")
    words = "posterior --data data.csv --sampler aldi --set sampler.gradient=true"
    assert boed(words, *model)["posterior"]["parameters"]["u"]["mean"] == pytest.approx(
        0.6, abs=0.05
    )
    refused("suggest --set model.slope=11", *model, naming=["at most 10"])
    refused("suggest --set design.p=range(-2,-1)", *model, status=1, naming=["p is negative"])


@pytest.mark.parametrize("release", RELEASES)
def test_old_sources_compile_against_the_present_headers(release):
    paths = shlex.join(map(str, ["-I", ROOT / "sdk/include", *sources(release)]))
    shell(f"cc -fsyntax-only -Wall -Wextra -pedantic -Werror {paths}")


def test_an_option_given_by_position_draws_no_warning():
    """-Wextra warns of a member that is left out, so boed_option cannot gain one."""
    option = '{"slope", BOED_NUMBER, "1", 0, 10, "A factor", NULL, false}'
    write("options.c", f"#include <boed/model.h>\nconst boed_option option = {option};\n")
    build_plugin("options.c", flags="-Werror")


def declarations(folder):
    """The members of each struct, the value of each constant, and each extension's name."""
    text = "".join(path.read_text() for path in sorted(Path(folder, "boed").glob("*.h")))
    text = re.sub(r"/\*.*?\*/|\\\n", " ", text, flags=re.DOTALL)
    common = re.search(r"#define BOED_COMMON_MEMBERS(.*)", text)[1]
    found = {
        name: ["".join(member.split()) for member in body.split(";")[:-1]]
        for name, body in re.findall(
            r"(struct \w+) \{(.*?)\}", text.replace("BOED_COMMON_MEMBERS", common), re.DOTALL
        )
    }
    constants = re.findall(r'(BOED_\w+) (?:= (\d+)|("boed\.\w+"))', text)
    return found | {name: values for name, *values in constants}


def broken_promises(folder, release=FROZEN):
    now = declarations(folder)
    return [
        name
        for name, old in declarations(release / "include").items()
        if now.get(name, [])[: None if name in FIXED else len(old)] != old
    ]


@pytest.mark.parametrize("release", RELEASES)
def test_the_headers_have_only_grown(release):
    assert broken_promises(ROOT / "sdk/include", RELEASES[release]) == []


@pytest.mark.parametrize(
    ("header", "old", "new", "broken"),
    [
        ("model.h", "} boed_model;", "int more; } boed_model;", []),
        ("model.h", "size_t step;", "size_t more; size_t step;", ["struct boed_batch"]),
        (
            "noise.h",
            "} boed_prediction;",
            "int more; } boed_prediction;",
            ["struct boed_prediction"],
        ),
        ("host.h", "BOED_CANCELLED = 3", "BOED_CANCELLED = 5", ["BOED_CANCELLED"]),
    ],
)
def test_a_broken_promise_is_caught(header, old, new, broken):
    path = Path(shutil.copytree(FROZEN / "include", "edited"), "boed", header)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    assert broken_promises("edited") == broken


def test_a_plugin_from_a_later_minor_version_loads():
    headers = Path(shutil.copytree(ROOT / "sdk/include", "later"))
    for path in headers.glob("boed/*.h"):
        text = re.sub(
            r"\} boed_(model|option|entry|traits);", r"void *more; \g<0>", path.read_text()
        )
        path.write_text(re.sub(r"(BOED_VERSION_MINOR) \d+", r"\1 99", text))
    source = FROZEN / "plugins/old-model.c"
    model = build_plugin(source, flags="-Wno-missing-field-initializers", headers=headers)
    best = boed("suggest --set model.slope=2 --model", model)["experiments"][0]
    assert best["eig"] == pytest.approx(0.5 * math.log(5), abs=0.02)
