local muxq = require("muxq")
local oracle = require("spec.slotted_support")
local support = require("spec.support")
local dist, close, raises = muxq.dist, support.close, support.raises

local function poisson(pattern, rate, buffer)
  return muxq.slotted({ pattern = pattern, arrivals = dist.poisson(rate), buffer = buffer })
end

describe("muxq.slotted and the paper", function()
  it("gives the buffer rows of Table I", function()
    -- frame, rate, mean, variance, and the levels passed with probability 1e-5, 1e-6 and 1e-7
    local rows = {
      { 2, 0.2, 0.433, 0.497, 7, 9, 10 },
      { 3, 0.2, 0.328, 0.352, 6, 7, 8 },
      { 4, 0.2, 0.297, 0.315, 5, 6, 7 },
      { 5, 0.2, 0.282, 0.297, 5, 6, 7 },
      { 6, 0.2, 0.272, 0.285, 5, 6, 7 },
      { 2, 0.4, 2.200, 5.65, 27, 32, 37 },
      { 3, 0.4, 0.974, 1.38, 12, 15, 17 },
      { 4, 0.4, 0.800, 1.02, 10, 12, 14 },
      { 5, 0.4, 0.729, 0.897, 9, 11, 13 },
      { 6, 0.4, 0.690, 0.832, 9, 11, 12 },
      { 3, 0.6, 4.83, 23.6 },
      { 4, 0.6, 2.34, 5.80, 27, 32, 38 },
      { 5, 0.6, 1.84, 3.72 },
      { 6, 0.6, 1.62, 2.97, 19, 22, 26 },
    }
    for _, row in ipairs(rows) do
      local buffer = poisson(("1"):rep(row[1] - 1) .. "0", row[2]):occupancy()
      close(row[3], buffer:mean(), 5e-3)
      close(row[4], buffer:variance(), 6e-3)
      for column = 5, #row do
        assert.equal(row[column], buffer:tail_quantile(10 ^ -column))
      end
    end
  end)

  it("gives the six slots of Table III", function()
    local link = poisson("110000", 0.2)
    local means, variances = { 1.361, 0.850, 0.561, 0.761, 0.961, 1.161 }, { 1.712, 1.331, 0.912, 1.112, 1.312, 1.512 }
    for slot, level in ipairs({ 15, 15, 14, 14, 15, 15 }) do
      close(means[slot], link:occupancy(slot):mean(), 1e-3)
      close(variances[slot], link:occupancy(slot):variance(), 1e-3)
      assert.equal(level, link:occupancy(slot):tail_quantile(1e-6))
    end
  end)

  it("gives the means and the empty probabilities of Section V, at any load", function()
    for _, load in ipairs({ 1e-40, 1e-6, 0.01, 0.5, 0.99, 0.9999 }) do
      local rate, alternate, always = load / 2, poisson("10", load / 2):occupancy(), poisson("1", load):occupancy()
      close(1.5 * rate + 2 * rate ^ 2 / (1 - load), alternate:mean(), 1e-10)
      close((1 - load) / 2 * (1 + math.exp(rate)), alternate:pmf(0), 1e-10)
      close(load * (1 + load / (2 * (1 - load))), always:mean(), 1e-10)
      close(1 - load, always:pmf(0), 1e-10)
    end
  end)

  it("matches independently computed values", function()
    -- a law is its mean, its variance, a value and the tail there
    local cases = {
      {
        options = { pattern = "1110", arrivals = dist.poisson_batches({ rate = 0.12, size = dist.geometric(5) }) },
        occupancy = { 18.30727213025, 488.2031977628, 460, 1.035133426913e-09 },
        delay = { 30.51212021708, 898.5714704006, 621, 1.007459407808e-09 },
        loss = 0,
      },
      {
        options = { pattern = "001010", arrivals = dist.poisson(0.3), buffer = 32 },
        occupancy = { 4.641836603393, 22.28427304563, 31, 0.0001858725429193 },
        delay = { 15.47494371867, 197.5924263191, 95, 9.590494900423e-05 },
        loss = 0.0001392600020825,
      },
      {
        options = { pattern = { 4, 0, 0, 2 }, arrivals = dist.binomial({ n = 6, p = 0.2 }) },
        occupancy = { 3.292566042628, 5.380558075041, 120, 1.322986070102e-29 },
        delay = { 2.743805035524, 1.999921781591, 80, 1.460537777685e-29 },
        loss = 0,
      },
      {
        options = {
          pattern = "111",
          arrivals = { dist.poisson(0.3), dist.pmf({ [1] = 0.5, [2] = 0.5 }), dist.poisson(0.1) },
        },
        occupancy = { 0.8838542742413, 0.65705613294, 33, 2.172519432058e-29 },
        delay = { 1.395559380381, 0.3233421911484, 33, 3.430293840092e-29 },
        loss = 0,
      },
      {
        options = { pattern = "10", arrivals = dist.poisson(0.8), buffer = 50 },
        occupancy = { 49.25514553072, 1.020823785539, 49, 0.5218173465847 },
        delay = { 98.51029106144, 3.708941660174, 99, 0.4016533758278 },
        loss = 0.375,
      },
      {
        options = { pattern = ("1"):rep(256) .. ("0"):rep(256), arrivals = dist.poisson(0.45) },
        occupancy = { 53.69051701498, 1344.31897009, 425, 1.187673974093e-29 },
        delay = { 119.3122600333, 6373.588655966, 853, 1.017230571739e-29 },
        loss = 0,
      },
    }
    for _, case in ipairs(cases) do
      local link = muxq.slotted(case.options)
      close(case.loss, link:loss())
      for _, measure in ipairs({ "occupancy", "delay" }) do
        local law, expected = link[measure](link), case[measure]
        close(expected[1], law:mean())
        close(expected[2], law:variance())
        close(expected[4], law:tail(expected[3]))
      end
      close(case.delay[1] - 1, link:wait():mean())
    end
  end)
end)

