"""Laws on 0, 1, ... as Lua source beside their masses in long double, and random choices of them."""
import math
from typing import NamedTuple

import mpmath
import numpy as np

from case import REAL, lua_list, tails_of
from chain import TooLarge

mpmath.mp.dps = 50
NEGLIGIBLE = REAL("1e-400")


def real(value):
    return REAL(mpmath.nstr(value, 25))


class Law(NamedTuple):
    lua: str
    masses: np.ndarray
    batches: tuple = None  # the rate and the size law of Poisson batches

    def __str__(self):
        return self.lua

    def mean(self):
        return self.masses @ np.arange(len(self.masses))

    def shortened(self, omitted=1e-70):
        return self._replace(masses=self.masses[: np.argmax(tails_of(self.masses) < omitted) + 1])


def convolve(a, b):
    """Skips the zeros at the ends of a."""
    out, positive = np.zeros(len(a) + len(b) - 1, REAL), np.flatnonzero(a)
    if len(positive):
        low, high = positive[0], positive[-1] + 1
        out[low : high + len(b) - 1] = np.convolve(a[low:high], b)
    return out


def capped(masses, top):
    """The law of min(X, top), in top + 1 entries."""
    out = np.zeros((top + 1,) + masses.shape[1:], REAL)
    out[: min(top, len(masses))] = masses[:top]
    out[top] = masses[top:].sum(axis=0)
    return out


def trimmed(masses):
    return masses[: np.flatnonzero(masses)[-1] + 1]


def _by_ratios(first, ratio, mean):
    """P(k + 1) = P(k) ratio(k), until nothing is left."""
    count = int(2 * mean) + 200
    if first < mpmath.mpf("1e-4900"):
        raise TooLarge
    while count < 1e6:
        masses = np.cumprod(np.append(real(first), ratio(np.arange(count, dtype=REAL))))
        if masses[-1] < NEGLIGIBLE:
            return trimmed(np.where(masses > NEGLIGIBLE, masses, 0))
        count *= 2
    raise TooLarge


def deterministic(k):
    return weights({k: 1})._replace(lua=f"dist.deterministic({k})")


def uniform(low, high):
    return weights(dict.fromkeys(range(low, high + 1), 1))._replace(lua=f"dist.uniform{{min={low}, max={high}}}")


def weights(entries):
    masses = np.zeros(max(entries) + 1, REAL)
    masses[list(entries)] = list(entries.values())
    return Law("dist.weights" + lua_list(f"[{k}]={w}" for k, w in entries.items()), masses / masses.sum())


def poisson(mean):
    return Law(f"dist.poisson({mean})", _by_ratios(mpmath.exp(-mean), lambda k: mean / (k + 1), mean))


def binomial(n, p):
    odds = p / (1 - REAL(p))
    masses = _by_ratios((1 - mpmath.mpf(p)) ** n, lambda k: odds * (n - k) / (k + 1), n * p)
    return Law(f"dist.binomial{{n={n}, p={p}}}", masses)


def _failures(mean, surplus):
    """The negative binomial law whose variance is mean (1 + surplus)."""
    r, q = real(mean / surplus), real(surplus / (1 + surplus))
    return _by_ratios((1 + surplus) ** (-mean / surplus), lambda k: q * (r + k) / (k + 1), mean)


def negative_binomial(mean, cv):
    masses = _failures(mpmath.mpf(mean), mpmath.mpf(mean) * cv * cv - 1)
    return Law(f"dist.negative_binomial{{mean={mean}, cv={cv}}}", masses)


def geometric(mean, low):
    excess = mpmath.mpf(mean) - low
    return Law(f"dist.geometric{{mean={mean}, min={low}}}", np.append(np.zeros(low, REAL), _failures(excess, excess)))


def poisson_batches(rate, size):
    """The sum over n of P(n batches) times the n-fold sum of sizes, down to about 1e-80."""
    sizes, total, power = size.shortened(1e-90).masses, np.zeros(1, REAL), np.ones(1, REAL)
    for chance in poisson(rate).shortened(1e-90).masses:
        if len(power) * len(sizes) > 1e6:
            raise TooLarge
        total = capped(total, max(len(total), len(power)) - 1)
        total[: len(power)] += chance * power
        power = convolve(power, sizes)
        power = power[: 1 + np.argmax(tails_of(power) * chance < 1e-95)]
    return Law(f"dist.poisson_batches{{rate={rate}, size={size}}}", total, (REAL(rate), size))


