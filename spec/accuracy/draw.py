"""Prints seeded random models with their true measures, one Lua table a line.

usage: draw.py MODULE.FAMILY FIRST_SEED COUNT
"""
import importlib
import random
import sys

from chain import TooLarge


def draw(family, seed):
    rng = random.Random(seed)
    while True:
        try:
            return family(rng)
        except TooLarge:
            continue


def main(name, first, count):
    module, family = name.split(".")
    for seed in range(int(first), int(first) + int(count)):
        print(draw(getattr(importlib.import_module(module), family), seed), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
