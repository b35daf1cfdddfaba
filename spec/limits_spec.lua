-- Holds each figure of doc/limits.md to the code.
local muxq = require("muxq")
local specimens = require("spec.faults.specimens")
local support = require("spec.support")
local traces = require("spec.trace_support")

local dist, make = muxq.dist, specimens.make
local law, one = make.Law(), dist.deterministic(1)

local function list(count, entry)
  local entries = {}
  for i = 1, count do
    entries[i] = type(entry) == "function" and entry(i) or entry
  end
  return entries
end

-- A function that builds a model from these options, and from others that it is given.
local function model(build, defaults)
  return function(options)
    for name, value in pairs(defaults) do
      options[name] = options[name] or value
    end
    return build(options)
  end
end

local class = { length = one, rate = 1 }
local trunk_options = { speed = 9600, packet = 1, discipline = "round_robin", classes = { class } }
local stream_options = { rate = 1e9, sources = 1, packet = 100, period = 1 }

local batch = model(muxq.batch, { interarrival = dist.geometric(2), size = law })
local transient = model(muxq.batch_transient, { interarrival = dist.geometric(2), size = law })
local slotted = model(muxq.slotted, { arrivals = law })
local fit = model(muxq.markov.fit, { trace = specimens.trace })
local stream = model(muxq.streams.link, stream_options)
local mix = model(muxq.streams.mix, { rate = 1e9 })
local gates = model(muxq.schedule.gates, { rate = 1e9, packet = 64, class = 0 })
local tdma = model(muxq.schedule.tdma, { rate = 1e6, packet = 100, slot = 1e-3, slots = 2, owned = { 1 } })
local trunk, simulate = model(muxq.trunk, trunk_options), model(muxq.simulate.trunk, trunk_options)
local replay = model(muxq.replay, { trace = specimens.trace, rate = 1e6 })
local curves = model(muxq.plot.curves, { curves = {} })

-- A probe takes a size past its limit. It must be refused with a message that gives the page's figure.
local function option(build, name, value_of)
  return function(size)
    return build({ [name] = value_of and value_of(size) or size })
  end
end

local function method(object, name)
  return function(size)
    return object[name](object, size)
  end
end

local function repeated(entry)
  return function(count)
    return list(count, entry)
  end
end

local function stream_classes(count)
  return list(count, function(i)
    return { sources = 1, packet = i, period = 1 }
  end)
end

local function read_with(name, value_of)
  return option(function(options)
    return traces.read("1,2\n", options)
  end, name, value_of)
end

