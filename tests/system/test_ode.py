"""The ode model, against closed forms and SciPy's Radau method."""

import math
from pathlib import Path

import pytest
from scipy.integrate import solve_ivp
from support import boed, refused, score, write

SCORE = "eig --particles 10 --no-cache"
GUT = "gut(0) = 0; gut' = {} - 0.5 * gut; y = gut"


def study(lines, until, noise="normal(1)"):
    """`lines` are separated by "; ". The one output is y."""
    model = "\n".join(lines.split("; "))
    return write(
        "system.ini",
        f"[model]\nuse = ode\n{model}\nuntil = hours\n[parameters]\nu = uniform(0, 1)\n"
        f"[design]\nhours = choice({until})\n[outputs]\ny = {noise}\n",
    )


def within(tolerance, exact):
    """Noise that is impossible, and so fails the run, unless y is that near to `exact`."""
    return f"normal({tolerance} - abs(y / {float(exact)!r} - 1))"


def assert_solves(lines, until, exact, tolerance=2e-5):
    reply = boed(SCORE, study(lines, until, within(tolerance, exact)))
    assert reply["model_runs"] > 0
    assert reply["failed_runs"] == 0
    assert not any("equations" in warning for warning in reply["warnings"])


def infused(start, length, rate, until):
    """What is left in GUT of an infusion that has ended."""
    return rate / 0.5 * -math.expm1(-0.5 * length) * math.exp(-0.5 * (until - start - length))


def doses(*times, at):
    return sum(math.exp(time - at) for time in times)


BLIP = infused(7, 0.001, 3, 10)
CLOSED_FORMS = {
    "no time": ("y(0) = 2; y' = -y", 0, 2),
    "a long decay": ("y(0) = 1e6; y' = -y", 50, 1e6 * math.exp(-50)),
    "tiny units": ("a(0) = 1e-18; y(0) = 0; a' = -a; y' = a - y", 2, 2e-18 * math.exp(-2)),
    "a tiny state from zero": ("a(0) = 1e9; y(0) = 0; a' = 0; y' = 1e-30 * a - 9 * y", 0.2,
                               1e-21 / 9 * -math.expm1(-1.8)),
    "a brief clock": ("y(0) = 1; y' = -1e12 * y", 3e-12, math.exp(-3)),
    "regrowth": ("y(0) = 1; y' = (time < 10 ? -3 : 3) * y", 20, 1),
    "growth from a trickle": ("y(0) = 0; y' = 1e-20 + 4 * y", 10, 1e-20 / 4 * math.expm1(40)),
    "an oscillator": ("x(0) = 1; v(0) = 0; x' = v; v' = -x; y = 2 + x", 30, 2 + math.cos(30)),
    "a root of a vanishing state": ("x(0) = 1; y(0) = 0; x' = -50 * x; y' = x^1.5", 20, 1 / 75),
    "a tank that empties": ("h(0) = 1; h' = -sqrt(h); y = 1 + h", 3, 1),
    "zero-order loss": ("x(0) = 1; x' = x > 0 ? -1 : 0; y = 1 + x", 3, 1),
    "a state that switches another": ("x(0) = 0; y(0) = 0; x' = 1; y' = x > 7 ? 1e9 : 0", 10, 3e9),
    "rounding error as a state": ("x(0) = 1; e(0) = 0; x' = -x; e' = x / 3 * 0.3 - 0.1 * x; "
                                  "y = x + e", 2, math.exp(-2)),
    "a late dose": (GUT.format("(time > 7 && time < 7.001 ? 3 : 0)"), 10, BLIP),
    "as a product": (GUT.format("3 * (time >= 7) * (7.001 > time)"), 10, BLIP),
    "through lines": ("t = time - 7.0005; on = abs(t) < 0.0005; " + GUT.format("3 * on"), 10, BLIP),
    "through signs": (GUT.format("1.5 * (sign(time - 7) - sign(time - 7.001))"), 10, BLIP),
    "through floor": (GUT.format("3 * (floor(time / 7) - floor(time / 7.001))"), 10, BLIP),
    "repeated doses": (GUT.format("(mod(time, 3) < 0.001 ? 3 : 0)"), 10,
                       sum(infused(start, 0.001, 3, 10) for start in (0, 3, 6, 9))),
    "a smooth pulse": ("y(0) = 0; y' = exp(-((time - 7.3) / 0.001)^2)", 10,
                       0.001 * math.sqrt(math.pi)),
    "a bolus": ("lag = 2; y(0) = 0; y(lag) = y + 5; y(3 * lag) = y + 1; y(10) = 99; y' = -y", 10,
                5 * math.exp(-8) + math.exp(-4)),
    "listed doses": ("y(0) = 0; y(0, 1, min(2, 7), 9) = y + 1; y' = -y", 3, doses(0, 1, 2, at=3)),
    "repetition": ("y(0) = 0; y(1 every 0.5) = y + 1; y' = -y", 2.2, doses(1, 1.5, 2, at=2.2)),
    "a last repetition": ("y(0) = 0; y(0.1 every 0.1 until 0.3, 2) = y + 1; y' = -y", 3,
                          doses(0.1, 0.2, 0.3, 2, at=3)),
    "a line called every": ("every = 2; y(0) = 0; y(every every every) = y + 1; y' = -y", 5,
                            doses(2, 4, at=5)),
    "read before a dose, despite rounding": ("y(0) = 0; y(0.7 every 0.7) = y + 1; y' = -y", 2.1,
                                             doses(0.7, 1.4, at=2.1)),
    "a hidden tiny state": ("x(0) = 0; y(0) = 0; x' = 1e-25 - 50 * x; y' = 5e26 * x - y", 0.1,
                            1 - (50 * math.exp(-0.1) - math.exp(-5)) / 49),
    "a pulse along a state": ("x(0) = 0; y(0) = 0; x' = 1; y' = exp(-((x - 7.3) / 0.05)^2)", 10,
                              0.05 * math.sqrt(math.pi)),
    "a rate with no value past the end": ("y(0) = 0; y' = sqrt(1.5 - time)", 1.5, 1.5**1.5 / 1.5),
    "stiff from the start": ("x(0) = 0; y(0) = 1; x' = 1e9 * (y - x); y' = -x", 2, math.exp(-2)),
    "other alphabets": ("λ = 2; y (0) = 1; y\u2019 = -λ * y", 1, math.exp(-2)),
}  # fmt: skip


