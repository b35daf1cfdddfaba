"""A model, in Lua, with the true value of each measure: what the oracles hand to examine.lua."""
import numpy as np

REAL = np.longdouble
LEVELS = (0.3, 1e-2, 1e-5, 1e-9, 1e-14, 1e-20, 1e-25, 1e-29)
FLOOR, LOSS_FLOOR, DEEP_FLOOR = 1e-30, 1e-280, 1e-300


def tails_of(masses):
    """Entry k is the mass above k."""
    return np.append(np.cumsum(masses[:0:-1])[::-1], REAL(0))


def lua_list(items):
    return "{" + ", ".join(str(item) for item in items) + "}"


def lua_options(**options):
    return lua_list(f"{name}={value}" for name, value in options.items() if value is not None)


def promise_at(load):
    return 1e-6 if abs(load - 1) <= 1e-4 else 1e-9


class Case:
    """The expressions call the model `r`. A true value under its floor is only held to be small."""

    def __init__(self, model, promise=1e-9):
        self.model, self.promise, self.checks = model, promise, []

    def expect(self, expression, value, floor=LOSS_FLOOR):
        number = "math.huge" if value == np.inf else repr(float(value))
        self.checks.append(f"{{[[{expression} ]], {number}, {floor}}}")

    def expect_law(self, law, weights, first=0, floor=FLOOR):
        """weights[i] is in proportion to the probability of first + i."""
        masses = weights / weights.sum()
        tails, cdfs = tails_of(masses), np.cumsum(masses)
        self._expect_moments(law, masses, first, floor)
        levels = LEVELS + ((1e-100, 1e-200, 1e-299) if floor < FLOOR else ())
        for i in _telling_indices(masses, tails, cdfs, levels):
            for question, values in (("pmf", masses), ("tail", tails), ("cdf", cdfs)):
                self.expect(f"{law}:{question}({first + i})", values[i], floor)
        for level in LEVELS:
            if np.abs(tails / level - 1).min() > 1e-5:
                self.expect(f"{law}:tail_quantile({level})", first + np.argmax(tails <= level))

    def _expect_moments(self, law, masses, first, floor):
        mode = int(masses.argmax())
        offsets = np.arange(len(masses)) - REAL(mode)
        shift = masses @ offsets
        if first >= 0 or abs(first + mode + shift) > 1e-3 * (masses @ np.abs(first + mode + offsets)):
            self.expect(f"{law}:mean()", first + mode + shift, floor)
        self.expect(f"{law}:variance()", masses @ (offsets - shift) ** 2, floor)

    def __str__(self):
        return lua_list([f"model=[[{self.model} ]]", f"promise={self.promise}"] + self.checks)


def _telling_indices(masses, tails, cdfs, levels):
    """Both ends, and two neighbours at each level of each tail, since a lattice law has holes."""
    last = len(masses) - 1
    found = {0, 1, 2, last - 1, last}
    for level in levels:
        for i in (np.argmax(tails <= level), np.argmax(cdfs >= level)):
            found |= {int(i) - 1, int(i)}
    return sorted(i for i in found if 0 <= i <= last)
