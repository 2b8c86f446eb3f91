"""The study file as people save it, and the mistakes that they make in it."""

import re
from pathlib import Path

import pytest
from support import boed, refused, score, write

SCORE = "eig --at conc=0.2 --particles 128 --no-cache"

FORMS = {
    "mark and CRLF": lambda text: "\ufeff" + text.replace("\n", "\r\n"),
    "CR alone": lambda text: text.replace("\n", "\r"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows-1252": lambda text: ("; At 25 °C\n" + text).encode("cp1252"),
    "indented, with odd spaces": lambda text: text.replace("\n", " \n\t").replace(" =", "\u00a0="),
    "capitals": lambda text: re.sub(r"\[\w+\]|use|\w+\(", lambda word: word[0].upper(), text),
    "comments": lambda text: text.replace(")\n", ")# why\n").replace("formula", "formula ; how"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_score(form):
    write("other.ini", FORMS[form](Path("enzyme.ini").read_text()))
    assert score(SCORE, "other.ini") == score(SCORE, "enzyme.ini")


@pytest.mark.parametrize(
    ("right", "wrong", "line", "words"),
    [
        ("[design]", "[desing]", 10, "did you mean 'design'"),
        ("[design]", "[Parameters]", 10, "repeated"),
        ("[model]\n", "", 2, "needs a section"),
        ("km =", "vmax =", 8, "enzyme.ini:7"),
        ("km =", "km:", 8, "KEY = VALUE"),
        ("km =", "2km =", 8, "not a name"),
        ("km =", "step =", 8, "another name"),
        ("km =", "exp =", 8, "function"),
        ("km =", "km[1001] =", 8, "limit"),
        ("conc =", "km =", 11, "repeated"),
        ("lognormal", "lognromal", 8, "did you mean 'lognormal'"),
        ("normal(200, 50)", "200", 7, "expected a prior"),
        ("normal(200, 50)", "normal(200, 50) * 2", 7, "expected a prior"),
        ("normal(200, 50)", "normal(200,5, 50)", 7, "normal(mean, sd) takes 2"),
        ("normal(200, 50)", "normal(200, -50)", 7, "sd must be positive"),
        ("normal(200, 50)", "normal(km, 50)", 7, "expected a number"),
        ("normal(200, 50)", "gamma(0, 1)", 7, "shape"),
        ("log(0.1)", "log(0)", 8, "finite"),
        ("logrange(0.02, 1.1)", "range(1, 1)", 11, "empty"),
        ("logrange(0.02, 1.1)", "logrange(0, 1)", 11, "low must be positive"),
        ("logrange(0.02, 1.1)", "integer(0, 2.5)", 11, "whole"),
        ("logrange(0.02, 1.1)", "choice(1, 2, 1)", 11, "repeated"),
        ("normal(10.93)", "normal(0)", 14, "sd must be positive"),
        ("normal(10.93)", "normal(0.1 * rat)", 14, "did you mean 'rate'"),
        ("normal(10.93)", "binomial(2.5)", 14, "n must be"),
    ],
)
def test_a_mistake_is_named_at_its_line(right, wrong, line, words):
    write("enzyme.ini", Path("enzyme.ini").read_text().replace(right, wrong))
    refused("posterior enzyme.ini", naming=[f"enzyme.ini:{line}:", words])


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("study.partcles=9", "did you mean 'particles'"),
        ("study.particles=1e9", "limit"),
        ("study.seed=18446744073709551616", "whole number"),
        ("study.target=a,d", "unknown target 'd'"),
        ("study.constraint=t=1", "=="),
        ("truth.y1=1", "unknown parameter"),
        ("correlations.a,c=-0.9", "positive definite"),
        ("correlations.a,b=1", "below 1"),
        ("correlations.a,y1=0.1", "two different parameters"),
        ("particles=9", "SECTION.KEY=VALUE"),
    ],
)
def test_a_wrong_setting_is_named(setting, words):
    refused("posterior sharp.ini --set", setting, naming=[setting, words])


def test_a_file_that_is_no_study_is_refused_at_once():
    refused("posterior absent.ini", naming=["absent.ini", "no such study file"])
    refused("posterior", write("empty.ini", ""), naming=["[parameters]"])
    refused("posterior", write("long.ini", "\n" * 20001), naming=["limit"])
    refused("posterior /dev/zero", naming=["limit"])


SUGGEST = "suggest drug.ini --particles 128 --set study.candidates=slots.csv"


def test_candidates_are_read_as_data_are():
    write("slots.csv", "Free slots\r\nHours\r\n0,5\r\n0,5\r\n12\r\n".encode("utf-16"))
    reply = boed(SUGGEST, "--set", "study.constraint=hours<5")
    assert reply["experiments"][0]["design"] == {"hours": 0.5}


@pytest.mark.parametrize(
    ("text", "words"),
    [("hours\n", "empty"), ("hours\n1\n25\n", "slots.csv:3"), ("hours\n6\n", "constraint")],
)
def test_unusable_candidates_are_refused(text, words):
    write("slots.csv", text)
    refused(SUGGEST, "--set", "study.constraint=hours<5", naming=[words])
