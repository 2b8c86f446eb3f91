"""The `boed` command, which hands over to the program inside the package."""

import os
import sys

from ._program import program


def main() -> None:
    os.execv(program(), ["boed", *sys.argv[1:]])


if __name__ == "__main__":
    main()
