"""The Python package, on the program of this build."""

import math
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import boed
import numpy as np
import pytest
import support
from support import BOED, ROOT, is_alive, write

SECTIONS = {
    "parameters": {"vmax": "normal(200, 50)", "km": "lognormal(log(0.1), 1)"},
    "design": {"conc": "logrange(0.02, 1.1)"},
    "outputs": {"rate": "normal(10.93)"},
}
AT = {"at": {"conc": 0.1}, "particles": 128}


@pytest.fixture(autouse=True)
def program(monkeypatch):
    monkeypatch.setenv("BOED_PROGRAM", str(BOED))
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "sdk/python"))


def rate(conc, km, vmax):
    return vmax * conc / (km + conc)


def enzyme(model=rate, name="assay.ini", **more):
    return boed.Study(name, model=model, **{**SECTIONS, **more})


def gain(study, **flags):
    return study.eig(**AT, **flags)[0].eig


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    "model",
    [
        rate,
        lambda *, vmax, km, conc, unit=1: [unit * rate(conc, km, vmax)],
        lambda **inputs: {"other": 0, "rate": rate(**inputs)},
    ],
)
def test_a_function_gives_what_its_formula_gives(model, vectorized):
    exact = support.score("eig enzyme.ini --at conc=0.1 --particles 128")
    assert enzyme(model, vectorized=vectorized).eig(**AT)[0].json == exact


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("form", ["array", "tuple", "dict"])
def test_arrays_of_inputs_and_outputs(form, vectorized):
    def model(u, x, step):
        y = np.stack([u[..., 0] * x[0] * step, u[..., 1] * x[1]], axis=-1)
        return {"array": y, "tuple": tuple(y.T), "dict": {"y": y}}[form]

    study = boed.Study(
        "lines.ini",
        model=model,
        vectorized=vectorized,
        parameters={"u[2]": "normal(0, 1)", "sd": "fixed(0.5)"},
        design={"x[2]": "range(0, 2)"},
        outputs={"y[2]": "normal(sd)"},
    )
    study.observe(x1=0, x2=0, y1=0, y2=None)
    exact = 0.5 * math.log((1 + (2 * 0.25 / 0.5) ** 2) * (1 + (1 / 0.5) ** 2))
    assert study.eig(at={"x1": 0.25, "x2": 1})[0].eig == pytest.approx(exact, abs=0.1)


def test_the_lab_loop_shares_its_files_with_the_command_line():
    study = enzyme(derived={"half": "rate at conc = 0.1"})
    scores = study.suggest(seed=1, particles=256)
    assert scores.model_runs > 0 and scores.stop is False and "gain, nats" in repr(scores)
    assert study.observe(**scores[0].design, rate=np.float32(159)).row == 1
    support.boed("observe assay.ini conc=1 rate=200")
    posterior = study.posterior()
    assert posterior.observations == 2 and list(posterior.samples) == ["vmax", "km", "half"]
    assert posterior.samples["km"].mean() == pytest.approx(posterior.parameters["km"].mean)
    shutil.copy("assay.csv", "enzyme.csv")
    assert boed.Study("enzyme.ini").posterior().parameters == posterior.parameters
    assert re.search(r"vmax +2\d\d ", repr(posterior))
    support.refused("suggest assay.ini", naming=["assay.ini:3", "boed.Study"])


def test_levels_stay_text():
    design = {"metal": 'choice(Pd, "Ni, (Raney)")', "row": "range(0, 1)"}
    study = enzyme(lambda vmax, km, metal, row: vmax * metal * row, design=design)
    chosen = {"metal": "Ni, (Raney)", "row": 1.0}
    assert study.eig(at=chosen, particles=128)[0].design == chosen
    assert study.observe(**chosen, rate=400).design == chosen


def test_a_function_stands_in_for_the_model_of_a_file_that_stays_as_it_is():
    before = Path("enzyme.ini").read_text()
    doubled = boed.Study("enzyme.ini", model=lambda vmax, km, conc: 2 * rate(conc, km, vmax))
    assert gain(doubled) > gain(boed.Study("enzyme.ini")) + 0.5
    assert Path("enzyme.ini").read_text() == before


def test_a_study_written_or_edited_by_hand_is_never_replaced():
    enzyme(outputs={"rate": "normal(1)"})
    enzyme()
    assert "normal(10.93)" in Path("assay.ini").read_text()
    edited = write("assay.ini", Path("assay.ini").read_text() + "# Mine.\n")
    enzyme()
    for name in edited, "enzyme.ini":
        before = Path(name).read_bytes()
        with pytest.raises(boed.InputError, match="by hand"):
            enzyme(name=name, outputs={"rate": "normal(1)"})
        assert Path(name).read_bytes() == before
    with pytest.raises(boed.InputError, match="one line"):
        enzyme(name="other.ini", outputs={"rate": "normal(1)\n[model]"})


@pytest.mark.parametrize(
    ("model", "vectorized", "words"),
    [
        (lambda vmax, k, conc: 1, False, r"\(vmax, k, conc\).*\(vmax, km, conc\).*no k;.*no km"),
        (lambda vmax, km, conc: (1, 2), False, r"\(1, 2\).*\(rate\)"),
        (lambda vmax, km, conc: None, False, r"None.*\(rate\)"),
        (lambda vmax, km, conc: "1", False, r"'1'.*\(rate\)"),
        (lambda vmax, km, conc: {"speed": 1}, False, r"speed.*\(rate\)"),
        (lambda vmax, km, conc: vmax.sum(), True, r"\(rate\)"),
        (lambda vmax, km, conc: np.outer(vmax, [1, 2]), True, r"shape \(\d+, 2\).*\(rate\)"),
    ],
)
def test_a_function_that_does_not_fit_is_refused_with_both_sides(model, vectorized, words):
    with pytest.raises(boed.InputError, match=words):
        gain(enzyme(model, vectorized=vectorized))


