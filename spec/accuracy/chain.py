"""Long-run laws of Markov chains, by state reduction in long double."""
import numpy as np

from case import REAL

RESTART = REAL("1e-2000")
MAX_STATES = 1600


class TooLarge(Exception):
    """The oracle cannot afford this model, so another is drawn."""


def long_run(rows, initial):
    """The time average of a chain that starts from `initial`, be it periodic or reducible.

    An extra state, entered from everywhere with a chance far below any double, starts it afresh.
    """
    p = np.zeros((len(rows) + 1,) * 2, REAL)
    p[1:, 1:], p[0, 1:], p[1:, 0] = rows, initial, RESTART
    for k in range(len(p) - 1, 0, -1):
        into, onto = _first_positive(p[:k, k]), 1 + _first_positive(p[k, 1:k])
        p[into:k, k] /= p[k, :k].sum()
        p[into:k, onto:k] += np.outer(p[into:k, k], p[k, onto:k])
        p[into:k, 0] += p[into:k, k] * p[k, 0]
    visits = np.ones(len(p), REAL)
    for k in range(1, len(p)):
        visits[k] = visits[:k] @ p[:k, k]
    law = visits[1:] / visits[1:].sum()
    return np.where(law > REAL("1e-1000"), law, 0)


def _first_positive(values):
    positive = np.flatnonzero(values)
    return positive[0] if len(positive) else len(values)


def settle(step, initial):
    """The long-run law under `step`, a linear map on arrays of the shape of `initial`."""
    if initial.size > MAX_STATES:
        raise TooLarge
    rows = [step(start.reshape(initial.shape)).ravel() for start in np.eye(initial.size, dtype=REAL)]
    return long_run(np.array(rows), initial.ravel()).reshape(initial.shape)


def without_limit(solve, buffer):
    """Raises the buffer until it is as good as none. solve(buffer) gives (occupancy, answer)."""
    while True:
        occupancy, answer = solve(buffer)
        near_full = occupancy[buffer * 7 // 8 :].sum()
        if near_full < 1e-46:
            return answer
        if near_full > 1e-3:
            raise TooLarge
        buffer = int(buffer * max(1.3, -50 / np.log10(near_full)))
