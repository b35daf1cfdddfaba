"""Constant-bit-rate streams, by the sum of Roberts and Virtamo; M/D/1 by Erlang's alternating series."""
import mpmath
import numpy as np
from mpmath import mpf
from mpmath.calculus.quadrature import GaussLegendre

import laws
from case import FLOOR, REAL, Case, lua_options

NODES, WEIGHTS = np.array([[laws.real(v) for v in node] for node in GaussLegendre(mpmath.mp).calc_nodes(4, 100)]).T


def wait_terms(sources, period, x):
    """The terms of P(W > x), and their derivatives, for an array x within one cell time."""
    others, x = sources - 1, np.asarray(x, REAL)[:, None]
    k = np.arange(1, sources, dtype=REAL)
    log_ways = np.cumsum(np.log((sources - k) / k))[int(x[0, 0]) :]
    k = k[int(x[0, 0]) :]
    q, spare = (k - x) / period, period - others + x
    terms = np.exp(log_ways + k * np.log(q) + (others - k - 1) * np.log1p(-q)) * spare / period
    return terms, terms * (1 / spare - k / (k - x) + (others - k - 1) / (period - k + x))


def _mixture(shares, period):
    """shares[n] is the chance that a cell is one of n streams. Part 0 is the tail, and 1 its slope."""

    def mixed(x, part=0):
        return sum(share * wait_terms(n, period, x)[part].sum(axis=1) for n, share in shares.items())

    return mixed


def _expect_wait(case, rng, shares, period):
    mixed = _mixture(shares, period)
    mean = square = cells = 0
    while mixed([cells])[0] > 1e-21 * mean:
        x = cells + (NODES + 1) / 2
        area = mixed(x) * WEIGHTS / 2
        mean, square, cells = mean + area.sum(), square + 2 * x @ area, cells + 1
    case.expect("r:wait():mean()", mean)
    case.expect("r:wait():variance()", square - mean**2)
    case.expect("r:delay():mean()", mean + 1)
    _expect_points(case, mixed, [0, 1e-9, 1, abs(max(shares) - 1.001)] + [rng.uniform(0, 1.5 * cells) for _ in range(6)])


def _expect_points(case, mixed, points):
    for x in points:
        tail = mixed([x])[0]
        case.expect(f"r:wait():tail({x})", tail, FLOOR)
        if tail < 0.99:
            case.expect(f"r:wait():cdf({x})", 1 - tail, FLOOR)
        if x % 1 > 1e-3:
            case.expect(f"r:wait():pdf({x})", -mixed([x], 1)[0], FLOOR)
            if FLOOR < tail < 0.5:
                case.expect(f"r:wait():tail_quantile({float(tail)})", x)


def _random_load(rng):
    return rng.choice([1, 1 - laws.log_uniform(rng, 1e-9, 0.1), rng.random(), laws.log_uniform(rng, 1e-9, 1)])


def fixed(rng):
    sources = int(laws.log_uniform(rng, 1, 600))
    period = sources / _random_load(rng)
    case = Case("muxq.cbr" + lua_options(sources=sources, period=period))
    _expect_wait(case, rng, {sources: 1}, REAL(period))
    return case


def many(rng):
    """Waits of hundreds of cells, which the solver inverts from their transform."""
    sources = int(laws.log_uniform(rng, 2000, 50000))
    period = sources / rng.choice([1, 1 - laws.log_uniform(rng, 1e-6, 0.1)])
    case = Case("muxq.cbr" + lua_options(sources=sources, period=period))
    points = [255.9, 256.1] + [rng.uniform(0, 6 * sources**0.5) for _ in range(4)]
    _expect_points(case, _mixture({sources: 1}, REAL(period)), points)
    return case


def calls(rng):
    trunks = int(laws.log_uniform(rng, 1, 60))
    erlangs, period = laws.rounded(trunks * laws.log_uniform(rng, 1e-3, 30)), trunks / _random_load(rng)
    case = Case("muxq.cbr_calls" + lua_options(erlangs=erlangs, trunks=trunks, period=period))
    counts = np.arange(1, trunks + 1)
    in_progress = np.cumprod(REAL(erlangs) / counts)
    in_progress /= 1 + in_progress.sum()
    case.expect("r:blocking()", in_progress[-1])
    case.expect("r:carried_load()", in_progress @ counts / period)
    _expect_wait(case, rng, dict(zip(counts, in_progress * counts / (in_progress @ counts))), REAL(period))
    return case


def md1(rng):
    chosen = min(_random_load(rng), 0.99999)
    case, load = Case("muxq.cbr" + lua_options(sources=10, load=chosen, method="'md1'")), mpf(chosen)
    mean = load / (2 * (1 - load))
    case.expect("r:wait():mean()", mean)
    case.expect("r:wait():variance()", mean**2 + load / (3 * (1 - load)))
    for x in (0, rng.random(), laws.log_uniform(rng, 1, 30), laws.log_uniform(rng, 1, 400)):
        with mpmath.workdps(80 + int(x)):
            spans = (load * (k - mpf(x)) for k in range(int(x) + 1))
            cdf = (1 - load) * mpmath.fsum(s**k * mpmath.exp(-s) / mpmath.factorial(k) for k, s in enumerate(spans))
            case.expect(f"r:wait():cdf({x})", cdf)
            case.expect(f"r:wait():tail({x})", abs(1 - cdf), FLOOR)
    return case
