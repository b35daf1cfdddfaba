-- The lines of a journal: a header that identifies the sweep, then one record per finished point, as doc/sweeps.md
-- describes.

local check = require("muxq.check")
local record = require("muxq.sweep.journal.record")
local refusal = require("muxq.refusal")
local text = require("muxq.text")

local format = { SIGNATURE = "muxq sweep journal ", VERSION = "1" }

---What makes two runs the same sweep, and which part of it one of them does.
---@class (exact) muxq.sweep.Plan
---@field grid muxq.sweep.Grid
---@field seed integer|false
---@field tag string|false
---@field shard integer
---@field shards integer

---@param path string
---@param line integer
---@param message string
---@param ... any
function format.fail_at(path, line, message, ...)
  check.fail("input", "%s:%d: %s", path, line, message:format(...))
end

---@param parameter muxq.sweep.Parameter
---@return string
local function parameter_line(parameter)
  local values = { parameter.name, parameter.axis }
  for i, value in ipairs(parameter.values) do
    if not record.STORABLE[type(value)] then
      local message = "sweep: a journal holds only numbers, strings and booleans, but '%s' has the value %s; "
        .. "sweep over names, and look the values up in `measure`"
      check.fail("invalid", message, parameter.name, check.describe(value))
    end
    values[i + 2] = value
  end
  return record.format("parameter", values)
end

---@param plan muxq.sweep.Plan
---@return string
function format.header(plan)
  local parameters = plan.grid.parameters
  local lines = { format.SIGNATURE .. format.VERSION }
  lines[2] = record.format("sweep", { #parameters, plan.seed, plan.tag, plan.shard, plan.shards })
  for i, parameter in ipairs(parameters) do
    lines[i + 2] = parameter_line(parameter)
  end
  return table.concat(lines, "\n") .. "\n"
end

---The first thing in which two plans are different sweeps, and its line in a journal. Shards are not compared.
---@param a muxq.sweep.Plan
---@param b muxq.sweep.Plan
---@return string? what
---@return integer? line
function format.difference(a, b)
  if a.seed ~= b.seed or a.tag ~= b.tag then
    return a.seed ~= b.seed and "its seed differs" or "its tag differs", 2
  elseif #a.grid.parameters ~= #b.grid.parameters then
    return "its grid has another number of parameters", 2
  end
  for i, parameter in ipairs(a.grid.parameters) do
    if parameter_line(parameter) ~= parameter_line(b.grid.parameters[i]) then
      return string.format("its grid differs in the parameter '%s'", parameter.name), i + 2
    end
  end
  return nil
end

---The record of a finished point.
---@param index integer
---@param results table<string, any>
---@return string
function format.row_line(index, results)
  local values = { index }
  for i, name in ipairs(text.sorted_keys(results)) do
    if not record.STORABLE[type(results[name])] then
      local message = "sweep: a journal holds only numbers, strings and booleans, but the result '%s' is %s"
      check.fail("invalid", message, name, check.describe(results[name]))
    end
    values[2 * i], values[2 * i + 1] = name, results[name]
  end
  return record.format("row", values)
end

---The results to keep of two for one point; nil if they contradict each other.
---@param earlier? table<string, any>
---@param later table<string, any>
---@return table<string, any>?
function format.reconcile(earlier, later)
  if not earlier or refusal.is_transient(earlier) then
    return later
  end
  local agree = refusal.is_transient(later) or format.row_line(1, earlier) == format.row_line(1, later)
  return agree and earlier or nil
end

return format
