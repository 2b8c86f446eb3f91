"""Outputs that nobody measures, and quantities that follow from the parameters."""

from pathlib import Path

from support import boed, refused, score, with_model, write

RATE = "rate = vmax * conc / (km + conc)"
ASSAYS = "conc,rate\n0.02,61\n0.06,99\n0.11,131\n0.22,160\n0.56,193\n1.1,204\n"


def with_outputs(*lines):
    """The enzyme, with a model that also gives `half`, and these lines as its [outputs]."""
    text = Path(with_model("enzyme.ini", "use = formula", "half = vmax / 2", RATE)).read_text()
    return write(
        "other.ini", text[: text.index("[outputs]")] + "\n".join(["[outputs]", *lines, ""])
    )


def test_an_unmeasured_output_needs_no_column_and_teaches_nothing():
    study = with_outputs("half = unmeasured()", "rate = normal(10.93)")
    data = write("assays.csv", ASSAYS)
    for command in ("posterior", "eig --at conc=0.3"):
        plain, more = (boed(command, each, "--data", data) for each in ("enzyme.ini", study))
        assert plain == more


def test_noise_may_read_an_unmeasured_output():
    study = with_outputs("half = unmeasured()", "rate = normal(half / 8)")
    direct = score("eig enzyme.ini --at conc=0.3 --set outputs.rate=normal(vmax/16)")
    assert score("eig --at conc=0.3", study) == direct


def test_a_study_must_measure_something():
    study = with_outputs("half = unmeasured()", "rate = unmeasured()")
    refused("suggest", study, naming=["other.ini:", "every output is unmeasured"])
