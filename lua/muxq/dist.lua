--- Builders of distributions. They check their arguments, and leave the numerics to the core.
local check = require("muxq.check")
local core = require("muxq.core")

local dist = {}

local LIMIT = 1e15
local VALUE = { limit = LIMIT }
local AMOUNT = { min = 0, limit = LIMIT }
local POSITIVE = { above = 0, limit = LIMIT }

--- Whether a value is a distribution.
---@type fun(value: any): boolean
dist.is_law = core.is_law

--- Always k.
---@param k integer
---@return muxq.Law
function dist.deterministic(k, ...)
  check.no_more("dist.deterministic", ...)
  return (core.constant(check.integer("dist.deterministic", "k", k, VALUE)))
end

---@param mean number
---@return muxq.Law
function dist.poisson(mean, ...)
  check.no_more("dist.poisson", ...)
  return (core.poisson(check.number("dist.poisson", "mean", mean, AMOUNT)))
end

--- The continuous exponential law.
---@param mean number
---@return muxq.Law
function dist.exponential(mean, ...)
  check.no_more("dist.exponential", ...)
  return (core.exponential(check.number("dist.exponential", "mean", mean, { above = 1e-100, limit = LIMIT })))
end

--- Every whole number from min to max, equally likely.
---@param options {min: integer, max: integer}
---@return muxq.Law
function dist.uniform(options, ...)
  local owner = "dist.uniform"
  check.options(owner, options, { "min", "max" })
  check.no_more(owner, ...)
  local min = check.integer(owner, "min", options.min, VALUE)
  return (core.uniform(min, check.integer(owner, "max", options.max, { min = min, limit = LIMIT })))
end

---@param options {n: integer, p: number}
---@return muxq.Law
function dist.binomial(options, ...)
  local owner = "dist.binomial"
  check.options(owner, options, { "n", "p" })
  check.no_more(owner, ...)
  local n = check.integer(owner, "n", options.n, AMOUNT)
  return (core.binomial(n, check.number(owner, "p", options.p, check.PROBABILITY)))
end

--- The geometric law on min, min + 1, ...; min is 1 unless it is given.
---@param options number|{mean: number, min?: integer} the mean, or named options
---@return muxq.Law
function dist.geometric(options, ...)
  local owner = "dist.geometric"
  check.no_more(owner, ...)
  local mean, min = options, 1
  if type(options) == "table" then
    mean = check.options(owner, options, { "mean", "min" }).mean
    min = options.min == nil and 1 or check.integer(owner, "min", options.min, VALUE)
  end
  check.number(owner, "mean", mean, { min = min, limit = LIMIT })
  return core.negative_binomial(1, 1, mean - min) + min
end

local NEGATIVE_BINOMIAL = "dist.negative_binomial"
local NEGATIVE_BINOMIAL_OPTIONS = { "mean", "cv", "r", "p" }

---@param mean number
---@param cv number
---@return muxq.Law
local function with_mean_and_cv(mean, cv)
  if cv == 0 or mean == 0 then
    return core.constant(check.integer(NEGATIVE_BINOMIAL, "mean, with a cv of 0,", mean))
  end
  local surplus = mean * 1.0 * cv * cv - 1
  if math.abs(surplus) <= 1e-14 then -- cv = 1 / sqrt(mean), but for rounding
    return core.poisson(mean)
  elseif surplus < 0 then
    local least = check.describe(1 / math.sqrt(mean))
    check.refuse(NEGATIVE_BINOMIAL, "cv", cv, ("0 or at least %s, the Poisson law's at this mean"):format(least))
  end
  return core.negative_binomial(mean / surplus, 1, surplus)
end

--- The failures before r successes, each of probability p; or the same law by its mean and its
--- coefficient of variation.
---@param options {mean: number, cv: number}|{r: number, p: number}
---@return muxq.Law
function dist.negative_binomial(options, ...)
  local owner = NEGATIVE_BINOMIAL
  check.options(owner, options, NEGATIVE_BINOMIAL_OPTIONS)
  check.no_more(owner, ...)
  if options.r == nil and options.p == nil then
    local mean = check.number(owner, "mean", options.mean, AMOUNT)
    return (with_mean_and_cv(mean, check.number(owner, "cv", options.cv, AMOUNT)))
  elseif options.mean ~= nil or options.cv ~= nil then
    check.fail("invalid", "%s: give mean and cv, or r and p, but not some of each", owner)
  end
  local r = check.number(owner, "r", options.r, POSITIVE)
  return (core.negative_binomial(r, check.number(owner, "p", options.p, { above = 0, max = 1 })))
end

--- The units in a Poisson number of batches, `rate` of them on average.
---@param options {rate: number, size: muxq.Law}
---@return muxq.Law
function dist.poisson_batches(options, ...)
  local owner = "dist.poisson_batches"
  check.options(owner, options, { "rate", "size" })
  check.no_more(owner, ...)
  return (core.poisson_batches(check.number(owner, "rate", options.rate, AMOUNT), options.size))
end

