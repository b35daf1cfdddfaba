-- Gathers results in one flat list a column, and makes rows of them only at the end.
--
-- Garbage collection waits longer the more memory is live. With a table for each finished point, the memory of
-- thousands of dead models would pile up between collections and push each new solve out of the processor's cache.

local check = require("muxq.check")
local grid = require("muxq.sweep.grid")
local refusal = require("muxq.refusal")
local rows = require("muxq.rows")
local schema = require("muxq.rows.schema")

local collector = {}

local ROWS_BETWEEN_CHECKS = 1024

---@class muxq.sweep.Collector
---@field columns table<string, any[]> the values of each result, by position
---@field checked table<string, any[]> those of the columns that the user's results may go straight into
---@field private plan muxq.sweep.Plan
---@field locate fun(index: integer): table<string, any>
local Collector = {}
Collector.__index = Collector

---@param plan muxq.sweep.Plan
---@return muxq.sweep.Collector
function collector.new(plan)
  return setmetatable({ plan = plan, columns = {}, checked = {}, locate = grid.locator(plan.grid) }, Collector)
end

---The columns that follow from a point's number alone.
---@return string[]
function Collector:leading_columns()
  local names = {}
  for i, parameter in ipairs(self.plan.grid.parameters) do
    names[i] = parameter.name
  end
  names[#names + 1] = self.plan.seed and "seed" or nil
  return names
end

---A row of those columns.
---@param index integer
---@return muxq.Row
function Collector:bare_row(index)
  local row, seed = self.locate(index), self.plan.seed
  if seed then
    row.seed = grid.seed(seed, index)
  end
  return row
end

---Keeps results that need no check: those of a journal, or the marks of a refused point.
---@param position integer
---@param results table<string, any>
function Collector:restore(position, results)
  for name, value in next, results do
    self.columns[name] = self.columns[name] or {}
    self.columns[name][position] = value
  end
end

---Keeps one of the user's results, whose name is not yet `checked`. It may repeat a parameter, but not change it.
---@param position integer
---@param index integer
---@param name any
---@param value any
function Collector:admit(position, index, name, value)
  if type(name) ~= "string" then
    check.fail("invalid", "sweep: measure must name its results, as in { loss = 1e-6 }, not return a list")
  elseif refusal.MARKS[name] then
    check.fail("invalid", "sweep: the name '%s' is kept for marking refused points; rename the result", name)
  end
  local parameter = self:bare_row(index)[name]
  if parameter == nil then
    self:restore(position, { [name] = value })
    self.checked[name] = self.columns[name]
  elseif parameter ~= value then
    check.fail("invalid", "sweep: the result '%s' would overwrite the parameter of that name; rename it", name)
  end
end

---@param count integer of positions
---@param index_at fun(position: integer): integer the number of the point at a position
---@return muxq.Rows
function Collector:rows(count, index_at)
  local list, locate, seeded = {}, self.locate, self.plan.seed
  for first = 1, count, ROWS_BETWEEN_CHECKS do
    check.time()
    for position = first, math.min(first + ROWS_BETWEEN_CHECKS - 1, count) do
      local index = index_at(position)
      list[position] = seeded and self:bare_row(index) or locate(index)
    end
  end
  for name, values in pairs(self.columns) do
    for position = 1, count do
      local value = values[position]
      if value ~= nil then
        list[position][name] = value
      end
    end
  end
  return rows.wrap(list, schema.ordered(self:leading_columns(), self.columns))
end

return collector
