-- Constant-bit-rate streams in real units: one link, admission control, a path of links, and mixed periods.

local bisect = require("muxq.bisect")
local check = require("muxq.check")
local core = require("muxq.core")
local number = require("muxq.number")
local object = require("muxq.object")
local stream = require("muxq.streams.stream")
local sum = require("muxq.streams.sum")

local streams = { mix = require("muxq.streams.mix") }

local MAX_HOPS = 1000

---@return table
local function units()
  return { time = "s", size = "bytes" }
end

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
local link = { units = units }

---@param state table
---@return muxq.Law
function link.wait(state)
  return (state.model:wait():scale(state.unit))
end

---@param state table
---@return muxq.Law
function link.delay(state)
  return (state.model:delay():scale(state.unit))
end

---@param state table
---@param probability number
---@return number
function link.buffer_for(state, probability)
  return number.tidy(state.model:buffer_for(probability) * state.packet)
end

---@param state table
---@return number
function link.max_buffer(state)
  return number.tidy(state.sources * state.packet)
end

---@param state table
---@return integer
function link.sources(state)
  return state.sources
end

---@param state table
---@return number
function link.packet_time(state)
  return state.unit
end

---@param state table
---@return number
function link.load(state)
  return (state.model:load())
end

---@param state table
---@return number
function link.error(state)
  return (state.model:error())
end

local Link = object.class("muxq.StreamLink", link, function(state)
  local summary = "stream link: %d sources, %s bytes every %s s, load %s"
  local period, load = state.cells * state.unit, state.model:load()
  return summary:format(state.sources, number.brief(state.packet), number.brief(period), number.brief(load))
end)

---@param kind muxq.streams.Stream
---@param sources integer
---@return muxq.StreamLink
local function link_of(kind, sources)
  local model = core.cbr({ sources = sources, period = kind.cells })
  return (Link.new({ packet = kind.packet, unit = kind.unit, cells = kind.cells, sources = sources, model = model }))
end

---@class muxq.StreamLinkOptions: muxq.StreamOptions
---@field rate number of the line, in bit/s
---@field sources integer

---Identical streams with random phases on one FIFO link.
---@param options muxq.StreamLinkOptions
---@return muxq.StreamLink
function streams.link(options, ...)
  local owner = "muxq.streams.link"
  check.no_more(owner, ...)
  check.options(owner, options, { "rate", "sources", "packet", "overhead", "stream_rate", "period" })
  local rate = stream.line_rate(owner, options)
  local kind, sources = stream.read(owner, options, rate), stream.sources(owner, options)
  stream.require_stable(owner, sources / kind.cells, rate)
  return (link_of(kind, sources))
end

---@param kind table
---@param sources integer
---@param copies integer
---@return muxq.streams.Term
local function term_of(kind, sources, copies)
  return { unit = kind.unit, stages = core.cbr_stages(sources - 1, kind.cells - sources + 1), copies = copies }
end

---@param owner string
---@param options table
---@return integer
local function read_hops(owner, options)
  return options.hops == nil and 1 or check.integer(owner, "hops", options.hops, { min = 1, limit = MAX_HOPS })
end

---@class muxq.AdmissionOptions: muxq.StreamOptions
---@field rate number of the line, in bit/s
---@field probability number with which a stream may miss each target; 0 for the worst case
---@field wait? number seconds, summed over the hops
---@field delay? number seconds, summed over the hops, with the packet's own transmissions
---@field buffer? number bytes at each hop, with the packet being sent
---@field hops? integer like links in a row; 1 by default

