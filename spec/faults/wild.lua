-- Random numbers, laws, processes and traces of any magnitude. Each function gives a value and the words for it.
local muxq = require("muxq")

local dist = muxq.dist
local wild = {}

local function pick(list, random)
  return list[random(1, #list)]
end

local function magnitude(usual, reach, random)
  return usual * 10 ^ (reach * (2 * random() - 1))
end

function wild.number(usual, random)
  local value = magnitude(usual == 0 and 1 or usual, pick({ 1, 4, 16, 300 }, random), random)
  value = usual % 1 == 0 and random() < 0.9 and math.ceil(value) or value
  value = random() < 0.05 and -value or value
  return value, ("%.17g"):format(value)
end

-- Expressions in a positive amount x, a count n and a probability p.
local function source(templates)
  return function(_, random)
    local values = {
      x = magnitude(1, pick({ 1, 4, 14 }, random), random),
      n = math.ceil(10 ^ (pick({ 1, 4, 9, 14 }, random) * random())),
      p = 10 ^ (-pick({ 1, 10, 300 }, random) * random()),
    }
    local text = pick(templates, random):gsub("$(%l)", function(name)
      return ("%.17g"):format(values[name])
    end)
    local made, value = pcall(assert(load("return " .. text, "=wild", "t", { muxq = muxq, dist = dist })))
    assert(made or muxq.error_kind(value), value)
    return made and value or nil, text
  end
end

wild["muxq.Law"] = source({
  "dist.deterministic($n)",
  "dist.poisson($x)",
  "dist.poisson($p)",
  "dist.poisson($x) + $n",
  "dist.geometric(1 + $x)",
  "dist.uniform({ min = 0, max = $n })",
  "dist.binomial({ n = $n, p = $p })",
  "dist.negative_binomial({ r = $p, p = 1 / (1 + $x) })",
  "dist.weights({ [0] = 1, [$n] = $p })",
  "dist.weights({ [1] = $p, [$n + 1] = 1 })",
  "dist.poisson_batches({ rate = $p, size = dist.geometric($n) })",
  "dist.mixture({ { 1, dist.poisson(0.3) }, { $p, dist.poisson($x) } })",
  "dist.poisson(0.3):scale($n)",
  "dist.exponential($x)",
})

wild["muxq.Process"] = source({
  "muxq.markov.on_off({ sources = 3, t01 = $p, t10 = 0.5 })",
  "muxq.markov.on_off({ sources = 3, t01 = $p, t10 = $p })",
  "muxq.markov.on_off({ sources = 2, t01 = 1, t10 = 1 - $p }) + dist.poisson($x)",
  "muxq.markov.modulated({ transitions = { { 1, $p / 1e7 }, { 1, 0 } },"
    .. " arrivals = { dist.poisson(0), dist.poisson($x) } })",
})

wild["muxq.Trace"] = source({
  "muxq.trace.new({ gaps = { 0, $x, 0, 1e-3 }, sizes = { 1, $n, 0, 40 } })",
  "muxq.trace.new({ gaps = dist.exponential($x):sample(50), sizes = dist.poisson($n):sample(50) })",
  "muxq.trace.new({ times = { 0, 0, $x }, sizes = { $n, $n, $n } })",
})

return wild
