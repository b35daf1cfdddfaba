-- The equivalent M/D/1 line: a slotted multiplexer whose slot is one service time.

local bounds = require("muxq.hybrid.bounds")
local check = require("muxq.check")
local core = require("muxq.core")
local dist = require("muxq.dist")
local number = require("muxq.number")
local object = require("muxq.object")

local methods = {}

for _, name in ipairs({ "load", "carried_load", "occupancy", "loss", "batch_loss", "error" }) do
  methods[name] = function(line)
    return (line.queue[name](line.queue))
  end
end

for _, name in ipairs({ "delay", "wait", "batch_delay" }) do
  methods[name] = function(line)
    return (line.queue[name](line.queue):scale(line.service_time))
  end
end

---@param line table
---@return number
function methods.service_time(line)
  return line.service_time
end

local Dedicated = object.class("muxq.Dedicated", methods, function(line)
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
return function(options, ...)
  local owner = "muxq.hybrid.dedicated"
  check.no_more(owner, ...)
  check.options(owner, options, { "pattern", "arrivals", "buffer" })
  local served, capacity = core.check_pattern(owner, options), 0
  for _, units in ipairs(served) do
    capacity = capacity + units
  end
  core.check_count_law(owner, "arrivals", options.arrivals)
  local service_time, buffer = #served / capacity, bounds.buffer(owner, "buffer", options.buffer)
  if not buffer then
    core.slotted(options) -- so that `unstable` speaks of the user's own slots
  end
  local queue = core.slotted({ arrivals = arrivals_during(owner, options.arrivals, service_time), buffer = buffer })
  return (Dedicated.new({ queue = queue, service_time = service_time }))
end
