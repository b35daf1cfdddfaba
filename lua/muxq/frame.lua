--- Lays out frames: each function gives a `pattern` for muxq.slotted.
local check = require("muxq.check")

local frame = {}

local MAX_SLOTS = 1000000
local SLOTS = { min = 1, limit = MAX_SLOTS }
local SHARE = { above = 0, max = 1 }

---@param value number
---@return boolean
local function is_whole(value)
  return math.abs(value - math.floor(value + 0.5)) <= 1e-13 * value
end

---@param value number
---@return integer
local function nearest_whole(value)
  return math.floor(value + 0.5)
end

--- The shortest frame of which `share` is whole slots, by continued fractions.
---@param owner string
---@param name string
---@param share number
---@return integer
local function shortest_frame(owner, name, share)
  local rest, previous, slots = share, 0, 1
  while not is_whole(share * slots) do
    rest = 1 / (rest % 1)
    previous, slots = slots, math.floor(math.min(rest, 2 * MAX_SLOTS)) * slots + previous
    if slots > MAX_SLOTS then
      local message = "%s: %s is %s, which no frame of up to %d slots gives; write it as a fraction, such as 1 / 3"
      check.fail("limit", message, owner, name, check.describe(share), MAX_SLOTS)
    end
  end
  return slots
end

---@class muxq.FrameOptions
---@field slots? integer the length of the frame; with `share`, the shortest possible by default
---@field open? integer how many slots serve
---@field share? number or which fraction of them

---@param owner string
---@param options muxq.FrameOptions
---@return integer
---@return integer
local function read_size(owner, options)
  check.options(owner, options, { "slots", "open", "share" })
  if (options.open == nil) == (options.share == nil) then
    check.fail("invalid", "%s: give either open, a number of slots, or share, a fraction of them", owner)
  end
  if options.open ~= nil then
    local slots = check.integer(owner, "slots", options.slots, SLOTS)
    return slots, check.integer(owner, "open", options.open, { min = 1, max = slots })
  end
  local share = check.number(owner, "share", options.share, SHARE)
  local slots = options.slots == nil and shortest_frame(owner, "share", share)
    or check.integer(owner, "slots", options.slots, SLOTS)
  if not is_whole(share * slots) then
    check.refuse(owner, "share", share, ("a whole number of the %d slots; or give open"):format(slots))
  end
  return slots, nearest_whole(share * slots)
end

--- A frame whose open slots come first, all together.
---@param options muxq.FrameOptions
---@return string pattern
function frame.contiguous(options, ...)
  check.no_more("muxq.frame.contiguous", ...)
  local slots, open = read_size("muxq.frame.contiguous", options)
  return ("1"):rep(open) .. ("0"):rep(slots - open)
end

--- A frame whose open slots lie as evenly as they can, the first of them in slot 1.
---@param options muxq.FrameOptions
---@return string pattern
function frame.spread(options, ...)
  check.no_more("muxq.frame.spread", ...)
  local slots, open = read_size("muxq.frame.spread", options)
  local marks = {}
  for slot = 1, slots do
    marks[slot] = (slot - 1) * open % slots < open and "1" or "0"
  end
  return table.concat(marks)
end

---@param a integer
---@param b integer
---@return integer
local function gcd(a, b)
  while b > 0 do
    a, b = b, a % b
  end
  return a
end

---@param owner string
---@param rates number[]
---@return integer
local function common_frame(owner, rates)
  local slots = 1
  for index, rate in ipairs(rates) do
    local name = ("rates[%d]"):format(index)
    local own = shortest_frame(owner, name, check.number(owner, name, rate, SHARE))
    slots = nearest_whole(slots / gcd(slots, own) * own)
    if slots > MAX_SLOTS then
      local message = "%s: with %s the frame has %d slots, but the limit is %d; round the rates to simpler fractions"
      check.fail("limit", message, owner, name, slots, MAX_SLOTS)
    end
  end
  return slots
end

--- The sources with their slots a frame, the fastest first.
---@param owner string
---@param rates number[]
---@param slots integer
---@return table[]
local function demands(owner, rates, slots)
  local sources, taken = {}, 0
  for index, rate in ipairs(rates) do
    sources[index] = { index = index, count = nearest_whole(rate * slots) }
    taken = taken + sources[index].count
  end
  if taken >= slots then
    local message = "%s: the rates sum to %s, which leaves no slot for the queue; they must sum to less than 1"
    check.fail("unstable", message, owner, check.describe(taken / slots))
  end
  table.sort(sources, function(a, b)
    return a.count > b.count or (a.count == b.count and a.index < b.index)
  end)
  return sources
end

--- The slot in which a source's packet is complete, if the source starts `offset` slots late.
---@param slots integer
---@param count integer
---@param packet integer
---@param offset integer
---@return integer
local function due(slots, count, packet, offset)
  return (math.ceil(packet * slots / count) + offset - 1) % slots + 1
end

--- The least offset from `offset` on at which no packet has to wait, or nil.
---@param owners (integer|false)[]
---@param count integer
---@param offset integer
---@return integer?
local function free_offset(owners, count, offset)
  local slots = #owners
  for tried = offset, math.ceil(slots / count) - 1 do
    check.tick()
    local packet = 1
    while packet <= count and not owners[due(slots, count, packet, tried)] do
      packet = packet + 1
    end
    if packet > count then
      return tried
    end
  end
end

--- Takes the first free slot from `slot` on. `skips` leads from each taken slot toward a free one.
---@param owners (integer|false)[]
---@param skips table<integer, integer>
---@param slot integer
---@param source integer
local function take(owners, skips, slot, source)
  while owners[slot] do
    local later = skips[slot]
    skips[slot] = skips[later] or later
    slot = later
  end
  owners[slot], skips[slot] = source, slot % #owners + 1
end

--- The frame that synchronous sources leave, given each one's fraction of the line's rate.
---@param rates number[]
---@return string pattern
---@return (integer|false)[] owners for each slot, the number of its source, or false if it is open
function frame.from_rates(rates, ...)
  local owner = "muxq.frame.from_rates"
  check.no_more(owner, ...)
  local slots = common_frame(owner, check.list(owner, "rates", rates))
  local owners, skips, tried, marks = {}, {}, {}, {}
  for slot = 1, slots do
    owners[slot] = false
  end
  for _, source in ipairs(demands(owner, rates, slots)) do
    local offset = free_offset(owners, source.count, tried[source.count] or 0)
    tried[source.count] = offset or slots
    for packet = 1, source.count do
      check.tick()
      take(owners, skips, due(slots, source.count, packet, offset or 0), source.index)
    end
  end
  for slot = 1, slots do
    marks[slot] = owners[slot] and "0" or "1"
  end
  return table.concat(marks), owners
end

return frame
