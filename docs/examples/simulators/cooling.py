import math
import os
import sys

names = os.environ["BOED_INPUTS"].split()
for line in sys.stdin:
    run = {names[i]: float(word) for i, word in enumerate(line.split())}
    print(20 + (run["start"] - 20) * math.exp(-run["rate"] * run["minutes"]), flush=True)