--- How many two-state sources are on in a slot. It knows nothing of bursts: see muxq.markov.on_off.
---@param options {sources: integer, t01: number, t10: number}
---@return muxq.Law
function dist.on_off(options, ...)
  local owner = "dist.on_off"
  check.options(owner, options, { "sources", "t01", "t10" })
  check.no_more(owner, ...)
  local sources = check.integer(owner, "sources", options.sources, AMOUNT)
  local t01 = check.number(owner, "t01", options.t01, check.PROBABILITY)
  local t10 = check.number(owner, "t10", options.t10, check.PROBABILITY)
  if t01 + t10 == 0 then
    check.fail("invalid", "%s: t01 and t10 are both 0, so no source ever switches; make one positive", owner)
  end
  return (core.binomial(sources, t01, t10))
end

--- The cells that reach one output of a square switch in a slot, when each input carries a cell
--- with probability `load` and sends it to any output alike.
---@param options {ports: integer, load: number}
---@return muxq.Law
function dist.switch_output(options, ...)
  local owner = "dist.switch_output"
  check.options(owner, options, { "ports", "load" })
  check.no_more(owner, ...)
  local ports = check.integer(owner, "ports", options.ports, { min = 1, limit = LIMIT })
  return (core.binomial(ports, check.number(owner, "load", options.load, check.PROBABILITY) / ports))
end

---@param value any
---@return boolean
local function is_value(value)
  return type(value) == "number" and value % 1 == 0 and value >= -LIMIT and value <= LIMIT
end

--- Scales the weights so that their sum can neither overflow nor underflow.
---@param owner string
---@param weights number[]
---@return number total before scaling
local function rescale(owner, weights)
  local largest, total = 0, 0.0
  for _, weight in ipairs(weights) do
    largest, total = math.max(largest, weight), total + weight
  end
  if largest == 0 then
    check.fail("invalid", "%s: no weight is positive; give at least one", owner)
  elseif largest > 1e100 or largest < 1e-3 then
    for i, weight in ipairs(weights) do
      weights[i] = weight / largest
    end
  end
  return total
end

---@param owner string
---@param entries table<integer, number>
---@param noun string
---@return muxq.Law law
---@return number total
local function from_entries(owner, entries, noun)
  if type(entries) ~= "table" then
    check.refuse(owner, "the argument", entries, "a table such as {[0] = 0.5, [3] = 0.5}")
  end
  local values, weights = {}, {}
  for value, weight in next, entries do
    check.tick()
    if not (is_value(value) and type(weight) == "number" and weight >= 0 and weight < math.huge) then
      check.integer(owner, "a key", value, VALUE)
      check.number(owner, ("the %s of %d"):format(noun, value), weight, check.NON_NEGATIVE)
    end
    values[#values + 1], weights[#values + 1] = value, weight
  end
  local total = rescale(owner, weights)
  return core.atoms(values, weights), total
end

--- A law from its probabilities, which must sum to 1 within 1e-6.
---@param probabilities table<integer, number>
---@return muxq.Law
function dist.pmf(probabilities, ...)
  check.no_more("dist.pmf", ...)
  local law, total = from_entries("dist.pmf", probabilities, "probability")
  if math.abs(total - 1) > 1e-6 + 1e-12 then
    check.refuse("dist.pmf", "the sum of the probabilities", total, "1 within 1e-6; dist.weights normalises")
  end
  return law
end

--- A law in proportion to the weights.
---@param weights table<integer, number>
---@return muxq.Law
function dist.weights(weights, ...)
  check.no_more("dist.weights", ...)
  return (from_entries("dist.weights", weights, "weight"))
end

--- The empirical law of whole numbers.
---@param samples integer[]
---@return muxq.Law
function dist.samples(samples, ...)
  check.no_more("dist.samples", ...)
  local owner, counts = "dist.samples", {}
  if #check.list(owner, "samples", samples) == 0 then
    check.fail("invalid", "%s: the list is empty; give at least one sample", owner)
  end
  for i, value in ipairs(samples) do
    check.tick()
    if not is_value(value) then
      check.integer(owner, "sample " .. i, value, VALUE)
    end
    counts[value] = (counts[value] or 0) + 1
  end
  return (from_entries(owner, counts, "count"))
end

--- One of several laws, chosen in proportion to its weight.
---@param parts {[1]: number, [2]: muxq.Law}[]
---@return muxq.Law
function dist.mixture(parts, ...)
  check.no_more("dist.mixture", ...)
  local owner, laws, weights = "dist.mixture", {}, {}
  for i, part in ipairs(check.list(owner, "parts", parts)) do
    check.tick()
    if type(part) ~= "table" or #check.list(owner, "part " .. i, part) ~= 2 then
      check.refuse(owner, "part " .. i, part, "a pair {weight, distribution}")
    end
    local weight = check.number(owner, "the weight of part " .. i, part[1], check.NON_NEGATIVE)
    check.law(owner, "the distribution of part " .. i, part[2])
    if weight > 0 then
      laws[#laws + 1], weights[#laws + 1] = part[2], weight
    end
  end
  rescale(owner, weights)
  return (core.mixture(laws, weights))
end

return dist
