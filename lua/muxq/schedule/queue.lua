-- Traffic on a schedule: muxq.slotted, with its answers in seconds and bytes.

local check = require("muxq.check")
local dist = require("muxq.dist")
local grid = require("muxq.schedule.grid")
local number = require("muxq.number")
local object = require("muxq.object")
local slotted = require("muxq.slotted")

local queue = {}

local OWNER = "schedule:queue"

---@class muxq.ScheduleTraffic
---@field packet_rate? number mean packets a second, in Poisson bursts; give this, `load` or `arrivals`
---@field load? number the same, as a share of the schedule's capacity
---@field burst? integer|muxq.Law packets that arrive together; 1 by default
---@field arrivals? any what muxq.slotted takes, for each step; or a function that makes it from the step's seconds
---@field buffer? number bytes, with the packets being sent; no limit by default

---@class muxq.ScheduleQueue
---@field wait fun(self: muxq.ScheduleQueue): muxq.Law seconds until a packet's transmission starts
---@field delay fun(self: muxq.ScheduleQueue): muxq.Law seconds until it is delivered
---@field batch_delay fun(self: muxq.ScheduleQueue): muxq.Law seconds until a burst's last packet is delivered
---@field occupancy fun(self: muxq.ScheduleQueue): muxq.Law bytes, with room for the most that are ever being sent
---@field loss fun(self: muxq.ScheduleQueue): number
---@field batch_loss fun(self: muxq.ScheduleQueue): number
---@field load fun(self: muxq.ScheduleQueue): number
---@field carried_load fun(self: muxq.ScheduleQueue): number
---@field rounding fun(self: muxq.ScheduleQueue): number the most seconds by which waits and delays are rounded up
---@field error fun(self: muxq.ScheduleQueue): number
---@field units fun(self: muxq.ScheduleQueue): { time: string, size: string }
local methods = {}

---A delay of d steps runs from the start of the arrival's step to the start of the step that sends it.
---@param laid muxq.schedule.Grid
---@param steps muxq.Law
---@param transmission number
---@return muxq.Law
local function in_seconds(laid, steps, transmission)
  return (steps:scale(laid.step, laid.lag + transmission))
end

---@param state table
---@return muxq.Law
function methods.wait(state)
  return (in_seconds(state.laid, state.whole:delay(), 0))
end

---@param state table
---@return muxq.Law
function methods.delay(state)
  return (in_seconds(state.laid, state.whole:delay(), state.laid.timetable.duration))
end

---@param state table
---@return muxq.Law
function methods.batch_delay(state)
  return (in_seconds(state.laid, state.whole:batch_delay(), state.laid.timetable.duration))
end

---@param state table
---@return muxq.Law
function methods.occupancy(state)
  local packets = state.whole:occupancy() + state.laid.in_flight
  return ((state.places and packets:clamp(0, state.places) or packets):scale(state.laid.timetable.packet))
end

---The model frees a packet's place as its step begins, so for losses the places of those in flight are kept back. A
---buffer too small for that is shared equally by the waiting packets and each of the steps that overlap.
---@param state table
---@param method string
---@return muxq.Slotted|muxq.MarkovQueue
local function reduced(state, method)
  if state.places and not state.reduced then
    local laid = state.laid
    local places = math.max(state.places - laid.in_flight, math.floor(state.places / (laid.overlapping + 1)))
    if places < 1 then
      local message = "%s: a buffer of %d packets leaves no room beside those being sent; use a larger one"
      check.fail("inaccurate", message, method, state.places)
    end
    state.reduced = slotted({ pattern = laid.pattern, arrivals = state.arrivals, buffer = places })
  end
  return state.reduced or state.whole
end

for _, method in ipairs({ "loss", "batch_loss", "carried_load" }) do
  methods[method] = function(state)
    local model = reduced(state, method)
    return (model[method](model))
  end
end

---@param state table
---@return number
function methods.load(state)
  return (state.whole:load())
end

---@param state table
---@return number
function methods.error(state)
  return (state.whole:error())
end

---@param state table
---@return number
function methods.rounding(state)
  return state.laid.rounding
end

---@return table
function methods.units()
  return { time = "s", size = "bytes" }
end

local Queue = object.class("muxq.ScheduleQueue", methods, function(state)
  local timetable = state.laid.timetable
  local buffer = state.places and number.brief(state.places * timetable.packet) .. " bytes" or "unlimited"
  return ("%s queue: load %s, buffer %s"):format(timetable.name, number.brief(state.whole:load()), buffer)
end)

---@param burst any
---@return muxq.Law
local function read_burst(burst)
  if type(burst) == "number" then
    return (dist.deterministic(check.integer(OWNER, "burst", burst, { min = 1, limit = 1e9 })))
  end
  if check.law(OWNER, "burst", burst):support() ~= "integer" or burst:min() < 0 or burst:mean() == 0 then
    check.refuse(OWNER, "burst", burst, "a law on whole numbers of packets, with a mean above 0")
  end
  return burst
end

---@param laid muxq.schedule.Grid
---@param traffic muxq.ScheduleTraffic
---@return muxq.Law
local function poisson_arrivals(laid, traffic)
  local capacity = laid.packets / laid.timetable.cycle
  local load = traffic.load ~= nil and check.number(OWNER, "load", traffic.load, check.POSITIVE)
    or check.number(OWNER, "packet_rate", traffic.packet_rate, check.POSITIVE) / capacity
  if load >= 1 and traffic.buffer == nil then
    local message = "%s: packet_rate is %s a second, but the schedule sends only %s; lower it, or give a buffer"
    check.fail("unstable", message, OWNER, number.brief(load * capacity), number.brief(capacity))
  end
  local burst = read_burst(traffic.burst == nil and 1 or traffic.burst)
  return (dist.poisson_batches({ rate = load * laid.packets / #laid.pattern / burst:mean(), size = burst }))
end

---@param laid muxq.schedule.Grid
---@param traffic muxq.ScheduleTraffic
---@return muxq.Law|muxq.Law[]|muxq.Process
local function read_arrivals(laid, traffic)
  local given = 0
  for _, name in ipairs({ "packet_rate", "load", "arrivals" }) do
    given = given + (traffic[name] == nil and 0 or 1)
  end
  if given ~= 1 then
    check.fail("invalid", "%s needs one of packet_rate, load and arrivals, but was given %d of them", OWNER, given)
  elseif traffic.arrivals == nil then
    return (poisson_arrivals(laid, traffic))
  elseif traffic.burst ~= nil then
    check.refuse(OWNER, "burst", traffic.burst, "left out when arrivals is given")
  end
  return type(traffic.arrivals) == "function" and traffic.arrivals(laid.step) or traffic.arrivals
end

---@param laid muxq.schedule.Grid
---@param traffic muxq.ScheduleTraffic
---@return muxq.ScheduleQueue
function queue.new(laid, traffic)
  check.options(OWNER, traffic, { "packet_rate", "load", "burst", "arrivals", "buffer" })
  local packet = laid.timetable.packet
  if laid.packets == 0 then
    local message = "%s: no packet of %s bytes fits anywhere in the cycle; use smaller packets, or give them more time"
    check.fail("unstable", message, OWNER, number.brief(packet))
  end
  local state = { laid = laid, arrivals = read_arrivals(laid, traffic) }
  if traffic.buffer ~= nil then
    state.places = grid.floor(check.number(OWNER, "buffer", traffic.buffer, { min = packet, limit = 1e15 }) / packet)
  end
  state.whole = slotted({ pattern = laid.pattern, arrivals = state.arrivals, buffer = state.places })
  return (Queue.new(state))
end

return queue
