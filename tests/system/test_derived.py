"""Outputs that nobody measures, and quantities that follow from the parameters."""

from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats
from support import boed, call, refused, score, with_model, write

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


# y = u x with a normal prior and noise: all that follows from u is known in closed form.
LINE = """[model]
use = formula
y = u * x + shift
area = u * x^2 / 2
[parameters]
u = normal(0, 1)
v = normal(0, 1)
shift = fixed(0)
[design]
x = range(0, 2)
[outputs]
y = normal(1)
area = unmeasured()
[derived]
"""
FIRST_LINE = LINE.count("\n") + 1


def line(*derived, data="x,y\n1,1\n"):
    """With these data, u is normal with mean 1/2 and variance 1/2."""
    write("line.csv", data)
    return write("line.ini", LINE + "\n".join(derived) + "\n")


def samples(study):
    reply = boed("posterior --samples samples.csv", study)
    return reply, np.genfromtxt("samples.csv", delimiter=",", names=True)


def test_each_particle_has_its_own_derived_values():
    study = line(
        "twice = 2 * u + shift",
        "far = y at x = 10",
        "swept = area / x at x = 10",
        "own = y at x = twice",
        "rises = far > 0",
    )
    reply, table = samples(study)
    u = table["u"]
    assert table.dtype.names == ("u", "v", "twice", "far", "swept", "own", "rises")
    for name, exact in ("twice", 2 * u), ("far", 10 * u), ("swept", 5 * u), ("own", 2 * u * u):
        assert table[name] == pytest.approx(exact)
        assert reply["posterior"]["derived"][name]["mean"] == pytest.approx(exact.mean())
    # Five standard errors.
    assert reply["posterior"]["derived"]["rises"]["mean"] == pytest.approx(0.760, abs=0.07)
    assert reply["model_runs"] - reply["update_runs"] == 2 * len(u)
    assert not reply["warnings"]
    assert "Probability of rises: 7" in call("posterior", study).stdout


def test_nothing_is_predicted_or_learnt_again_for_a_line_that_nobody_reads():
    plain = boed("eig --at x=1", line())
    again = boed("eig --at x=1", line("far = y at x = 10"))
    assert again["experiments"] == plain["experiments"] and again["model_runs"] == 0


def test_at_is_still_a_name():
    study = write(
        "at.ini",
        "[model]\nuse = formula\ny = u * at * (metal == Pt ? 2 : 1) * weight\n"
        "[parameters]\nu = normal(3, 0.001)\n"
        '[design]\nat = range(0, 1)\nmetal = choice(Pd, Pt, "a, at b")\nweight = fixed(5)\n'
        "[outputs]\ny = normal(1)\n[derived]\n"
        "one = y + at at at = max(1, 2), metal = pt\n"
        'two = y at metal = "a, at b", at = 1, weight = 1\n',
    )
    derived = boed("posterior", study)["posterior"]["derived"]
    assert [derived[name]["mean"] for name in ("one", "two")] == pytest.approx([62, 3], abs=0.01)


def test_values_that_are_not_numbers_are_counted_and_left_out():
    reply, table = samples(line("root = sqrt(u)", "small = root < 1", "kept = u < 0 ? 0 : root"))
    negative = table["u"] < 0
    assert np.array_equal(np.isnan(table["root"]), negative)
    assert np.array_equal(np.isnan(table["small"]), negative)
    assert not np.isnan(table["kept"]).any()
    assert reply["posterior"]["derived"]["root"]["mean"] == pytest.approx(np.nanmean(table["root"]))
    root, small = reply["warnings"]
    assert f"root (line.ini:{FIRST_LINE}) is NaN" in root and "small" in small
    assert f"{negative.sum()} of 1024" in root


def test_a_failed_prediction_says_why_and_leaves_the_posterior_alone():
    plain = boed("posterior", line())["posterior"]["parameters"]
    reply = boed("posterior --set model.area=sqrt(u+9-x)", line("far = area at x = 9"))
    assert reply["posterior"]["parameters"] == plain
    (warning,) = reply["warnings"]
    assert "far" in warning and "x = 9: 'area" in warning


