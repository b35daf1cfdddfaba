-- The main measures of any result. A result is asked for whichever of the common measures it has, so a new model needs
-- nothing here unless it has measures of its own.

local answer = require("muxq.size.answer")
local cells = require("muxq.report.cells")
local check = require("muxq.check")
local core = require("muxq.core")
local refusal = require("muxq.refusal")
local results = require("muxq.results")
local rows = require("muxq.rows")

local summary = {}

local has = results.has

-- The method, the name in the table, and the unit.
local NUMBERS = {
  { "states", "states" },
  { "mean", "mean", "units a slot" },
  { "variance", "variance" },
  { "packets", "packets" },
  { "bytes", "bytes" },
  { "duration", "duration", "s" },
  { "rate", "rate", "bit/s" },
  { "sources", "sources" },
  { "packet_time", "packet time", "s" },
  { "slots", "frame", "slots" },
  { "cycle", "cycle", "s" },
  { "packets_per_cycle", "packets a cycle" },
  { "capacity", "capacity", "bit/s" },
  { "unused", "unused share" },
  { "nominal_load", "nominal load" },
  { "load", "load" },
  { "carried_load", "carried load" },
  { "saturation", "saturation" },
  { "blocking", "blocking" },
  { "loss", "loss" },
  { "batch_loss", "batch loss" },
  { "peak", "peak", "bytes" },
  { "utilisation", "utilisation" },
  { "frame_overhead", "frame overhead" },
  { "rounding", "rounding", "s" },
}

local LAWS = { "sizes", "occupancy", "wait", "delay", "batch_delay", "wait_bound", "delay_bound" }
local SIZES = { sizes = true, occupancy = true }

-- The name in the table, the law's method, and its argument.
local STATISTICS = {
  { "mean", "mean" },
  { "std", "std" },
  { "99%", "tail_quantile", 1e-2 },
  { "1e-6 tail", "tail_quantile", 1e-6 },
}

local LAW_STATISTICS = {
  { "mean", "mean" },
  { "std", "std" },
  { "min", "min" },
  { "median", "quantile", 0.5 },
  { "99%", "tail_quantile", 1e-2 },
  { "1e-6 tail", "tail_quantile", 1e-6 },
  { "1e-9 tail", "tail_quantile", 1e-9 },
  { "max", "max" },
}