@pytest.mark.parametrize("case", CLOSED_FORMS)
def test_closed_form(case):
    assert_solves(*CLOSED_FORMS[case])


STEADY_STATES = {
    "binding": ("y(0) = 0; y' = 2 * (1 - y) - y", 2 / 3),
    "a very slow process": ("x(0) = 0; y(0) = 1; x' = 1 - x; y' = 1e-9 * (3 * x - y)", 3),
    "from a tiny seed": ("y(0) = 1e-20; y' = y * (5 - y)", 5),
    "a damped oscillation": ("y(0) = 0; v(0) = 0; y' = v; v' = 4 - y - 0.1 * v", 4),
    "a conserved total": ("x(0) = 3; y(0) = 0; x' = y - 2 * x; y' = 2 * x - y", 2),
    "at rest": ("y(0) = 7; y' = 0", 7),
    "a late switch": ("y(0) = 1; y' = (time > 1e9 ? 2 : 1) - y", 2),
    "after doses": ("x(0) = 0; y(0) = 0; x(5 every 5 until 20) = x + 1; x' = -x; y' = x", 4),
}  # fmt: skip


def steady_study(lines, noise="normal(1)"):
    text = Path(study(lines, 1, noise)).read_text()
    return write("steady.ini", text.replace("until = hours", "until = inf"))


@pytest.mark.parametrize("case", STEADY_STATES)
def test_steady_state(case):
    lines, exact = STEADY_STATES[case]
    assert boed(SCORE, steady_study(lines, within(1e-5, exact)))["failed_runs"] == 0


def test_a_row_may_be_at_the_steady_state():
    name = study("y(0) = 0; y' = u - y", "1, 2", "normal(0.01)")
    write("system.csv", "hours,y\nInf,0.4\n0,0\n")
    assert boed("observe", name, "hours=inf", "y=0.42")["warnings"] == []
    for flags in "", "--emulator gp":
        u = boed(f"posterior {flags}", name)["posterior"]["parameters"]["u"]
        assert (u["mean"], u["sd"]) == pytest.approx((0.41, 0.01 / math.sqrt(2)), abs=0.002)
    assert boed("run --replay system.csv --steps 1", name)["experiments"][0]["row"] == 1
    boed("report --particles 128", name)
    assert "nan" not in Path("system.html").read_text().replace("dominant", "")
    refused("observe enzyme.ini conc=inf rate=1", naming=["conc"])


@pytest.mark.parametrize(
    "lines",
    [
        "y(0) = 0; y' = u",
        "y(0) = 1; y' = y",
        "y(0) = 1; v(0) = 0; y' = v; v' = -y; max_steps = 3000",
        "y(0) = 0; y' = -y; y(1 every u) = y + 1",
    ],
)
def test_a_run_with_no_steady_state_fails(lines):
    refused(SCORE, steady_study(lines), status=1, naming=["no steady state"])


@pytest.mark.parametrize(
    ("rate", "mistaken"),
    [
        ("exp(-hours) - y", True),
        ("late - y", True),
        ("5 / hours - y", False),
        ("time / hours", False),
        ("-y", False),
    ],
)
def test_the_end_time_in_a_rate_is_warned_of(rate, mistaken):
    reply = boed(SCORE, study(f"late = hours > 1; y(0) = 1; y' = {rate}", 2))
    assert any("write 'time'" in warning for warning in reply["warnings"]) == mistaken


