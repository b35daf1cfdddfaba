-- Lays a timetable of real transmissions on the equal slots of muxq.slotted, which are called steps here.
--
-- The cycle is a whole number of steps, so no capacity is gained or lost. Each transmission takes only the packets that
-- were there when its step began, and is charged the longest time by which any transmission follows its step's start.
-- No packet then leaves sooner than it really would.

local check = require("muxq.check")
local number = require("muxq.number")

local grid = {}

grid.RATES = { min = 1e-3, limit = 1e15 }
grid.SECONDS, grid.SECONDS_OR_NONE = { min = 1e-12, limit = 1e6 }, { min = 0, limit = 1e6 }
grid.BYTES, grid.BYTES_OR_NONE = { min = 1, limit = 1e12 }, { min = 0, limit = 1e12 }

local MAX_STEPS, MAX_PACKETS = 1000000, 1e9
-- Unless a resolution is given: steps to the timetable's own slot, and the steps beyond which a cycle gets fewer.
local FINE_STEPS, USUAL_STEPS = 16, 2048
-- Times that are meant to coincide may differ by this share of a packet or a step.
local TOLERANCE = 1e-7

---@class muxq.schedule.Run transmissions at start, start + spacing, ..., of which the last may pass the cycle's end
---@field start number
---@field count integer
---@field packets integer in each

---@class muxq.schedule.Timetable
---@field name? string
---@field cycle number seconds
---@field runs muxq.schedule.Run[]
---@field spacing number seconds: the timetable's own slot
---@field duration number seconds from a transmission's start until its packets are delivered
---@field floating? boolean a real transmission may also start between the listed times
---@field packet number bytes
---@field room number the packets that a cycle would hold if they could be cut

---@class muxq.schedule.Grid
---@field timetable muxq.schedule.Timetable
---@field pattern integer[]
---@field step number
---@field packets integer in a cycle
---@field lag number the longest time from a step's start to a transmission in it
---@field in_flight integer the most packets that have left the model's queue but are not yet delivered
---@field overlapping integer the most steps whose packets are in flight together
---@field rounding number

---The floor of a ratio that may fall short of a whole number by its rounding.
---@param ratio number
---@return integer
function grid.floor(ratio)
  return math.floor(ratio + TOLERANCE)
end

---@param ratio number
---@return integer
local function ceiling(ratio)
  return math.max(1, math.ceil(ratio - TOLERANCE))
end

---An option that is a number, with a default if it may be left out.
---@param owner string
---@param options table
---@param name string
---@param bounds muxq.Bounds
---@param default? number
---@return number
function grid.option(owner, options, name, bounds, default)
  return options[name] == nil and default or check.number(owner, name, options[name], bounds) + 0.0
end

---Where it can be, a step is a whole fraction of the timetable's own slot, so that the two line up.
---@param owner string
---@param timetable muxq.schedule.Timetable
---@param resolution? number
---@return integer
local function count_steps(owner, timetable, resolution)
  local slots = ceiling(timetable.cycle / timetable.spacing)
  if resolution == nil then
    local steps = slots * math.max(1, math.min(FINE_STEPS, math.floor(USUAL_STEPS / slots)))
    return timetable.floating and math.min(steps, USUAL_STEPS) or steps
  end
  local per_slot = timetable.spacing / check.number(owner, "resolution", resolution, grid.SECONDS)
  local steps = per_slot >= 1 and (slots + 0.0) * ceiling(per_slot) or ceiling(timetable.cycle / resolution)
  if steps > MAX_STEPS then
    local message = "%s: resolution is %s, but a cycle may have at most %d steps; use a coarser one"
    check.fail("limit", message, owner, number.brief(resolution), MAX_STEPS)
  end
  return math.floor(steps)
end

---@param owner string
---@param timetable muxq.schedule.Timetable
---@return integer
local function count_packets(owner, timetable)
  local packets = 0.0
  for _, run in ipairs(timetable.runs) do
    packets = packets + (run.count + 0.0) * run.packets
  end
  if packets > MAX_PACKETS then
    local message = "%s: a cycle holds %s packets, but the limit is %s; use a larger packet"
    check.fail("limit", message, owner, number.brief(packets), number.brief(MAX_PACKETS))
  end
  return math.floor(packets)
end

---Takes a step at a time, since one may hold very many transmissions.
---@param laid muxq.schedule.Grid
---@param run muxq.schedule.Run
local function add_run(laid, run)
  local spacing, placed = laid.timetable.spacing, 0
  while placed < run.count do
    check.tick()
    local time = run.start + placed * spacing
    local step = grid.floor(time / laid.step)
    local inside = math.min(run.count - placed, ceiling(((step + 1) * laid.step - time) / spacing))
    local index, lag = step % #laid.pattern + 1, time + (inside - 1) * spacing - step * laid.step
    laid.pattern[index] = laid.pattern[index] + inside * run.packets
    if run.packets > 0 and lag > TOLERANCE * laid.step then
      laid.lag = math.max(laid.lag, lag)
    end
    placed = placed + inside
  end
end

---The greatest total of so many steps in a row, with each step counted as at most `cap`.
---@param pattern integer[]
---@param steps integer
---@param cap integer
---@return integer
local function busiest(pattern, steps, cap)
  local most, inside = 0, 0
  for i = 0, #pattern + steps - 1 do
    local leaving = i >= steps and pattern[(i - steps) % #pattern + 1] or 0
    inside = inside + math.min(pattern[i % #pattern + 1], cap) - math.min(leaving, cap)
    most = math.max(most, inside)
  end
  return most
end

---@param owner string
---@param timetable muxq.schedule.Timetable
---@param resolution? number the longest step, in seconds
---@return muxq.schedule.Grid
function grid.lay(owner, timetable, resolution)
  local packets, steps = count_packets(owner, timetable), count_steps(owner, timetable, resolution)
  local laid = { timetable = timetable, pattern = {}, step = timetable.cycle / steps, packets = packets, lag = 0 }
  for i = 1, steps do
    laid.pattern[i] = 0
  end
  for _, run in ipairs(timetable.runs) do
    add_run(laid, run)
  end
  local flight = packets > 0 and ceiling((laid.lag + timetable.duration) / laid.step) or 1
  laid.in_flight, laid.overlapping = busiest(laid.pattern, flight, packets), busiest(laid.pattern, flight, 1)
  -- Had it come earlier by the lag and a floating start, no packet would start later in the model than it really does.
  -- The model adds a step for the arrival's place in it, and the lag once more.
  laid.rounding = laid.step + 2 * laid.lag + (timetable.floating and timetable.spacing or 0)
  return laid
end

return grid
