-- Lists of evenly spaced values, free of the rounding noise that would make 0.1 * 3 differ from 0.3.

local check = require("muxq.check")
local number = require("muxq.number")

local range = {}

---The most values in a range, and the most points in a sweep.
range.MOST_POINTS = 10000000

local NOISE = 4e-16

---A function that moves a value to the nearest 12-digit decimal, if only rounding separates the two.
---@param size number the greatest magnitude that took part in computing the values
---@return fun(value: number): number
function range.cleaner(size)
  local decimals = size > 0 and 11 - math.floor(math.log(size) / math.log(10)) or 0
  if decimals < 0 or decimals > 22 then
    return number.tidy
  end
  local unit, noise, floor = tonumber(string.format("1e%d", decimals)), NOISE * size, math.floor
  return function(value)
    local decimal = floor(value * unit + 0.5) / unit
    if decimal - value > noise or value - decimal > noise then
      return value
    end
    local whole = floor(decimal)
    return whole == decimal and whole or decimal
  end
end

---@param owner string
---@param count number
local function check_count(owner, count)
  if count > range.MOST_POINTS then
    check.fail("limit", "%s: %s values are more than the limit of %d", owner, number.brief(count), range.MOST_POINTS)
  end
end

---@param from number
---@param to number
---@param step number
---@param count number
---@return number[]
local function spaced(from, to, step, count)
  local clean, values = range.cleaner(math.max(math.abs(from), math.abs(to))), { number.tidy(from) }
  for i = 1, count - 1 do
    check.tick()
    values[i + 1] = clean(from + i * step)
  end
  return values
end

---@param owner string
---@param from any
---@param to any
---@param bounds? muxq.Bounds
---@param ... any
---@return number
---@return number
local function check_ends(owner, from, to, bounds, ...)
  check.no_more(owner, ...)
  from, to = check.number(owner, "from", from, bounds) + 0.0, check.number(owner, "to", to, bounds) + 0.0
  if not number.is_finite(to - from) then
    check.fail("limit", "%s: the distance from %s to %s overflows", owner, number.brief(from), number.brief(to))
  end
  return from, to
end

---How many whole steps fit in a distance, forgiving the rounding of a decimal step.
---@param from number
---@param to number
---@param step number
---@return number
function range.steps(from, to, step)
  local noise = NOISE * math.max(math.abs(from), math.abs(to)) / math.abs(step)
  return math.floor((to - from) / step + math.min(2 * noise, 0.25))
end

---`from`, `from + step`, ... as far as `to`, which is included if a step lands on it.
---@param from number
---@param to number
---@param step? number default 1
---@return number[]
function range.stepped(from, to, step, ...)
  from, to = check_ends("sweep.range", from, to, nil, ...)
  step = check.number("sweep.range", "step", step == nil and 1 or step) + 0.0
  if step == 0 or (to - from) / step < 0 then
    local ends = number.brief(from) .. " to " .. number.brief(to)
    check.fail("invalid", "sweep.range: a step of %s does not lead from %s", number.brief(step), ends)
  end
  local count = range.steps(from, to, step) + 1.0
  check_count("sweep.range", count)
  return spaced(from, to, step, count)
end

---@param owner string
---@param count any
---@return integer
local function checked_count(owner, count)
  check_count(owner, check.integer(owner, "count", count, { min = 2 }))
  return count
end

---`count` evenly spaced values, the first `from` and the last `to`.
---@param from number
---@param to number
---@param count integer at least 2
---@return number[]
function range.linear(from, to, count, ...)
  from, to = check_ends("sweep.linear", from, to, nil, ...)
  count = checked_count("sweep.linear", count)
  local values = spaced(from, to, (to - from) / (count - 1), count)
  values[count] = number.tidy(to)
  return values
end

---`count` values in a constant ratio, to 12 digits, the first `from` and the last `to`.
---@param from number positive
---@param to number positive
---@param count integer at least 2
---@return number[]
function range.logarithmic(from, to, count, ...)
  from, to = check_ends("sweep.logarithmic", from, to, { above = 0 }, ...)
  count = checked_count("sweep.logarithmic", count)
  local start, values = math.log(from), { number.tidy(from) }
  local step = (math.log(to) - start) / (count - 1)
  for i = 1, count - 2 do
    check.tick()
    values[i + 1] = number.round(math.exp(start + i * step), 12)
  end
  values[count] = number.tidy(to)
  return values
end

return range
