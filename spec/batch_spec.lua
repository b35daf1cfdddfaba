local muxq = require("muxq")
local oracle = require("spec.batch_oracle")
local support = require("spec.support")
local dist, close, raises = muxq.dist, support.close, support.raises

local function negative_binomial(mean, cv)
  return dist.negative_binomial({ mean = mean, cv = cv })
end

-- A few values, some of them very rare, often on a lattice.
local function random_law(random, largest)
  local weights, grain = {}, ({ 1, 1, 1, 2, 3 })[random(1, 5)]
  for _ = 1, random(1, 5) do
    weights[grain * random(0, math.floor(largest / grain))] = random() < 0.2 and 10 ^ -random(3, 20) or random()
  end
  return dist.weights(weights)
end

local function plain(options)
  return {
    interarrival = options.interarrival:totable(),
    size = options.size:totable(),
    buffer = options.buffer,
    policy = options.policy,
    servers = options.servers or 1,
  }
end

local function same_law(expected, law, tolerance, label)
  local covered = 0
  for value, mass in pairs(expected) do
    if mass > 1e-200 then
      close(mass, law:pmf(value), tolerance, ("%s at %d"):format(label, value))
    end
    covered = covered + mass
  end
  close(1, covered, 1e-9, label)
  for value, mass in pairs(law:totable()) do
    assert(expected[value] or mass < 1e-200, label .. " has an impossible value")
  end
end

local function agrees_with_the_oracle(options)
  local queue, expected = muxq.batch(options), oracle.solve(plain(options))
  local tolerance = 10 * queue:error()
  assert.is_true(tolerance < 1e-9)
  for _, name in ipairs({ "occupancy_at_arrival", "occupancy", "delay", "batch_delay" }) do
    if next(expected[name]) then
      same_law(expected[name], queue[name](queue), tolerance, name)
    else
      raises("invalid", function()
        queue[name](queue)
      end, "ever accepted")
    end
  end
  close(expected.loss + 1e-280, queue:loss() + 1e-280, tolerance, "loss")
  close(expected.batch_loss + 1e-280, queue:batch_loss() + 1e-280, tolerance, "batch loss")
end

