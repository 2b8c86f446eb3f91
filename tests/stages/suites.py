"""The stages that run the code: unit and system tests, plain and under the sanitizers."""

import json
import re
import shutil
import tempfile
from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from .jobs import BUILD, PYTHON, ROOT, Tally, command, execute, failure, in_parallel

Variables = Mapping[str, str]


def compile_all(build: Path) -> Tally:
    succeeded, output = execute("ninja", "-C", build, "-k0", "all", "test-programs")
    # Sanitizers make the optimiser warn falsely.
    warned = build == BUILD and ": warning: " in output
    return Tally() if succeeded and not warned else failure(f"ninja {build.name}", output)


@cache
def without_address_randomisation() -> tuple[str, ...]:
    """GCC 12's sanitizers cannot start where the kernel randomises 32 bits of an address."""
    words = ("setarch", "-R")
    allowed, _ = execute(*words, "true")
    return words if allowed else ()


def launcher(variables: Variables) -> tuple[str, ...]:
    return without_address_randomisation() if "BOED_SANITIZED" in variables else ()


def run_test_program(test: Mapping[str, Any], build: Path, variables: Variables) -> Tally:
    """Runs one of meson's tests, and counts the cases in its TAP output."""
    succeeded, output = execute(
        *launcher(variables),
        *test["cmd"],
        folder=Path(test["workdir"] or build),
        variables={**test["env"], **variables},
    )
    passes = re.findall(r"^ok\b.*", output, re.MULTILINE)
    skipped = sum("# SKIP" in line for line in passes)
    tally = Tally(len(passes) - skipped, skipped)
    if succeeded and passes and f"1..{len(passes)}" in output.splitlines():
        return tally
    return tally + failure(f"{build.name}: unit test {test['name']}", output)


def run_unit_tests(build: Path, variables: Variables) -> Tally:
    tests = json.loads((build / "meson-info/intro-tests.json").read_text())
    return in_parallel(partial(run_test_program, test, build, variables) for test in tests)


def run_pytest(build: Path, variables: Variables, *options: str) -> Tally:
    results = build / "pytest.xml"
    results.unlink(missing_ok=True)
    succeeded, output = execute(
        *launcher(variables),
        *(PYTHON, "-m", "pytest", "tests/system", "-q", "--tb=short", "--junitxml", results),
        *("-n2", "--dist=worksteal", "--continue-on-collection-errors", *options),
        variables={"BOED_BUILD": str(build), **variables},
    )
    tally = Tally()
    for case in ElementTree.parse(results).iter("testcase") if results.exists() else ():
        if case.find("failure") is not None or case.find("error") is not None:
            tally += Tally(failures=(f"{build.name}: {case.get('classname')} {case.get('name')}",))
        else:
            tally += Tally(passed=1) if case.find("skipped") is None else Tally(skipped=1)
    if succeeded:
        return tally
    whole_run = failure(f"{build.name}: pytest", output)
    return tally if tally.failures else tally + whole_run


def sanitizer_variables(reports: Path) -> Variables:
    # Reports go to files, so that one counts even where a test expects its process to fail.
    # Crashes stay signals, which is how the conformance harness knows them.
    common = (
        f"log_path='{reports}/report':allocator_may_return_null=1"
        ":handle_segv=0:handle_sigbus=0:handle_sigfpe=0"
    )
    return {
        "BOED_SANITIZED": "1",
        "G_SLICE": "always-malloc",
        "ASAN_OPTIONS": f"{common}:detect_leaks=1:exitcode=99",
        # Beside ASan, GCC's UBSan writes nothing but its summary to the file.
        "UBSAN_OPTIONS": f"{common}:halt_on_error=1:print_stacktrace=1:print_summary=1:exitcode=99",
        "TSAN_OPTIONS": f"{common}:halt_on_error=1",
    }


def sanitizer_reports(reports: Path) -> Tally:
    """One failure for each distinct fault, however many processes met it."""
    faults = {}
    for path in sorted(reports.iterdir()):
        text = path.read_text(errors="replace")
        if summary := re.search(r"(?:SUMMARY|FATAL): (.*)|.*a fatal error", text):
            faults[summary[1] or summary[0]] = text
    return sum((failure(summary, text) for summary, text in faults.items()), Tally())


def sanitized(build: Path, options: list[str], tests: Callable[[Variables], Tally]) -> Tally:
    # Configuring afresh finds newly installed libraries. Compiled files are kept.
    shutil.rmtree(build / "meson-private", ignore_errors=True)
    setup = (
        "meson",
        "setup",
        "-Doptimization=1",
        "-Ddebug=false",
        "-Dauto_features=enabled",
        *options,
    )
    configured = command(f"meson {build.name}", *setup, build, ROOT)
    if configured.failures:
        return configured
    with tempfile.TemporaryDirectory() as folder:
        reports = Path(folder)
        return compile_all(build) + tests(sanitizer_variables(reports)) + sanitizer_reports(reports)


def unit() -> Tally:
    return run_unit_tests(BUILD, {})


def system() -> Tally:
    return run_pytest(BUILD, {})


def address() -> Tally:
    build = BUILD / "address"
    return sanitized(
        build,
        ["-Db_sanitize=address,undefined", "-Dc_args=-g1 -fsanitize=float-cast-overflow"],
        lambda variables: run_unit_tests(build, variables) + run_pytest(build, variables),
    )


def thread() -> Tally:
    build = BUILD / "thread"
    return sanitized(
        build,
        ["-Db_sanitize=thread", "-Dc_args=-g1"],
        lambda variables: run_pytest(build, variables, "-m", "threaded"),
    )