---Each target as the longest wait allowed, in packet times, and the hops that it spans.
---@param owner string
---@param options muxq.AdmissionOptions
---@param kind muxq.streams.Stream
---@return table[]
local function read_targets(owner, options, kind)
  local hops, targets = read_hops(owner, options), {}
  local function add(name, unit, spanned, reserved)
    if options[name] ~= nil then
      local allowed = stream.snap(check.number(owner, name, options[name], check.NON_NEGATIVE) / unit)
      allowed = name == "buffer" and math.floor(math.min(allowed, stream.MAX_SOURCES + 1)) or allowed
      targets[#targets + 1] = { wait = allowed - reserved, hops = spanned }
    end
  end
  add("wait", kind.unit, hops, 0)
  add("delay", kind.unit, hops, hops)
  add("buffer", kind.packet, 1, 1)
  if #targets == 0 then
    check.fail("invalid", "%s needs a target; give wait, delay or buffer", owner)
  end
  return targets
end

---@param kind muxq.streams.Stream
---@param sources integer
---@param target table
---@param probability number
---@return boolean
local function meets(kind, sources, target, probability)
  if probability == 0 or target.wait < 0 then
    return (sources - 1) * target.hops <= target.wait
  end
  local term = term_of(kind, sources, target.hops)
  term.unit = 1
  local wait = sum.of("muxq.streams.admit", { term })
  return wait:tail(target.wait) <= probability
end

---Doubling keeps the trials near the answer, where they are cheap.
---@param low number
---@param high number
---@return number
local function next_trial(low, high)
  return math.min(2 * low + 1, math.floor((low + high) / 2))
end

---Admission control: the most streams that meet every target.
---@param options muxq.AdmissionOptions
---@return integer sources
---@return muxq.StreamLink? link that carries them; nil if not even one stream meets the targets
function streams.admit(options, ...)
  local owner = "muxq.streams.admit"
  check.no_more(owner, ...)
  local known =
    { "rate", "packet", "overhead", "stream_rate", "period", "probability", "wait", "delay", "buffer", "hops" }
  check.options(owner, options, known)
  local kind = stream.read(owner, options, stream.line_rate(owner, options))
  local probability = check.number(owner, "probability", options.probability, check.PROBABILITY)
  if probability > 0 and probability < 1e-40 then
    check.refuse(owner, "probability", probability, "0, or at least 1e-40")
  end
  local sources = math.floor(math.min(kind.cells, stream.MAX_SOURCES))
  for _, target in ipairs(read_targets(owner, options, kind)) do
    sources = bisect(0, sources + 1, function(count)
      return meets(kind, count, target, probability)
    end, next_trial)
  end
  if sources == stream.MAX_SOURCES and kind.cells >= sources + 1 then
    check.fail("limit", "%s: the link admits %d streams, and no more can be solved; model a slower one", owner, sources)
  end
  return sources, sources > 0 and link_of(kind, sources) or nil
end

---@class muxq.StreamPath
---@field wait fun(self: muxq.StreamPath): muxq.Law the sum of the hops' waits, in seconds
---@field delay fun(self: muxq.StreamPath): muxq.Law with the packet's transmission at each hop
---@field jitter_buffer fun(self: muxq.StreamPath, probability: number): number seconds of playout delay
---@field rounding fun(self: muxq.StreamPath): number seconds by which the wait may be rounded up
---@field units fun(self: muxq.StreamPath): { time: string, size: string }
local path = { units = units }

---@param state table
---@return table
local function solved(state)
  if not state.wait then
    state.wait, state.rounding = sum.of("muxq.streams.path", state.terms)
  end
  return state
end

---@param state table
---@return muxq.Law
function path.wait(state)
  return solved(state).wait
end

---@param state table
---@return muxq.Law
function path.delay(state)
  return (solved(state).wait:scale(1, state.transmission))
end

---@param state table
---@param probability number
---@return number
function path.jitter_buffer(state, probability)
  check.number("jitter_buffer", "the probability", probability, check.PROBABILITY)
  return probability == 0 and state.worst or math.min(state.worst, solved(state).wait:tail_quantile(probability))
end

---@param state table
---@return number
function path.rounding(state)
  return solved(state).rounding
end

local Path = object.class("muxq.StreamPath", path, function(state)
  return ("stream path: %d hops, a wait of at most %s s"):format(state.hops, number.brief(state.worst))
end)

---@param state table
---@param hop table
local function add_hop(state, hop)
  if not state.term_of[hop] then
    state.term_of[hop] = term_of(hop, hop.sources, 0)
    table.insert(state.terms, state.term_of[hop])
  end
  state.term_of[hop].copies = state.term_of[hop].copies + 1
  state.transmission, state.worst = state.transmission + hop.unit, state.worst + (hop.sources - 1) * hop.unit
end

---@class muxq.StreamPathOptions
---@field links? muxq.StreamLink[] one for each hop; or give `link` and `hops`
---@field link? muxq.StreamLink
---@field hops? integer

---@param owner string
---@param options muxq.StreamPathOptions
---@return any[]
local function read_links(owner, options)
  if (options.links == nil) == (options.link == nil) or (options.links == nil) == (options.hops == nil) then
    check.fail("invalid", "%s needs either links, or link and hops; give one of the two", owner)
  elseif options.links ~= nil then
    return (check.list(owner, "links", options.links))
  end
  local links = {}
  for i = 1, read_hops(owner, options) do
    links[i] = options.link
  end
  return links
end

---A stream that crosses several links, whose waits are taken as independent.
---@param options muxq.StreamPathOptions
---@return muxq.StreamPath
function streams.path(options, ...)
  local owner = "muxq.streams.path"
  check.no_more(owner, ...)
  local links = read_links(owner, check.options(owner, options, { "links", "link", "hops" }))
  local state = { terms = {}, term_of = {}, transmission = 0, worst = 0 }
  state.hops = check.integer(owner, "the number of links", #links, { min = 1, limit = MAX_HOPS })
  for i, value in ipairs(links) do
    local name = options.links and ("links[%d]"):format(i) or "link"
    add_hop(state, Link.state_of(value) or check.refuse(owner, name, value, "a result of muxq.streams.link"))
  end
  sum.check(owner, state.terms)
  return (Path.new(state))
end

return streams
