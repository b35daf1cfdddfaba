-- Streams of different periods and packet sizes on one FIFO line: an upper bound on the wait.
--
-- Split the line so that each class has its own share, in proportion to its traffic. Each share is then an nD/D/1 queue
-- at the whole line's load, and the shares are independent. The one line never idles while it holds work, so it never
-- holds more than the shares together: the sum of their backlogs bounds the wait for every choice of phases. That bound
-- loosens with every class, so an exponential one, which does not, takes its place where it is the lower.

local check = require("muxq.check")
local chernoff = require("muxq.streams.chernoff")
local core = require("muxq.core")
local number = require("muxq.number")
local object = require("muxq.object")
local stream = require("muxq.streams.stream")
local sum = require("muxq.streams.sum")

local OWNER = "muxq.streams.mix"
local MAX_CLASSES = 1000
-- The probability at which the two bounds are compared.
local DESIGN_POINT = 1e-6
local CLASS_OPTIONS = { "name", "sources", "packet", "overhead", "stream_rate", "period" }

---@class muxq.StreamClass: muxq.StreamOptions
---@field name? string
---@field sources integer

---@class muxq.StreamMixOptions
---@field rate number of the line, in bit/s
---@field classes muxq.StreamClass[]

---@class muxq.StreamMix
---@field wait_bound fun(self: muxq.StreamMix, class?: integer|string): muxq.Law seconds; by default for any class
---@field delay_bound fun(self: muxq.StreamMix, class?: integer|string): muxq.Law with the packet's own transmission
---@field buffer_bound fun(self: muxq.StreamMix, probability: number): integer bytes that are enough for any class
---@field load fun(self: muxq.StreamMix): number
local methods = {}

---Classes that are alike share one queue, which keeps the bound tighter.
---@param queues table[]
---@param class muxq.streams.Stream
---@return table
local function queue_for(queues, class)
  for _, queue in ipairs(queues) do
    if queue.unit == class.unit and queue.cells == class.cells then
      return queue
    end
  end
  queues[#queues + 1] = { unit = class.unit, cells = class.cells, sources = 0 }
  return queues[#queues]
end

---@param state table
---@param index integer
---@param options muxq.StreamClass
local function add_class(state, index, options)
  local owner = ("%s: class %d"):format(OWNER, index)
  check.options(owner, options, CLASS_OPTIONS)
  local class, sources = stream.read(owner, options, state.rate), stream.sources(owner, options)
  local queue = queue_for(state.queues, class)
  queue.sources = stream.sources(owner, { sources = queue.sources + sources })
  state.load, state.classes[index] = state.load + sources / class.cells, queue
  state.longest = math.max(state.longest, class.unit)
  if options.name ~= nil then
    if state.classes[check.string(owner, "name", options.name)] then
      check.refuse(owner, "name", options.name, "different from the other classes' names")
    end
    state.classes[options.name] = queue
  end
end

---@param state table
---@param method string
---@param class? integer|string
---@return table?
local function queue_of(state, method, class)
  if class ~= nil and not state.classes[class] then
    check.refuse(method, "class", class, ("a class's name, or a number from 1 to %d"):format(#state.classes))
  end
  return state.classes[class]
end

---A packet finds all the streams of the other queues, and all but its own in its own queue.
---@param state table
---@param own? table
---@return muxq.Law
local function split_bound(state, own)
  local terms = {}
  for i, queue in ipairs(state.queues) do
    local itself = (queue == own or #state.queues == 1) and 1 or 0
    local slack = queue.sources * (1 - state.load) / state.load + itself
    terms[i] = { unit = queue.unit, stages = core.cbr_stages(queue.sources - itself, slack), copies = 1 }
  end
  return (sum.of(OWNER, terms))
end

---@param state table
---@param own? table
---@return muxq.Law
local function wait_bound(state, own)
  local key = own or "any"
  if not state.waits[key] then
    local split = split_bound(state, own)
    local other = #state.queues > 1 and chernoff.bound(state.queues, state.load, state.longest, DESIGN_POINT)
    local lower = other and other:tail_quantile(DESIGN_POINT) < split:tail_quantile(DESIGN_POINT)
    state.waits[key] = lower and other or split
  end
  return state.waits[key]
end

---@param state table
---@param class? integer|string
---@return muxq.Law
function methods.wait_bound(state, class)
  return (wait_bound(state, queue_of(state, "wait_bound", class)))
end

---@param state table
---@param class? integer|string
---@return muxq.Law
function methods.delay_bound(state, class)
  local queue = queue_of(state, "delay_bound", class)
  return (wait_bound(state, queue):scale(1, queue and queue.unit or state.longest))
end

---The work that a packet finds, the part already sent of the packet on the line, and the packet itself.
---@param state table
---@param probability number
---@return integer
function methods.buffer_bound(state, probability)
  check.number("buffer_bound", "the probability", probability, check.PROBABILITY)
  local seconds = 0
  for _, queue in ipairs(state.queues) do
    seconds = seconds + queue.sources * queue.unit
  end
  if probability > 0 then
    seconds = math.min(seconds, wait_bound(state):tail_quantile(probability) + 2 * state.longest)
  end
  return math.ceil(stream.snap(seconds * state.rate / 8))
end

---@param state table
---@return number
function methods.load(state)
  return state.load
end

local Mix = object.class("muxq.StreamMix", methods, function(state)
  local summary = "stream mix: %d classes on %s bit/s, load %s"
  return summary:format(#state.classes, number.brief(state.rate), number.brief(state.load))
end)

---@param options muxq.StreamMixOptions
---@return muxq.StreamMix
return function(options, ...)
  check.no_more(OWNER, ...)
  check.options(OWNER, options, { "rate", "classes" })
  local state =
    { rate = stream.line_rate(OWNER, options), load = 0, longest = 0, classes = {}, queues = {}, waits = {} }
  local classes = check.list(OWNER, "classes", options.classes)
  check.integer(OWNER, "the number of classes", #classes, { min = 1, limit = MAX_CLASSES })
  for index, class in ipairs(classes) do
    add_class(state, index, class)
  end
  state.load = stream.snap(state.load)
  stream.require_stable(OWNER, state.load, state.rate)
  sum.check(OWNER, state.queues)
  return (Mix.new(state))
end