-- Keyed by the start of a row. Where a probe would be slow, a constant of the sources stands for it.
local checks = {
  ["a value, mean"] = dist.poisson,
  ["variance over mean"] = function(size)
    dist.negative_binomial({ r = 1e-3, p = 0.5 / size })
  end,
  ["values in a table"] = function(size)
    dist.uniform({ min = 1, max = size }):totable()
  end,
  ["`times(n)`"] = method(dist.uniform({ min = 0, max = 2 }), "times"),
  ["`moment(n)`"] = method(law, "moment"),
  ["`sample(n)`"] = method(law, "sample"),
  ["a seed"] = option(simulate, "seed"),
  ["values of `poisson_batches`"] = "csrc/dist MAX_OPERATIONS",
  ["terms of one sum"] = "csrc/numeric MAX_TERMS_SUMMED",
  ["laws nested"] = "csrc/dist MQ_MAX_NESTED",

  ["`buffer` of a batch"] = option(batch, "buffer"),
  ["`servers`"] = option(batch, "servers"),
  ["`buffer` ×"] = "csrc/model/batch MAX_OPERATIONS",
  ["the reach of `size`"] = function(size)
    batch({ size = dist.uniform({ min = 1, max = size }), buffer = 2 * size, policy = "whole" })
  end,
  ["the same, if refusals"] = "csrc/model/batch MAX_DIRECT",
  ["operations, with no buffer"] = "csrc/numeric MAX_OPERATIONS",
  ["`steps` of a transient"] = option(transient, "steps"),
  ["probabilities that a transient"] = "csrc/model/batch MAX_STORED",

  ["slots in a pattern"] = option(slotted, "pattern", repeated(1)),
  ["units served"] = function(size)
    slotted({ pattern = { size } })
  end,
  ["`buffer` of a slotted"] = option(slotted, "buffer"),
  ["operations for one solve"] = "csrc/model/slotted MOST_WORK",
  ["numbers that a solve"] = "csrc/model/slotted MAX_ENTRIES_AT_ONCE",
  ["inputs of a polled"] = function(size)
    muxq.hybrid.polling({ order = { 1 }, queues = { { inputs = list(size, law) } } })
  end,

  ["states;"] = option(fit, "states"),
  ["a lag"] = method(make.Process(), "autocorrelation"),
  ["the largest arrivals"] = "csrc/model/markov MAX_EMISSIONS",
  ["states ×"] = "csrc/model/markov MAX_BACKLOG_ENTRIES",
  ["slots × states"] = "csrc/model/markov MQ_MAX_PHASES",
  ["operations for a direct"] = "csrc/model/markov MQ_MAX_DESCENT",
  ["levels that a direct"] = "csrc/model/markov/descent.c MAX_LEVELS",
  ["operations for an iterated"] = "csrc/model/markov MAX_REPETITION",
  ["`scales`"] = option(fit, "scales", repeated(1)),
  ["slots in a scale"] = function(size)
    fit({ scales = { size } })
  end,
  ["slots that a fitted"] = "csrc/model/markov MAX_SLOTS",
  ["steps of a fit"] = "csrc/model/markov/series.c MAX_STEPS",

  ["`sources`"] = option(model(muxq.cbr, { load = 1 }), "sources"),
  ["`trunks`"] = option(model(muxq.cbr_calls, { erlangs = 1, period = 1e9 }), "trunks"),
  ["`period`, in cells"] = option(model(muxq.cbr, { sources = 1 }), "period"),
  ["a line's or stream's rate"] = option(stream, "rate"),
  ["a stream's `packet`"] = option(stream, "packet"),
  ["hops"] = option(model(muxq.streams.path, { link = make.StreamLink() }), "hops"),
  ["classes of a mix"] = option(mix, "classes", stream_classes),
  ["different packet times"] = option(mix, "classes", stream_classes),

  ["steps in a cycle"] = option(tdma, "resolution", function(size)
    return 2e-3 / size
  end),
  ["packets in a cycle"] = option(tdma, "rate", function(size)
    return 8e5 * size
  end),
  ["a schedule's `rate`"] = option(tdma, "rate"),
  ["a duration"] = option(tdma, "slot"),
  ["a packet or capacity"] = option(tdma, "packet"),
  ["packets in a `burst`"] = function(size)
    make.Schedule():queue({ load = 0.5, burst = size })
  end,
  ["entries of a gate"] = option(gates, "entries", repeated({ duration = 1, mask = 1 })),
  ["bytes of `taprio`"] = option(gates, "taprio", function(size)
    return (" "):rep(size)
  end),
  ["slots of a TDMA"] = option(tdma, "slots"),

  ["`speed`"] = option(trunk, "speed"),
  ["classes of a trunk"] = option(trunk, "classes", repeated(class)),
  ["entries in `packet`"] = option(trunk, "packet", repeated(1)),
  ["exponential and discrete parts"] = "csrc/model/trunk MAX_PARTS",
  ["values of all discrete length laws"] = "csrc/dist MQ_MAX_ENTRIES",
  ["packets in the longest"] = function(size)
    trunk({ classes = { { length = dist.deterministic(size), rate = 1e-6 } } }):mean_delay()
  end,
  ["`messages`"] = option(simulate, "messages"),
  ["packets expected"] = "csrc/sim MOST_PACKETS",
  ["`runs`"] = option(simulate, "runs"),
  ["runs × classes"] = function(size)
    simulate({ classes = list(16, class), runs = math.ceil(size / 16) })
  end,
  ["`threads`"] = option(simulate, "threads"),
  ["lines in all"] = function(size)
    simulate({ classes = { { length = one, rate = 1, lines = size - 1 }, { length = one, rate = 1, lines = 1 } } })
  end,
  ["messages that end"] = "csrc/sim MQ_MAX_WAITING",

  ["packets in a trace"] = read_with("skip_lines"),
  ["bytes in a packet"] = function(size)
    muxq.trace.new({ times = { 0 }, sizes = { size } })
  end,
  ["seconds from the first"] = function(size)
    muxq.trace.new({ times = { 0, size }, sizes = { 1, 1 } })
  end,
  ["bytes in a line"] = function(size)
    traces.read("1,2\n" .. ("3"):rep(size) .. "\n")
  end,
  ["the number of a chosen"] = read_with("size_column"),
  ["lines of title"] = "csrc/trace MAX_TITLE_LINES",
  ["bytes of those titles"] = "csrc/trace MAX_SEARCHED_BYTES",
  ["characters in a `filter`"] = read_with("filter", function(size)
    return ("x"):rep(size)
  end),
  ["entries in the lists"] = function(size)
    specimens.trace:bins(specimens.trace:duration() / size)
  end,
  ["a link's or replay's `rate`"] = option(replay, "rate"),
  ["a link's or replay's `buffer`"] = option(replay, "buffer"),

  ["points in a grid"] = function(size)
    muxq.sweep.linear(0, 1, size)
  end,
  ["steps from `from`"] = option(model(muxq.size.slots, { model = print, requirements = make.Requirement() }), "to"),
  ["curves in a figure"] = option(curves, "curves", repeated({ x = {}, y = {} })),
  ["a figure's `width`"] = option(curves, "width"),
}

-- The figures of a text, as a set: 1e15, 2^53, 1 << 20 and 20,000 alike, to 15 digits.
local function figures(text)
  local found = {}
  local plain = text:gsub("(%d),(%d)", "%1%2"):gsub("(%d),(%d)", "%1%2"):gsub("1 << ", "2^")
  for digits, power in plain:gmatch("(%d[%d.]*e?%+?%d*)%^?(%d*)") do
    local value = (tonumber(digits) or 0) ^ (tonumber(power) or 1)
    found[("%.15g"):format(value)] = value
  end
  return found
end

local function constant(place)
  local path, name = place:match("(%S+) (%S+)")
  return (support.run(("grep -rhoE '\\b%s( =)? [0-9][0-9e. <]*' %s"):format(name, path)))
end

describe("doc/limits.md", function()
  local rows = support.read("doc/limits.md"):match("\n## Sizes\n(.*)")
  local used = {}

  local function check_for(what)
    for start, check in pairs(checks) do
      if what:sub(1, #start) == start then
        used[start] = true
        return check
      end
    end
  end

  for what, figure in rows:gmatch("\n| ([^\n]-) | (%d[^ ]*) |") do
    local check, shown, limit = check_for(what), next(figures(figure))
    it("is right that the limit on " .. what .. " is " .. figure, function()
      local evidence = type(assert(check, "no check")) == "string" and constant(check)
        or support
          .raises(what:match("past it, `(%l+)`") or "limit", function()
            check(math.floor(limit * 1.001) + 1)
          end)
          :match("muxq: (.*)")
      assert.is_truthy(figures(evidence)[shown], evidence)
    end)
  end

  it("has a row for each check", function()
    for start in pairs(checks) do
      assert.is_true(used[start], start)
    end
  end)
end)