def test_a_rehearsal_has_true_derived_values_and_saves_them():
    study = line("far = y at x = 10")
    reply = boed("run --steps 1 --particles 128 --set truth.u=0.3 --target far --out saved", study)
    assert reply["truth"]["far"] == pytest.approx(3)
    again = boed("posterior saved/study.ini")["posterior"]
    assert again["derived"] == reply["posterior"]["derived"]
    assert "<td>far</td>" in Path("saved/report.html").read_text()


def test_a_replay_watches_the_derived_target():
    rows = "x,y\n0.01,0\n2,1\n0.02,0\n"
    reply = boed("run --replay line.csv --target far", line("far = y at x = 10", data=rows))
    assert reply["replay"] == {"rows": 3, "enough": 1}


def holds(found, exact):
    """At four standard errors: a sound estimator fails about 1 seed in 10,000."""
    low, high = found["lower"] - 4 * found["lower_se"], found["upper"] + 4 * found["upper_se"]
    return low - 0.005 <= exact <= high + 0.005 and found["upper"] - found["lower"] < 0.2


def sign_gain(x):
    """What y = u x + noise says about the sign of u, under the prior."""
    y = np.linspace(-12, 12, 4001)
    spread = np.hypot(1, x)
    chance = stats.norm.cdf(y * x / spread)
    left = -special.xlogy(chance, chance) - special.xlog1py(1 - chance, -chance)
    return np.log(2) - np.sum(stats.norm.pdf(y, 0, spread) * left) * (y[1] - y[0])


@pytest.mark.parametrize(
    ("target", "exact"),
    [
        ("far", np.log(5) / 2),
        ("total", -np.log(1 - 0.8 / 2) / 2),
        ("total,v", np.log(5) / 2),
        ("rises", sign_gain(2)),
        ("undefined", sign_gain(2)),
    ],
)
def test_the_bounds_hold_the_gain_about_a_derived_target(target, exact):
    derived = "far = y at x = 10", "total = exp(u + v)", "rises = u > 0", "undefined = 0 * sqrt(u)"
    found = score(f"eig --at x=2 --target {target}", line(*derived, data=""))
    assert holds(found, exact), found


@pytest.mark.parametrize("command", ["suggest", "eig --grid 4", "suggest --batch 2"])
def test_a_targets_predictions_count_towards_the_budget(command):
    study = line("one = y at x = 10", "two = y at x = 11", "sum_ = one + two", data="")
    reply = boed(f"{command} --target sum_ --budget 1500 --no-cache", study)
    assert reply["model_runs"] <= 1500 * (2 if "batch" in command else 1)
    assert reply["experiments"][-1]["design"]["x"] > 1.5


def test_a_question_that_the_data_have_settled_is_no_error():
    reply = boed("eig --at x=1 --target rises", line("rises = u > 0", data="x,y\n" + "2,4\n" * 9))
    assert reply["experiments"][0]["eig"] == 0
    assert any("settled" in warning for warning in reply["warnings"])


@pytest.mark.parametrize(
    ("derived", "flags", "naming"),
    [
        ("a = 2 * uu", "", "did you mean 'u'"),
        ("a = y at xx = 1", "", "did you mean 'x'"),
        ("a = y", "", "at x = VALUE"),
        ("a = y at 1", "", "NAME = VALUE"),
        ("a = y at", "", "NAME = VALUE"),
        ("a = y at x = 1, x = 2", "", "twice"),
        ("a = y at x = y", "", "reads a design variable or an output"),
        ("a = y at x = log(-1)", "", "not a number"),
        ("a = y at x = 1, step = 0.5", "", "whole number"),
        ("a = (y at x = 1) / 2", "", "a line of its own"),
        ("a = b\nb = u", "", "only those above"),
        ("a = a", "", "only those above"),
        ("u = v", "", "repeated"),
        ("a[2] = v", "", "one name a line"),
        ("a = 3 + shift", "--target a", "constant"),
        ("a = u - u", "--target a", "constant"),
        ("a = u > 100", "--target a,v", "constant"),
        ("a = y at x = 0", "--target a", "constant"),
    ],
)
def test_a_wrong_line_is_refused_with_its_place(derived, flags, naming):
    refused(f"eig --at x=1 {flags}", line(derived), naming=[f"line.ini:{FIRST_LINE}", naming])


def test_a_wrong_target_gets_a_hint():
    study = line("half_life = u")
    refused("suggest --target halflife", study, naming=["did you mean 'half_life'"])
    refused("suggest --target area", study, naming=["[derived]", "area at x"])