---The values that a method gives; or, if muxq refuses it, nothing and a row that says so.
---@param list table[]
---@param name string
---@param result any
---@param method string
---@param ... any
---@return any
---@return number?
---@return number?
local function attempt(list, name, result, method, ...)
  local solved, value, low, high = pcall(result[method], result, ...)
  check.time()
  if solved then
    return value, low, high
  end
  local kind, reason = refusal.of(value)
  if not kind then
    error(value, 0)
  end
  list[#list + 1] = { measure = name, failure = kind, reason = reason }
  return nil
end

---@param list table[]
---@param name string
---@param unit? string
---@param result any
---@param method string
---@param ... any
local function add_number(list, name, unit, result, method, ...)
  local value, low, high = attempt(list, name, result, method, ...)
  if value ~= nil then
    list[#list + 1] = { measure = name, value = value, low = low, high = high, unit = unit }
  end
end

---@param list table[]
---@param law? muxq.Law
---@param statistics table[]
---@param prefix string
---@param unit? string
local function add_statistics(list, law, statistics, prefix, unit)
  for _, statistic in ipairs(statistics) do
    add_number(list, prefix .. statistic[1], unit, law, statistic[2], statistic[3])
  end
end

---@param list table[]
---@param result any
local function add_numbers(list, result)
  for _, number in ipairs(NUMBERS) do
    -- A trunk's rate is that of a class.
    if has(result, number[1]) and not (number[1] == "rate" and has(result, "classes")) then
      add_number(list, number[2], number[3], result, number[1])
    end
  end
end

---@param list table[]
---@param result muxq.Trunk|muxq.TrunkSimulation
local function add_classes(list, result)
  for _, class in ipairs(result:classes()) do
    local name = type(class) == "string" and class or string.format("class %d", class)
    add_number(list, name .. ", mean delay", "s", result, "mean_delay", class)
    if has(result, "delay_quantile") then
      add_number(list, name .. ", 99% delay", "s", result, "delay_quantile", class, 0.99)
    end
  end
end

---The first and last batches of a transient.
---@param list table[]
---@param result muxq.BatchTransient
local function add_steps(list, result)
  local last = result:steps()
  for _, step in ipairs(last > 1 and { 1, last } or { 1 }) do
    local name = string.format("batch %d, ", step)
    add_number(list, name .. "loss", nil, result, "loss", step)
    add_number(list, name .. "batch loss", nil, result, "batch_loss", step)
    local law = attempt(list, name .. "occupancy", result, "occupancy_at_arrival", step)
    add_statistics(list, law, law and STATISTICS or {}, name .. "occupancy, ", "units")
  end
end

---Streams have no law of the occupancy. A link's `buffer_for` takes a loss, and is a search of its own.
---@param list table[]
---@param result any
local function add_stream_buffer(list, result)
  if has(result, "max_buffer") then
    add_number(list, "buffer for 1e-6", results.units(result).size, result, "buffer_for", 1e-6)
    add_number(list, "buffer for any phases", results.units(result).size, result, "max_buffer")
  elseif has(result, "buffer_bound") then
    add_number(list, "buffer bound for 1e-6", "bytes", result, "buffer_bound", 1e-6)
  end
end

---@param list table[]
---@param result any
local function add_model(list, result)
  if type(result) == "userdata" and has(result, "steps") then
    add_steps(list, result)
  else
    add_numbers(list, result)
  end
  if type(result) == "userdata" and has(result, "classes") and has(result, "mean_delay") then
    add_classes(list, result)
  end
  for _, method in ipairs(LAWS) do
    local name = method:gsub("_", " ")
    local law = has(result, method) and attempt(list, name, result, method)
    if core.is_law(law) then
      add_statistics(list, law, STATISTICS, name .. ", ", results.units(result)[SIZES[method] and "size" or "time"])
    end
  end
  add_stream_buffer(list, result)
  if has(result, "error") then
    add_number(list, "relative error", nil, result, "error")
  end
end

---@param list table[]
---@param server muxq.Polling
local function add_queues(list, server)
  for _, key in ipairs(server:queues()) do
    local name, own = type(key) == "string" and key or "queue " .. check.describe(key), {}
    add_model(own, attempt(list, name, server, "queue", key))
    for _, row in ipairs(own) do
      list[#list + 1], row.measure = row, name .. ", " .. row.measure
    end
  end
end

---@param result any
---@return table[]
local function measures(result)
  local list = {}
  if core.is_law(result) then
    add_statistics(list, result, LAW_STATISTICS, "")
  elseif type(result) == "userdata" and has(result, "queues") then
    add_queues(list, result)
  elseif type(result) == "userdata" or type(result) == "table" then
    add_model(list, result)
  end
  return list
end

---@param list table[]
---@return string[]
local function columns_of(list)
  local columns = {}
  for _, name in ipairs({ "measure", "value", "low", "high", "unit", "failure", "reason" }) do
    local used = false
    for _, row in ipairs(list) do
      used = used or row[name] ~= nil
    end
    columns[#columns + 1] = used and name or nil
  end
  return columns
end

---A result's measures as a table, titled by its one-line description.
---@param owner string
---@param result any
---@return muxq.report.Table? table nil if the value is no result of muxq's
function summary.table(owner, result)
  local list = rows.is_rows(result) and result or answer.is(result) and result.requirements
  if not list then
    list = measures(result)
    local is_ours = tostring(getmetatable(result)):find("^muxq%.")
    list = (#list > 0 or is_ours) and rows.wrap(list, columns_of(list))
  end
  return list and cells.table(owner, list, { title = tostring(result) }) or nil
end

---As `table`, for a value that must be a result.
---@param owner string
---@param result any
---@return muxq.report.Table
function summary.checked(owner, result)
  local wanted = "a law, a model, a trace, a sizing answer or rows"
  return summary.table(owner, result) or check.refuse(owner, "the result", result, wanted)
end

return summary
