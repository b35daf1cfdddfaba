-- Sweeps: a function evaluated at every point of a grid, in one piece or in shards, with or without a journal.

local check = require("muxq.check")
local collector = require("muxq.sweep.collector")
local file = require("muxq.file")
local format = require("muxq.sweep.journal.format")
local grid = require("muxq.sweep.grid")
local journal = require("muxq.sweep.journal")
local progress = require("muxq.sweep.progress")
local range = require("muxq.range")
local reading = require("muxq.sweep.journal.reading")
local refusal = require("muxq.refusal")
local rows = require("muxq.rows")
local schema = require("muxq.rows.schema")
local text = require("muxq.text")

---@class (exact) muxq.SweepOptions
---@field grid? table<string, any[]>|table<string, any[]>[] lists by name, or a list of axes, the first the slowest
---@field zip? table<string, any[]> lists that move together
---@field measure fun(point: table<string, any>, seed: integer): any results by name, or one value
---@field seed? integer varies the seeds of the points, and records them in a column
---@field journal? string the file that keeps finished rows
---@field tag? string a journal with another tag is refused
---@field shard? string|{index: integer, count: integer} "2/8" is the second of eight
---@field progress? boolean|fun(done: integer, total: integer, seconds_left: number)

---@class muxq.sweep
---@overload fun(options: muxq.SweepOptions): muxq.Rows
local sweep = { range = range.stepped, linear = range.linear, logarithmic = range.logarithmic }

local OPTIONS = { "grid", "zip", "measure", "seed", "journal", "tag", "shard", "progress" }

---@param option any
---@return integer
---@return integer
local function shard_of(option)
  local shard = option == nil and { index = 1, count = 1 } or option
  if type(shard) == "string" and shard:match("^%d+/%d+$") then
    shard = { index = tonumber(shard:match("^%d+")), count = tonumber(shard:match("%d+$")) }
  elseif type(shard) ~= "table" then
    check.refuse("sweep", "shard", option, 'like "2/8" or { index = 2, count = 8 }')
  end
  check.options("sweep: shard", shard, { "index", "count" })
  local count = check.integer("sweep", "shard count", shard.count, { min = 1, max = range.MOST_POINTS })
  return check.integer("sweep", "shard index", shard.index, { min = 1, max = count }), count
end

---@param options muxq.SweepOptions
---@return muxq.sweep.Plan
local function plan_of(options)
  local plan = { grid = grid.new(options.grid, options.zip) }
  plan.seed = options.seed ~= nil
    and check.integer("sweep", "seed", options.seed, { min = 0, max = grid.GREATEST_SEED })
  plan.tag = options.tag ~= nil and check.string("sweep", "tag", options.tag)
  plan.shard, plan.shards = shard_of(options.shard)
  for _, parameter in ipairs(plan.seed and plan.grid.parameters or {}) do
    if parameter.name == "seed" then
      check.fail("invalid", "sweep: the option seed makes a column 'seed', so no parameter may have that name")
    end
  end
  return plan
end

---@param gathered muxq.sweep.Collector
---@param index integer
---@return string
local function place_of(gathered, index)
  local row, parts = gathered:bare_row(index), {}
  for i, name in ipairs(gathered:leading_columns()) do
    parts[i] = name .. " = " .. text.line(row[name])
  end
  return table.concat(parts, ", ")
end

---@param gathered muxq.sweep.Collector
---@param index integer
---@param problem any
---@return table
local function marks_of(gathered, index, problem)
  check.time() -- a limit on the whole sweep is not this point's failure
  local kind, reason = refusal.of(problem)
  if not kind then
    refusal.raise(problem, place_of(gathered, index))
  end
  return { failure = kind, reason = reason }
end

---@param gathered muxq.sweep.Collector
---@param index integer
---@param value any
---@return table
local function lone_result(gathered, index, value)
  if value == nil then
    check.fail("invalid", "sweep: measure returned nothing at %s; return { name = value }", place_of(gathered, index))
  end
  return { value = value }
end

