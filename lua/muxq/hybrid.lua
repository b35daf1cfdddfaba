--- The other systems of Anderson, Foschini and Gopinath, "A Queuing Model for a Hybrid Data
--- Multiplexer". Each comes down to muxq.slotted.

local bounds = require("muxq.hybrid.bounds")
local check = require("muxq.check")
local core = require("muxq.core")
local dist = require("muxq.dist")
local slotted = require("muxq.slotted")

local hybrid = {
  dedicated = require("muxq.hybrid.dedicated"),
  polling = require("muxq.hybrid.polling"),
}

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
---@param options {period: integer, capacity: integer, arrivals: muxq.Law|muxq.Law[]|muxq.Process, buffer: integer?}
---@return muxq.Slotted|muxq.MarkovQueue
function hybrid.shuttle(options, ...)
  local owner = "muxq.hybrid.shuttle"
  check.no_more(owner, ...)
  check.options(owner, options, { "period", "capacity", "arrivals", "buffer" })
  local period = check.integer(owner, "period", options.period, { min = 1, limit = bounds.MAX_SLOTS })
  local pattern = { check.integer(owner, "capacity", options.capacity, { min = 1, limit = bounds.MAX_SERVED }) }
  for slot = 2, period do
    pattern[slot] = 0
  end
  local arrivals = core.is_process(options.arrivals) and options.arrivals
    or read_arrivals(owner, options.arrivals, period)
  return (slotted({ pattern = pattern, arrivals = arrivals, buffer = bounds.buffer(owner, "buffer", options.buffer) }))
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
    line = check.integer(owner, "servers", options.servers, { min = line, limit = bounds.MAX_SERVED })
  end
  for slot = 1, #served do
    pattern[slot] = line
  end
  local traffic = options.traffic == nil and "all"
    or check.choice(owner, "traffic", options.traffic, { "all", "asynchronous", "synchronous" })
  local totals, inputs = add_synchronous(read_arrivals(owner, options.arrivals, #served), served, line, traffic)
  local buffer = bounds.buffer(owner, "buffer", options.buffer)
  return (core.slotted({ pattern = pattern, arrivals = totals, buffer = buffer }, inputs))
end

return hybrid
