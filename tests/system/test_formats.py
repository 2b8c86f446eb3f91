"""A template's format that gives the program another number is warned of, and fails the check."""

import pytest
from support import boed, call, write

SOLVER = "{ print log(substr($0, 1, 8) + 1e-9) + substr($0, 9, 8) }"


def study(prior="lognormal(log(50), 0.5)", design="range(0, 1)", more=""):
    write("deck.txt", "{k:8.3f}{t:8.3f}{c:8.3f}\n")
    write("solve.awk", SOLVER)
    model = "use = command\ntemplate = deck.txt\nrun = awk -f {study_dir}/solve.awk deck.txt"
    parameters = f"k = {prior}\nc = {more or 'fixed(1/3)'}"
    sections = f"[parameters]\n{parameters}\n[design]\nt = {design}\n[outputs]\ny = normal(0.5)"
    return write("deck.ini", f"[model]\n{model}\n{sections}\n")


def warnings_of(name, at=1):
    reply = boed(f"eig {name} --at t={at} --particles 16 --estimator gaussian")
    return [warning for warning in reply["warnings"] if "deck.txt:1" in warning]


@pytest.mark.parametrize(
    "lines", [{}, {"more": "normal(0, 1)"}, {"design": "choice(0, 0.001, 1)"}], ids=str
)
def test_a_format_that_fits_draws_no_warning(lines):
    assert warnings_of(study(**lines)) == []
    assert call("check deck.ini --only precision").returncode == 0


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ({"prior": "lognormal(log(5000), 1)"}, "{k:8.3f} has room for 8"),
        ({"more": "normal(0, 400)"}, "{c:8.3f} has room for 8"),
        ({"prior": "lognormal(log(0.001), 1)"}, "{k:8.3f} writes everything"),
        ({"prior": "normal(1000, 0.002)"}, "{k:8.3f} writes everything"),
        ({"more": "fixed(0.0004)"}, "{c:8.3f} writes 0.0004 as 0"),
        ({"design": "logrange(1e-5, 1)"}, "{t:8.3f} writes everything"),
        ({"design": "choice(0.0014, 1)"}, "{t:8.3f} writes 0.0014 as 0.001"),
    ],
    ids=str,
)
def test_a_format_that_spoils_an_input_is_named_even_when_no_run_is_made(lines, words):
    for _ in range(2):
        (warning,) = warnings_of(study(**lines))
        assert words in warning
    done = call("check deck.ini --only precision")
    assert done.returncode == 1
    assert words in " ".join(done.stdout.split())


def test_one_design_that_is_rounded_away_is_named():
    assert "writes 0.0004 as 0" in warnings_of(study(), at=0.0004)[0]
    write("deck.csv", "t,y\n123456,123460\n")
    assert "123456.000 needs 10" in warnings_of("deck.ini")[0]
