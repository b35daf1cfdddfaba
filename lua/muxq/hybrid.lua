--- The other systems of Anderson, Foschini and Gopinath, "A Queuing Model for a Hybrid Data
--- Multiplexer". Each comes down to muxq.slotted.
local check = require("muxq.check")
local core = require("muxq.core")
local dist = require("muxq.dist")
local number = require("muxq.number")
local object = require("muxq.object")

local hybrid = {}

local MAX_SLOTS, MAX_SERVED, MAX_INPUTS = 1000000, 1000000000, 64

---@param owner string
---@param name string
---@param buffer any
---@return number?
local function read_buffer(owner, name, buffer)
  return buffer ~= nil and check.integer(owner, name, buffer, { min = 0, limit = 1e15 }) or nil
end

--- One law for each slot, from one law or a list of them.
---@param owner string
---@param arrivals any
---@param slots integer
---@return muxq.Law[]
local function read_arrivals(owner, arrivals, slots)
  local listed, laws = type(arrivals) == "table", {}
  if listed and #check.list(owner, "arrivals", arrivals) ~= slots then
    check.refuse(owner, "arrivals", arrivals, ("one law, or a list of %d: one a slot"):format(slots))
  end
  for slot = 1, slots do
    laws[slot] = listed and arrivals[slot] or arrivals
    if slot == 1 or laws[slot] ~= laws[slot - 1] then
      core.check_count_law(owner, listed and ("arrivals[%d]"):format(slot) or "arrivals", laws[slot])
    end
  end
  return laws
end

--- A shuttle that calls every `period` slots, in slot 1, and removes up to `capacity` units.
---@param options {period: integer, capacity: integer, arrivals: muxq.Law|muxq.Law[], buffer: integer?}
---@return muxq.Slotted
function hybrid.shuttle(options, ...)
  local owner = "muxq.hybrid.shuttle"
  check.no_more(owner, ...)
  check.options(owner, options, { "period", "capacity", "arrivals", "buffer" })
  local period = check.integer(owner, "period", options.period, { min = 1, limit = MAX_SLOTS })
  local pattern = { check.integer(owner, "capacity", options.capacity, { min = 1, limit = MAX_SERVED }) }
  for slot = 2, period do
    pattern[slot] = 0
  end
  local arrivals = read_arrivals(owner, options.arrivals, period)
  return (
    core.slotted({ pattern = pattern, arrivals = arrivals, buffer = read_buffer(owner, "buffer", options.buffer) })
  )
end

--- The arrivals of each slot with its synchronous units, and the two inputs of each such law.
---@param arrivals muxq.Law[]
---@param served integer[]
---@param line integer
---@param traffic string
---@return muxq.Law[]
---@return table?
local function add_synchronous(arrivals, served, line, traffic)
  local totals, inputs, known = {}, {}, {}
  for slot, law in ipairs(arrivals) do
    local units = line - served[slot]
    known[law] = known[law] or {}
    if not known[law][units] then
      local total, steady = law + units, dist.deterministic(units)
      known[law][units], inputs[total] = total, traffic == "synchronous" and { steady, law } or { law, steady }
    end
    totals[slot] = known[law][units]
  end
  return totals, traffic ~= "all" and inputs or nil
end

---@class muxq.QueuedSynchronousOptions
---@field pattern? string|integer[] as for muxq.slotted: what the synchronous sources leave of each slot
---@field arrivals muxq.Law|muxq.Law[]
---@field buffer? integer
---@field servers? integer the units that the line sends in a slot; the pattern's largest by default
---@field traffic? "all"|"asynchronous"|"synchronous" whose delay and loss the result gives; "all"

