-- Identical streams on one link: muxq.cbr in seconds and bytes.

local check = require("muxq.check")
local core = require("muxq.core")
local number = require("muxq.number")
local object = require("muxq.object")
local stream = require("muxq.streams.stream")

---@class muxq.StreamLink
---@field wait fun(self: muxq.StreamLink): muxq.Law seconds
---@field delay fun(self: muxq.StreamLink): muxq.Law the wait and the packet's own transmission
---@field buffer_for fun(self: muxq.StreamLink, probability: number): number bytes, with the packet being sent
---@field max_buffer fun(self: muxq.StreamLink): number bytes that never overflow
---@field sources fun(self: muxq.StreamLink): integer
---@field packet_time fun(self: muxq.StreamLink): number seconds that one packet takes on the line
---@field load fun(self: muxq.StreamLink): number
---@field error fun(self: muxq.StreamLink): number
---@field units fun(self: muxq.StreamLink): { time: string, size: string }
local methods = { units = stream.units }

---@param state table
---@return muxq.Law
function methods.wait(state)
  return (state.model:wait():scale(state.unit))
end

---@param state table
---@return muxq.Law
function methods.delay(state)
  return (state.model:delay():scale(state.unit))
end

---@param state table
---@param probability number
---@return number
function methods.buffer_for(state, probability)
  return number.tidy(state.model:buffer_for(probability) * state.packet)
end

---@param state table
---@return number
function methods.max_buffer(state)
  return number.tidy(state.sources * state.packet)
end

---@param state table
---@return integer
function methods.sources(state)
  return state.sources
end

---@param state table
---@return number
function methods.packet_time(state)
  return state.unit
end

---@param state table
---@return number
function methods.load(state)
  return (state.model:load())
end

---@param state table
---@return number
function methods.error(state)
  return (state.model:error())
end

local Link = object.class("muxq.StreamLink", methods, function(state)
  local summary = "stream link: %d sources, %s bytes every %s s, load %s"
  local period, load = state.cells * state.unit, state.model:load()
  return summary:format(state.sources, number.brief(state.packet), number.brief(period), number.brief(load))
end)

local link = { state_of = Link.state_of }

---@param kind muxq.streams.Stream
---@param sources integer
---@return muxq.StreamLink
function link.of(kind, sources)
  local model = core.cbr({ sources = sources, period = kind.cells })
  return (Link.new({ packet = kind.packet, unit = kind.unit, cells = kind.cells, sources = sources, model = model }))
end

---@class muxq.StreamLinkOptions: muxq.StreamOptions
---@field rate number of the line, in bit/s
---@field sources integer

---Identical streams with random phases on one FIFO link.
---@param options muxq.StreamLinkOptions
---@return muxq.StreamLink
function link.new(options, ...)
  local owner = "muxq.streams.link"
  check.no_more(owner, ...)
  check.options(owner, options, { "rate", "sources", "packet", "overhead", "stream_rate", "period" })
  local rate = stream.line_rate(owner, options)
  local kind, sources = stream.read(owner, options, rate), stream.sources(owner, options)
  stream.require_stable(owner, sources / kind.cells, rate)
  return (link.of(kind, sources))
end

return link
