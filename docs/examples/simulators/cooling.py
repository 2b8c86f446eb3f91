import math
import sys

for line in sys.stdin:
    start, rate, minutes, step = map(float, line.split())
    print(20 + (start - 20) * math.exp(-rate * minutes), flush=True)
