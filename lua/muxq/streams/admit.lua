-- Admission control, by bisection on the number of streams.

local bisect = require("muxq.bisect")
local check = require("muxq.check")
local link = require("muxq.streams.link")
local stream = require("muxq.streams.stream")
local sum = require("muxq.streams.sum")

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
  local hops, targets = stream.hops(owner, options), {}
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
  local term = sum.term(kind, sources, target.hops)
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
return function(options, ...)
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
  return sources, sources > 0 and link.of(kind, sources) or nil
end
