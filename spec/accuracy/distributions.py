"""Parametric laws in 50 digits, and the algebra by direct sums."""
import mpmath
import numpy as np
from mpmath import loggamma, mpf

import laws
from case import DEEP_FLOOR, Case
from chain import TooLarge
from laws import log_uniform


def _poisson(rng):
    mean = log_uniform(rng, 1e-12, 1e12)
    return f"dist.poisson({mean})", mpf(mean), mpf(mean), lambda k: k * mpmath.log(mean) - mean - loggamma(k + 1)


def _probability(rng):
    small = log_uniform(rng, 1e-12, 0.5)
    return rng.choice([small, 1 - small, rng.random()])


def _binomial(rng):
    n, chosen = int(log_uniform(rng, 1, 1e12)), _probability(rng)
    p = mpf(chosen)

    def log_mass(k):
        if k > n:
            return -mpmath.inf
        ways = loggamma(n + 1) - loggamma(k + 1) - loggamma(n - k + 1)
        return ways + k * mpmath.log(p) + (n - k) * mpmath.log(1 - p)

    return f"dist.binomial{{n={n}, p={chosen}}}", n * p, n * p * (1 - p), log_mass


def _negative_binomial(rng):
    successes, chosen = rng.choice([1, log_uniform(rng, 1e-8, 1e8)]), max(_probability(rng), 1e-5)
    r, p = mpf(successes), mpf(chosen)

    def log_mass(k):
        return loggamma(k + r) - loggamma(k + 1) - loggamma(r) + r * mpmath.log(p) + k * mpmath.log(1 - p)

    return f"dist.negative_binomial{{r={successes}, p={chosen}}}", r * (1 - p) / p, r * (1 - p) / p**2, log_mass


def _side(log_mass, k, direction):
    """The masses from k outwards, summed; None where that takes too many terms."""
    total = 0
    if k + 400 * direction >= 0 and log_mass(mpf(k + 400 * direction)) > log_mass(mpf(k)) - 45:
        return None
    while k >= 0:
        term = mpmath.exp(log_mass(mpf(k)))
        total, k = total + term, k + direction
        if term <= 1e-22 * total:
            break
    return total


def parametric(rng):
    """Far wider than a table can be, and down to 1e-300."""
    source, mean, variance, log_mass = rng.choice([_poisson, _binomial, _negative_binomial])(rng)
    case = Case(source)
    case.expect("r:mean()", mean)
    case.expect("r:variance()", variance)
    for score in (-35, -10, -1, 0, 2, 12, 35):
        k = int(mean + score * (mpmath.sqrt(variance) + rng.random() * (1 + 20 * variance / mean)))
        if k < 0:
            continue
        case.expect(f"r:pmf({k})", mpmath.exp(log_mass(mpf(k))), DEEP_FLOOR)
        side = _side(log_mass, k + 1, 1) if score > 0 else _side(log_mass, k, -1)
        if side is not None:
            case.expect(f"r:{'tail' if score > 0 else 'cdf'}({k})", side, DEEP_FLOOR)
    return case


def tabulated(rng):
    law = laws.random_law(rng, log_uniform(rng, 1e-6, 5000))
    case = Case(law.lua)
    case.expect_law("r", law.masses, floor=DEEP_FLOOR)
    for order in (3, 8):
        case.expect(f"r:moment({order})", law.masses @ np.arange(len(law.masses), dtype=laws.REAL) ** order)
    return case


def _sum(a, b):
    if len(a) * len(b) > 5e7:
        raise TooLarge
    return laws.convolve(a, b)


def _expression(rng, depth):
    """Lua source, its least value and its masses from there."""
    if depth == 0:
        mean = log_uniform(rng, 1e-4, 200)
        law = laws.random_law(rng, mean) if rng.random() < 0.85 else laws.random_batches(rng, mean / 10)
        return law.lua, 0, law.shortened(1e-90).masses
    source, first, masses = _expression(rng, depth - 1)
    operation = rng.choice(["+", "-", "times", "clamp"])
    if operation == "times":
        copies, total = rng.randint(2, 7), masses
        for _ in range(copies - 1):
            total = _sum(total, masses)
        return f"{source}:times({copies})", first * copies, total
    if operation == "clamp":
        low = rng.randint(0, int(np.argmax(laws.tails_of(masses) < 1e-6)))
        high = rng.randint(low, len(masses))
        kept = laws.capped(masses, high)
        clamped = np.append(kept[: low + 1].sum(), kept[low + 1 :])
        return f"{source}:clamp({first + low}, {first + high})", first + low, clamped
    other, start, operand = _expression(rng, rng.randrange(depth))
    if operation == "-":
        start, operand = -(start + len(operand) - 1), operand[::-1]
    return f"({source} {operation} {other})", first + start, _sum(masses, operand)


def algebra(rng):
    source, first, masses = _expression(rng, rng.randint(0, 3))
    case = Case(source)
    case.expect_law("r", masses, first)
    return case
