"""Where the program is."""

import os
from pathlib import Path

from ._errors import Error


def program() -> Path:
    """The one inside the package, unless BOED_PROGRAM names another."""
    path = Path(os.environ.get("BOED_PROGRAM") or Path(__file__).parent / "bin" / "boed")
    if not path.is_file():
        raise Error(
            f"there is no program {path}; install the package with pip, or set BOED_PROGRAM"
        )
    return path
