-- Tells how far a sweep has come, and stops it for muxq.within. The clock is read only every few points, the fewer the
-- slower they are.

local check = require("muxq.check")
local core = require("muxq.core")

local progress = {}

local QUIET_SECONDS = 1 -- a sweep that is over by then shows nothing
local REPORT_SECONDS = 0.25
local LONGEST_STRIDE = 32

---@param seconds number
---@return string
function progress.duration(seconds)
  local whole = math.ceil(seconds)
  if whole < 60 then
    return string.format("%d s", whole)
  elseif whole < 3600 then
    return string.format("%d min %02d s", math.floor(whole / 60), whole % 60)
  end
  return string.format("%d h %02d min", math.floor(whole / 3600), math.floor(whole / 60) % 60)
end

---@param done integer
---@param total integer
---@param seconds_left number
local function show(done, total, seconds_left)
  local percent, left = math.floor(100 * done / total), progress.duration(seconds_left)
  io.stderr:write(string.format("\rsweep: %d of %d points (%d%%), %s left\27[K", done, total, percent, left))
end

---@class muxq.sweep.Meter
---@field private listener? fun(done: integer, total: integer, seconds_left: number)
---@field private total integer
---@field private resumed integer points that an earlier run finished
---@field private started number
---@field private read_at number
---@field private due number
---@field private stride integer
---@field private reported? boolean
local Meter = {}
Meter.__index = Meter

---@param option boolean|function|nil the option `progress`
---@param resumed integer points already done
---@param total integer
---@return muxq.sweep.Meter
function progress.meter(option, resumed, total)
  local listener = option
  if option == nil or option == true then
    listener = core.is_terminal() and show
  end
  local now = core.now()
  local meter = { listener = listener or nil, total = total, resumed = resumed, stride = 1 }
  meter.started, meter.read_at, meter.due = now, now, listener == show and now + QUIET_SECONDS or now
  return setmetatable(meter, Meter)
end

---@param solved integer points solved by this run so far
---@return number solved the count at which to call again
function Meter:update(solved)
  check.time()
  local now, done = core.now(), self.resumed + solved
  self.stride = now - self.read_at < 0.01 and math.min(2 * self.stride, LONGEST_STRIDE) or 1
  self.read_at = now
  if self.listener and now >= self.due and done < self.total then
    self.due, self.reported = now + REPORT_SECONDS, true
    self.listener(done, self.total, (now - self.started) / solved * (self.total - done))
  end
  return solved + self.stride
end

---Wipes the terminal's line, or tells a listener that all is done.
---@param complete boolean
function Meter:stop(complete)
  if self.listener == show then
    io.stderr:write(self.reported and "\r\27[K" or "")
  elseif self.listener and complete then
    self.listener(self.total, self.total, 0)
  end
end

return progress
