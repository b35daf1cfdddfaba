-- The timetable of one traffic class under an IEEE 802.1Qbv gate control list.

local check = require("muxq.check")
local grid = require("muxq.schedule.grid")
local taprio = require("muxq.schedule.taprio")

local OPTIONS =
  { "rate", "packet", "class", "entries", "taprio", "cycle", "preamble", "gap", "guard_band", "shared", "resolution" }
local CLASSES = { min = 0, max = 15 }
local ETHERNET = { shortest = 64, preamble = 8, gap = 12 }

---@class muxq.GateEntry
---@field duration number seconds
---@field open? integer[] the classes whose gates are open; give this or `mask`
---@field mask? integer bit n opens class n

---@class muxq.GateOptions
---@field rate number of the link, in bit/s
---@field packet number bytes of a frame, from the destination address to the checksum
---@field class integer the traffic class, from 0 to 15
---@field entries? muxq.GateEntry[] give this or `taprio`
---@field taprio? string a `tc taprio` command, its sched-entry lines, or what `tc qdisc show` prints
---@field cycle? number seconds; by default the sum of the entries
---@field preamble? number bytes, with the start delimiter; 8 by default
---@field gap? number bytes between frames; 12 by default
---@field guard_band? number seconds before a gate closes in which no frame starts; 0 by default
---@field shared? "open"|"closed" how to count the time in which other classes are open too
---@field resolution? number the longest step of the model, in seconds

---@param mask number
---@param bit integer
---@return boolean
local function has_bit(mask, bit)
  return math.floor(mask / 2 ^ bit) % 2 == 1
end

---@param owner string
---@param classes any
---@return number
local function mask_of(owner, classes)
  local mask = 0
  for _, class in ipairs(check.list(owner, "open", classes)) do
    mask = mask + (has_bit(mask, check.integer(owner, "a class in open", class, CLASSES)) and 0 or 2 ^ class)
  end
  return mask
end

---@param owner string
---@param place string
---@param entry muxq.GateEntry
---@return table
local function read_entry(owner, place, entry)
  owner = owner .. ": " .. place
  check.options(owner, entry, { "duration", "open", "mask" })
  if (entry.open == nil) == (entry.mask == nil) then
    check.fail("invalid", "%s needs either open or mask; give one of the two", owner)
  end
  return {
    mask = entry.mask == nil and mask_of(owner, entry.open)
      or check.integer(owner, "mask", entry.mask, { min = 0, max = 0xffff }),
    duration = grid.option(owner, entry, "duration", grid.SECONDS),
    place = place,
  }
end

---@param owner string
---@param options muxq.GateOptions
---@return muxq.schedule.List
local function read_list(owner, options)
  if (options.entries == nil) == (options.taprio == nil) then
    check.fail("invalid", "%s needs either entries or taprio; give one of the two", owner)
  elseif options.taprio ~= nil then
    return (taprio.parse(owner, check.string(owner, "taprio", options.taprio)))
  end
  local list, count = {}, #check.list(owner, "entries", options.entries)
  for i = 1, check.integer(owner, "the number of entries", count, { min = 1, limit = taprio.MAX_ENTRIES }) do
    list[i] = read_entry(owner, "entry " .. i, options.entries[i])
  end
  return list
end

---@param owner string
---@param options muxq.GateOptions
---@param list muxq.schedule.List
---@return number
local function read_cycle(owner, options, list)
  if list.cycle and options.cycle ~= nil then
    check.refuse(owner, "cycle", options.cycle, "left out when the taprio text has a cycle-time")
  end
  local total = 0
  for _, entry in ipairs(list) do
    total = total + entry.duration
  end
  return (grid.option(owner, options, "cycle", grid.SECONDS, list.cycle or total))
end

