-- The timetable of one station in a TDMA frame.

local check = require("muxq.check")
local grid = require("muxq.schedule.grid")

local OPTIONS = { "rate", "packet", "slot", "slots", "owned", "guard", "overhead", "cycle", "resolution" }
local MAX_SLOTS = 100000

---@class muxq.TdmaOptions
---@field rate number of the channel, in bit/s
---@field packet number bytes
---@field slot number seconds, with the guard time
---@field slots integer in a frame
---@field owned integer[] the station's slots, counted from 1
---@field guard? number seconds of silence that end each slot; 0 by default
---@field overhead? number bytes of preamble and header in each burst; 0 by default
---@field cycle? number seconds in a frame, if there is more to it than the slots
---@field resolution? number the longest step of the model, in seconds

---@param owner string
---@param options muxq.TdmaOptions
---@param slot number
---@param slots integer
---@param packets number
---@return muxq.schedule.Run[]
local function read_runs(owner, options, slot, slots, packets)
  local runs, seen = {}, {}
  for i, index in ipairs(check.list(owner, "owned", options.owned)) do
    local name = ("owned[%d]"):format(i)
    if seen[check.integer(owner, name, index, { min = 1, max = slots })] then
      check.refuse(owner, name, index, "a slot that is not listed twice")
    end
    runs[i], seen[index] = { start = (index - 1) * slot, count = 1, packets = packets }, true
  end
  check.integer(owner, "the number of owned slots", #runs, { min = 1 })
  return runs
end

---@param owner string
---@param options muxq.TdmaOptions
---@return muxq.schedule.Timetable
return function(owner, options)
  check.options(owner, options, OPTIONS)
  local slot = grid.option(owner, options, "slot", grid.SECONDS)
  local slots = check.integer(owner, "slots", options.slots, { min = 1, limit = MAX_SLOTS })
  local cycles = { min = slots * slot * (1 - 1e-12), limit = MAX_SLOTS * slot }
  local cycle = grid.option(owner, options, "cycle", cycles, slots * slot)
  local burst = slot - grid.option(owner, options, "guard", { min = 0, below = slot }, 0)
  local bytes = burst * grid.option(owner, options, "rate", grid.RATES) / 8
  local packet = grid.option(owner, options, "packet", grid.BYTES)
  local fits = (bytes - grid.option(owner, options, "overhead", { min = 0, below = bytes }, 0)) / packet
  local runs = read_runs(owner, options, slot, slots, grid.floor(fits))
  return { cycle = cycle, runs = runs, spacing = slot, duration = burst, packet = packet, room = fits * #runs }
end
