"""A boed model. For each run, boed writes it a line of inputs and reads a line of outputs."""

import inspect
import math
import os
import sys
from contextlib import redirect_stdout


def predict(amount: float, rate: float, hours: float) -> list[float]:
    """Edit this. It takes parameters and design variables by their names in the study, and returns
    the outputs in the study's order, without noise. Give math.nan for a run that has no answer."""
    return [amount * math.exp(-rate * hours)]


def choose_inputs(given: list[str]) -> dict[str, int]:
    """Where those that predict takes are in a line. EX_CONFIG tells boed to blame the study."""
    taken = inspect.signature(predict).parameters
    named = {name: it for name, it in taken.items() if it.kind is not it.VAR_KEYWORD}
    for name, it in named.items():
        if name not in given and it.default is it.empty:
            print(f"predict needs the input '{name}', which the study lacks.", file=sys.stderr)
            print("The model takes:", ", ".join(named), file=sys.stderr)
            print("The study gives:", ", ".join(given[:-1]), file=sys.stderr)
            sys.exit(os.EX_CONFIG)
    return {name: i for i, name in enumerate(given) if name in named or len(named) < len(taken)}


def main() -> None:
    places = choose_inputs(os.environ["BOED_INPUTS"].split())
    replies = sys.stdout
    # What predict prints must not be taken for a reply.
    with redirect_stdout(sys.stderr):
        for line in sys.stdin:
            values = line.split()
            inputs = {name: float(values[i]) for name, i in places.items()}
            print(*map(float, predict(**inputs)), file=replies, flush=True)


if __name__ == "__main__":
    main()
