"""Prints the tables of docs/performance.md, each with its method. Use an idle machine."""

import argparse

import accuracy
import emulator
import plans
import python
import reading
import routes
import scale
import sequential
import speed
import store
import targets
import updates
import workers

# The last installs Pyro, which takes some gigabytes.
BENCHMARKS = {
    module.__name__: module
    for module in (
        emulator,
        speed,
        sequential,
        targets,
        updates,
        scale,
        reading,
        routes,
        python,
        plans,
        workers,
        store,
        accuracy,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="./quickstart benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)}")
    names = parser.parse_args().names
    for name in set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark '{name}'; choose from {', '.join(BENCHMARKS)}")
    for name in names or BENCHMARKS:
        print(f"\n## {name.capitalize()}\n", flush=True)
        BENCHMARKS[name].main()


if __name__ == "__main__":
    main()
