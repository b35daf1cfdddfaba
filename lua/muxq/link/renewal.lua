-- The renewal model of a link: gaps and sizes are drawn independently from the trace's own, and muxq.batch solves the
-- queue with whole-packet admission. A unit is one grain of bytes, and a slot the time to send it. The grain is one
-- byte where that is cheap, and else the finest that keeps the solver's work in bounds. Gaps and sizes are split
-- between neighbouring whole numbers, so any grain keeps the load.
--
-- Only the part of the buffer that has any probability is solved for, so a huge buffer or a long silence in the trace
-- does not coarsen the grain.

local check = require("muxq.check")
local core = require("muxq.core")
local decay_of = require("muxq.link.decay")
local dist = require("muxq.dist")

local MAX_WORK, MAX_LEVELS, MAX_SIZE_UNITS, MAX_GAP_UNITS = 1.5e9, 2e6, 1600, 1e4
-- In units of 1 / decay: where probabilities underflow, are past the accuracy promise, and are lost in rounding.
local UNDERFLOW, NEGLIGIBLE, UNFELT = 750, 100, 36
-- The most that splitting may add to the variance of a step of the queue, as a fraction of it.
local MAX_ADDED_VARIANCE = 0.02

---@class (exact) muxq.link.Points
---@field values number[] in increasing order
---@field weights number[]
---@field min number
---@field max number
---@field mean number
---@field variance number

