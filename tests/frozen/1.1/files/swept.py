"""Answers each line with the place after 1, 2 and 3 hours. It takes its inputs by name."""

import os
import sys

for line in sys.stdin:
    inputs = dict(zip(os.environ["BOED_INPUTS"].split(), map(float, line.split()), strict=True))
    print(*(inputs["start"] + inputs["speed"] * hours for hours in (1, 2, 3)), flush=True)