describe("muxq.batch", function()
  it("meets reference values under both policies", function()
    local options = { interarrival = negative_binomial(8, 1.5), size = negative_binomial(4, 1.5), buffer = 33 }
    local partial = muxq.batch(options)
    close(0.07876840137929, partial:loss())
    close(0.04448153410913, partial:batch_loss())
    close(70.90413041926, partial:occupancy():variance())
    options.policy, options.buffer = "whole", 1025
    local whole = muxq.batch(options)
    close(1.066137922292e-25, whole:loss())
    close(1.114528829678e-27, whole:occupancy_at_arrival():tail(1024))
    close(8.071626704459e-28, whole:delay():tail(1024))
    assert.equal(288, whole:delay():tail_quantile(1e-7))
  end)

  it("agrees with a dense chain on random lattice, reducible and overloaded models", function()
    local random = support.random(2)
    for _ = 1, tonumber(os.getenv("MUXQ_CASES")) or 250 do
      local options = {
        interarrival = random_law(random, random(1, 12)),
        size = random_law(random, random(1, 30)),
        buffer = random(0, 40),
        servers = ({ 1, 1, 2, 5 })[random(1, 4)],
        policy = random() < 0.5 and "whole" or "partial",
      }
      if options.interarrival:max() > 0 then
        agrees_with_the_oracle(options)
      end
    end
  end)

  it("agrees with a dense chain where the laws are wide", function()
    local spikes = dist.weights({ [3] = 5, [64] = 3, [201] = 1, [410] = 1 })
    local gaps = dist.weights({ [0] = 1, [7] = 4, [100] = 3, [460] = 1 })
    for _, policy in ipairs({ "partial", "whole" }) do
      agrees_with_the_oracle({ interarrival = gaps, size = spikes, buffer = 430, policy = policy })
    end
  end)

  it("solves refusals that are too regular to iterate", function()
    local gaps = dist.pmf({ [3] = 1 - 1e-15, [4] = 1e-15 })
    agrees_with_the_oracle({ interarrival = gaps, size = dist.deterministic(330), buffer = 400, policy = "whole" })
  end)

  it("agrees with a dense chain where most of the buffer is out of reach", function()
    local rarely = dist.pmf({ [1] = 1e-12, [4] = 1 - 1e-12 })
    local seldom = dist.pmf({ [1] = 1 - 1e-12, [4] = 1e-12 })
    for _, policy in ipairs({ "partial", "whole" }) do
      local queue = muxq.batch({ interarrival = rarely, size = dist.deterministic(2), buffer = 500, policy = policy })
      close(1e-120, queue:occupancy_at_arrival():pmf(10), 1e-9)
      local options = { interarrival = seldom, size = dist.deterministic(3), buffer = 1000, policy = policy }
      local large = muxq.batch(options):occupancy()
      options.buffer = 20
      for level, mass in pairs(oracle.solve(plain(options)).occupancy) do
        if mass > 1e-100 then
          close(mass, large:pmf(level + 980))
        end
      end
    end
  end)

  it("gives an unlimited buffer the law of a very large one", function()
    local random = support.random(3)
    for _ = 1, tonumber(os.getenv("MUXQ_CASES")) or 150 do
      local options = { interarrival = random_law(random, 9), size = random_law(random, 14), servers = random(1, 3) }
      local capacity = options.servers * options.interarrival:mean()
      if options.size:max() > 0 and options.size:mean() < 0.97 * capacity then
        local unlimited = muxq.batch(options)
        options.buffer = 60000
        local large = muxq.batch(options)
        for _, name in ipairs({ "occupancy_at_arrival", "occupancy", "delay", "batch_delay" }) do
          local expected, law = large[name](large), unlimited[name](unlimited)
          close(expected:mean(), law:mean(), 1e-10, name)
          close(expected:variance(), law:variance(), 1e-10, name)
          for _, eps in ipairs({ 0.1, 1e-10, 1e-60 }) do
            local level = expected:tail_quantile(eps)
            close(expected:tail(level - 1), law:tail(level - 1), 1e-10, name)
            close(expected:pmf(level + 1), law:pmf(level + 1), 1e-10, name)
          end
        end
      end
    end
  end)

  it("meets the closed forms of the slotted M/D/1 queue from very light to very heavy load", function()
    for _, load in ipairs({ 1e-12, 1e-3, 0.5, 0.9999, 0.999999 }) do
      local queue = muxq.batch({ interarrival = dist.deterministic(1), size = dist.poisson(load) })
      close(load ^ 2 / (2 * (1 - load)), queue:occupancy_at_arrival():mean())
      close(load / (2 * (1 - load)), queue:wait():mean())
      close(1 - load, queue:occupancy():pmf(0))
      assert.equal(math.huge, queue:delay():max())
      assert.equal(0, queue:loss())
    end
  end)

  it("meets the closed form of a symmetric walk in a large buffer", function()
    local buffer = 300000
    local sizes = dist.pmf({ [0] = 0.5, [2] = 0.5 })
    local queue = muxq.batch({ interarrival = dist.deterministic(1), size = sizes, buffer = buffer })
    close(0.5 / buffer, queue:loss(), 10 * queue:error())
    close(1 / buffer, queue:occupancy_at_arrival():pmf(123456), 10 * queue:error())
  end)

  it("keeps a loss far below 1e-30 accurate", function()
    local sizes = dist.pmf({ [0] = 0.75, [2] = 0.25 })
    local queue = muxq.batch({ interarrival = dist.deterministic(1), size = sizes, buffer = 500 })
    close(3 ^ -500, queue:loss())
  end)

  it("conserves work and obeys Little's law", function()
    for _, policy in ipairs({ "partial", "whole" }) do
      for _, load in ipairs({ 0.3, 1, 40 }) do
        local queue = muxq.batch({
          interarrival = dist.geometric({ mean = 100 / load, min = 0 }),
          size = dist.uniform({ min = 100, max = 500 }),
          buffer = 3000,
          servers = 3,
          policy = policy,
        })
        close(load, queue:load())
        close(queue:load() * (1 - queue:loss()), queue:carried_load())
        close(queue:carried_load(), queue:occupancy():clamp(0, 3):mean() / 3)
        close(queue:occupancy():mean(), 3 * queue:carried_load() * queue:delay():mean())
      end
    end
  end)

  it("refuses bad models", function()
    local function solving(changes)
      local options = { interarrival = dist.poisson(8), size = dist.poisson(2) }
      for name, value in pairs(changes) do
        options[name] = value
      end
      return function()
        muxq.batch(options)
      end
    end
    raises("unstable", solving({ size = dist.poisson(8) }), "load is 1", "batch_spec.lua:")
    raises("inaccurate", solving({ size = dist.poisson(8 - 1e-12) }), "load")
    raises("invalid", solving({ bufer = 1 }), "'bufer'", "'buffer'")
    raises("invalid", solving({ buffer = 2.5 }), "buffer is 2.5")
    raises("invalid", solving({ policy = "all" }), "policy", "'whole'")
    raises("invalid", solving({ size = 3 }), "size is 3")
    raises("invalid", solving({ size = dist.exponential(3) }), "size", "continuous")
    raises("invalid", solving({ size = dist.poisson(3) - 1 }), "size", "negative")
    raises("invalid", solving({ interarrival = dist.deterministic(0), buffer = 5 }), "interarrival")
    raises("limit", solving({ buffer = 1e15 }), "buffer")
    local wide = dist.uniform({ min = 0, max = 1e6 })
    raises("limit", solving({ buffer = 1e7, size = wide, interarrival = wide }), "coarser")
  end)

  it("is right with no buffer where one large batch is the likeliest way to a long queue", function()
    -- Geometric sizes leave a geometric queue, whose ratio z solves z = q + (1 - q) E[z^gap].
    local gaps, q, z = dist.uniform({ min = 6, max = 18 }), 0.1, 0
    local overshoot
    for _ = 1, 20 do
      overshoot = z ^ 6 * (1 - z ^ 13) / (13 * (1 - z))
      z = q + (1 - q) * overshoot
    end
    local found = muxq.batch({ interarrival = gaps, size = dist.geometric(1 / (1 - q)) }):occupancy_at_arrival()
    close(overshoot, found:tail(0))
    close(overshoot * z ^ 20, found:tail(20))
  end)

  it("counts one batch too rare to matter to the queue in the loss and the delay", function()
    local sizes, gaps = dist.poisson(3000), dist.weights({ [1] = 1e-29, [100000] = 1 })
    close(1e-29 + sizes:tail(3680), muxq.batch({ interarrival = gaps, size = sizes, buffer = 3680 }):batch_loss())
    close(1e-29 + sizes:tail(3680), muxq.batch({ interarrival = gaps, size = sizes }):batch_delay():tail(3680))
  end)

  it("leaves a wide lattice only at a full buffer", function()
    local options = { interarrival = dist.geometric(30):scale(2), size = dist.geometric(25):scale(2), buffer = 40001 }
    assert.is_true(muxq.batch(options):occupancy_at_arrival():pmf(101) < 1e-55)
  end)

  it("is the same queue whether or not most gaps and sizes are 0", function()
    local function delay(rate)
      local sizes = dist.poisson_batches({ rate = rate, size = dist.weights({ [48] = 1, [2100] = 1e-13 }) })
      local gaps = dist.weights({ [0] = 1, [480] = rate })
      return muxq.batch({ interarrival = gaps, size = sizes, buffer = 4000 }):delay()
    end
    close(delay(1e-12):tail(2500), delay(1e-14):tail(2500))
  end)

  it("keeps two rare sizes that meet in one Poisson total", function()
    local sizes = dist.poisson_batches({ rate = 5e-6, size = dist.weights({ [48] = 1, [2849] = 1e-15 }) })
    local options = { interarrival = dist.weights({ [0] = 1, [48] = 3e-5 }), size = sizes, buffer = 8000 }
    local direct = muxq.batch(options):delay():tail(5258)
    options.size = dist.weights(sizes:totable(1e-80))
    close(muxq.batch(options):delay():tail(5258), direct)
  end)

  it("finds the loss of one far size, however rare", function()
    local sizes = dist.weights({ [1] = 0.75, [3] = 0.25, [5000] = 1e-60 })
    local queue = muxq.batch({ interarrival = dist.deterministic(2), size = sizes, buffer = 2000, policy = "whole" })
    close(1e-60, queue:batch_loss())
  end)

  it("solves packets of one size that shares no divisor with the service", function()
    -- Summed over a busy period's slots, by Spitzer's identity: the mean is the sum of E[max(S_n, 0)] / n.
    local packet, service, rate, mean = 1499, 12500, 7, 0
    for n = 1, 400 do
      local packets = dist.poisson(rate * n)
      for k = math.ceil(service * n / packet), 9 * n + 300 do
        mean = mean + packets:pmf(k) * (k * packet - service * n) / n
      end
    end
    local sizes = dist.poisson(rate):scale(packet)
    local queue = muxq.batch({ interarrival = dist.deterministic(1), size = sizes, servers = service })
    close(mean, queue:occupancy_at_arrival():mean())
    close(mean + rate * packet, muxq.slotted({ pattern = { service }, arrivals = sizes }):occupancy():mean())
  end)

  it("lets a rare long step change the remainder that the short ones keep", function()
    local function same(options)
      local unlimited = muxq.batch(options):occupancy()
      options.buffer = 400000
      local finite = muxq.batch(options):occupancy()
      for level = 1, 4 do
        close(finite:pmf(level), unlimited:pmf(level))
      end
      return unlimited
    end
    same({ interarrival = dist.weights({ [1] = 1, [734] = 0.003 }), size = dist.deterministic(3) })
    local sizes = dist.weights({ [0] = 1, [735] = 0.001 })
    local expected = same({ interarrival = dist.deterministic(1), size = sizes, servers = 2 })
    close(expected:pmf(2), muxq.slotted({ pattern = { 2 }, arrivals = sizes }):occupancy():pmf(2))
  end)

  it("keeps within error() where a nearly constant size nearly fills the gap", function()
    local queue = muxq.batch({
      interarrival = dist.deterministic(1000),
      size = dist.weights({ [999] = 3e-7, [1000] = 1, [1001] = 1e-7 }),
    })
    close((1 / 3) ^ 50, queue:occupancy_at_arrival():tail(49), 10 * queue:error())
  end)
end)

