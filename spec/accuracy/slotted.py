"""The slotted multiplexer, from b' = min(max(b - served, 0) + arrivals, buffer).

A law of the state is an array by level and by phase of the arrivals. Independent arrivals have one phase.
"""
from typing import NamedTuple

import numpy as np

import chain
import laws
from case import FLOOR, LOSS_FLOOR, REAL, Case, lua_list, lua_options, promise_at, tails_of
from laws import capped, convolve, trimmed


class Arrivals(NamedTuple):
    lua: str
    by_slot: list  # for each slot, the law of each phase; the list repeats
    transitions: np.ndarray = np.ones((1, 1), REAL)
    initial: np.ndarray = np.ones(1, REAL)

    def phases(self):
        return chain.long_run(self.transitions, self.initial)

    def mean(self):
        return np.mean([self.phases() @ [law.mean() for law in slot] for slot in self.by_slot])


class Flows(NamedTuple):
    """Mean numbers a slot; units and whole batches are listed by their place in the queue."""

    offered: REAL
    lost: REAL
    batches: REAL
    refused: REAL
    places: np.ndarray
    last_places: np.ndarray


def _served(state, capacity):
    out = np.zeros_like(state)
    out[0] = state[: capacity + 1].sum(axis=0)
    out[1 : max(len(state) - capacity, 1)] = state[capacity + 1 :]
    return out


def _batch_ends(law):
    """The mean number of a slot's non-empty batches that end with its k-th unit."""
    if not law.batches:
        return np.append(0, law.masses[1:])
    # A batch has a uniform place among the slot's, so P(n batches ahead) rate = P(more than n in all).
    rate, size = law.batches
    sizes, ahead, power = size.shortened(1e-90).masses, np.zeros(len(law.masses), REAL), np.ones(1, REAL)
    for more in tails_of(laws.poisson(float(rate)).shortened(1e-90).masses):
        ahead[: len(power)] += more * power
        power = convolve(power, sizes)[: len(ahead)]
    return convolve(ahead, np.append(0, sizes[1:]))


def _flows(levels, law):
    top = len(levels) - 1
    units, ends = np.append(0, tails_of(law.masses)), _batch_ends(law)
    places, last_places = (convolve(levels, capped(counts, top + 1)) for counts in (units, ends))
    beyond = slice(top + 1, None)
    offered, batches = levels.sum() * units.sum(), levels.sum() * (law.batches[0] if law.batches else 1)
    return Flows(offered, places[beyond].sum(), batches, last_places[beyond].sum(), places[: top + 1], last_places[: top + 1])


def _total(flows):
    return Flows(*(sum(field) for field in zip(*flows)))


class Queue:
    def __init__(self, pattern, arrivals, buffer):
        self.pattern, self.arrivals, self.buffer = pattern, arrivals, buffer
        self.counts = [[trimmed(capped(law.masses, buffer)) for law in slot] for slot in arrivals.by_slot]
        start = np.zeros((buffer + 1, len(arrivals.initial)), REAL)
        start[0] = arrivals.phases()
        self.states = [chain.settle(self.frame, start)]
        for slot in range(len(pattern) - 1):
            self.states.append(self.step(self.states[-1], slot))

    def step(self, state, slot):
        state = _served(state, self.pattern[slot])
        for phase, counts in enumerate(self.counts[slot % len(self.counts)]):
            state[:, phase] = capped(convolve(state[:, phase], counts), self.buffer)
        return state @ self.arrivals.transitions

    def frame(self, state):
        for slot in range(len(self.pattern)):
            state = self.step(state, slot)
        return state

    def flows(self, slot):
        state, by_slot = _served(self.states[slot], self.pattern[slot]), self.arrivals.by_slot
        return _total(_flows(state[:, phase], law) for phase, law in enumerate(by_slot[slot % len(by_slot)]))

    def delays(self, slot, places):
        """A unit leaves in the first later slot by which the service covers its place."""
        frames = self.buffer // sum(self.pattern) + 1
        service = np.cumsum(np.append(0, np.tile(np.roll(self.pattern, -slot - 1), frames)))
        delays = np.zeros(len(service), REAL)
        np.add.at(delays, np.searchsorted(service, np.arange(len(places))), places)
        return delays


def _expect_measures(case, queue, slots, argument, limited):
    flows = {slot: queue.flows(slot) for slot in slots}
    total = _total(flows.values())
    floor = FLOOR if any(law.batches for slot in queue.arrivals.by_slot for law in slot) else LOSS_FLOOR
    case.expect_law(f"r:occupancy({argument})", sum(queue.states[slot].sum(axis=1) for slot in slots))
    case.expect(f"r:loss({argument})", total.lost / total.offered if limited and total.lost else 0, floor)
    case.expect(f"r:batch_loss({argument})", total.refused / total.batches if limited and total.refused else 0, floor)
    if total.places.sum() > 1e-200:
        delays = sum(queue.delays(slot, flows[slot].places) for slot in slots)
        case.expect_law(f"r:delay({argument})", delays)
        case.expect_law(f"r:wait({argument})", delays[1:])
    if total.last_places.sum() > 1e-200:
        case.expect_law(f"r:batch_delay({argument})", sum(queue.delays(slot, flows[slot].last_places) for slot in slots))
    if argument == "":
        case.expect("r:carried_load()", total.places.sum() / sum(queue.pattern))


def _unlimited_queue(pattern, arrivals):
    short = arrivals._replace(by_slot=[[law.shortened() for law in slot] for slot in arrivals.by_slot])

    def solve(buffer):
        queue = Queue(pattern, short, buffer)
        return sum(queue.states).sum(axis=1), queue

    return chain.without_limit(solve, 40 + max(len(law.masses) for slot in short.by_slot for law in slot))


