local dist = require("muxq").dist
local support = require("spec.support")
local close, raises = support.close, support.raises

local function negative_binomial(mean, cv)
  return dist.negative_binomial({ mean = mean, cv = cv })
end

local function batches(rate, size)
  return dist.poisson_batches({ rate = rate, size = size })
end

-- The same values, but with no closed form left for the algebra to use.
local function tabulated(law)
  return dist.pmf(law:totable(1e-300))
end

local function discrete_laws()
  local die = dist.uniform({ min = 1, max = 6 })
  return {
    dist.deterministic(-3),
    dist.poisson(0.01),
    dist.poisson(300),
    dist.binomial({ n = 40, p = 0.9 }),
    dist.geometric(5),
    dist.geometric({ mean = 0.2, min = 0 }),
    negative_binomial(4, 3),
    dist.on_off({ sources = 8, t01 = 0.01, t10 = 0.09 }),
    batches(0.3, dist.geometric(5)),
    batches(2, dist.pmf({ [0] = 0.2, [3] = 0.5, [12] = 0.3 })),
    dist.weights({ [-7] = 1, [0] = 2, [1e9] = 1e-20 }),
    dist.samples({ 4, 4, 9, -1 }),
    dist.mixture({ { 1, dist.poisson(2) }, { 3, die + 100 } }),
    die:times(7),
    dist.poisson(3) - dist.geometric(4),
    5 - dist.poisson(3),
    dist.poisson(20):clamp(15, 22),
    dist.poisson(3):scale(1500),
    dist.geometric(3):scale(0.1, 0.25),
  }
end

