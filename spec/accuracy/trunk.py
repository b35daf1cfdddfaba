"""The trunk, by equations (15) to (19) of Fraser and Morgan as a dense system, and Pollaczek-Khinchine."""
from typing import NamedTuple

import mpmath
import numpy as np

import laws
from case import REAL, Case, lua_list, lua_options, promise_at
from chain import TooLarge

MAX_PASSES = 300


class Passes(NamedTuple):
    """For each pass: the chance that a message makes it, and two moments of the data that it sends."""

    reach: np.ndarray
    data: np.ndarray
    square: np.ndarray


def _exponential_passes(mean, sent, sizes):
    reach = np.exp(-sent / REAL(mean))
    moments = {
        size: [laws.real(mpmath.gammainc(n, 0, mpmath.mpf(int(size)) / mean) * n * mpmath.mpf(mean) ** n) for n in (1, 2)]
        for size in set(sizes)
    }
    return Passes(reach, *(reach * np.array([moments[size][n] for size in sizes]) for n in (0, 1)))


def _discrete_passes(law, sent, sizes):
    rows = []
    for start, size in zip(sent, sizes):
        masses = law.masses[start + 1 :]
        data = np.minimum(np.arange(1, len(masses) + 1), size)
        rows.append((masses.sum() if start else 1, masses @ data, masses @ data**2))
    return Passes(*np.array(rows, REAL).T)


def _random_class(rng, sent, sizes):
    mean = laws.log_uniform(rng, 0.05 * sizes[-1], 5 * sizes[-1])
    if rng.random() < 0.4:
        return f"dist.exponential({mean})", _exponential_passes(mean, sent, sizes)
    law = laws.random_law(rng, mean)
    return law.lua, _discrete_passes(law, sent, sizes)


def _solve(matrix, right):
    system = np.column_stack([matrix, right])
    for k in range(len(right)):
        system[k + 1 :, k:] -= np.outer(system[k + 1 :, k] / system[k, k], system[k, k:])
    x = np.zeros(len(right), REAL)
    for k in reversed(range(len(right))):
        x[k] = (system[k, -1] - system[k, k + 1 : -1] @ x[k + 1 :]) / system[k, k]
    return x


def _pass_waits(discipline, loads, residue, full):
    """loads and full are the paper's A and delta, and residue is its B_1."""
    count = max(2, np.flatnonzero(loads > 1e-26 * loads.sum())[-1] + 1)
    a = np.concatenate([[0], loads, np.zeros(len(loads), REAL)])
    i, j = np.ogrid[1 : count + 1, 1 : count + 1]
    coupling = a[np.maximum(i - j, 0)] + a[i + j - 1]
    right = np.append(residue, coupling[1:] @ full[:count])
    if discipline == "priority_round_robin":
        coupling = a[np.maximum(i - j + 1, 0)] + a[i + j - 2]
        coupling[0], coupling[:, 0] = 0, 0
        coupling[0, 0], coupling[1, 0] = a[1], 1
    waits = _solve(np.eye(count) - coupling, right)
    if discipline == "priority_round_robin":
        waits[1] -= waits[0]
    return waits


def _by_pass(entries):
    return np.array(entries + entries[-1:] * (MAX_PASSES - len(entries)))


def _message_square(passes, overheads, full):
    """E[S^2] with overhead: a pass that is made follows full ones."""
    work = passes.data + overheads * passes.reach
    return (_pass_square(passes, overheads) + 2 * (np.cumsum(full) - full) * work).sum()


def _pass_square(passes, overheads):
    return passes.square + 2 * overheads * passes.data + overheads**2 * passes.reach


def trunk(rng):
    packet = [rng.choice([1, 2, 16, 64, 250]) for _ in range(rng.choice([1, 1, 2, 4]))]
    overhead = [rng.choice([0, 0.5, 2, 40]) for _ in range(rng.choice([1, 1, 3]))]
    sizes, overheads = _by_pass(packet), _by_pass(overhead).astype(REAL)
    classes = [_random_class(rng, np.cumsum(sizes) - sizes, sizes) for _ in range(rng.randint(1, 4))]
    if any(passes.reach[-1] > 1e-26 * passes.data.sum() or passes.data.sum() == 0 for _, passes in classes):
        raise TooLarge
    works = np.array([passes.data + overheads * passes.reach for _, passes in classes])
    shares = np.array([rng.choice([1, rng.random(), laws.rare(rng)]) for _ in classes])
    wanted = rng.choice([laws.log_uniform(rng, 1e-9, 1), rng.random(), 1 - laws.log_uniform(rng, 1e-6, 0.1)])
    rates = np.array([float(rate) for rate in shares * wanted / (shares @ works).sum()])
    discipline, loads = rng.choice(["fifo", "round_robin", "priority_round_robin"]), rates @ works
    listed = lua_list(lua_options(length=source, rate=rate) for (source, _), rate in zip(classes, rates))
    options = dict(packet=lua_list(packet), overhead=lua_list(overhead), discipline=f"'{discipline}'", classes=listed)
    case = Case("muxq.trunk" + lua_options(speed=8, **options), promise_at(loads.sum()))
    case.expect("r:load()", loads.sum())
    case.expect("r:saturation()", rates @ [passes.data.sum() for _, passes in classes] / loads.sum())
    if discipline == "fifo":
        squares = [_message_square(passes, overheads, sizes + overheads) for _, passes in classes]
        waits = np.array([rates @ squares / (2 * (1 - loads.sum()))])
    else:
        residue = rates @ [_pass_square(passes, overheads).sum() for _, passes in classes] / 2
        waits = _pass_waits(discipline, loads, residue, sizes + overheads)
    for index, (_, passes) in enumerate(classes, 1):
        if discipline != "fifo" and passes.reach[len(waits) :].sum() > 1e-18:
            continue  # a class so rare that the system was cut before its last passes
        wait = passes.reach[: len(waits)] @ waits
        case.expect(f"r:mean_wait({index})", wait)
        case.expect(f"r:mean_delay({index})", wait + passes.reach @ overheads)
        case.expect(f"r:effective_length({index})", works[index - 1].sum())
    return case
