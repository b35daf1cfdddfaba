-- The sum of the waits at several links.

local check = require("muxq.check")
local link = require("muxq.streams.link")
local number = require("muxq.number")
local object = require("muxq.object")
local stream = require("muxq.streams.stream")
local sum = require("muxq.streams.sum")

---@class muxq.StreamPath
---@field wait fun(self: muxq.StreamPath): muxq.Law the sum of the hops' waits, in seconds
---@field delay fun(self: muxq.StreamPath): muxq.Law with the packet's transmission at each hop
---@field jitter_buffer fun(self: muxq.StreamPath, probability: number): number seconds of playout delay
---@field rounding fun(self: muxq.StreamPath): number seconds by which the wait may be rounded up
---@field units fun(self: muxq.StreamPath): { time: string, size: string }
local path = { units = stream.units }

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
    state.term_of[hop] = sum.term(hop, hop.sources, 0)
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
  for i = 1, stream.hops(owner, options) do
    links[i] = options.link
  end
  return links
end

---A stream that crosses several links, whose waits are taken as independent.
---@param options muxq.StreamPathOptions
---@return muxq.StreamPath
return function(options, ...)
  local owner = "muxq.streams.path"
  check.no_more(owner, ...)
  local links = read_links(owner, check.options(owner, options, { "links", "link", "hops" }))
  local state = { terms = {}, term_of = {}, transmission = 0, worst = 0 }
  state.hops = check.integer(owner, "the number of links", #links, { min = 1, limit = stream.MAX_HOPS })
  for i, value in ipairs(links) do
    local name = options.links and ("links[%d]"):format(i) or "link"
    add_hop(state, link.state_of(value) or check.refuse(owner, name, value, "a result of muxq.streams.link"))
  end
  sum.check(owner, state.terms)
  return (Path.new(state))
end
