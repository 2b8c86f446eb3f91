"""A boed model. For each run, boed writes it a line of inputs and reads a line of outputs."""

import math
import sys
from contextlib import redirect_stdout


def predict(amount: float, rate: float, hours: float) -> list[float]:
    """Edit this. It takes the study's parameters and then its design variables, in order, and
    returns its outputs without noise. Give math.nan for a run that has no answer."""
    return [amount * math.exp(-rate * hours)]


def main() -> None:
    replies = sys.stdout
    # What predict prints must not be taken for a reply.
    with redirect_stdout(sys.stderr):
        for line in sys.stdin:
            *inputs, _step = map(float, line.split())
            print(*map(float, predict(*inputs)), file=replies, flush=True)


if __name__ == "__main__":
    main()