def test_errors_and_warnings():
    study = enzyme(lambda vmax, km, conc: math.nan if km > 0.3 else vmax)
    with pytest.warns(boed.Warning, match="failed") as caught:
        assert study.eig(**AT).failed_runs > 0
    assert caught[0].filename == __file__
    with pytest.raises(boed.InputError, match="konc"):
        study.observe(konc=1, rate=2)
    with pytest.raises(boed.InputError, match="--sead"):
        study.suggest(sead=1)
    with pytest.raises(boed.Error, match="failed") as raised:
        gain(enzyme(lambda vmax, km, conc: math.nan))
    assert not isinstance(raised.value, boed.InputError)


def children():
    return Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), KeyboardInterrupt()])
def test_an_exception_arrives_as_itself_and_keeps_the_finished_runs(error):
    calls, running = [], []

    def model(vmax, km, conc):
        time.sleep(0.006)
        calls.append(vmax)
        if len(calls) == 30:
            running.extend(children())
            raise error
        return vmax

    study = enzyme(model)
    with pytest.raises(type(error)) as raised:
        gain(study)
    assert raised.value is error and set(running) - set(children())
    assert study.runs().runs >= 20


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_python(stop):
    write("model.sh", 'echo $PPID > "$1/pid"; exec sleep 100')
    support.with_model(
        "enzyme.ini",
        "use = command",
        "run = sh {study_dir}/model.sh {study_dir} {vmax} {km} {conc}",
    )
    script = "import boed; boed.Study('other.ini').suggest(threads=1)"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as python:
        while not Path("pid").exists():
            assert python.poll() is None
            time.sleep(0.02)
        (program,) = Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().split()
        python.send_signal(stop)
        assert (b"KeyboardInterrupt" in python.stderr.read()) == (stop == signal.SIGINT)
    assert not is_alive(int(program))


class Scaled:
    def __init__(self):
        self.factors = np.ones(2)

    def __call__(self, vmax, km, conc):
        return rate(conc, km, vmax) * (self.factors[1] if km < 0.02 else 1)


def cell(text, space):
    """Defines a function as a notebook does, with no file."""
    exec(compile(text, f"<cell {len(text)}>", "exec"), space)
    return space["model"]


@pytest.mark.parametrize("keep_runs", [False, True])
def test_an_edit_that_changes_few_runs_never_gives_a_stale_answer(keep_runs):
    def is_noticed(model, edit):
        flags = {"particles": 256, "at": {"conc": 0.1}, "set": {"study.keep_runs": keep_runs}}
        before = enzyme(model).eig(**flags)
        study = enzyme(edit() or model)
        return before != study.eig(**flags) == study.eig(**flags, no_cache=True)

    scaled = Scaled()
    assert is_noticed(scaled, lambda: scaled.factors.fill(2))
    space = {"__name__": "__main__"}
    helper = "def helper(km): return {} if km < 0.02 else 1\n"
    model = cell(
        helper.format("K") + "K = 1\ndef model(vmax, km, conc): return vmax * helper(km)", space
    )
    assert is_noticed(model, lambda: space.update(K=2))
    assert is_noticed(model, lambda: cell(helper.format(3), space))


def test_an_unseen_change_is_caught_by_repeating_runs():
    study = enzyme(lambda vmax, km, conc: float(Path("gain").read_text()) * rate(conc, km, vmax))
    write("gain", "1")
    study.observe(conc=1, rate=200)
    before = study.posterior(particles=128).parameters["vmax"].mean
    write("gain", "2")
    assert study.posterior(particles=128).parameters["vmax"].mean < before - 20


@pytest.mark.parametrize(("version", "most"), [(None, 4), ("A", 0)])
def test_a_function_that_notes_its_calls_keeps_its_runs(version, most):
    calls = []

    def model(vmax, km, conc):
        calls.append(vmax)
        return rate(conc, km, vmax)

    study = enzyme(model, model_version=version, study={"keep_runs": True})
    first = study.eig(**AT)
    assert first.model_runs == len(calls) >= 128
    again = study.eig(**AT)
    assert again == first and again.model_runs == len(calls) - first.model_runs <= most


def test_a_function_can_be_checked():
    assert {check.result for check in enzyme().check()} == {"pass", "skip"}
    noise = np.random.default_rng(1)
    checks = enzyme(lambda vmax, km, conc: noise.normal()).check()
    assert "fail" in {check.result for check in checks}


def test_a_report_shows_in_a_notebook_as_text_in_a_frame():
    shown = enzyme().report(particles=128)._repr_html_()
    assert shown.startswith("<iframe sandbox") and "&lt;svg" in shown and shown.count("<") == 2


def test_long_work_shows_progress(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)

    def model(vmax, km, conc):
        time.sleep(0.012)
        return vmax

    gain(enzyme(model))
    assert re.search(r"\rScoring designs: \d+%", capsys.readouterr().err)


@pytest.mark.many_seeds
def test_the_manuals_examples_run():
    for page in "docs/python.md", "README.md":
        code = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
        assert code
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            exec("".join(code), {"__name__": "__main__"})
