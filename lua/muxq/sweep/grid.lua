-- The points of a sweep. A grid is a list of axes, and an axis is one or more parameters that move together.
-- Points are numbered from 1, the last axis moving fastest. A point's parameters and seed follow from its number
-- alone, which is what lets shards and resumed runs agree with a run in one piece.

local check = require("muxq.check")
local number = require("muxq.number")
local range = require("muxq.range")
local refusal = require("muxq.refusal")
local text = require("muxq.text")

local grid = {}

---@class (exact) muxq.sweep.Parameter
---@field name string
---@field values any[]
---@field axis integer parameters on one axis are zipped
---@field period? integer points between one value and the next

---@class (exact) muxq.sweep.Grid
---@field parameters muxq.sweep.Parameter[]
---@field size integer

---@param option string
---@param lists any
local function check_names(option, lists)
  if type(lists) ~= "table" or next(lists) == nil then
    check.refuse("sweep", option, lists, "a table that names a list, as in { load = { 0.5, 0.9 } }")
  end
  for name in pairs(lists) do
    if type(name) ~= "string" then
      check.fail("invalid", "sweep: %s has values without a name; write { load = {0.5, 0.9} }", option)
    elseif refusal.MARKS[name] then
      check.fail("invalid", "sweep: the name '%s' is kept for marking refused points; choose another", name)
    end
  end
end

---@param parameters muxq.sweep.Parameter[]
---@param option string
---@param lists any
local function add_axis(parameters, option, lists)
  check_names(option, lists)
  local axis = #parameters > 0 and parameters[#parameters].axis + 1 or 1
  for _, name in ipairs(text.sorted_keys(lists)) do
    local values = check.list("sweep", string.format("%s.%s", option, name), lists[name])
    parameters[#parameters + 1] = { name = name, values = values, axis = axis }
  end
end

---@param axes any
---@param zip any
---@return muxq.sweep.Parameter[]
local function parameters_of(axes, zip)
  local parameters = {}
  if (axes == nil) == (zip == nil) then
    check.fail("invalid", "sweep: give either grid or zip; an axis of a grid may zip several lists")
  elseif zip ~= nil then
    add_axis(parameters, "zip", zip)
  elseif type(axes) == "table" and axes[1] ~= nil then
    for i, lists in ipairs(check.list("sweep", "grid", axes)) do
      add_axis(parameters, string.format("grid[%d]", i), lists)
    end
  else
    check_names("grid", axes)
    for _, name in ipairs(text.sorted_keys(axes)) do
      add_axis(parameters, "grid", { [name] = axes[name] })
    end
  end
  return parameters
end

---Why these parameters make no grid, if they do not.
---@param parameters muxq.sweep.Parameter[]
---@return string? fault
function grid.fault(parameters)
  local seen = {}
  for i, parameter in ipairs(parameters) do
    local name, previous = parameter.name, parameters[i - 1]
    if seen[name] then
      return string.format("the parameter '%s' appears twice", name)
    elseif #parameter.values == 0 then
      return string.format("the parameter '%s' has no values", name)
    elseif previous and previous.axis == parameter.axis and #previous.values ~= #parameter.values then
      local message = "zipped lists must be equally long, but '%s' has %d values and '%s' has %d"
      return message:format(previous.name, #previous.values, name, #parameter.values)
    end
    seen[name] = true
  end
  return nil
end

---@param parameters muxq.sweep.Parameter[] without a fault
---@return muxq.sweep.Grid
function grid.of(parameters)
  local size = 1.0
  for i = #parameters, 1, -1 do
    local parameter, previous = parameters[i], parameters[i - 1]
    parameter.period = number.tidy(size)
    if not previous or previous.axis ~= parameter.axis then
      size = size * #parameter.values
    end
  end
  if size > range.MOST_POINTS then
    local message = "sweep: the grid has %s points, more than the limit of %d; split it"
    check.fail("limit", message, number.brief(size), range.MOST_POINTS)
  end
  return { parameters = parameters, size = number.tidy(size) }
end

---The grid that the options `grid` and `zip` describe.
---@param axes any
---@param zip any
---@return muxq.sweep.Grid
function grid.new(axes, zip)
  local parameters = parameters_of(axes, zip)
  local fault = grid.fault(parameters)
  if fault then
    check.fail("invalid", "sweep: %s", fault)
  end
  return grid.of(parameters)
end

---A table that starts with its last parameter and, through the fields set to nil, has room for the rest and a result.
---Growing it later would cost more than all else that a sweep does for a point.
---@param parameter muxq.sweep.Parameter
---@param fields integer
---@return function
local function starter(parameter, fields)
  local name, values, count = parameter.name, parameter.values, #parameter.values
  if fields <= 2 then
    return function(index)
      return { [name] = values[(index - 1) % count + 1], failure = nil }
    end
  end
  return function(index)
    return { [name] = values[(index - 1) % count + 1], failure = nil, reason = nil }
  end
end

---A function that gives the parameters of a point, as a new table.
---@param points muxq.sweep.Grid
---@return fun(index: integer): table<string, any>
function grid.locator(points)
  local parameters = points.parameters
  local start, others = starter(parameters[#parameters], #parameters + 1), #parameters - 1
  if others == 0 then
    return start
  end
  return function(index)
    local point, before = start(index), index - 1
    for i = 1, others do
      local parameter = parameters[i]
      local values, period = parameter.values, parameter.period
      point[parameter.name] = values[(before - before % period) / period % #values + 1]
    end
    return point
  end
end

-- Seeds step round a prime, so no two points of a sweep share one. Every product stays below 2^53, and so is exact.
local PRIME, POINT_STRIDE, SWEEP_STRIDE = 2147483647, 506952113, 1103513

---The seed of a point, from 1 to 2^31 - 1.
---@param sweep_seed integer
---@param index integer
---@return integer
function grid.seed(sweep_seed, index)
  return (sweep_seed * SWEEP_STRIDE + index * POINT_STRIDE) % PRIME + 1
end

---The greatest seed of a sweep.
grid.GREATEST_SEED = PRIME - 1

return grid
