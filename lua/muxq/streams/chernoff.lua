-- An exponential bound on the backlog of any periodic streams with random phases, however many kinds there are.
--
-- The work A(t) that they bring in t seconds has E exp(s A(t)) <= exp(g(s) t), with g the exponent of Poisson streams
-- of the same rates. The backlog passes x only if A((j + 1) h) > x + j h for some j >= 0. Chernoff's inequality bounds
-- each of these events, and their sum is exp(-s x) exp(g h) / (1 - exp(-(s - g) h)), for any h and any s > g(s).

local bisect = require("muxq.bisect")
local dist = require("muxq.dist")

local chernoff = {}

-- Nearer to full load the bound is useless, and s - g cancels.
local HEAVIEST = 1 - 1e-6

---@param x number
---@return number
local function expm1(x)
  return x < 1e-4 and x * (1 + x / 2 * (1 + x / 3)) or math.exp(x) - 1
end

---@param queues table[]
---@param slope number
---@return number
local function exponent(queues, slope)
  local total = 0
  for _, queue in ipairs(queues) do
    total = total + queue.sources * expm1(slope * queue.unit) / (queue.cells * queue.unit)
  end
  return total
end

---@param low number
---@param high number
---@return number
local function midpoint(low, high)
  return (low + high) / 2
end

---The greatest slope s with g(s) < s, from below.
---@param queues table[]
---@param longest number
---@return number
local function steepest(queues, longest)
  local function is_below_root(slope)
    return exponent(queues, slope) < slope
  end
  return (bisect(0, 512 / longest, is_below_root, midpoint, 60))
end

---@param queues { sources: integer, unit: number, cells: number }[]
---@param load number
---@param longest number the longest packet time
---@param probability number at which the bound should be tightest
---@return muxq.Law? bound in seconds; nil at full load
function chernoff.bound(queues, load, longest, probability)
  if load > HEAVIEST then
    return nil
  end
  local slope = steepest(queues, longest) * (1 - 1 / (4 - math.log(probability)))
  local share = exponent(queues, slope) / slope
  local log_factor = -share * math.log(share) / (1 - share) - math.log(1 - share) -- at the best h
  return (dist.exponential(1):scale(1 / slope, log_factor / slope))
end

return chernoff