---@param law muxq.Law
---@return muxq.link.Points
local function points_of(law)
  local masses, values, weights = law:totable(), {}, {}
  for value in pairs(masses) do
    values[#values + 1] = value
  end
  table.sort(values)
  for i, value in ipairs(values) do
    weights[i] = masses[value]
  end
  local low, high = values[1], values[#values]
  return { values = values, weights = weights, min = low, max = high, mean = law:mean(), variance = law:variance() }
end

---The distance from the busy end of the buffer at which probabilities have fallen by exp(-exponent).
---@param traffic table
---@param exponent number
---@return number
local function reach(traffic, exponent)
  local margin = 2 * traffic.sizes.max + (traffic.load < 1 and 0 or 2 * traffic.longest_gap)
  return math.ceil(exponent / traffic.decay + margin)
end

---Roughly, and in the bytes that the link could send in them.
---@param traffic table
---@param mean number
---@param longest number
---@return muxq.link.Points
local function sketch_gaps(traffic, mean, longest)
  local unit = mean / 64
  local law = traffic.trace:gaps(8 * unit / traffic.rate, { max = math.ceil(math.min(longest / unit, 1e15)) })
  return points_of(law:scale(unit))
end

---@param points muxq.link.Points
---@param ceiling number
---@return number
local function mean_below(points, ceiling)
  local mean = 0
  for i, value in ipairs(points.values) do
    mean = mean + points.weights[i] * math.min(value, ceiling)
  end
  return mean
end

---What does not depend on the buffer. Each estimate of the decay shows which silences are longer than matters, and
---cutting those short lets the next one see the other gaps more sharply.
---@param trace muxq.Trace
---@param rate number
---@return table
local function describe(trace, rate)
  local traffic = { trace = trace, rate = rate, sizes = points_of(trace:sizes()), decay = 0, longest_gap = 0 }
  local mean_gap = trace:duration() / (trace:packets() - 1) * rate / 8
  traffic.load = traffic.sizes.mean / mean_gap
  repeat
    local gaps = sketch_gaps(traffic, mean_gap, reach(traffic, UNFELT))
    traffic.decay = decay_of(traffic.sizes, gaps)
    traffic.longest_gap, traffic.variance = gaps.max, traffic.sizes.variance + gaps.variance
    local last_mean = mean_gap
    mean_gap = mean_below(gaps, reach(traffic, UNFELT))
  until mean_gap > last_mean / 2
  return traffic
end

---@param traffic table
---@return number
local function largest_buffer(traffic)
  return reach(traffic, traffic.load < 1 and UNDERFLOW or NEGLIGIBLE)
end

---The bytes of buffer to solve for (math.huge for no limit), those under them that an overload keeps always full, and
---the gap past which all gaps are alike.
---@param traffic table
---@param buffer number
---@return table
local function extent_of(traffic, buffer)
  local solved, full = buffer, 0
  if buffer >= largest_buffer(traffic) then
    solved = traffic.load < 1 and math.huge or largest_buffer(traffic)
    full = traffic.load < 1 and 0 or buffer - solved
  end
  local longest_gap = math.min(traffic.longest_gap, solved, reach(traffic, UNFELT))
  return { buffer = buffer, solved = solved, full = full, longest_gap = longest_gap }
end

---@param traffic table
---@param extent table
---@return number
local function finest_grain(traffic, extent)
  local largest_size = math.min(traffic.sizes.max, extent.buffer)
  local grain = math.max(1, largest_size / MAX_SIZE_UNITS)
  if extent.solved == math.huge then
    return math.max(grain, extent.longest_gap / MAX_GAP_UNITS)
  end
  local work = extent.solved * (3.0 * largest_size + extent.longest_gap)
  return math.max(grain, extent.solved / MAX_LEVELS, math.sqrt(work / MAX_WORK))
end

---@param sizes muxq.link.Points
---@param divisor number
---@return number
local function common_divisor(sizes, divisor)
  for _, size in ipairs(sizes.values) do
    while size > 0 do
      divisor, size = size, divisor % size
    end
  end
  return divisor
end

---A grain of at least `least` that divides the buffer, and if it can every size, so that exact fits stay exact.
---@param sizes muxq.link.Points
---@param extent table
---@param least number
---@return number
local function fitting_grain(sizes, extent, least)
  local finite = extent.solved < math.huge
  local length = common_divisor(sizes, finite and extent.solved or 0)
  if length < least then
    length = finite and extent.solved or math.ceil(least)
  end
  return length / math.max(1, math.floor(length / least))
end

---Packets larger than the buffer are always lost and never change the queue, so they enter it as empty ones.
---@param sizes muxq.link.Points
---@param buffer number
---@param grain number
---@return muxq.Law
---@return table
local function size_law(sizes, buffer, grain)
  local weights, oversize = {}, { packets = 0, bytes = 0 }
  for i, size in ipairs(sizes.values) do
    local weight, units = sizes.weights[i], size / grain
    if size > buffer then
      oversize.packets, oversize.bytes = oversize.packets + weight, oversize.bytes + weight * size / sizes.mean
      units = 0
    end
    local whole = math.floor(units + 1e-10)
    local fraction = units - whole > 1e-10 and units - whole or 0
    weights[whole] = (weights[whole] or 0) + weight * (1 - fraction)
    weights[whole + 1] = (weights[whole + 1] or 0) + weight * fraction
  end
  return dist.weights(weights), oversize
end

---@param traffic table
---@param extent table
---@param grain number
---@return table
local function solve(traffic, extent, grain)
  local slot = 8 * grain / traffic.rate
  local size, oversize = size_law(traffic.sizes, extent.buffer, grain)
  local queue = core.batch({
    interarrival = traffic.trace:gaps(slot, { max = math.ceil(extent.longest_gap / grain) + 1 }),
    size = size,
    buffer = extent.solved < math.huge and math.floor(extent.solved / grain + 0.5) or nil,
    policy = "whole",
  })
  local function batch_delay()
    if size:max() == 0 then
      check.fail(
        "invalid",
        "batch_delay: no bytes are accepted, so nothing has a delay; make buffer larger than a packet"
      )
    end
    local slots = queue:batch_delay()
    if extent.solved > extent.buffer and extent.buffer / grain < MAX_LEVELS then
      slots = slots:clamp(0, math.floor(extent.buffer / grain))
    end
    return (slots:scale(slot, 8 * extent.full / traffic.rate))
  end
  return {
    loss = math.min(1, oversize.bytes + (1 - oversize.bytes) * queue:loss()),
    batch_loss = math.min(1, oversize.packets + queue:batch_loss()),
    batch_delay = batch_delay,
    accepts = size:max() > 0,
    rounding = queue:error(),
  }
end

---How much the answers move when the grain is doubled.
---@param fine table
---@param coarse table
---@return number
local function grain_error(fine, coarse)
  local worst = fine.rounding
  local function compare(a, b)
    worst = math.max(a, b) > 1e-30 and math.max(worst, math.abs(a - b) / math.max(a, b)) or worst
  end
  compare(fine.loss, coarse.loss)
  compare(fine.batch_loss, coarse.batch_loss)
  if fine.accepts then
    local delay, coarse_delay = fine.batch_delay(), coarse.batch_delay()
    compare(delay:mean(), coarse_delay:mean())
    compare(delay:tail_quantile(1e-9), coarse_delay:tail_quantile(1e-9))
  end
  return worst
end

---@param traffic table
---@param buffer number
---@param grain number
local function check_solvable(traffic, buffer, grain)
  local load = check.describe(traffic.load)
  if buffer == math.huge and traffic.load >= 1 - 1e-12 then
    local message =
      "muxq.link: the load is %s, so an unlimited buffer grows without bound; raise rate, or give a buffer"
    check.fail("unstable", message, load)
  elseif grain > 4 + traffic.sizes.max / 100 and grain ^ 2 / 3 > MAX_ADDED_VARIANCE * traffic.variance then
    local message = "muxq.link: at a load of %s the queue ranges over too many bytes for a fine enough grain;"
    check.fail("limit", message .. " give a smaller buffer, or use muxq.replay", load)
  end
end

---@return muxq.link.Solver
local function solver(traffic, buffer)
  local extent = extent_of(traffic, buffer)
  local least = finest_grain(traffic, extent)
  check_solvable(traffic, buffer, least)
  local grain, solution = fitting_grain(traffic.sizes, extent, least), nil
  local function solved()
    solution = solution or solve(traffic, extent, grain)
    return solution
  end
  return {
    load = function()
      return traffic.load
    end,
    loss = function()
      return solved().loss
    end,
    batch_loss = function()
      if grain > math.max(2, traffic.sizes.mean / 2) and solved().loss > 0 then
        local message = "batch_loss: this buffer needs a grain of %s bytes, too coarse to count packets; use loss()"
        check.fail("limit", message, check.describe(math.ceil(grain)))
      end
      return solved().batch_loss
    end,
    batch_delay = function()
      return (solved().batch_delay())
    end,
    error = function()
      return (grain_error(solved(), solve(traffic, extent, fitting_grain(traffic.sizes, extent, 2 * grain))))
    end,
    grain = function()
      return grain, 8 * grain / traffic.rate
    end,
    with_buffer = function(bytes)
      return (solver(traffic, bytes))
    end,
    largest_buffer = function()
      return largest_buffer(traffic)
    end,
  }
end

---@param options muxq.ReplayOptions
---@return muxq.link.Solver
return function(options)
  return (solver(describe(options.trace, options.rate), options.buffer or math.huge))
end