---This loop runs beside solves of a few microseconds, so its common path is written out and makes few calls.
---@param plan muxq.sweep.Plan
---@param measure function
---@param log? muxq.sweep.Journal
---@param meter muxq.sweep.Meter
---@return muxq.Rows
local function solve_points(plan, measure, log, meter)
  local gathered, finished = collector.new(plan), log and log.results or {}
  local locate, checked, seed_of, sweep_seed = gathered.locate, gathered.checked, grid.seed, plan.seed or 0
  local position, solved, due = 0, 0, 1
  local pcall, type, getmetatable, next = pcall, type, getmetatable, next
  for index = plan.shard, plan.grid.size, plan.shards do
    position = position + 1
    if finished[index] then
      gathered:restore(position, finished[index])
    else
      local returned, results = pcall(measure, locate(index), seed_of(sweep_seed, index))
      if returned then
        results = type(results) == "table" and not getmetatable(results) and results
          or lone_result(gathered, index, results)
        for name, value in next, results do
          local column = checked[name]
          if column then
            column[position] = value
          else
            gathered:admit(position, index, name, value)
          end
        end
      else
        results = marks_of(gathered, index, results)
        gathered:restore(position, results)
      end
      if log then
        log:append(index, results)
      end
      solved = solved + 1
      due = solved < due and due or meter:update(solved)
    end
  end
  return gathered:rows(position, function(at)
    return plan.shard + (at - 1) * plan.shards
  end)
end

---Evaluates `measure` at every point, or at those of one shard. Calling the module itself does the same.
---@param options muxq.SweepOptions
---@return muxq.Rows
function sweep.run(options, ...)
  check.no_more("sweep", ...)
  check.options("sweep", options, OPTIONS)
  local plan, measure = plan_of(options), check.callable("sweep", "measure", options.measure)
  if options.progress ~= nil and type(options.progress) ~= "boolean" then
    check.callable("sweep", "progress", options.progress)
  end
  local log = options.journal ~= nil and journal.open(file.check_path("sweep", "journal", options.journal), plan) or nil
  local total = math.floor((plan.grid.size - plan.shard) / plan.shards) + 1
  local meter = progress.meter(options.progress, log and log.count or 0, total)
  local complete, result = pcall(solve_points, plan, measure, log, meter)
  if log then
    log:close()
  end
  meter:stop(complete)
  return complete and result or error(result, 0)
end

---@param merged table
---@param path string
---@param first_path string
local function absorb(merged, path, first_path)
  local contents = reading.journal(path)
  merged.plan = merged.plan or contents.plan
  local difference, line = format.difference(contents.plan, merged.plan)
  if difference then
    check.fail("input", "%s:%d: the journal is not of the same sweep as %s: %s", path, line, first_path, difference)
  end
  for index, results in pairs(contents.results) do
    merged.results[index] = format.reconcile(merged.results[index], results)
      or check.fail("input", "%s: some results differ from those of an earlier journal for the same points", path)
  end
end

---@param merged table
---@param count integer
---@param first_path string
local function fail_incomplete(merged, count, first_path)
  local plan, first = merged.plan, 1
  while merged.results[first] do
    first = first + 1
  end
  local message = "%s: the journals hold %d of %d points; the first that is missing is of shard %d/%d; "
    .. "run it to the end, or merge with { partial = true }"
  check.fail("input", message, first_path, count, plan.grid.size, (first - 1) % plan.shards + 1, plan.shards)
end

---@param plan muxq.sweep.Plan
---@param results table<integer, table>
---@return muxq.Rows
local function merged_rows(plan, results)
  local gathered, list = collector.new(plan), {}
  for index = 1, plan.grid.size do
    if results[index] then
      list[#list + 1] = index
      gathered:restore(#list, results[index])
    end
  end
  return gathered:rows(#list, function(position)
    return list[position]
  end)
end

---The rows that the journals of a sweep's shards hold: exactly those of the sweep run in one piece.
---@param paths string|string[] in any order
---@param options? {partial?: boolean} partial: accept that some points are not finished
---@return muxq.Rows
function sweep.merge(paths, options, ...)
  check.no_more("sweep.merge", ...)
  paths = type(paths) == "string" and { paths } or check.list("sweep.merge", "paths", paths)
  options = options == nil and {} or options
  check.options("sweep.merge", options, { "partial" })
  local partial = options.partial ~= nil and check.boolean("sweep.merge", "partial", options.partial)
  local merged = { results = {} }
  for i = 1, math.max(#paths, 1) do
    absorb(merged, file.check_path("sweep.merge", string.format("paths[%d]", i), paths[i]), paths[1])
  end
  local result = merged_rows(merged.plan, merged.results)
  if #result < merged.plan.grid.size and not partial then
    fail_incomplete(merged, #result, paths[1])
  end
  return result
end

---Rows from a plain list of tables, for results that come from no sweep.
---@param list muxq.Row[]
---@param columns? string|string[] default: every name, alphabetically
---@return muxq.Rows
function sweep.rows(list, columns, ...)
  check.no_more("sweep.rows", ...)
  local result = rows.from("sweep.rows", list)
  return columns == nil and result or result:select(schema.check_columns("sweep.rows", result, "columns", columns))
end

return setmetatable(sweep, {
  __call = function(_, ...)
    return sweep.run(...)
  end,
})