---@param owner string
---@param entry table
---@param class integer
---@param shared string|false
---@return boolean
local function is_open(owner, entry, class, shared)
  if not has_bit(entry.mask, class) or entry.mask == 2 ^ class then
    return entry.mask == 2 ^ class
  elseif not shared then
    local message = '%s: %s opens other classes beside class %d; give shared = "open" if they send nothing then, '
      .. 'or shared = "closed" to leave that time to them'
    check.fail("invalid", message, owner, entry.place, class)
  end
  return shared == "open"
end

---The stretches in which the gate stays open. A short cycle cuts the list off, and a long one holds its last entry.
---@param list muxq.schedule.List
---@param cycle number
---@param opens function
---@return table[]
local function windows_of(list, cycle, opens)
  local windows, time, current = {}, 0, nil
  for i, entry in ipairs(list) do
    local last = i == #list or time + entry.duration >= cycle * (1 - 1e-12)
    local duration = last and math.abs(cycle - time - entry.duration) > 1e-12 * cycle and cycle - time or entry.duration
    current = opens(entry) and (current or { start = time, length = 0 }) or nil
    if current then
      windows[#windows + (current.length == 0 and 1 or 0)] = current
      current.length = current.length + duration
    end
    if last then
      break
    end
    time = time + duration
  end
  if current and windows[1].start == 0 then
    current.endless = current == windows[1]
    current.length = current.length + (current.endless and 0 or table.remove(windows, 1).length)
  end
  return windows
end

---@param owner string
---@param options muxq.GateOptions
---@return table[]
---@return number
---@return number?
local function read_windows(owner, options)
  local list = read_list(owner, options)
  local class = check.integer(owner, "class", options.class, CLASSES)
  local shared = options.shared ~= nil and check.choice(owner, "shared", options.shared, { "open", "closed" })
  local cycle = read_cycle(owner, options, list)
  local windows = windows_of(list, cycle, function(entry)
    return (is_open(owner, entry, class, shared))
  end)
  if #windows == 0 then
    local wanted = "a traffic class (a bit of the masks, not a priority) that the cycle opens"
    check.refuse(owner, "class", class, shared == "closed" and wanted .. " alone" or wanted)
  end
  return windows, cycle, list.max_sdu and list.max_sdu[class + 1]
end

---The payload is the frame less its header, a VLAN tag and its checksum.
---@param owner string
---@param packet number
---@param max_sdu? number
local function check_size(owner, packet, max_sdu)
  if max_sdu and max_sdu > 0 and packet - 22 > max_sdu then
    check.refuse(owner, "packet", packet, ("small enough for the class's max-sdu of %d"):format(max_sdu))
  end
end

---@param owner string
---@param options muxq.GateOptions
---@return muxq.schedule.Timetable
return function(owner, options)
  check.options(owner, options, OPTIONS)
  local byte_time = 8 / grid.option(owner, options, "rate", grid.RATES)
  local packet = grid.option(owner, options, "packet", grid.BYTES)
  local sent = math.max(packet, ETHERNET.shortest)
    + grid.option(owner, options, "preamble", grid.BYTES_OR_NONE, ETHERNET.preamble)
  local spacing = (sent + grid.option(owner, options, "gap", grid.BYTES_OR_NONE, ETHERNET.gap)) * byte_time
  local last_start = math.max(spacing, grid.option(owner, options, "guard_band", grid.SECONDS_OR_NONE, 0))
  local windows, cycle, max_sdu = read_windows(owner, options)
  check_size(owner, packet, max_sdu)
  if windows[1].endless then
    windows, cycle, last_start = { { start = 0, length = spacing } }, spacing, spacing
  end
  local runs, room = {}, 0
  for i, window in ipairs(windows) do
    runs[i] =
      { start = window.start, count = math.max(0, grid.floor((window.length - last_start) / spacing) + 1), packets = 1 }
    room = room + window.length / spacing
  end
  return {
    cycle = cycle,
    runs = runs,
    spacing = spacing,
    duration = sent * byte_time,
    floating = true,
    packet = packet,
    room = room,
  }
end