describe("muxq.slotted and other methods", function()
  local function random_law(random, mean)
    local grain, weights = random(1, 3), {}
    local top = grain * (math.floor(mean / grain) + random(1, 2))
    weights[top] = mean / top * (0.3 + 0.7 * random())
    local other = top + random(0, 1) * grain + random(0, 1)
    weights[other] = (weights[other] or 0) + (mean - top * weights[top]) / other
    weights[0] = 1 - weights[top] - (other > top and weights[other] or 0)
    return weights
  end

  local function random_case(random, load)
    local pattern, tables, laws, capacity, largest = {}, {}, {}, 0, random(1, 4)
    for slot = 1, random(1, 6) do
      pattern[slot] = random(slot == 1 and 1 or 0, largest)
      capacity = capacity + pattern[slot]
    end
    for slot = 1, #pattern do
      local repeats, silent = slot > 1 and random() < 0.6, slot > 1 and random() < 0.2
      tables[slot] = repeats and tables[slot - 1]
        or silent and { [0] = 1 }
        or random_law(random, load * capacity / #pattern)
      laws[slot] = repeats and laws[slot - 1] or dist.pmf(tables[slot])
    end
    return pattern, tables, laws
  end

  it("agrees with whole matrices for finite buffers, from light load to overload", function()
    local random = support.random(3)
    for case = 1, 80 do
      local pattern, tables, laws = random_case(random, ({ 1e-4, 0.4, 0.9, 1, 1.1, 3 })[random(1, 6)])
      local buffer = case % 8 == 0 and random(120, 170) or random(1, 25)
      local expected = oracle.solve(pattern, tables, buffer)
      local link = muxq.slotted({ pattern = pattern, arrivals = laws, buffer = buffer })
      oracle.same_measures(expected, link, nil, "case " .. case)
      oracle.same_measures(expected, link, random(1, #pattern), "a slot of case " .. case)
    end
  end)

  it("agrees with a buffer too long to fill when there is none", function()
    local random, compared = support.random(4), 0
    for case = 1, 30 do
      local pattern, tables, laws = random_case(random, ({ 1e-6, 0.1, 0.3, 0.5 })[random(1, 4)])
      local expected = oracle.solve(pattern, tables, 130)
      if expected.units.lost < 1e-45 * expected.units.offered then
        local link = muxq.slotted({ pattern = pattern, arrivals = laws })
        oracle.same_measures(expected, link, nil, "case " .. case)
        oracle.same_measures(expected, link, random(1, #pattern), "a slot of case " .. case)
        compared = compared + 1
      end
    end
    assert.is_true(compared >= 15)
  end)

  it("agrees with muxq.batch where a batch arrives in every slot", function()
    for _, case in ipairs({ { 1, 0.9 }, { 1, 0.9, 20 }, { 3, 2.9 }, { 3, 4, 50 }, { 2, 2, 3000 }, { 400, 390 } }) do
      local size, buffer = dist.negative_binomial({ mean = case[2], cv = math.sqrt(3 / case[2]) }), case[3]
      local link = muxq.slotted({ pattern = { case[1] }, arrivals = size, buffer = buffer })
      local queue =
        muxq.batch({ interarrival = dist.deterministic(1), size = size, servers = case[1], buffer = buffer })
      for _, measure in ipairs({ "occupancy", "delay", "batch_delay" }) do
        oracle.same_tails(queue[measure](queue), link[measure](link), 1e-9)
      end
      close(queue:loss(), link:loss())
      close(queue:batch_loss(), link:batch_loss())
      close(queue:carried_load(), link:carried_load())
    end
  end)

  it("agrees with muxq.batch where a batch arrives once a frame", function()
    local size, none = dist.poisson(2.7), dist.deterministic(0)
    local link = muxq.slotted({ pattern = "111", arrivals = { size, none, none }, buffer = 400 })
    local queue = muxq.batch({ interarrival = dist.deterministic(3), size = size, buffer = 400 })
    oracle.same_tails(queue:delay(), link:delay(), 1e-9)
    close(queue:loss(), link:loss())
  end)

  it("gives Poisson messages the delay of the M/G/1 queue", function()
    for _, rate in ipairs({ 0.001, 0.18 }) do
      local size = dist.geometric(5)
      local link = muxq.slotted({ arrivals = dist.poisson_batches({ rate = rate, size = size }) })
      close(rate * size:moment(2) / (2 * (1 - 5 * rate)) + 5, link:batch_delay():mean())
    end
  end)

  it("gives messages of one packet the delay and the loss of a packet", function()
    local arrivals = dist.poisson_batches({ rate = 45, size = dist.pmf({ [0] = 0.2, [1] = 0.8 }) })
    local link = muxq.slotted({ pattern = { 70, 0, 45 }, arrivals = arrivals, buffer = 600 })
    oracle.same_tails(link:delay(), link:batch_delay(), 1e-10)
    close(0.8 * link:loss(), link:batch_loss())
  end)
end)

describe("muxq.slotted in degenerate cases", function()
  it("starts empty when nothing is random", function()
    local link = muxq.slotted({ pattern = { 3, 0, 0 }, arrivals = dist.deterministic(1), buffer = 100 })
    assert.same({ [3] = 1 }, link:occupancy(1):totable())
    assert.same({ [1] = 1 }, link:occupancy(2):totable())
    assert.equal(0, link:loss())
    close(2, link:delay():mean())
  end)

  it("spreads over the buffer if anything is random, however rarely", function()
    local arrivals = dist.weights({ [0] = 1e-60, [1] = 1, [2] = 1e-60 })
    close(1 / 50, muxq.slotted({ arrivals = arrivals, buffer = 50 }):occupancy():pmf(30))
  end)

  it("fills a buffer of any length under steady overload", function()
    local link = muxq.slotted({ pattern = "10", arrivals = dist.deterministic(1), buffer = 1e12 })
    assert.same({ [1e12] = 1 }, link:occupancy():totable())
    close(0.5, link:loss())
    assert.equal(1, link:loss(2))
    assert.equal(2e12, link:delay():mean())
    raises("invalid", function()
      link:delay(2)
    end, "no unit is ever accepted in slot 2")
  end)

  it("solves a frame that always serves more than can arrive", function()
    local coin = { [0] = 0.5, [1] = 0.5 }
    local link = muxq.slotted({ pattern = { 5, 0, 1 }, arrivals = dist.pmf(coin) })
    oracle.same_measures(oracle.solve({ 5, 0, 1 }, { coin, coin, coin }, 10), link, nil, "the frame")
    assert.equal(2, link:occupancy():max())
  end)

  it("has no delay where nothing arrives", function()
    for _, buffer in ipairs({ false, 5 }) do
      local idle = muxq.slotted({ pattern = "10", arrivals = dist.poisson(0), buffer = buffer or nil })
      assert.same({ [0] = 1 }, idle:occupancy():totable())
      assert.same({ 0, 0, 0, 0 }, { idle:load(), idle:carried_load(), idle:loss(), idle:batch_loss(2) })
      raises("invalid", function()
        idle:wait()
      end, "no unit arrives in any slot")
    end
  end)

  it("loses everything to a buffer of 0", function()
    local link = poisson("110", 0.3, 0)
    assert.same({ 1, 0, 0 }, { link:loss(), link:carried_load(), link:occupancy():max() })
    close(1 - math.exp(-0.3), link:batch_loss())
  end)

  it("reports the true ends of a law, however unlikely they are", function()
    local open, bounded = poisson("10", 1e-6), poisson("1000", 1e-6, 500)
    assert.same({ math.huge, math.huge }, { open:occupancy():max(), open:delay():max() })
    assert.same({ 500, 2000 }, { bounded:occupancy():max(), bounded:delay():max() })
    local coins = muxq.slotted({ pattern = { 400, 0 }, arrivals = dist.binomial({ n = 200, p = 0.5 }) })
    assert.same({ 0, 400 }, { coins:occupancy(1):min(), coins:occupancy(1):max() })
    raises("inaccurate", function()
      open:occupancy():tail_quantile(1e-200)
    end)
  end)

  it("keeps a loss accurate far below 1e-30", function()
    local p, buffer = 0.1, 120
    local tables = { { [0] = 1 - p, [1] = p }, { [0] = 1 - p, [1] = p } }
    local units = oracle.solve({ 1, 0 }, tables, buffer).units
    assert.is_true(units.lost < 1e-200)
    close(
      units.lost / units.offered,
      muxq.slotted({ pattern = "10", arrivals = dist.pmf(tables[1]), buffer = buffer }):loss()
    )
  end)

  it("resolves the delay in a slot that almost never finds room", function()
    -- One place, which is still free after n closed slots only if nothing came in them.
    local link = poisson("1" .. ("0"):rep(99), 2, 1)
    assert.same({ [11] = 1 }, link:delay(90):totable())
  end)

  it("answers for a repeated pattern as for the short one", function()
    local short, long = poisson("110", 0.6), poisson(("110"):rep(3000), 0.6)
    assert.equal(9000, long:slots())
    assert.equal(short:delay(2):tail(100), long:delay(8999):tail(100))
    assert.equal(short:occupancy():mean(), long:occupancy():mean())
  end)

  it("gives the same in bytes as in packets", function()
    local packets = poisson({ 2, 0, 1 }, 0.9, 40)
    local bytes =
      muxq.slotted({ pattern = { 3000, 0, 1500 }, arrivals = dist.poisson(0.9):scale(1500), buffer = 60000 })
    close(packets:occupancy():tail(30), bytes:occupancy():tail(45000))
    close(packets:loss(), bytes:loss())
    oracle.same_tails(packets:delay(), bytes:delay(), 1e-10)
  end)
end)

describe("muxq.slotted's interface", function()
  local arrivals = dist.poisson(0.1)

  local function refuses(kind, options, ...)
    raises(kind, function()
      muxq.slotted(options)
    end, ...)
  end

  it("calls a load of 1 or more unstable, and says what the pattern carries", function()
    refuses("unstable", { pattern = "1110", arrivals = dist.poisson(0.9) }, "load is 1.2", "0.75")
    refuses("unstable", { pattern = "100", arrivals = dist.poisson(1 / 3) }, "load is 1,")
    refuses("inaccurate", { arrivals = dist.poisson(1 - 1e-12) }, "0.999999999999")
  end)

  it("names the option that is wrong", function()
    refuses("invalid", nil, "table of named options")
    refuses("invalid", { patern = "1", arrivals = arrivals }, "did you mean 'pattern'")
    for _, pattern in ipairs({ "", "000", "1 0", 110, {}, { 1, -1 }, { 1.5 }, { 0 / 0 }, { "1" }, { 1, nil, 1 } }) do
      refuses("invalid", { pattern = pattern, arrivals = arrivals }, "pattern")
    end
    for _, wrong in ipairs({ 0.3, {}, { arrivals }, { arrivals, 1 }, dist.exponential(1), arrivals - 1 }) do
      refuses("invalid", { pattern = "10", arrivals = wrong }, "arrivals")
    end
    refuses("invalid", {}, "arrivals is missing")
    for _, buffer in ipairs({ -1, 2.5, "3", math.huge }) do
      refuses("invalid", { arrivals = arrivals, buffer = buffer }, "buffer")
    end
    refuses("limit", { pattern = ("1"):rep(1000001), arrivals = arrivals }, "1000000")
    refuses("limit", { pattern = { 2e9 }, arrivals = arrivals }, "pattern[1]")
  end)

  it("checks the slot", function()
    local link = poisson("110", 0.5)
    for _, slot in ipairs({ 0, 4, 1.5, "1", false }) do
      for _, method in ipairs({ "occupancy", "delay", "wait", "batch_delay", "loss", "batch_loss" }) do
        raises("invalid", function()
          link[method](link, slot)
        end, method .. ": the slot")
      end
    end
  end)

  it("refuses at once what would take too long", function()
    local link = muxq.slotted({ pattern = { 3e6, 0, 3e6 + 1 }, arrivals = dist.uniform({ min = 0, max = 3.9e6 }) })
    raises("limit", function()
      link:occupancy()
    end, "larger units")
  end)

  it("answers slots in any order, and after an interruption", function()
    local pattern = muxq.frame.contiguous({ slots = 3000, open = 1500 })
    local link, fresh = poisson(pattern, 0.499), poisson(pattern, 0.499)
    raises("limit", function()
      muxq.within(1e-6, link.delay, link)
    end)
    for _, slot in ipairs({ 2000, 2001, 17, 1501, 1500 }) do
      link:occupancy(slot)
    end
    assert.equal(fresh:occupancy(2500):tail(2000), link:occupancy(2500):tail(2000))
  end)

  it("summarises itself", function()
    assert.equal(
      "slotted multiplexer: serves 3 in a frame of 4, load 0.8, buffer 32",
      tostring(poisson("1110", 0.6, 32))
    )
  end)

  it("finds a loss far below 1e-30 on a long frame", function()
    local pattern, law = ("1"):rep(50) .. ("0"):rep(50), dist.poisson_batches({ rate = 0.08, size = dist.geometric(5) })
    local function loss(buffer)
      return muxq.slotted({ pattern = pattern, arrivals = law, buffer = buffer }):loss()
    end
    -- A frame's arrivals meet its service at a rate of decay z: 8 (z - 1) / (1 - 0.8 z) = 50 log z.
    local z = 1.04
    for _ = 1, 300 do
      z = (8 + 50 * math.log(z)) / (8 + 40 * math.log(z))
    end
    support.close(loss(1500) * z ^ -3500, loss(5000))
  end)
end)
