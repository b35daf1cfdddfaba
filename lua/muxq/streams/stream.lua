-- One kind of stream on a line, from the options that describe it in real units.

local check = require("muxq.check")
local number = require("muxq.number")

local stream = {}

stream.MAX_SOURCES = 100000000
stream.MAX_HOPS = 1000

local RATES = { min = 1e-3, limit = 1e15 }
local PERIODS = { min = 1e-15, limit = 1e9 }
local PACKETS, OVERHEADS = { min = 1, limit = 1e9 }, { min = 0, limit = 1e9 }
-- Rates that fill a line exactly may miss it by their rounding.
local ROUNDING = 1e-14

---@class muxq.StreamOptions
---@field packet number bytes in each packet
---@field overhead? number further bytes that each packet takes on the line; 0 by default
---@field stream_rate? number bit/s of one stream, without the overhead; give this or `period`
---@field period? number seconds between two packets of one stream

---@class muxq.streams.Stream
---@field packet number bytes
---@field unit number seconds that a packet takes on the line
---@field cells number the period, in such units

---@param owner string
---@param options { rate: any }
---@return number
function stream.line_rate(owner, options)
  return (check.number(owner, "rate", options.rate, RATES))
end

---@param owner string
---@param options { sources: any }
---@return integer
function stream.sources(owner, options)
  return (check.integer(owner, "sources", options.sources, { min = 1, limit = stream.MAX_SOURCES }))
end

---A ratio that is within rounding of a whole number, as that number.
---@param ratio number
---@return number
function stream.snap(ratio)
  local whole = math.floor(ratio + 0.5)
  return math.abs(ratio - whole) <= ROUNDING * whole and whole or ratio
end

---@param owner string
---@param options muxq.StreamOptions
---@param rate number of the line, in bit/s
---@return muxq.streams.Stream
function stream.read(owner, options, rate)
  local packet = check.number(owner, "packet", options.packet, PACKETS)
  local overhead = options.overhead == nil and 0 or check.number(owner, "overhead", options.overhead, OVERHEADS)
  if (options.stream_rate == nil) == (options.period == nil) then
    check.fail("invalid", "%s needs either stream_rate or period; give one of the two", owner)
  end
  local period = options.period ~= nil and check.number(owner, "period", options.period, PERIODS)
    or 8 * packet / check.number(owner, "stream_rate", options.stream_rate, RATES)
  local unit = 8 * (packet + overhead) / rate
  return { packet = packet, unit = unit, cells = stream.snap(period / unit) }
end

---@param owner string
---@param load number
---@param rate number
function stream.require_stable(owner, load, rate)
  if load > 1 then
    local message = "%s: the streams need %s bit/s, but rate is %s, a load of %s; use fewer sources or a faster line"
    check.fail("unstable", message, owner, number.brief(load * rate, 12), number.brief(rate), number.brief(load, 12))
  end
end

---@param owner string
---@param options table
---@return integer
function stream.hops(owner, options)
  return options.hops == nil and 1 or check.integer(owner, "hops", options.hops, { min = 1, limit = stream.MAX_HOPS })
end

---@return table
function stream.units()
  return { time = "s", size = "bytes" }
end

return stream
