-- The values that a search may try. A search moves over positions: the values themselves where they are continuous,
-- and their numbers 1, 2, ... where they come in steps or from a list.

local check = require("muxq.check")
local number = require("muxq.number")
local range = require("muxq.range")

local axis = {}

---@class (exact) muxq.size.Axis
---@field first number
---@field last number
---@field value fun(position: number): number
---@field stride fun(position: number): number a position well beyond this one, at most `last`
---@field between fun(low: number, high: number): number? nil once the two are neighbours

local DEFAULT_TOLERANCE = 1e-6
local MOST_STEPS = 2 ^ 52

---@param count integer
---@param value function
---@return muxq.size.Axis
local function discrete(count, value)
  return {
    first = 1,
    last = count,
    value = value,
    stride = function(position)
      return math.min(2 * position, count)
    end,
    between = function(low, high)
      return high - low > 1 and math.floor((low + high) / 2) or nil
    end,
  }
end

---@param from number
---@param to number
---@param tolerance number
---@return muxq.size.Axis
local function continuous(from, to, tolerance)
  -- A relative tolerance alone would never end a search whose answer is 0.
  local least_gap = from <= 0 and (to / 2 - from / 2) * 1e-30 or 0
  return {
    first = from,
    last = to,
    value = number.tidy,
    stride = function(position)
      return position > 0 and math.min(4 * position, to) or to
    end,
    between = function(low, high)
      local middle = low / 2 + high / 2
      local wide = high - low > math.max(tolerance * math.max(-low, high), least_gap)
      return wide and low < middle and middle < high and middle or nil
    end,
  }
end

---@param owner string
---@param from number
---@param to number
---@param step number
---@return muxq.size.Axis
local function stepped(owner, from, to, step)
  local steps = range.steps(from, to, step)
  if steps > MOST_STEPS then
    check.fail("limit", "%s: step is too small: it gives more than 2^52 values; omit it", owner)
  end
  return discrete(steps + 1, function(position)
    local value = from + (position - 1) * step
    return range.cleaner(math.max(math.abs(from), math.abs(value)))(value)
  end)
end

---@param owner string
---@param values any
---@return muxq.size.Axis
local function listed(owner, values)
  for i = 1, math.max(#check.list(owner, "values", values), 1) do
    check.number(owner, string.format("values[%d]", i), values[i], { above = values[i - 1] })
  end
  return discrete(#values, function(position)
    return values[position]
  end)
end

---@param owner string
---@param options muxq.SizeOptions
---@param name string
---@param others string[]
local function check_exclusive(owner, options, name, others)
  for _, other in ipairs(options[name] ~= nil and others or {}) do
    if options[other] ~= nil then
      check.fail("invalid", "%s: give %s or %s, not both", owner, name, other)
    end
  end
end

---@param owner string
---@param options muxq.SizeOptions
---@param defaults {from?: number, to?: number, step?: number}
---@return muxq.size.Axis
function axis.new(owner, options, defaults)
  check_exclusive(owner, options, "values", { "from", "to", "step", "tolerance" })
  check_exclusive(owner, options, "step", { "tolerance" })
  if options.values ~= nil then
    return listed(owner, options.values)
  end
  local function given(name)
    return options[name] == nil and defaults[name] or options[name]
  end
  local from = check.number(owner, "from", given("from")) + 0.0
  local to = check.number(owner, "to", given("to"), { min = from }) + 0.0
  if given("step") ~= nil and options.tolerance == nil then
    return stepped(owner, from, to, check.number(owner, "step", given("step"), { above = 0 }) + 0.0)
  end
  local tolerance = options.tolerance == nil and DEFAULT_TOLERANCE or options.tolerance
  return continuous(from, to, check.number(owner, "tolerance", tolerance, { above = 0, below = 1 }))
end

return axis