def slotted_case(pattern, arrivals, buffer, slots):
    load, limited = arrivals.mean() / np.mean(pattern, dtype=REAL), buffer is not None
    if not limited and load > 0.9:
        raise chain.TooLarge
    options = lua_options(pattern=lua_list(pattern), arrivals=arrivals.lua, buffer=buffer)
    case = Case("muxq.slotted" + options, promise_at(load))
    queue = Queue(pattern, arrivals, buffer) if limited else _unlimited_queue(pattern, arrivals)
    case.expect("r:load()", load)
    _expect_measures(case, queue, range(len(pattern)), "", limited)
    for slot in slots:
        _expect_measures(case, queue, [slot], slot + 1, limited)
    return case


def _random_pattern(rng):
    capacities = rng.choice([[0, 1], [0, 1], [0, 1, 2, 5], [0, 2, 4], [3]])
    pattern = [rng.choice(capacities) for _ in range(rng.choice([1, 2, 3, rng.randint(1, 16)]))]
    pattern[rng.randrange(len(pattern))] = capacities[-1]
    return rng.choice([pattern, pattern, sorted(pattern), pattern[:4] * 2 if any(pattern[:4]) else pattern])


def _random_law(rng, mean):
    return laws.random_batches(rng, mean) if rng.random() < 0.12 else laws.random_law(rng, mean)


def _random_laws(rng, mean, count):
    silent = laws.deterministic(0)
    return [silent if rng.random() < 0.2 else _random_law(rng, mean * rng.uniform(0.2, 2)) for _ in range(count)]


def _one_law(rng, mean, _):
    law = _random_law(rng, mean)
    return Arrivals(law.lua, [[law]])


def _independent(rng, mean, slots):
    if rng.random() < 0.6:
        return _one_law(rng, mean, slots)
    by_slot = _random_laws(rng, mean, slots)
    return Arrivals(lua_list(by_slot), [[law] for law in by_slot])


def on_off(sources, t01, t10):
    def turned_on(count, chance):
        masses = np.ones(1, REAL)
        for _ in range(count):
            masses = np.convolve(masses, chance)
        return masses

    stay, start = [REAL(t10), 1 - REAL(t10)], [1 - REAL(t01), REAL(t01)]
    rows = [np.convolve(turned_on(on, stay), turned_on(sources - on, start)) for on in range(sources + 1)]
    stationary = turned_on(sources, np.array([t10, t01], REAL) / (REAL(t01) + t10))
    source = "muxq.markov.on_off" + lua_options(sources=sources, t01=t01, t10=t10)
    return Arrivals(source, [[laws.deterministic(on) for on in range(sources + 1)]], np.array(rows), stationary)


def modulated(rows, by_phase, initial=None):
    options = lua_options(
        transitions=lua_list(lua_list(row) for row in rows), arrivals=lua_list(by_phase), initial=initial and lua_list(initial)
    )
    transitions = np.array(rows, REAL)
    transitions /= transitions.sum(axis=1, keepdims=True)
    return Arrivals("muxq.markov.modulated" + options, [by_phase], transitions, np.array(initial or rows[0], REAL))


def _random_row(rng, phase, phases):
    """Dense, sticky, cyclic or sparse; a chain of such rows may be periodic or reducible."""
    weights = [rng.choice([0, 0, laws.rare(rng), rng.randint(1, 9)]) for _ in range(phases)]
    weights[rng.choice([phase, (phase + 1) % phases])] = rng.choice([1, 10, 1000])
    return [weight / sum(weights) for weight in weights]


def _modulated(rng, mean, _):
    if rng.random() < 0.3:
        sources, t10 = rng.randint(1, 6), rng.choice([1, 0.5, laws.log_uniform(rng, 1e-6, 1)])
        share = min(mean / sources, 0.9)
        return on_off(sources, min(1, laws.rounded(t10 * share / (1 - share))), t10)
    phases = rng.randint(1, 4)
    rows = [_random_row(rng, phase, phases) for phase in range(phases)]
    return modulated(rows, _random_laws(rng, mean, phases), [1] + [0] * (phases - 1))


def _random_case(rng, draw_arrivals, buffer):
    pattern = _random_pattern(rng)
    arrivals = draw_arrivals(rng, laws.random_load(rng, buffer is not None) * np.mean(pattern), len(pattern))
    return slotted_case(pattern, arrivals, buffer, {rng.randrange(len(pattern)) for _ in range(2)})


def finite(rng):
    return _random_case(rng, _independent, rng.choice([rng.randint(1, 10), rng.randint(1, 50), rng.randint(40, 200)]))


def unlimited(rng):
    return _random_case(rng, _independent, None)


def modulated_finite(rng):
    return _random_case(rng, _modulated, rng.choice([rng.randint(1, 10), rng.randint(1, 70)]))


def modulated_unlimited(rng):
    return _random_case(rng, _modulated, None)


def _long_case(rng, draw_arrivals, buffer):
    """Runs of served and skipped slots, which the solvers condense or repeat."""
    capacity, runs = rng.choice([1, 1, 3, 10]), rng.choice([2, 2, 4, 30])
    pattern = [capacity * (1 - run % 2) for run in range(runs) for _ in range(rng.randint(1, 400 // runs))]
    arrivals = draw_arrivals(rng, laws.random_load(rng, buffer is not None) * np.mean(pattern), 1)
    if not buffer and arrivals.mean() * len(pattern) > 40:
        raise chain.TooLarge
    return slotted_case(pattern, arrivals, buffer, [rng.randrange(len(pattern))])


def long_frame(rng):
    return _long_case(rng, _one_law, rng.choice([None, rng.randint(1, 30), rng.randint(30, 200)]))


def modulated_long_frame(rng):
    return _long_case(rng, _modulated, rng.randint(1, 25))
