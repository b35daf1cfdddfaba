"""What a user would write today in NumPy, SciPy and SimPy, one function per workload.

usage: baselines.py NAME TRACE    prints the seconds taken, the peak kilobytes and the answer
"""
import random
import resource
import sys
import time
from collections import deque

import numpy as np
from scipy import fft, linalg, optimize, stats

import markov_baseline


def negative_binomial(mean, cv, n):
    p = stats.nbinom.pmf(np.arange(n), mean / (mean * cv * cv - 1), 1 / (mean * cv * cv))
    return np.where(p < 1e-100, 0, p)  # subnormal products would slow the BLAS


def at_least(p):
    return np.cumsum(p[::-1])[::-1]


def solve_chain(matrix):
    system = matrix.T - np.eye(len(matrix))
    system[0] = 1
    return linalg.solve(system, np.eye(1, len(matrix))[0], overwrite_a=True, check_finite=False)


def dense_batch(load, top):
    """Batch loss under partial admission, by one dense LU."""
    n = top + 400
    gap, size = negative_binomial(4 / load, 1.5, n), negative_binomial(4, 1.5, n)
    admit = np.triu(linalg.toeplitz(size[: top + 1]))
    admit[:, top] = at_least(size)[top::-1]
    serve = np.tril(linalg.toeplitz(gap[: top + 1]))
    serve[:, 0] = at_least(gap)[: top + 1]
    return solve_chain(admit @ serve) @ at_least(size)[top + 1 : 0 : -1]


def trace_laws(path, rate):
    """Gap and size laws of a trace, in byte times at the given bit rate."""
    times, sizes = np.loadtxt(path).T
    gaps = np.diff(times) * rate / 8
    low = gaps.astype(int)
    gap = np.bincount(np.append(low, low + 1), np.append(1 - (gaps - low), gaps - low))
    return gap / gap.sum(), np.bincount(sizes.astype(int)) / len(sizes)


def iterate_whole_batches(gap, size, top, tolerance):
    """Batch loss under whole admission, by FFT iteration to a fixed point."""
    n = fft.next_fast_len(2 * top + 2, real=True)
    size_f, gap_f = fft.rfft(size, n), fft.rfft(gap[: top + 1], n).conj()
    refused = np.pad(at_least(size), (0, top + 2))[top + 1 : 0 : -1]
    emptied = np.pad(at_least(gap), (0, top + 1))[: top + 1]
    u, loss = np.eye(1, top + 1)[0], -1
    while True:
        after = fft.irfft(fft.rfft(u, n) * size_f, n)[: top + 1] + u * refused
        u = fft.irfft(fft.rfft(after, n) * gap_f, n)[: top + 1]
        u[0] = after @ emptied
        u /= u.sum()
        last, loss = loss, u @ refused
        if loss > 1e-14 and abs(loss - last) < tolerance * loss:
            return loss


def batch_small():
    return sum(dense_batch(0.3 + 0.6 * i / 1000, 33) for i in range(1000))


def batch_large():
    return dense_batch(0.98, 4096)


def batch_bytes(laws):
    return iterate_whole_batches(*laws, 32768, 1e-9)


def slotted_long():
    """P(occupancy > 200) with 128 slots on and 128 off, by slot-wise iteration."""
    arrivals, p, last = stats.poisson.pmf(np.arange(24), 0.45), np.eye(1, 400)[0], -1
    while True:
        total = np.zeros(400)
        for slot in range(256):
            total += p
            if slot < 128:
                p = np.concatenate(([p[0] + p[1]], p[2:], [0]))
            p = np.convolve(p, arrivals)[:400]
        tail = total[201:].sum() / total.sum()
        if abs(tail - last) < 1e-10 * tail:
            return tail
        last = tail