describe("muxq.batch_transient", function()
  it("follows the recursion with laws that change", function()
    local random = support.random(4)
    for case = 1, 40 do
      local gaps, sizes = {}, {}
      for n = 1, 8 do
        gaps[n], sizes[n] = random_law(random, 5), random_law(random, 12)
      end
      local options = {
        steps = 8,
        initial = random_law(random, 10),
        buffer = case % 4 > 0 and random(10, 30) or nil,
        servers = random(1, 3),
        policy = case % 2 == 0 and "whole" or "partial",
        interarrival = function(n)
          return gaps[n]
        end,
        size = function(n)
          return sizes[n]
        end,
      }
      local run, before = muxq.batch_transient(options), options.initial:totable()
      for n = 1, run:steps() do
        options.interarrival, options.size, options.buffer = gaps[n], sizes[n], options.buffer or math.huge
        local met = oracle.meet(plain(options), before)
        same_law(before, run:occupancy_at_arrival(n), 10 * run:error(), "batch " .. n)
        close(met.loss, run:loss(n))
        close(met.batch_loss, run:batch_loss(n))
        before = oracle.step(plain(options), before)
      end
    end
  end)

  it("settles to the stationary queue", function()
    local options = { interarrival = negative_binomial(8, 1.5), size = dist.geometric(4), buffer = 40 }
    local queue = muxq.batch(options)
    options.steps = 600
    close(queue:loss(), muxq.batch_transient(options):loss(600))
  end)

  it("names what is wrong", function()
    local options = { steps = 3, interarrival = dist.poisson(2), size = dist.poisson(1), buffer = 5 }
    raises("invalid", function()
      muxq.batch_transient(options):loss(4)
    end, "batch number is 4")
    options.size = function(n)
      return n < 2 and dist.poisson(1) or "large"
    end
    raises("invalid", function()
      muxq.batch_transient(options)
    end, "size(2)")
    options.initial = dist.poisson(1)
    raises("invalid", function()
      muxq.batch_transient(options)
    end, "initial", "clamp")
  end)
end)

describe("muxq.delay_from_occupancy", function()
  it("conditions one server's occupancy on being busy", function()
    local delay = muxq.delay_from_occupancy(dist.geometric({ mean = 3, min = 0 }))
    close(4, delay:mean())
    close(0.75 ^ 500, delay:tail(500))
  end)

  it("shares an occupancy between two delays with several servers", function()
    local delay = muxq.delay_from_occupancy(dist.deterministic(7), { servers = 3 })
    close(2 / 3, delay:pmf(2))
    close(1 / 3, delay:pmf(3))
  end)

  it("refuses a law that no queue can have", function()
    local jumps = dist.pmf({ [0] = 0.5, [5] = 0.5 })
    raises("invalid", function()
      muxq.delay_from_occupancy(jumps, { servers = 4 })
    end, "0 and 5")
    assert.equal(1, muxq.delay_from_occupancy(jumps, { servers = 5 }):max())
    raises("invalid", function()
      muxq.delay_from_occupancy(dist.deterministic(0))
    end, "always 0")
  end)
end)