--- The multiplexer in which synchronous packets join the queue, and the line serves it in every slot.
---@param options muxq.QueuedSynchronousOptions
---@return muxq.Slotted
function hybrid.queued_synchronous(options, ...)
  local owner = "muxq.hybrid.queued_synchronous"
  check.no_more(owner, ...)
  check.options(owner, options, { "pattern", "arrivals", "buffer", "servers", "traffic" })
  local served, line, pattern = core.check_pattern(owner, options), 0, {}
  for _, units in ipairs(served) do
    line = math.max(line, units)
  end
  if options.servers ~= nil then
    line = check.integer(owner, "servers", options.servers, { min = line, limit = MAX_SERVED })
  end
  for slot = 1, #served do
    pattern[slot] = line
  end
  local traffic = options.traffic == nil and "all"
    or check.choice(owner, "traffic", options.traffic, { "all", "asynchronous", "synchronous" })
  local totals, inputs = add_synchronous(read_arrivals(owner, options.arrivals, #served), served, line, traffic)
  local buffer = read_buffer(owner, "buffer", options.buffer)
  return (core.slotted({ pattern = pattern, arrivals = totals, buffer = buffer }, inputs))
end

local dedicated_methods = {}

for _, name in ipairs({ "load", "carried_load", "occupancy", "loss", "batch_loss", "error" }) do
  dedicated_methods[name] = function(line)
    return (line.queue[name](line.queue))
  end
end

for _, name in ipairs({ "delay", "wait", "batch_delay" }) do
  dedicated_methods[name] = function(line)
    return (line.queue[name](line.queue):scale(line.service_time))
  end
end

---@param line table
---@return number
function dedicated_methods.service_time(line)
  return line.service_time
end

local Dedicated = object.class("muxq.Dedicated", dedicated_methods, function(line)
  return ("dedicated line: %s slots a unit, load %s"):format(
    number.brief(line.service_time),
    number.brief(line.queue:load())
  )
end)

--- What arrives in a time of `slots` slots.
---@param owner string
---@param arrivals muxq.Law
---@param slots number
---@return muxq.Law
local function arrivals_during(owner, arrivals, slots)
  local rate, size = core.poisson_stream(arrivals)
  if rate then
    return size and dist.poisson_batches({ rate = rate * slots, size = size }) or dist.poisson(rate * slots)
  end
  if slots ~= math.floor(slots) then
    local wanted = "dist.poisson or dist.poisson_batches, as a unit takes %s slots, which is not whole"
    check.refuse(owner, "arrivals", arrivals, wanted:format(check.describe(slots)))
  end
  return (arrivals:times(slots))
end

--- The equivalent M/D/1 queue: a line of the pattern's capacity that serves only these arrivals.
---@param options {pattern: (string|integer[])?, arrivals: muxq.Law, buffer: integer?}
---@return muxq.Dedicated
function hybrid.dedicated(options, ...)
  local owner = "muxq.hybrid.dedicated"
  check.no_more(owner, ...)
  check.options(owner, options, { "pattern", "arrivals", "buffer" })
  local served, capacity = core.check_pattern(owner, options), 0
  for _, units in ipairs(served) do
    capacity = capacity + units
  end
  core.check_count_law(owner, "arrivals", options.arrivals)
  local service_time, buffer = #served / capacity, read_buffer(owner, "buffer", options.buffer)
  if not buffer then
    core.slotted(options) -- so that `unstable` speaks of the user's own slots
  end
  local queue = core.slotted({ arrivals = arrivals_during(owner, options.arrivals, service_time), buffer = buffer })
  return (Dedicated.new({ queue = queue, service_time = service_time }))
end

---@param owner string
---@param name any
---@param given any
---@return table
local function read_queue(owner, name, given)
  local label = ("queues[%s]"):format(check.describe(name))
  check.options(owner .. ": " .. label, given, { "inputs", "buffer" })
  local count = #check.list(owner, label .. ".inputs", given.inputs)
  check.integer(owner, "the length of " .. label .. ".inputs", count, { min = 1, limit = MAX_INPUTS })
  local queue = { inputs = {}, buffer = read_buffer(owner, label .. ".buffer", given.buffer), results = {} }
  for index, law in ipairs(given.inputs) do
    core.check_count_law(owner, ("%s.inputs[%d]"):format(label, index), law)
    queue.inputs[index] = law
  end
  return queue
end

---@param server table
---@param method string
---@param name any
---@return table
local function find_queue(server, method, name)
  local queue = server.queues[name]
  if not queue then
    check.refuse(method, "the queue", name, "a key of queues")
  end
  return queue
end

---@param server table
---@param name string|integer
---@return string
local function pattern_of(server, name)
  local marks = {}
  for slot, visited in ipairs(server.order) do
    marks[slot] = visited == name and "1" or "0"
  end
  return table.concat(marks)
end

--- The result for one input of a queue, or for all of them if `chosen` is 0.
---@param server table
---@param name string|integer
---@param chosen integer
---@return muxq.Slotted
local function solve(server, name, chosen)
  local queue = server.queues[name]
  if not queue.results[chosen] then
    local total, inputs = nil, {}
    for index, law in ipairs(queue.inputs) do
      total = queue.total or (total and total + law or law)
      table.insert(inputs, index == chosen and 1 or #inputs + 1, law)
    end
    queue.total = total
    local options = { pattern = pattern_of(server, name), arrivals = total, buffer = queue.buffer }
    queue.results[chosen] = core.slotted(options, chosen > 0 and { [total] = inputs } or nil)
  end
  return queue.results[chosen]
end

local Polling = object.class("muxq.Polling", {
  pattern = function(server, name)
    find_queue(server, "pattern", name)
    return (pattern_of(server, name))
  end,
  queue = function(server, name)
    find_queue(server, "queue", name)
    return (solve(server, name, 0))
  end,
  input = function(server, name, index)
    local count = #find_queue(server, "input", name).inputs
    return (solve(server, name, check.integer("input", "the input", index, { min = 1, max = count })))
  end,
}, function(server)
  return ("polling server: %d queues in a round of %d slots"):format(server.count, #server.order)
end)

---@class muxq.PollingOptions
---@field order (string|integer|false)[] the queue that each slot serves, or false if it serves none
---@field queues table<string|integer, {inputs: muxq.Law[], buffer: integer?}>

--- A server that visits queues in a fixed order, and sends one unit at each visit.
---@param options muxq.PollingOptions
---@return muxq.Polling
function hybrid.polling(options, ...)
  local owner = "muxq.hybrid.polling"
  check.no_more(owner, ...)
  check.options(owner, options, { "order", "queues" })
  local slots = #check.list(owner, "order", options.order)
  check.integer(owner, "the length of order", slots, { min = 1, limit = MAX_SLOTS })
  if type(options.queues) ~= "table" or next(options.queues) == nil then
    check.refuse(owner, "queues", options.queues, "a table from names to { inputs = { law, ... } }")
  end
  local server = { order = {}, queues = {}, count = 0 }
  for slot, name in ipairs(options.order) do
    if name and not server.queues[name] then
      if options.queues[name] == nil then
        check.refuse(owner, ("order[%d]"):format(slot), name, "a key of queues, or false")
      end
      server.queues[name], server.count = read_queue(owner, name, options.queues[name]), server.count + 1
    end
    server.order[slot] = name
  end
  for name in pairs(options.queues) do
    if not server.queues[name] then
      check.fail("invalid", "%s: order never visits the queue %s; give it a slot", owner, check.describe(name))
    end
  end
  return (Polling.new(server))
end

return hybrid
