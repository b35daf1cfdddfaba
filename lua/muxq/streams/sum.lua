-- Sums of independent waits behind periodic streams, in seconds.
--
-- Each wait is a random number of stages, uniform on one packet time. Waits with the same packet time add exactly, by
-- adding their numbers of stages. Those with different packet times are first rounded up to a common fine grid.

local check = require("muxq.check")
local core = require("muxq.core")
local dist = require("muxq.dist")

local sum = {}

local MAX_PACKET_TIMES = 64
-- The grid's step is such that the total is rounded up by at most this share of the waits' 1e-12 quantiles.
local GRID_SHARE = 1 / 1024
local UNDERFLOW = 1e-300

---@class muxq.streams.Term
---@field unit number the packet time, in seconds
---@field stages muxq.Law
---@field copies integer

---Adds in a balanced tree, so that long laws meet only near its root.
---@param laws muxq.Law[]
---@param first integer
---@param last integer
---@return muxq.Law
local function total(laws, first, last)
  if first == last then
    return laws[first]
  end
  local middle = math.floor((first + last) / 2)
  return total(laws, first, middle) + total(laws, middle + 1, last)
end

---Groups of terms whose packet times differ by rounding at most.
---@param owner string
---@param terms muxq.streams.Term[]
---@return muxq.streams.Term[][]
local function grouped(owner, terms)
  local groups = {}
  for _, term in ipairs(terms) do
    local at = 1
    while groups[at] and math.abs(groups[at].unit - term.unit) > 1e-14 * term.unit do
      at = at + 1
    end
    if at > MAX_PACKET_TIMES then
      check.fail("limit", "%s: there are more than %d different packet times; round some up", owner, MAX_PACKET_TIMES)
    end
    groups[at] = groups[at] or { unit = term.unit }
    table.insert(groups[at], term)
  end
  return groups
end

---@param group muxq.streams.Term[]
---@return muxq.Law
local function wait_of(group)
  local laws = {}
  for i, term in ipairs(group) do
    laws[i] = term.copies == 1 and term.stages or term.stages:times(term.copies)
  end
  return (core.cbr_wait(total(laws, 1, #laws)):scale(group.unit))
end

---The law of ceil(wait / step). Each mass is a difference of whichever of cdf and tail is the smaller.
---@param wait muxq.Law
---@param step number
---@return muxq.Law
local function rounded_up(wait, step)
  local masses, below, above, k = {}, 0, 1, 0
  while above > UNDERFLOW do
    check.tick()
    local tail = wait:tail(k * step)
    local cdf = tail > 0.5 and wait:cdf(k * step) or 1 - tail
    masses[k] = math.max(0, tail > 0.5 and cdf - below or above - tail)
    below, above, k = cdf, tail, k + 1
  end
  return (dist.weights(masses))
end

---@param groups table[]
---@param waits muxq.Law[]
---@return muxq.Law
---@return number
local function on_grid(groups, waits)
  local rounding = 0
  for i, wait in ipairs(waits) do
    rounding = rounding + GRID_SHARE * math.max(wait:tail_quantile(1e-12), groups[i].unit)
  end
  local step, laws = rounding / #waits, {}
  for i, wait in ipairs(waits) do
    laws[i] = rounded_up(wait, step)
  end
  return total(laws, 1, #laws):scale(step), rounding
end

---Refuses at once what `sum.of` would refuse for its size.
---@param owner string
---@param terms muxq.streams.Term[]
function sum.check(owner, terms)
  grouped(owner, terms)
end

---@param owner string
---@param terms muxq.streams.Term[]
---@return muxq.Law wait in seconds
---@return number rounding the most by which it was rounded up, in seconds
function sum.of(owner, terms)
  local groups, waits = grouped(owner, terms), {}
  for i, group in ipairs(groups) do
    waits[i] = wait_of(group)
  end
  if #waits == 1 then
    return waits[1], 0
  end
  local wait, rounding = on_grid(groups, waits)
  return wait, rounding
end

---The wait behind the other streams of a link, at so many hops.
---@param kind table
---@param sources integer
---@param copies integer
---@return muxq.streams.Term
function sum.term(kind, sources, copies)
  return { unit = kind.unit, stages = core.cbr_stages(sources - 1, kind.cells - sources + 1), copies = copies }
end

return sum
