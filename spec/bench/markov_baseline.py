"""SciPy's sparse direct solver on the chain that muxq.slotted solves for on/off sources.

usage: markov_baseline.py [SOURCES CAPACITY BUFFER T01 T10]

Prints the seconds that the solve took, without building the matrix, and the loss. The default size
is one that SciPy finishes in about 5 seconds. The same question in muxq:

    muxq.slotted{pattern = {30}, buffer = 200,
                 arrivals = muxq.markov.on_off{sources = 100, t01 = 0.01, t10 = 0.025}}:loss()
"""

import sys
import time

import numpy as np
from scipy import sparse, stats
from scipy.sparse.linalg import spsolve

DEFAULTS = ["100", "30", "200", "0.01", "0.025"]


def source_transitions(sources, t01, t10):
    def binomial(n, p):
        return stats.binom.pmf(np.arange(n + 1), n, p)

    rows = [np.convolve(binomial(on, 1 - t10), binomial(sources - on, t01)) for on in range(sources + 1)]
    return np.array(rows)


def solve(sources, capacity, buffer, t01, t10):
    """The states are (backlog after service, sources on), the smallest form of the chain."""
    states, levels = sources + 1, buffer - capacity + 1
    backlog, on = np.divmod(np.arange(levels * states), states)
    after = np.maximum(np.minimum(backlog + on, buffer) - capacity, 0)
    targets = (after[:, None] * states + np.arange(states)).ravel()
    starts = np.arange(len(on) + 1) * states
    transposed = sparse.csc_matrix((source_transitions(sources, t01, t10)[on].ravel(), targets, starts))
    balance = (sparse.identity(len(on), format="csc") - transposed).tocsc()
    # Fixing one state's weight keeps the band, which a row of ones would spoil.
    fixed = min(capacity, round(sources * t01 / (t01 + t10)))
    others = np.delete(np.arange(len(on)), fixed)
    matrix, inflow = balance[others][:, others], -balance[others][:, fixed].toarray().ravel()

    start = time.perf_counter()
    weights = np.insert(spsolve(matrix, inflow), fixed, 1)
    seconds = time.perf_counter() - start
    return seconds, weights @ np.maximum(backlog + on - buffer, 0) / (weights @ on)


if __name__ == "__main__":
    words = sys.argv[1:] or DEFAULTS
    if len(words) != len(DEFAULTS):
        sys.exit(__doc__)
    print("%.6g %.12g" % solve(*map(int, words[:3]), *map(float, words[3:])))