def mixture(parts):
    top = max(len(law.masses) for _, law in parts) - 1
    masses = sum(weight * capped(law.masses, top) for weight, law in parts)
    return Law("dist.mixture" + lua_list(lua_list(part) for part in parts), masses / masses.sum())


def scaled(law, factor, offset):
    masses = np.zeros(factor * (len(law.masses) - 1) + offset + 1, REAL)
    masses[offset::factor] = law.masses
    return Law(f"{law}:scale({factor}, {offset})", masses)


def rounded(value):
    return float(f"{value:.4g}")


def log_uniform(rng, low, high):
    return rounded(math.exp(rng.uniform(math.log(low), math.log(high))))


def rare(rng):
    return rng.choice([1e-3, 1e-6, 1e-10, 1e-16, 1e-25])


def random_load(rng, limited):
    """Very light, ordinary and, with a buffer, near-critical or overloaded."""
    loads = [log_uniform(rng, 1e-7, 0.1), rng.uniform(0.1, 0.5), rng.uniform(0.3, 0.85)]
    if limited:
        loads += [rng.uniform(0.85, 1.2), 1, log_uniform(rng, 1, 30)]
    return rng.choice(loads)


def _two_values(rng, mean):
    low, high = rng.randint(0, int(mean)), int(mean) + rng.randint(1, 6)
    return {low: rounded(high - mean), high: rounded(mean - low)}


def _near_lattice(rng, mean):
    grain = rng.randint(1, 4)
    entries = {grain * k: w for k, w in _two_values(rng, mean / grain).items() if w > 0}
    if rng.random() < 0.4:
        entries = {round(mean): 1}
    return weights({rng.randint(0, int(3 * mean) + 8): rare(rng), **entries})


def _far_value(rng, mean):
    """A lattice law, and a rare value further off than a solver's first look."""
    grain = rng.randint(1, 3)
    entries = {grain * k: w for k, w in _two_values(rng, mean / grain).items() if w > 0}
    return weights({int(mean) + rng.randint(130, 400): min(rare(rng), rounded(mean / 1000)), **entries})


def _random_mixture(rng, mean):
    weight = rng.choice([1, 0.1, rare(rng)])
    return mixture([(1, random_law(rng, mean)), (weight, random_law(rng, mean * rng.choice([0.2, 1, 3])))])


def _random_lattice(rng, mean):
    grain = rng.randint(2, 4)
    return scaled(random_law(rng, mean / grain), grain, rng.randint(0, 1) if mean > 2 else 0)


def _random_binomial(rng, mean):
    n = int(mean) + rng.choice([1, 2, 5, 50])
    return binomial(n, min(rounded(mean / n), 0.9999))


def _random_bounded(rng, mean):
    if mean < 0.5:
        return weights({0: 1, rng.randint(1, 3): mean / 2})
    low = rng.choice([round(mean), rng.randint(0, round(mean))])
    high = max(low, round(2 * mean) - low)
    return deterministic(low) if rng.random() < 0.3 or low == high else uniform(low, high)


_FAMILIES = (
    lambda rng, mean: poisson(mean),
    lambda rng, mean: geometric(mean, rng.choice([0, 1]) if mean > 1 else 0),
    lambda rng, mean: negative_binomial(mean, rounded(math.sqrt((1 + log_uniform(rng, 0.05, 4)) / mean))),
    lambda rng, mean: weights({k: w for k, w in _two_values(rng, mean).items() if w > 0}),
    _near_lattice,
    _far_value,
    _random_mixture,
    _random_lattice,
    _random_binomial,
    _random_bounded,
)


def random_law(rng, mean):
    """A law of any family, whose mean is roughly the one given."""
    return rng.choice(_FAMILIES)(rng, rounded(mean))


def random_batches(rng, mean):
    size = random_law(rng, rng.uniform(1, 3))
    return poisson_batches(rounded(mean / max(size.mean(), 1)), size)