describe("a distribution", function()
  it("answers every question consistently with its table", function()
    for _, law in ipairs(discrete_laws()) do
      local masses, values, label = law:totable(1e-200), {}, tostring(law)
      for value in pairs(masses) do
        values[#values + 1] = value
      end
      table.sort(values)
      local below, above, mean, variance, fourth = 0, 0, 0, 0, 0
      for i, value in ipairs(values) do
        local mirrored = values[#values + 1 - i]
        below = below + masses[value]
        close(masses[value], law:pmf(value), 1e-10, label)
        if below > 1e-150 then
          close(below, law:cdf(value), 1e-10, label)
          assert(masses[value] < 1e-9 * below or below > 1 - 1e-9 or law:quantile(law:cdf(value)) == value, label)
        end
        if above > 1e-150 then
          close(above, law:tail(mirrored), 1e-10, label)
          assert(
            masses[mirrored] < 1e-9 * above or above > 1 - 1e-9 or law:tail_quantile(law:tail(mirrored)) == mirrored,
            label
          )
        end
        above = above + masses[mirrored]
        mean, fourth = mean + masses[value] * value, fourth + masses[value] * value ^ 4
        variance = variance + masses[value] * (value - law:mean()) ^ 2
      end
      close(1, below, 1e-12, label)
      close(mean, law:mean(), 1e-11, label)
      close(variance, law:variance(), 1e-11, label)
      close(fourth, law:moment(4), 1e-11, label)
      assert.is_true(law:min() <= values[1] and law:max() >= values[#values])
    end
  end)

  it("keeps parametric tails accurate to 1e-300 and for huge parameters", function()
    -- From 60-digit arithmetic.
    for _, case in ipairs({
      { dist.poisson(0.2), "tail", 125, 2.9407534372666e-300 },
      { dist.poisson(900), "cdf", 50, 2.4479947999049e-308 },
      { dist.poisson(1e9), "tail", 1000000000, 0.49999158955826 },
      { dist.poisson(1e9), "tail", 1001150000, 9.3849009221374e-290 },
      { dist.poisson(1e9), "cdf", 999900000, 0.00078261612533532 },
      { dist.binomial({ n = 1e15, p = 1e-18 }), "tail", 60, 1.9681945546448e-267 },
      { dist.binomial({ n = 1e9, p = 0.3 }), "tail", 300500000, 4.3204008674088e-261 },
      { dist.binomial({ n = 1e9, p = 0.3 }), "tail", 300001000, 0.47247664625509 },
      { dist.binomial({ n = 1e9, p = 0.3 }), "cdf", 299700000, 1.5972061235269e-95 },
      { dist.binomial({ n = 1e12, p = 0.999999 }), "cdf", 999998990000, 9.0387526861259e-24 },
      { dist.negative_binomial({ r = 0.5, p = 1e-09 }), "tail", 680000000000, 1.0341987671207e-297 },
      { dist.negative_binomial({ r = 0.5, p = 1e-09 }), "cdf", 100000, 0.011283457868596 },
      { dist.negative_binomial({ r = 1e-08, p = 1e-06 }), "tail", 3, 1.1982179513572e-7 },
      { dist.negative_binomial({ r = 2.5, p = 0.001 }), "tail", 50000, 5.149605583063e-20 },
      { dist.negative_binomial({ r = 50, p = 0.5 }), "tail", 1200, 1.9101882806199e-288 },
      { dist.geometric(1e12), "tail", 690000000000000, 2.1717382806406e-300 },
    }) do
      close(case[4], case[1][case[2]](case[1], case[3]), 1e-10, tostring(case[1]))
    end
  end)

  it("gives compound Poisson laws their closed forms, deep in the tail", function()
    close(dist.poisson(2000):tail(3800), batches(2000, dist.deterministic(7)):tail(3800 * 7))
    close(dist.poisson(2000):cdf(700), batches(4000, dist.binomial({ n = 1, p = 0.5 })):cdf(700))
    local recursive, general = batches(0.12, dist.geometric(5)), batches(0.12, tabulated(dist.geometric(5)))
    close(1.223708630223e-29, recursive:tail(302))
    close(general:tail(2900), recursive:tail(2900))
    assert.equal(0, batches(0, dist.geometric(5)):tail(0))
  end)

  it("treats the exponential law as continuous", function()
    local law = dist.exponential(40)
    close(math.exp(-2) / 40, law:pdf(80))
    close(1e-20 / 40, law:cdf(1e-20))
    close(40 * math.log(1e200), law:tail_quantile(1e-200))
    close(40e-9, law:quantile(1e-9), 1e-8)
    close(6 * 40 ^ 3, law:moment(3))
    local mixed = dist.mixture({ { 1, law }, { 1, dist.deterministic(1) } })
    close(40 * math.log(50), mixed:tail_quantile(0.01))
    close(1, mixed:quantile(0.3))
    raises("invalid", function()
      law:pmf(1)
    end, "pdf")
    raises("invalid", function()
      return law + law
    end, "continuous")
  end)

  it("settles ties and ends as the definitions say", function()
    local die = dist.uniform({ min = 1, max = 10 })
    for k = 1, 10 do
      assert.equal(k, die:quantile(k / 10))
    end
    assert.equal(0, dist.pmf({ [0] = 0.999, [1] = 0.001 }):quantile(0.999))
    assert.same({ 1, 10, 1, 10 }, { die:quantile(0), die:quantile(1), die:tail_quantile(1), die:tail_quantile(0) })
    assert.same({ 0, 1, 0, 0.8 }, { die:pmf(2.5), die:cdf(math.huge), die:cdf(-math.huge), die:tail(2.5) })
    assert.equal("5", tostring(dist.poisson(0.2):tail_quantile(1e-7)))
    assert.equal(0, dist.deterministic(250):scale(1e-6):tail(250e-6))
  end)

  it("samples by seed, with the right mean", function()
    for _, law in ipairs({ dist.geometric(5), dist.exponential(5), dist.geometric(1e9), dist.poisson(3):scale(0.5) }) do
      local count = law:mean() > 1e6 and 100 or 5000
      local values, total = law:sample(count, 7), 0
      for _, value in ipairs(values) do
        total = total + value
      end
      close(law:mean(), total / count, 4 * law:cv() / math.sqrt(count))
      assert.same({ values[1], values[2] }, law:sample(2, 7))
    end
    assert.are_not.same(dist.poisson(50):sample(9, 1), dist.poisson(50):sample(9, 2))
  end)
end)

describe("the algebra", function()
  it("keeps both tails' relative accuracy in long convolutions", function()
    local sum, exact = dist.poisson(4e5) + dist.poisson(9e5), dist.poisson(13e5)
    for deviations = -14, 14 do
      local k = 13e5 + 1140 * deviations
      close(exact:pmf(k), sum:pmf(k), 1e-10)
    end
    sum, exact = dist.geometric(700) + dist.geometric(700), dist.geometric(700):times(2)
    for _, k in ipairs({ 2, 3, 100, 5000, 60000 }) do
      close(exact:tail(k), sum:tail(k), 1e-10)
      close(exact:pmf(k), sum:pmf(k), 1e-10)
    end
  end)

  it("convolves long laws with spikes, holes and lattices", function()
    local random, weights = support.random(1), { [0] = 1e12, [25000] = 1e6 }
    for k = 1, 40000 do
      weights[k] = weights[k] or (k < 9000 or k > 17000) and random() * math.exp(-k / 900) or nil
    end
    local law = dist.weights(weights)
    local masses, sum = law:totable(), law + law
    for _ = 1, 40 do
      local k, expected = random(0, 80000), 0
      for value, mass in pairs(masses) do
        expected = expected + mass * (masses[k - value] or 0)
      end
      close(expected, sum:pmf(k), 1e-10)
    end
    local even = dist.poisson(1e6):scale(2)
    assert.equal(0, (even + even):pmf(4e6 + 1))
    close(0.25, dist.pmf({ [0] = 0.5, [1e12] = 0.5 }):times(2):pmf(2e12))
  end)

  it("sums copies of any law", function()
    local coins = dist.pmf({ [0] = 0.5, [1] = 0.5 })
    close(6.322266748378e-28, coins:times(1000):tail(670))
    close(dist.binomial({ n = 1e6, p = 0.5 }):tail(505500), coins:times(1e6):tail(505500))
    assert.same({ [0] = 1 }, coins:times(0):totable())
  end)

  it("subtracts and clamps", function()
    local difference = dist.poisson(3) - dist.poisson(5)
    close(0.1068530085558, difference:pmf(-4))
    close(0.8149387724866, difference:clamp(0):pmf(0))
    assert.same({ -math.huge, math.huge }, { difference:min(), difference:max() })
    close(1 - 9e-9, dist.geometric(1e9):clamp(0, 10):pmf(10), 1e-14)
  end)

  it("survives deep nesting", function()
    local law = dist.deterministic(0)
    for _ = 1, 60 do
      law = dist.mixture({ { 1, law }, { 1, law + 1 } })
    end
    close(2 ^ -60, law:pmf(60))
  end)

  it("keeps a mixture's tiny variance beside a large mean", function()
    local usual = dist.deterministic(1234567)
    close(1e-20, dist.mixture({ { 0.1, usual }, { 0.3, usual }, { 0.6, usual }, { 1e-20, usual + 1 } }):variance())
  end)

  it("adds long lists of atoms to the promise, and knows where it cut them", function()
    local listed = dist.weights(dist.geometric(100):scale(2):totable(1e-250))
    local sum = listed + listed
    close(dist.geometric(100):times(2):tail(7000), sum:tail(14000))
    raises("inaccurate", function()
      sum:tail_quantile(1e-100)
    end)
  end)

  it("refuses a quantile deeper than a sum was tabulated", function()
    raises("inaccurate", function()
      (dist.geometric(1000) + dist.geometric(900)):tail_quantile(1e-200)
    end, "1e-200")
  end)
end)

describe("the builders", function()
  it("accept degenerate parameters", function()
    for value, law in pairs({
      [0] = dist.poisson(0),
      [1] = dist.geometric(1),
      [2] = dist.binomial({ n = 2, p = 1 }),
      [3] = dist.uniform({ min = 3, max = 3 }),
      [4] = negative_binomial(4, 0),
      [5] = dist.on_off({ sources = 5, t01 = 0.2, t10 = 0 }),
      [6] = dist.negative_binomial({ r = 2.5, p = 1 }) + 6,
    }) do
      assert.same({ [value] = 1 }, law:totable())
      assert.equal(0, law:cv())
    end
    close(dist.poisson(3):pmf(7), negative_binomial(3, 1 / math.sqrt(3)):pmf(7))
    close(0.95 ^ 16, dist.switch_output({ ports = 16, load = 0.8 }):pmf(0))
  end)

  it("name the bad argument at the caller's line", function()
    for _, case in ipairs({
      { "invalid", "mean is -1", dist.poisson, -1 },
      { "invalid", "mean is NaN", dist.poisson, 0 / 0 },
      { "invalid", 'mean is "3"', dist.poisson, "3" },
      { "limit", "mean", dist.poisson, 1e300 },
      { "invalid", "n is 2.7", dist.binomial, { n = 2.7, p = 0.5 } },
      { "invalid", "did you mean 'mean'", dist.geometric, { men = 2 } },
      { "invalid", "mean is 0.5", dist.geometric, 0.5 },
      { "invalid", "max is 1", dist.uniform, { min = 2, max = 1 } },
      { "invalid", "at least 0.5", dist.negative_binomial, { mean = 4, cv = 0.3 } },
      { "invalid", "not some of each", dist.negative_binomial, { mean = 4, r = 1 } },
      { "invalid", "dist.weights", dist.pmf, { [0] = 0.5, [1] = 0.6 } },
      { "invalid", "key is 0.5", dist.pmf, { [0.5] = 1 } },
      { "invalid", "weight of 2 is -1", dist.weights, { 3, -1 } },
      { "invalid", "sample 2", dist.samples, { 1, "x" } },
      { "invalid", "part 1", dist.mixture, { { 1, 2 } } },
      { "invalid", "size", dist.poisson_batches, { rate = 1 } },
    }) do
      raises(case[1], function()
        case[3](case[4])
      end, case[2], "dist_spec.lua:")
    end
  end)
end)