def slotted_heavy():
    """P(occupancy > 600) with 8 on and 8 off at 99% load, by a dense frame chain."""
    top = 1800
    arrivals = stats.poisson.pmf(np.arange(24), 0.495)

    def step(p, slot):
        if slot < 8:
            p = np.concatenate(([p[0] + p[1]], p[2:], [0]))
        return np.convolve(p, arrivals)[: len(p)]

    frame = np.zeros((top, top + 100))
    for start in range(9):
        p = np.eye(1, 100, start)[0]
        for slot in range(16):
            p = step(p, slot)
        frame[start, :100] = p
    for start in range(9, top):
        frame[start, start - 8 : start + 92] = p
    frame[:, top - 1] = frame[:, top - 1 :].sum(1)
    p, tail = solve_chain(frame[:, :top]), 0
    for slot in range(16):
        tail, p = tail + p[601:].sum() / 16, step(p, slot)
    return tail


def cbr():
    """Sum of the 1e-6 waits of 2000 streams at 100 loads."""

    def log_tail(x, period):
        k = np.arange(int(x) + 1, 2000)
        return np.log(stats.binom.pmf(k, 1999, (k - x) / period) @ ((period - 1999 + x) / (period - k + x)) / 1e-6)

    return sum(optimize.brentq(log_tail, 1, 150, (2000 / (0.5 + 0.0049 * i),), xtol=1e-9) for i in range(100))


def trunk():
    """Sum of the long messages' round-robin delays at 20 loads, packets of 16 + 2 bytes."""
    n, total = 800, 0
    edges, (i, j) = 16.0 * np.arange(2 * n), np.indices((n, n))
    alive = np.array([edges < 1, np.exp(-edges / 40), np.exp(-edges / 512)])
    data = np.array([1] + [m * (1 - np.exp(-16 / m)) for m in (40, 512)])
    square = np.array([1] + [2 * m * (m - np.exp(-16 / m) * (m + 16)) for m in (40, 512)])
    rates = np.array([1, 0.1, 0.01]) / 10.12
    a = (rates * (data + 2)) @ alive
    b = np.full(n, 18 * a.sum())
    b[0] = (rates * (square + 4 * data + 4)) @ alive.sum(1) / 2
    coupling = np.where(j < i, a[np.abs(i - j - 1)], 0) + a[i + j]
    for load in 0.035 * np.arange(1, 21):
        total += (linalg.solve(np.eye(n) - load * coupling, load * b, check_finite=False) + 2) @ alive[2, :n] / 7000
    return total


def simulate():
    """Mean delay of one-byte messages under priority + round robin, 400,000 messages."""
    import simpy

    env, rng, lists, short = simpy.Environment(), random.Random(1), (deque(), deque()), []
    wake = [env.event()]

    def source():
        for _ in range(400000):
            yield env.timeout(rng.expovariate(1.11 * 0.6 / 10.12))
            u = rng.random() * 1.11
            lists[0].append((1 if u < 1 else rng.expovariate(1 / 40 if u < 1.1 else 1 / 512), env.now if u < 1 else None))
            if not wake[0].triggered:
                wake[0].succeed()

    def server():
        while True:
            if not (lists[0] or lists[1]):
                wake[0] = env.event()
                yield wake[0]
            left, arrived = (lists[0] or lists[1]).popleft()
            yield env.timeout(min(left, 64) + 2)
            if left > 64:
                lists[1].append((left - 64, None))
            elif arrived is not None:
                short.append(env.now - arrived - 1)

    env.process(source())
    env.process(server())
    env.run()
    return sum(short) / len(short) / 7000


def markov():
    """Loss of 100 on/off sources; the solve is timed without building the matrix."""
    return markov_baseline.solve(100, 30, 200, 0.01, 0.025)


if __name__ == "__main__":
    name = sys.argv[1]
    inputs = (trace_laws(sys.argv[2], 1700000),) if name == "batch_bytes" else ()
    best, spent = float("inf"), 0
    while spent < 2:
        start = time.perf_counter()
        answer = globals()[name](*inputs)
        took = time.perf_counter() - start
        if isinstance(answer, tuple):
            took, answer = answer
        best, spent = min(best, took), spent + took
    print(best, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, repr(float(answer)))
