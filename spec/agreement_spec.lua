-- Solvers against each other, where their models meet, on seeded laws near a lattice. These are too
-- wide for the oracles of accuracy_spec.lua, and are where a solver may think too soon that it has settled.
local muxq = require("muxq")
local support = require("spec.support")

local dist = muxq.dist

local FIRST_SEED, CASES = tonumber(os.getenv("MUXQ_SEED") or 1), tonumber(os.getenv("MUXQ_CASES") or 40)

local function pick(random, choices)
  return choices[random(1, #choices)]
end

-- Two values on a lattice, a far one that brings a share of the mean, and perhaps a very rare one.
local function near_lattice(random, mean)
  local grain = pick(random, { 1, 2, 3, 4 })
  local far = math.floor(mean) + grain + random(5, 400)
  local chance = pick(random, { 0, 1e-12, 1e-4, 0.1, 0.9 }) * mean / far
  local rest = (mean - chance * far) / (1 - chance)
  local low = math.floor(rest / grain) * grain
  return dist.mixture({
    { 1 - chance, dist.weights({ [low] = low + grain - rest, [low + grain] = rest - low }) },
    { chance, dist.deterministic(far) },
    { pick(random, { 0, 1e-20, 1e-8 }), dist.deterministic(random(0, low + grain + 3)) },
  })
end

local function same_measures(expected, actual, label)
  local tolerance = math.min(1e-9, 10 * (expected:error() + actual:error()))
  for _, measure in ipairs({ "occupancy", "delay", "batch_delay" }) do
    local a, b = expected[measure](expected), actual[measure](actual)
    local function same(question, ...)
      if a[question](a, ...) > 1e-30 then
        support.close(a[question](a, ...), b[question](b, ...), tolerance, label .. ", " .. measure .. " " .. question)
      end
    end
    same("mean")
    same("variance")
    for _, level in ipairs({ 0.9, 0.1, 1e-6, 1e-15, 1e-29 }) do
      same("tail", a:tail_quantile(level) - 1)
      same("pmf", a:tail_quantile(level))
      same("pmf", a:tail_quantile(level) + 1)
    end
  end
end

local function for_each_seed(check)
  return function()
    for seed = FIRST_SEED, FIRST_SEED + CASES - 1 do
      check(support.random(7919 * seed), "seed " .. seed)
    end
  end
end

local function batch_without_limit(random, label)
  local gap, servers = 1 + 10 * random(), random(1, 2)
  local options = { interarrival = near_lattice(random, gap), servers = servers }
  options.size = near_lattice(random, 0.6 * random() * gap * servers)
  local unlimited = muxq.batch(options)
  options.buffer = 1000 + 2 * unlimited:occupancy():tail_quantile(1e-30)
  options.policy = pick(random, { "partial", "whole" })
  same_measures(muxq.batch(options), unlimited, label)
end

local function slotted_as_batch(random, label)
  local servers, buffer = random(1, 4), random() < 0.5 and random(500, 5000) or nil
  local law = near_lattice(random, servers * random() * (buffer and 1.3 or 0.9))
  local batch = muxq.batch({ interarrival = dist.deterministic(1), size = law, servers = servers, buffer = buffer })
  same_measures(batch, muxq.slotted({ pattern = { servers }, arrivals = law, buffer = buffer }), label)
end

local function modulated_as_independent(random, label)
  local pattern, buffer = { random(1, 2), random(0, 2), 0 }, random() < 0.3 and random(500, 5000) or nil
  local law = near_lattice(random, (pattern[1] + pattern[2]) / 3 * 0.7 * random())
  local process = muxq.markov.modulated({ transitions = { { 0.9, 0.1 }, { 1, 0 } }, arrivals = { law, law } })
  local independent = muxq.slotted({ pattern = pattern, arrivals = law, buffer = buffer })
  same_measures(independent, muxq.slotted({ pattern = pattern, arrivals = process, buffer = buffer }), label)
end

describe("the solvers agree #unsanitized", function()
  it("on a batch queue with no buffer and with a distant one", for_each_seed(batch_without_limit))
  it("on one batch in every slot", for_each_seed(slotted_as_batch))
  it("on a process whose states all bring the same law", for_each_seed(modulated_as_independent))
end)
