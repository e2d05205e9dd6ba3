"""Prints a hash of each named function's exact values, as JSON; with no names, of them all."""

import hashlib
import json
import sys

import numpy as np

from functions.registry import SUITE_FUNCTIONS


def fingerprint(name):
    function = SUITE_FUNCTIONS[name]
    problem = function.build(function.defaults)
    steps = np.arange(40.0).reshape(4, 10) * 37 % 41
    values = [problem(x) for x in function.bound * (steps / 20 - 1)]
    digest = hashlib.sha256(" ".join(value.hex() for value in values).encode())
    return f"{function.revision} {digest.hexdigest()[:16]}"


if __name__ == "__main__":
    names = sys.argv[1:] or SUITE_FUNCTIONS
    print(json.dumps({name: fingerprint(name) for name in names}, indent=1))
