"""The batch queue, from its definition: admit a batch, then serve until the next."""
from typing import NamedTuple

import numpy as np

import chain
import laws
from case import FLOOR, REAL, Case, lua_list, lua_options, promise_at, tails_of
from laws import Law, capped, convolve, trimmed


class Queue:
    def __init__(self, model, buffer):
        self.buffer, self.servers, self.whole = buffer, model.servers, model.policy == "whole"
        self.size, self.gap = model.size, model.gap
        self.sizes = trimmed(capped(model.size.masses, buffer + 1))
        self.too_large = tails_of(capped(model.size.masses, buffer + 1))[buffer::-1]
        self.drains = trimmed(self._by_level(capped(model.gap.masses, buffer + 1)))

    def _by_level(self, by_slot):
        drains = np.zeros((len(by_slot) - 1) * self.servers + 1, REAL)
        drains[:: self.servers] = by_slot
        return capped(drains, self.buffer + 1)

    def _fitting(self, before, sizes):
        return convolve(before, sizes)[: self.buffer + 1]

    def admit(self, before):
        after = self._fitting(before, self.sizes)
        if self.whole:
            return after + before * self.too_large
        after[-1] += before @ self.too_large
        return after

    def serve(self, after, drains):
        return capped(convolve(after[::-1], drains), self.buffer)[::-1]

    def step(self, before):
        return self.serve(self.admit(before), self.drains)

    def occupancy(self, before):
        """A gap that lasts more than j slots has a slot with j services behind it."""
        return self.serve(self.admit(before), self._by_level(tails_of(self.gap.masses)))

    def admitted(self, level):
        """The law of the units that enter from a batch that finds this level."""
        entering = capped(self.sizes, self.buffer - level + 1)
        entering[0 if self.whole else -2] += entering[-1]
        return entering[:-1]

    def positions(self, before):
        """The mean number of a batch's units that take each place."""
        places = np.zeros(self.buffer + 2, REAL)
        for level in np.flatnonzero(before):
            places[level + 1 :] += before[level] * tails_of(self.admitted(level))
        return places

    def last_positions(self, before):
        return self._fitting(before, np.append(0, self.sizes[1:]))

    def loss(self, before):
        sizes, lost = np.arange(len(self.size.masses)), 0
        for level in np.flatnonzero(before):
            room = self.buffer - level
            lost += before[level] * (self.size.masses[room + 1 :] @ (sizes[room + 1 :] - (0 if self.whole else room)))
        return lost / self.size.mean() if lost > 0 else 0


class Model(NamedTuple):
    gap: Law
    size: Law
    buffer: int
    servers: int
    policy: str

    def load(self):
        return self.size.mean() / (self.servers * self.gap.mean())

    def options(self, **changes):
        own = dict(interarrival=self.gap, size=self.size, buffer=self.buffer, servers=self.servers)
        return lua_options(**{**own, "policy": f"'{self.policy}'", **changes})


def _empty(buffer):
    return capped(np.ones(1, REAL), buffer)


def _solve(model, buffer):
    queue = Queue(model, buffer)
    before = chain.settle(queue.step, _empty(buffer))
    return queue.admit(before), (queue, before)


def _in_slots(places, servers):
    """Place p is sent in slot ceil(p / servers)."""
    delays = np.zeros(len(places) // servers + 2, REAL)
    np.add.at(delays, -(-np.arange(len(places)) // servers), places)
    return delays


def stationary_case(model):
    limited = model.buffer is not None
    case = Case("muxq.batch" + model.options(), promise_at(model.load()))
    if limited:
        _, (queue, before) = _solve(model, model.buffer)
    else:
        short = model._replace(size=model.size.shortened(), policy="partial")
        queue, before = chain.without_limit(lambda buffer: _solve(short, buffer), 40 + len(short.size.masses))
    places, last_places = queue.positions(before), queue.last_positions(before)
    case.expect("r:load()", model.load())
    case.expect("r:carried_load()", places.sum() / (model.servers * model.gap.mean()))
    case.expect("r:loss()", queue.loss(before) if limited else 0)
    case.expect("r:batch_loss()", before @ queue.too_large if limited else 0)
    case.expect_law("r:occupancy_at_arrival()", before)
    case.expect_law("r:occupancy()", queue.occupancy(before))
    if places.sum() > 1e-200:
        delays = _in_slots(places, model.servers)
        case.expect_law("r:delay()", delays)
        case.expect_law("r:wait()", delays[1:])
        case.expect_law(f"muxq.delay_from_occupancy(r:occupancy(), {{servers={model.servers}}})", delays)
    if last_places.sum() > 1e-200:
        case.expect_law("r:batch_delay()", _in_slots(last_places, model.servers))
    return case


def _random_model(rng, buffer):
    servers, load = rng.choice([1, 1, 1, 2, 3, 7]), laws.random_load(rng, buffer is not None)
    gap = laws.random_law(rng, laws.log_uniform(rng, 0.3, 12))
    size = laws.random_law(rng, max(load * servers * gap.mean(), 1e-7))
    if gap.mean() < 1e-3:
        raise chain.TooLarge
    return Model(gap, size, buffer, servers, rng.choice(["partial", "whole"]))


def finite(rng):
    return stationary_case(_random_model(rng, rng.choice([rng.randint(1, 12), rng.randint(1, 80), rng.randint(60, 300)])))


def unlimited(rng):
    model = _random_model(rng, None)
    if model.load() > 0.9:
        raise chain.TooLarge
    return stationary_case(model)


def _by_batch(choices):
    return f"function(n) return ({lua_list(choices)})[n % {len(choices)} + 1] end"


def transient(rng):
    buffer, steps = rng.choice([None, rng.randint(1, 12), rng.randint(1, 200)]), rng.randint(1, 40)
    model = _random_model(rng, buffer)
    models = [model, model._replace(size=laws.random_law(rng, 3)), model._replace(gap=laws.random_law(rng, 3))]
    initial = laws.uniform(rng.randint(0, 1), rng.randint(1, buffer or 30))
    changes = dict(interarrival=_by_batch([m.gap for m in models]), size=_by_batch([m.size for m in models]))
    case = Case("muxq.batch_transient" + model.options(steps=steps, initial=initial, **changes))
    queues, before = [Queue(m, buffer or 600) for m in models], capped(initial.masses, buffer or 600)
    for n in range(1, steps + 1):
        queue = queues[n % len(queues)]
        if not buffer and before @ queue.too_large > 1e-50:
            raise chain.TooLarge
        if n in (1, 2, steps // 2, steps):
            case.expect_law(f"r:occupancy_at_arrival({n})", before)
            case.expect(f"r:loss({n})", queue.loss(before) if buffer else 0, FLOOR)
            case.expect(f"r:batch_loss({n})", before @ queue.too_large if buffer else 0, FLOOR)
        before = queue.step(before)
    return case


def wide(rng):
    """Sizes of hundreds of units, for which the solver iterates where it would otherwise eliminate."""
    servers, size = rng.choice([1, 1, 3, 50]), laws.random_law(rng, laws.log_uniform(rng, 20, 400))
    gap = laws.random_law(rng, min(size.mean() / (servers * laws.random_load(rng, True)), 2000))
    return stationary_case(Model(gap, size, rng.randint(200, 700), servers, rng.choice(["partial", "whole", "whole"])))
