"""boed check passes sound plugins, and catches each fault by the check meant for it."""

import json
import os
import re
from pathlib import Path

import pytest
from support import BUILD, FAULTY, ROOT, boed, call, refused, with_model, write

LINES = (ROOT / "tests/faulty/faults.txt").read_text().splitlines()
FAULTS = {f"{kind}-{fault}": check for kind, fault, check in map(str.split, LINES[1:])}
SHIPPED = sorted(path.stem for path in (BUILD / "plugins").glob("*.so"))


def faulty(name):
    return FAULTY / f"{name}.so"


def failures(*words):
    done = call("check --json", *words)
    checks = json.loads(done.stdout)["checks"]
    found = {check["name"]: check["detail"] for check in checks if check["result"] == "fail"}
    assert done.returncode == (1 if found else 0), done.stderr
    assert any(check["result"] == "pass" for check in checks) or found
    return found


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_plugin_conforms(name, monkeypatch):
    if name == "mpi":  # Open MPI leaks.
        monkeypatch.setenv("ASAN_OPTIONS", os.environ.get("ASAN_OPTIONS", "") + ":detect_leaks=0")
    assert failures(name) == {}


@pytest.mark.many_seeds
@pytest.mark.parametrize("name", [name for name in FAULTS if FAULTS[name] == "-"])
def test_a_sound_plugin_passes(name):
    assert failures(faulty(name)) == {}


@pytest.mark.many_seeds
@pytest.mark.parametrize("name", [name for name in FAULTS if FAULTS[name] != "-"])
def test_a_fault_is_caught_by_its_check(name):
    found = failures(faulty(name), *(["--timeout", 1] if name == "model-hangs" else []))
    assert FAULTS[name] in found
    assert all(label in found[FAULTS[name]] for label in ("Rule:", "Found:", "Mend:"))
    if name == "model-hangs":
        assert not Path("/proc", Path("stray").read_text().strip()).exists()


def test_a_failure_names_its_input_and_can_be_run_alone():
    detail = failures(faulty("model-fails-at-zero"))["corners"]
    assert "t = 0" in detail
    assert detail.endswith("--only corners")
    assert list(failures(faulty("model-fails-at-zero"), "--only", "corners")) == ["corners"]
    refused("check heat --only corner", naming=["corners"])


def test_tap_numbers_every_check():
    done = call("check --tap", faulty("model-reads-the-step"))
    results = [line for line in done.stdout.splitlines() if line.startswith(("ok", "not ok"))]
    assert f"1..{len(results)}" in done.stdout.splitlines()
    assert [line.split()[-1] for line in results if line.startswith("not")] == ["step"]


def test_statistical_checks_state_their_false_alarm_rate():
    assert "1 in 1,000" in call("check gaussian --only gain").stdout
    assert "1 in 1,000" not in call("check linear --only runs").stdout


def test_a_file_that_is_no_plugin_is_a_failed_check():
    assert list(failures(write("empty.so", ""))) == ["loads"]


def test_a_study_has_its_model_checked():
    assert {check["plugin"] for check in boed("check enzyme.ini")["checks"]} == {"formula"}
    study = with_model("enzyme.ini", "use = formula", "rate = vmax * km / (conc - 0.02)")
    assert list(failures(study)) == ["corners"]
    refused("check", with_model("enzyme.ini", "use = formla"), naming=["formula"])


@pytest.mark.parametrize("name", ["model-crashes", "model-gives-up"])
def test_the_run_that_ends_a_batch_is_the_one_blamed(name):
    (detail,) = failures(faulty(name)).values()
    assert float(re.search(r"\ba = ([\d.]+)", detail)[1]) > 6


def test_a_crash_that_needs_a_batch_blames_no_run():
    (detail,) = failures(faulty("model-crashes-on-batches")).values()
    assert "None of them does this alone" in " ".join(detail.split())


@pytest.mark.many_seeds
def test_a_model_gets_its_studys_own_timeout():
    """Its first run takes longer than the harness's usual limit. The flag overrides both."""
    run = "run = sh -c 'mkdir \"$0/slept\" && sleep 31; echo $1' {study_dir} {vmax}"
    study = with_model("enzyme.ini", "use = command", run, "timeout = 500")
    assert "after 1 s" in failures(study, "--timeout", 1)["runs"]
    Path("slept").rmdir()
    assert failures(study) == {}
