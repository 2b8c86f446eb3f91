"""What `boed new` writes builds with no warning, passes its checks and runs, unedited."""

import os
import re
from pathlib import Path

import pytest
from support import ROOT, boed, refused, score, shell, with_model, write

KINDS = ["model", "estimator", "sampler", "optimizer", "executor", "emulator"]


def follow(words):
    """Runs the commands that `boed new` prints, with strict compilers and few particles."""
    *commands, last = boed(f"new {words}")["commands"]
    for command in commands:
        shell(re.sub(r"^(cc|gfortran) ", r"\1 -Wall -Wextra -pedantic ", command))
    assert "nats" in shell(f"{last} --particles 128")


@pytest.mark.parametrize("language", ["c", "fortran", "python"])
def test_a_new_model_works_and_is_the_decay_it_claims(language):
    follow(f"model my-decay --language {language}")
    study = "my-decay/my-decay.ini"
    formula = with_model(study, "use = formula", "signal = amount * exp(-rate * hours)")
    found, expected = (score("eig --at hours=3", file)["eig"] for file in (study, formula))
    assert found == pytest.approx(expected, rel=1e-6)

    text = Path(study).read_text()
    write(study, re.sub(r"(amount = .*\n)(rate = .*\n)", r"\2\1", text))
    formula = with_model(study, "use = formula", "signal = amount * exp(-rate * hours)")
    found, expected = (score("eig --at hours=3", file)["eig"] for file in (study, formula))
    assert found == pytest.approx(expected, rel=1e-6)
    write(study, text.replace("rate =", "k ="))
    refused("suggest", study, naming=["amount, rate, hours", "amount, k, hours"])


@pytest.mark.many_seeds
@pytest.mark.parametrize("kind", KINDS[1:])
def test_a_new_method_works(kind):
    follow(f"{kind} mine")
    assert boed("plugins mine --plugin-path mine")["plugins"][0]["kind"] == kind


def test_an_emulator_without_predict_is_refused_on_loading():
    build, *_ = boed("new emulator mine")["commands"]
    write("mine/mine.c", Path("mine/mine.c").read_text().replace(", .predict = predict", ""))
    shell(build)
    refused("suggest mine/mine.ini", naming=["lacks the required member 'predict'"])


def test_new_never_overwrites():
    boed("new model mine")
    Path("mine/mine.c").write_text("my work")
    refused("new sampler mine", naming=["mine already exists"])
    assert Path("mine/mine.c").read_text() == "my work"
    os.symlink("nowhere", "link")
    refused("new model link", naming=["already exists"])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        *((["model", name], "no plain name") for name in ("../up", "a/b", "a b", "9", "", 'a"')),
        (["model", "a" * 65], "at most 64"),
        (["model"], "a kind and a name"),
        (["modle", "mine"], "'model'"),
        (["model", "mine", "--language", "fortan"], "'fortran'"),
        (["sampler", "mine", "--language", "python"], "only a model"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(words, cause):
    before = set(os.listdir())
    refused("new", *words, naming=[cause])
    assert set(os.listdir()) == before


def test_the_guide_shows_its_example_files_as_they_are():
    guide = (ROOT / "docs/plugins.md").read_text()
    shown = dict(re.findall(r"^`plugins/(\S+)`:\n\n```\w+\n(.*?)```", guide, re.M | re.S))
    assert shown == {p.name: p.read_text() for p in (ROOT / "docs/examples/plugins").iterdir()}
