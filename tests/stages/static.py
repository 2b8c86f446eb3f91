"""The stages that read the code without running it: linters and type checkers."""

import json
import re
import shlex
from functools import cache, partial
from pathlib import Path

from .jobs import BUILD, PYTHON, ROOT, Job, Tally, command, execute, in_parallel

FOLDERS = (".ci", "core", "docs", "plugins", "sdk", "tests")
TEMPLATES = Path("sdk/templates")
TOOLS_AMONG_TESTS = ("tests/benchmarks", "tests/run", "tests/serving.py", "tests/stages")
# Any call that the least version in meson.build lacks then draws a warning.
OLDEST_GLIB = [f"-DGLIB_VERSION_{end}=GLIB_VERSION_2_68" for end in ("MIN_REQUIRED", "MAX_ALLOWED")]
SUFFIXES = {".c": "c", ".h": "header", ".cpp": "c++", ".py": "python", ".sh": "sh", ".bash": "sh"}


def language(path: Path) -> str | None:
    if path.suffix:
        return SUFFIXES.get(path.suffix)
    script = re.match(rb"#!.*(python|sh)", path.read_bytes())
    return script[1].decode() if script else None


def filled(template: Path) -> Path:
    """A copy in which each @PLACEHOLDER@ has become a name of the same length."""
    copy = BUILD / "filled" / template
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text(re.sub(r"@(\w+)@", r"x\1x", template.read_text()))
    return copy.relative_to(ROOT)


def files(*languages: str) -> list[Path]:
    paths = [Path("quickstart"), *(path for folder in FOLDERS for path in Path(folder).rglob("*"))]
    chosen = sorted(path for path in paths if path.is_file() and language(path) in languages)
    return [filled(path) if path.is_relative_to(TEMPLATES) else path for path in chosen]


def is_test(path: Path) -> bool:
    return path.is_relative_to("tests") and not any(map(path.is_relative_to, TOOLS_AMONG_TESTS))


@cache
def compile_commands() -> dict[Path, list[str]]:
    """The command that meson runs, in the build folder, for each source file."""
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    return {(BUILD / entry["file"]).resolve(): shlex.split(entry["command"]) for entry in entries}


@cache
def loose_flags() -> list[str]:
    """For C that meson does not build, such as the templates and the manual's examples."""
    _, libraries = execute("pkg-config", "--cflags", "glib-2.0", "jansson", "openblas")
    own = ["-std=c11", "-D_GNU_SOURCE", "-Isdk/include", "-Icore", "-Iplugins"]
    return own + re.sub(r"(^| )-I", " -isystem", libraries).split()


def tidy(path: Path) -> Tally:
    flags = ["-p", str(BUILD)] if ROOT / path in compile_commands() else ["--", *loose_flags()]
    return command(f"clang-tidy {path}", "clang-tidy", "--quiet", path, *flags)


def warnings(path: Path) -> Tally:
    name = f"warnings {path}"
    # The optimiser's warnings on what meson builds have already failed the set-up.
    if words := compile_commands().get(ROOT / path):
        flags = (*words[: words.index("-MD")], *OLDEST_GLIB, "-Werror", "-fsyntax-only")
        return command(name, *flags, ROOT / path, folder=BUILD)
    strict = ("-O2", "-Wall", "-Wextra", "-pedantic", "-Werror", "-S", "-o", "/dev/null")
    return command(name, "cc", *strict, *loose_flags(), path)


def mypy(paths: list[Path]) -> Tally:
    """One folder at a time, since scripts in different folders may share a name."""
    tally = Tally()
    for folder in sorted({path.parent for path in paths}):
        own = [path for path in paths if path.parent == folder]
        # mypy finds the neighbours of NAME.py by itself, but not those of a bare script.
        neighbours = f"MYPYPATH=tests:sdk/python{'' if own[0].suffix else f':{folder}'}"
        words = ("env", neighbours, PYTHON, "-m", "mypy", "--cache-dir", BUILD / "mypy")
        tally += command(f"mypy {folder}", *words, *own)
    return tally


def as_one_check(tally: Tally) -> Tally:
    """So that the number of files does not swell the count of tests."""
    return Tally(passed=0 if tally.failures else 1, failures=tally.failures)


def lint() -> Tally:
    ruff = (PYTHON, "-m", "ruff")
    tools: dict[str, tuple[str | Path, ...]] = {
        "clang-format": ("clang-format", "--dry-run", "--Werror", *files("c", "header", "c++")),
        "ruff check": (*ruff, "check", "--no-cache", *files("python")),
        "ruff format": (*ruff, "format", "--no-cache", "--diff", *files("python")),
        "shellcheck": ("shellcheck", *files("sh")),
    }
    jobs: list[Job] = [partial(command, name, *words) for name, words in tools.items()]
    jobs += [partial(tidy, path) for path in files("c")]
    return as_one_check(in_parallel(jobs))


def types() -> Tally:
    jobs: list[Job] = [partial(mypy, [path for path in files("python") if not is_test(path)])]
    jobs += [partial(warnings, path) for path in files("c") if not is_test(path)]
    return as_one_check(in_parallel(jobs))
