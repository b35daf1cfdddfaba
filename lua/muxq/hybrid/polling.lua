-- A server that visits several queues in a fixed order. Each queue is a slotted multiplexer of its own.

local bounds = require("muxq.hybrid.bounds")
local check = require("muxq.check")
local core = require("muxq.core")
local object = require("muxq.object")

local MAX_INPUTS = 64

---@param owner string
---@param name any
---@param given any
---@return table
local function read_queue(owner, name, given)
  local label = ("queues[%s]"):format(check.describe(name))
  check.options(owner .. ": " .. label, given, { "inputs", "buffer" })
  local count = #check.list(owner, label .. ".inputs", given.inputs)
  check.integer(owner, "the length of " .. label .. ".inputs", count, { min = 1, limit = MAX_INPUTS })
  local queue = { inputs = {}, buffer = bounds.buffer(owner, label .. ".buffer", given.buffer), results = {} }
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
  queues = function(server)
    local names = {}
    for i, name in ipairs(server.names) do
      names[i] = name
    end
    return names
  end,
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
  return ("polling server: %d queues in a round of %d slots"):format(#server.names, #server.order)
end)

---@class muxq.PollingOptions
---@field order (string|integer|false)[] the queue that each slot serves, or false if it serves none
---@field queues table<string|integer, {inputs: muxq.Law[], buffer: integer?}>

--- A server that visits queues in a fixed order, and sends one unit at each visit.
---@param options muxq.PollingOptions
---@return muxq.Polling
return function(options, ...)
  local owner = "muxq.hybrid.polling"
  check.no_more(owner, ...)
  check.options(owner, options, { "order", "queues" })
  local slots = #check.list(owner, "order", options.order)
  check.integer(owner, "the length of order", slots, { min = 1, limit = bounds.MAX_SLOTS })
  if type(options.queues) ~= "table" or next(options.queues) == nil then
    check.refuse(owner, "queues", options.queues, "a table from names to { inputs = { law, ... } }")
  end
  local server = { order = {}, queues = {}, names = {} }
  for slot, name in ipairs(options.order) do
    if name and not server.queues[name] then
      if options.queues[name] == nil then
        check.refuse(owner, ("order[%d]"):format(slot), name, "a key of queues, or false")
      end
      server.queues[name] = read_queue(owner, name, options.queues[name])
      table.insert(server.names, name)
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
