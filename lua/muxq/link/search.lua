-- Finds the buffer at which a model's loss falls to a target. The logarithm of the loss is nearly a straight line in
-- the buffer, so secants need few solves; bisection takes over where they stall.

local dist = require("muxq.dist")

local LARGEST_BUFFER = 1e15

---Where the line through two probes meets the target; not a finite number if there is no such line.
---@param a table
---@param b table
---@return number
local function crossing(a, b)
  return a.buffer + (b.buffer - a.buffer) * a.excess / (a.excess - b.excess)
end

---NaN gives `low`.
---@param value number
---@param low number
---@param high number
---@return number
local function within(value, low, high)
  return math.ceil(value > low and math.min(value, high) or low)
end

---A probe that misses the target, and one that meets it if any does.
---@param probe function
---@param start number
---@param largest number
---@return table
---@return table?
local function bracket(probe, start, largest)
  local low, high = { buffer = 0, excess = math.huge }, probe(start)
  while high.excess > 0 do
    if high.buffer >= largest then
      return high, nil
    end
    local guess = high.excess < low.excess and 1.02 * crossing(high, low) or math.huge
    local least = (low.buffer == 0 and 3 or 1.1) * high.buffer
    low, high = high, probe(math.min(within(guess, least, 8 * high.buffer), largest))
  end
  return low, high
end

---@param probe function
---@param low table
---@param high table
---@return number
local function narrow(probe, low, high)
  local stalls = 0
  while high.buffer - low.buffer > high.resolution do
    local width = high.buffer - low.buffer
    local straight = stalls < 3 and low.excess - high.excess < math.huge
    local guess = straight and crossing(low, high) or low.buffer + width / 2
    local margin = math.min(high.resolution, math.floor(width / 2))
    local tried = probe(within(guess, low.buffer + margin, high.buffer - margin))
    low, high = tried.excess > 0 and tried or low, tried.excess > 0 and high or tried
    stalls = high.buffer - low.buffer > 0.6 * width and stalls + 1 or 0
  end
  return high.buffer
end

---The least buffer that the target allows, since a larger packet is lost whatever it meets.
---@param sizes muxq.Law
---@param measure "loss"|"batch_loss"
---@param target number
---@return number
local function least_buffer(sizes, measure, target)
  if measure == "loss" and sizes:max() > 0 then
    local bytes = sizes:totable()
    for size, share in pairs(bytes) do
      bytes[size] = size * share
    end
    sizes = dist.weights(bytes)
  end
  return math.max(1, sizes:tail_quantile(target))
end

--- Returns a search that remembers its solves, since those for different targets begin alike.
---@param solver muxq.link.Solver
---@param measure "loss"|"batch_loss"
---@param sizes muxq.Law of the packets
---@return fun(target: number): number bytes that meet the target, within one grain of some that do not; or math.huge
return function(solver, measure, sizes)
  local solved = {}
  local largest = math.floor(math.min(solver.largest_buffer and solver.largest_buffer() or math.huge, LARGEST_BUFFER))
  return function(target)
    local function probe(buffer)
      if not solved[buffer] then
        local sized = solver.with_buffer(buffer)
        solved[buffer] = { loss = sized[measure](), resolution = math.max(1, math.floor((sized.grain()))) }
      end
      local known = solved[buffer]
      return { buffer = buffer, excess = math.log(known.loss / target), resolution = known.resolution }
    end
    local low, high = bracket(probe, math.min(sizes:max(), largest), largest)
    if high and low.buffer == 0 then
      low = probe(math.min(least_buffer(sizes, measure, target), high.buffer))
      high = low.excess <= 0 and low or high
    end
    return high and narrow(probe, low, high) or math.huge
  end
end
