-- Schedules in real units, as patterns for muxq.slotted: 802.1Qbv gates, 5G NR TDD and TDMA.

local check = require("muxq.check")
local gates = require("muxq.schedule.gates")
local grid = require("muxq.schedule.grid")
local number = require("muxq.number")
local object = require("muxq.object")
local queue = require("muxq.schedule.queue")
local tdd = require("muxq.schedule.tdd")
local tdma = require("muxq.schedule.tdma")
local text = require("muxq.text")

---@class muxq.Schedule
---@field queue fun(self: muxq.Schedule, traffic: muxq.ScheduleTraffic): muxq.ScheduleQueue
---@field pattern fun(self: muxq.Schedule): integer[] the packets sent in each step, for muxq.slotted
---@field step fun(self: muxq.Schedule): number seconds in one slot of the pattern
---@field cycle fun(self: muxq.Schedule): number seconds
---@field packets_per_cycle fun(self: muxq.Schedule): integer
---@field capacity fun(self: muxq.Schedule): number bit/s of packets
---@field unused fun(self: muxq.Schedule): number the share of the sending time that holds no whole packet
---@field rounding fun(self: muxq.Schedule): number the most seconds by which waits and delays are rounded up
local methods = {}

---@param state muxq.schedule.Grid
---@param traffic muxq.ScheduleTraffic
---@return muxq.ScheduleQueue
function methods.queue(state, traffic)
  return (queue.new(state, traffic))
end

---@param state muxq.schedule.Grid
---@return integer[]
function methods.pattern(state)
  local copy = {}
  for i, packets in ipairs(state.pattern) do
    copy[i] = packets
  end
  return copy
end

---@param state muxq.schedule.Grid
---@return number
function methods.step(state)
  return state.step
end

---@param state muxq.schedule.Grid
---@return number
function methods.cycle(state)
  return state.timetable.cycle
end

---@param state muxq.schedule.Grid
---@return integer
function methods.packets_per_cycle(state)
  return state.packets
end

---@param state muxq.schedule.Grid
---@return number
function methods.capacity(state)
  return 8 * state.timetable.packet * state.packets / state.timetable.cycle
end

---@param state muxq.schedule.Grid
---@return number
function methods.unused(state)
  return math.max(0, 1 - state.packets / state.timetable.room)
end

---@param state muxq.schedule.Grid
---@return number
function methods.rounding(state)
  return state.rounding
end

local Schedule = object.class("muxq.Schedule", methods, function(state)
  local timetable = state.timetable
  return ("%s schedule: %s of %s bytes every %s s, rounded up by at most %s s"):format(
    timetable.name,
    text.counted(state.packets, "packet"),
    number.brief(timetable.packet),
    number.brief(timetable.cycle),
    number.brief(state.rounding, 3)
  )
end)

---@param name string
---@param read function
---@return function
local function builder(name, read)
  local owner = "muxq.schedule." .. name
  return function(options, ...)
    check.no_more(owner, ...)
    local timetable = read(owner, options)
    timetable.name = name
    return (Schedule.new(grid.lay(owner, timetable, options.resolution)))
  end
end

return {
  ---One traffic class under an IEEE 802.1Qbv gate control list.
  ---@type fun(options: muxq.GateOptions): muxq.Schedule
  gates = builder("gates", gates),
  ---One direction of a 5G NR TDD pattern.
  ---@type fun(options: muxq.TddOptions): muxq.Schedule
  tdd = builder("tdd", tdd),
  ---One station's slots of a TDMA frame.
  ---@type fun(options: muxq.TdmaOptions): muxq.Schedule
  tdma = builder("tdma", tdma),
}
