"""Serves a model by UM-Bridge: python3 server.py PORT. It needs `pip install umbridge`."""

import math
import sys

import umbridge

Config = dict[str, float]


class Cooling(umbridge.Model):  # type: ignore[misc]
    def get_input_sizes(self, config: Config) -> list[int]:
        return [2, 1]

    def get_output_sizes(self, config: Config) -> list[int]:
        return [1]

    def supports_evaluate(self) -> bool:
        return True

    def __call__(self, inputs: list[list[float]], config: Config) -> list[list[float]]:
        (start, rate), (minutes,) = inputs
        return [[config["room"] + (start - config["room"]) * math.exp(-rate * minutes)]]


umbridge.serve_models([Cooling("forward")], int(sys.argv[1]))