def test_robertsons_stiff_kinetics():
    def rates(_, state):
        a, y, c = state
        return [-0.04 * a + 1e4 * y * c, 0.04 * a - 1e4 * y * c - 3e7 * y * y, 3e7 * y * y]

    exact = solve_ivp(rates, (0, 1e8), [1, 0, 0], "Radau", rtol=1e-7, atol=1e-18).y[1, -1]
    lines = (
        "a(0) = 1; y(0) = 0; c(0) = 0; fast = 3e7 * y^2; a' = -0.04 * a + 1e4 * y * c; "
        "y' = 0.04 * a - 1e4 * y * c - fast; c' = fast"
    )
    assert exact < 1e-9
    assert_solves(lines, 1e8, exact)


def test_tolerances_are_options():
    decay = "y(0) = 1; y' = -y; "
    assert_solves(decay + "rtol = 1e-12", 20, math.exp(-20), tolerance=1e-7)
    for loose in "rtol = 1e-4", "atol = 1e-9":
        refused(SCORE, study(decay + loose, 20, within(1e-7, math.exp(-20))), status=1)


def test_chaos_is_warned_of():
    lorenz = (
        "x(0) = 1; y(0) = 1; z(0) = 1; x' = 10 * (y - x); y' = x * (28 - z) - y; "
        "z' = x * y - 8 / 3 * z; rtol = 1e-4"
    )
    reply = boed(SCORE, study(lorenz, 25))
    assert any("chaotic" in warning for warning in reply["warnings"])


@pytest.mark.threaded
def test_it_agrees_with_the_formula_at_any_thread_count():
    words = "eig --at hours=9 --particles 64 --no-cache --threads"
    one, three = (score(words, threads, "drug-ode.ini") for threads in (1, 3))
    assert one == three
    assert one["eig"] == pytest.approx(score(words, 1, "drug.ini")["eig"], abs=1e-5)


def test_a_design_may_be_called_time_unless_a_rate_reads_it():
    def renamed(lines):
        text = Path(study(lines, 2, within(1e-6, math.exp(-2)))).read_text()
        return write("time.ini", text.replace("hours", "time"))

    assert boed(SCORE, renamed("y(0) = 1; y' = -y"))["failed_runs"] == 0
    refused(SCORE, renamed("y(0) = 1; y' = -time"), naming=["clock", "rename"])


@pytest.mark.parametrize("rate", ["-y", "-step * y"])
def test_it_knows_whether_it_reads_the_step(rate):
    boed("observe", study(f"y(0) = 1; y' = {rate}", 1), "hours=1", "y=0.3")
    assert ("step" in Path("system.csv").read_text()) == ("step" in rate)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("y(0) = 1; y' = y^2", ["cannot get past time 1", "y = "]),
        ("y(0) = 1; y' = sqrt(1 - time)", ["at time 1", "y' has no finite value"]),
        ("k = log(-u); y(0) = k; y' = 0", ["'k' has no value"]),
        ("y(0) = 1; y' = 0; y(-u) = 2", ["before the start"]),
        ("y(0) = 1; y' = cos(1e4 * time); max_steps = 200", ["max_steps"]),
    ],
)
def test_a_solver_failure_is_a_failed_run(lines, words):
    refused(SCORE, study(lines, 2), status=1, naming=words)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("y' = -y", [":3", "y(0) = "]),
        ("y(0) = 1", [":3", "y' = "]),
        ("y = 1", ["no equation"]),
        ("y(0) = 1; dy/dt = -y", ["y' = "]),
        ("y(0) = 1; y' = 0; y'' = -y", [":5", "second derivative"]),
        ("y(0) = 1; y' = -yy", [":4", "'yy'"]),
        ("y(0) = 1; y(0.0) = 2; y' = 0", [":4", "twice"]),
        ("u(0) = 1; u' = 0; y = u", [":4", "already a parameter"]),
        ("x(0) = 1; x' = 0; y(0) = x; y' = 0", [":5", "cannot depend on a state"]),
        ("y(0) = 1; y' = 0; y(time) = 2", [":5", "cannot depend on time"]),
        ("y(0) = 1; y' = 0; y(1 every 0) = 2", [":5", "period is 0"]),
        ("y(0) = 1; y' = 0; y(1 every 1e-7) = 2", [":5", "a million"]),
        ("y(0) = 1; y' = 0; y(1 every 1 until 1e9) = 2", [":5", "a million"]),
        ("y(0) = 1; y' = 0; y(1 every y) = 2", [":5", "cannot depend on a state"]),
        ("y(0) = 1; y' = 0; y(1 until 2) = 2", [":5", "X(12 every 12 until 72)"]),
        ("y(0) = 1; y' = time == 5 ? 1 : 0", [":4", "X(5) = X + dose"]),
        ("x(0) = 1; x' = 0", ["'y' has no line"]),
    ],
)
def test_a_mistake_is_refused_at_its_line(lines, words):
    refused("eig", study(lines, 2), naming=words)
