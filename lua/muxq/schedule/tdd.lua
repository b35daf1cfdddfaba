-- The timetable of one direction of a 5G NR TDD pattern (3GPP TS 38.211 and TS 38.213), with the normal cyclic prefix.

local check = require("muxq.check")
local grid = require("muxq.schedule.grid")
local number = require("muxq.number")

local OPTIONS =
  { "pattern", "numerology", "direction", "special", "capacity", "overhead_symbols", "packet", "resolution" }
local SYMBOLS = 14
local LETTERS = { downlink = "D", uplink = "U" }
-- A pattern, or a pair of them, must repeat a whole number of times in this many milliseconds.
local COMMON_PERIOD = 20

---@class muxq.SpecialSlot
---@field downlink integer symbols at its start
---@field uplink integer symbols at its end
---@field guard? integer the rest of the 14

---@class muxq.TddOptions
---@field pattern string|string[] slots as D, S, U and F (flexible, unused); or the two of a dual pattern
---@field numerology integer from 0 to 6; a slot lasts 1 ms / 2^numerology
---@field direction "downlink"|"uplink"
---@field special? muxq.SpecialSlot|muxq.SpecialSlot[] for every S, or one for each
---@field capacity number bytes that a whole slot carries for this queue
---@field overhead_symbols? integer symbols of each slot that carry no data; 0 by default
---@field packet number bytes
---@field resolution? number the longest step of the model, in seconds

---@param owner string
---@param pattern any
---@return string
local function read_letters(owner, pattern)
  local parts = type(pattern) == "table" and check.list(owner, "pattern", pattern) or { pattern }
  for i = 1, math.max(#parts, 1) do
    if i > 2 or type(parts[i]) ~= "string" or not parts[i]:find("^[DSUF]+$") then
      check.refuse(owner, "pattern", parts[i], 'letters D, S, U and F, such as "DDDSU", or a list of two such')
    end
  end
  return table.concat(parts)
end

---@param owner string
---@param letters string
---@param slots_per_ms number
local function check_period(owner, letters, slots_per_ms)
  if COMMON_PERIOD * slots_per_ms % #letters ~= 0 then
    local message = "%s: pattern has %d slots and lasts %s ms, but it must divide %d ms; check it and the numerology"
    check.fail("invalid", message, owner, #letters, number.brief(#letters / slots_per_ms), COMMON_PERIOD)
  end
end

---@param owner string
---@param special muxq.SpecialSlot
---@param direction string
---@return integer
local function symbols_of(owner, special, direction)
  owner = owner .. ": special"
  check.options(owner, special, { "downlink", "guard", "uplink" })
  local rest = SYMBOLS - check.integer(owner, "downlink", special.downlink, { min = 0, max = SYMBOLS - 1 })
  rest = rest - check.integer(owner, "uplink", special.uplink, { min = 0, max = math.min(rest, SYMBOLS - 1) })
  if special.guard ~= nil and special.guard ~= rest then
    check.refuse(owner, "guard", special.guard, ("%d, the rest of the slot's %d symbols"):format(rest, SYMBOLS))
  end
  return special[direction]
end

---The direction's symbols in each special slot.
---@param owner string
---@param special any
---@param count integer
---@param direction string
---@return integer[]
local function read_specials(owner, special, count, direction)
  local listed = type(special) == "table" and rawget(special, 1) ~= nil and check.list(owner, "special", special)
  if (count > 0) ~= (special ~= nil) or (listed and #listed ~= count) then
    local wanted = ("such as { downlink = 10, uplink = 2 }, or a list of %d such: one for each S"):format(count)
    check.refuse(owner, "special", special, count > 0 and wanted or "left out, as the pattern has no S")
  end
  local symbols = {}
  for i = 1, count do
    symbols[i] = symbols_of(owner, listed and listed[i] or special, direction)
  end
  return symbols
end

---The direction's symbols in each slot.
---@param owner string
---@param options muxq.TddOptions
---@param slots_per_ms number
---@return integer[]
local function read_symbols(owner, options, slots_per_ms)
  local letters, symbols = read_letters(owner, options.pattern), {}
  check_period(owner, letters, slots_per_ms)
  local direction = check.choice(owner, "direction", options.direction, { "downlink", "uplink" })
  local specials = read_specials(owner, options.special, select(2, letters:gsub("S", "")), direction)
  for letter in letters:gmatch(".") do
    symbols[#symbols + 1] = letter == LETTERS[direction] and SYMBOLS or letter == "S" and table.remove(specials, 1) or 0
  end
  return symbols
end

---@param owner string
---@param options muxq.TddOptions
---@return muxq.schedule.Timetable
return function(owner, options)
  check.options(owner, options, OPTIONS)
  local slots_per_ms = 2 ^ check.integer(owner, "numerology", options.numerology, { min = 0, max = 6 })
  local slot, symbols = 1e-3 / slots_per_ms, read_symbols(owner, options, slots_per_ms)
  local packet = grid.option(owner, options, "packet", grid.BYTES)
  local per_slot = grid.option(owner, options, "capacity", grid.BYTES) / packet
  local overhead = options.overhead_symbols == nil and 0
    or check.integer(owner, "overhead_symbols", options.overhead_symbols, { min = 0, max = SYMBOLS - 1 })
  local runs, room = {}, 0
  for i, count in ipairs(symbols) do
    local fits = per_slot * math.max(0, count - overhead) / (SYMBOLS - overhead)
    runs[i], room = { start = (i - 1) * slot, count = 1, packets = grid.floor(fits) }, room + fits
  end
  if room == 0 then
    check.refuse(owner, "direction", options.direction, "one for which the pattern has data symbols")
  end
  return { cycle = #symbols * slot, runs = runs, spacing = slot, duration = slot, packet = packet, room = room }
end
