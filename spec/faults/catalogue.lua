-- Valid calls of every public function and method, which between them use every parameter and option. The faults are
-- made from these. An entry is a list of calls, each a list of arguments, and may name in `signed` the numbers that
-- can be negative, and in `unbounded` those that can be infinite. `undefined` names those that can even be NaN.
-- `called` gives the word by which messages know a parameter, if that is not its name.
-- A method that takes nothing needs no entry. run.lua writes the files that the calls read.
local muxq = require("muxq")
local specimens = require("spec.faults.specimens")

local dist, make, trace = muxq.dist, specimens.make, specimens.trace
local law, gap, process, rows = make.Law(), dist.geometric(2), make.Process(), make.Rows()
local calls = {}

local function with(options, more)
  local merged = {}
  for _, source in ipairs({ options, more }) do
    for name, value in pairs(source) do
      merged[name] = value
    end
  end
  return merged
end

local function constant(value)
  return function()
    return value
  end
end

-- An entry of calls that each take one argument.
local function unary(entry)
  for i, argument in ipairs(entry) do
    entry[i] = { argument }
  end
  return entry
end

local function share(names, entry)
  for name in names:gmatch("%S+") do
    calls[name] = entry
  end
end

calls.within = { { 10, constant(1), "argument" } }
share("error_kind dist.is_law markov.is_process trace.is", unary({ "muxq: limit: x" }))

-- Distributions

calls["dist.deterministic"] = unary({ 3, signed = "k" })
share("dist.poisson dist.exponential", unary({ 2.5 }))
calls["dist.uniform"] = unary({ { min = 1, max = 4 }, signed = "min" })
calls["dist.binomial"] = unary({ { n = 5, p = 0.3 } })
calls["dist.geometric"] = unary({ 2.5, { mean = 2.5, min = 0 }, signed = "min", called = { options = "mean" } })
calls["dist.negative_binomial"] = unary({ { mean = 4, cv = 1.5 }, { r = 2, p = 0.3 } })
calls["dist.poisson_batches"] = unary({ { rate = 0.3, size = gap } })
calls["dist.on_off"] = unary({ { sources = 5, t01 = 0.1, t10 = 0.2 } })
calls["dist.switch_output"] = unary({ { ports = 8, load = 0.7 } })
share("dist.pmf dist.weights", unary({ { [0] = 0.5, [3] = 0.5 } }))
calls["dist.samples"] = unary({ { 1, 2, 2 }, signed = "samples" })
calls["dist.mixture"] = unary({ { { 1, law }, { 2, gap } } })

share("Law:pmf Law:cdf Law:tail", unary({ 2, signed = "k x", unbounded = "k x" }))
calls["Law:pdf"] = unary({ 2, signed = "x", unbounded = "x", object = dist.exponential(1) })
share("Law:quantile Law:tail_quantile Law:totable", unary({ 0.001 }))
share("Law:moment Law:times", unary({ 3 }))
calls["Law:sample"] = { { 3, 7 }, signed = "seed" }
calls["Law:clamp"] = { { 0, 2 }, signed = "low", unbounded = "low high" }
calls["Law:scale"] = { { 0.5, 2 }, signed = "offset" }

-- Processes and traces

calls["markov.on_off"] = calls["dist.on_off"]
calls["markov.modulated"] =
  unary({ { transitions = { { 0.9, 0.1 }, { 0.5, 0.5 } }, arrivals = { law, gap }, initial = { 1, 0 } } })
calls["markov.superpose"] = { { process, law } }
calls["markov.fit"] = unary({
  { trace = trace, slot = 0.01, unit = 25, states = 4, scales = { 1, 4 } },
  { counts = { 0, 3, 1, 0, 0, 2 } },
})
share("Process:autocorrelation Process:index_of_dispersion", unary({ 3, called = { slots = "window" } }))

local dialect = { separator = ",", decimal_mark = ".", skip_lines = 1 }
calls["trace.read"] = {
  { "packets.csv", with(dialect, { time_column = 1, size_column = "size", time_unit = "ms", date_order = "dmy" }) },
  { "packets.csv", with(dialect, { gap_column = "time", size_column = 2, size_unit = "bits" }) },
  { "packets.pcap", { filter = "len > 1" } },
}
calls["trace.histogram"] = { { "packets.csv", with(dialect, { value_column = 1, count_column = "size" }) } }
calls["trace.new"] =
  unary({ { times = { 0, 0.5 }, sizes = { 10, 20 } }, { gaps = { 0, 0.5 }, sizes = { 10, 20 } }, signed = "times" })
calls["Trace:gaps"] = { { 0.001, { max = 100 } } }
calls["Trace:packet"] = unary({ 2 })
calls["Trace:bins"] = unary({ 0.01 })
calls["Trace:slice"] = unary({ { first = 2, last = 100, from = 0.001, to = 0.1 } })

calls.replay = unary({ { trace = trace, rate = 6e5, buffer = 100 } })
calls.link = unary({ with(calls.replay[1][1], { model = "renewal" }) })
share("Replay:buffer_for Link:buffer_for", unary({ { loss = 0.1 }, { batch_loss = 0.1 } }))
calls["Link:with_buffer"] = unary({ 200 })

-- Queues in slots

local batch = { interarrival = gap, size = law, buffer = 8, policy = "whole", servers = 1 }
calls.batch = unary({ batch, { interarrival = gap, size = law, servers = 2 } })
calls.batch_transient = unary({ with(batch, { steps = 3, initial = dist.deterministic(2), size = constant(law) }) })
calls.delay_from_occupancy = { { make.Batch():occupancy(), { servers = 1 } } }
share(
  "BatchTransient:occupancy_at_arrival BatchTransient:loss BatchTransient:batch_loss",
  unary({ 2, called = { n = "batch number" } })
)

calls.slotted = unary({
  { pattern = "110", arrivals = law, buffer = 8 },
  { pattern = { 2, 0 }, arrivals = { law, law } },
  { pattern = { 2, 0 }, arrivals = process, buffer = 8 },
})
for method in ("occupancy delay wait batch_delay loss batch_loss"):gmatch("%S+") do
  share(("Slotted:%s MarkovQueue:%s"):format(method, method), unary({ 2 }))
end

share("frame.contiguous frame.spread", unary({ { slots = 8, open = 3 }, { share = 0.25 } }))
calls["frame.from_rates"] = unary({ { 0.25, 0.125 } })

calls["hybrid.shuttle"] = unary({ { period = 2, capacity = 3, arrivals = { law, law }, buffer = 8 } })
calls["hybrid.dedicated"] = unary({ { pattern = { 1, 1, 0 }, arrivals = law, buffer = 8 } })
calls["hybrid.queued_synchronous"] =
  unary({ { pattern = "110", arrivals = law, buffer = 8, servers = 1, traffic = "asynchronous" } })
calls["hybrid.polling"] = unary({ { order = { "a", "a", false }, queues = { a = { inputs = { law }, buffer = 8 } } } })
share("Polling:pattern Polling:queue", unary({ "a", called = { name = "queue" } }))
calls["Polling:input"] = { { "a", 1 }, called = { name = "queue", index = "input" } }

-- Schedules

local gates = { rate = 1e8, packet = 200, class = 1 }
calls["schedule.gates"] = unary({
  with(gates, {
    entries = { { duration = 5e-5, open = { 0, 1 } }, { duration = 5e-5, mask = 1 } },
    cycle = 1e-4,
    preamble = 8,
    gap = 12,
    guard_band = 1e-6,
    shared = "open",
    resolution = 1e-5,
  }),
  with(gates, { taprio = "sched-entry S 02 50000\nsched-entry S 01 50000" }),
})
local special = { downlink = 10, guard = 2, uplink = 2 }
local tdd = { pattern = "DDDSU", numerology = 1, direction = "uplink", special = special, capacity = 900, packet = 100 }
calls["schedule.tdd"] = unary({
  with(tdd, { overhead_symbols = 1, resolution = 5e-4 }),
  with(tdd, { pattern = { "DDDSU", "DDSUU" }, special = { special, special } }),
})
local tdma = { rate = 1e6, packet = 100, slot = 1e-3, slots = 4, owned = { 1, 3 } }
calls["schedule.tdma"] = unary({ with(tdma, { guard = 1e-5, overhead = 4, cycle = 5e-3, resolution = 1e-3 }) })
calls["Schedule:queue"] =
  unary({ { load = 0.5, burst = 2, buffer = 1000 }, { packet_rate = 100 }, { arrivals = dist.poisson(0.1) } })

-- Constant-bit-rate streams

calls.cbr = unary({ { sources = 10, load = 0.8, method = "exact" }, { sources = 10, period = 12 } })
calls.cbr_calls = unary({ { erlangs = 5, trunks = 8, period = 10, method = "exact" } })
calls["CbrCalls:error_bound"] = unary({ 1000 })
share("Cbr:buffer_for CbrCalls:buffer_for StreamLink:buffer_for", unary({ 1e-3 }))
share("StreamPath:jitter_buffer StreamMix:buffer_bound", unary({ 1e-3 }))
share("StreamMix:wait_bound StreamMix:delay_bound", unary({ 1, "voice" }))

local by_period, by_rate = { packet = 100, overhead = 8, period = 0.02 }, { packet = 100, stream_rate = 32e3 }
local link, targets = { rate = 1e6, sources = 5 }, { wait = 0.005, delay = 0.01, buffer = 900, hops = 2 }
calls["streams.link"] = unary({ with(link, by_period), with(link, by_rate) })
calls["streams.admit"] = unary({
  with(with(by_period, targets), { rate = 1e6, probability = 1e-3 }),
  with(by_rate, { rate = 1e6, probability = 1e-3, wait = 0.005 }),
})
calls["streams.path"] = unary({ { link = make.StreamLink(), hops = 2 }, { links = { make.StreamLink() } } })
calls["streams.mix"] = unary({
  { rate = 1e6, classes = { with(by_period, { name = "voice", sources = 3 }), with(by_rate, { sources = 2 }) } },
})

-- Trunks

local trunk = { speed = 9600, packet = 16, overhead = 2, discipline = "round_robin", classes = specimens.classes() }
calls.trunk = unary({ trunk, with(trunk, { packet = { 8, 16 }, overhead = { 3, 2 }, load = 0.5 }) })
share("Trunk:mean_delay Trunk:mean_wait Trunk:effective_length Trunk:rate", unary({ 2, "short" }))
calls["Trunk:message_delay"] = unary({ 40 })

local simulated = with(trunk, { messages = 100, runs = 2, threads = 1 })
calls["simulate.trunk"] = unary({
  with(simulated, { load = 0.5, seed = 3, confidence = 0.8, control_variates = false, progress = constant(true) }),
  with(simulated, { framing = "mixed", frame_overhead = 5, frame_limit = 64, priority_frame_limit = 32 }),
  with(simulated, { precision = 0.99, max_messages = 2000, confidence = 0.5 }),
  with(simulated, {
    packet_end = "full",
    classes = { { length = gap, rate = 5, lines = 2, line_speed = 1200 }, { trace = trace, rate = 5 } },
  }),
  signed = "seed",
})
for method in ("mean_delay histogram variance_reduction settled messages"):gmatch("%S+") do
  calls["TrunkSimulation:" .. method] = calls["Trunk:mean_delay"]
end
calls["TrunkSimulation:delay_quantile"] = { { 1, 0.9 } }

-- Sweeps

local sweep = { grid = { a = { "x", "y" } }, measure = constant(1) }
share(
  "sweep sweep.run",
  unary({
    with(sweep, { journal = "new.journal" }),
    with(sweep, { grid = { sweep.grid }, seed = 3, tag = "t", shard = "1/2", progress = constant(nil) }),
    { zip = sweep.grid, measure = sweep.measure, shard = { index = 1, count = 2 } },
  })
)
calls["sweep.merge"] = { { { "whole.journal" }, { partial = false } } }
calls["sweep.rows"] = { { { { a = "x" } }, { "a" } }, called = { list = "row" } }
calls["sweep.range"] = { { 1, 5, 2 }, signed = "from" }
calls["sweep.linear"] = { { 1, 5, 3 }, signed = "from to" }
calls["sweep.logarithmic"] = { { 1, 5, 3 } }

local annotations = { labels = { a = "A" }, units = { a = "s" } }
share("Rows:filter Rows:find", unary({ { a = "x" }, constant(true) }))
calls["Rows:column"] = unary({ "a" })
share("Rows:select Rows:group", unary({ "a", { "a", "b" } }))
calls["Rows:derive"] = { { "d", constant(1) } }
calls["Rows:annotate"] = unary({ annotations })
calls["Rows:sort"] = { { { "a" }, "descending" } }
calls["Rows:pivot"] = unary({ { row = "a", column = "b", value = "c" } })

-- Sizing

local function falling(_, value)
  return 1 / (1 + math.abs(value))
end
local requirement = { name = "inverse", measure = falling, at_most = 0.25, unit = "s" }
local question = { model = constant({}), requirements = muxq.size.requirement(requirement) }
share(
  "size.least size.greatest size.buffer size.rate size.slots size.load size.sources",
  unary({
    with(question, { options = {}, name = "n", from = 1, to = 9, step = 2, slot_seconds = 0.5 }),
    with(question, { from = 1, to = 9, tolerance = 0.01 }),
    with(question, { requirements = { question.requirements }, values = { 1, 9 } }),
    signed = "from values",
  })
)
share("size.loss size.batch_loss", unary({ 1e-6 }))
calls["size.overflow"] = { { 10, 1e-6 } }
calls["size.mean"] = { { "delay", 5 } }
calls["size.quantile"] = { { "delay", 0.99, 5 } }
calls["size.mean_delay"] = { { 1, 0.1 } }
calls["size.delay_quantile"] = { { 1, 0.99, 0.1 } }
calls["size.requirement"] =
  unary({ requirement, { name = "inverse", measure = falling, at_least = 0.25 }, signed = "at_most at_least" })

-- Reports and plots

local layout = with(annotations, { title = "T", columns = { "a", "c" }, digits = 3, spreadsheet = true })
share(
  "report.text report.markdown report.latex report.html report.csv report.json",
  { { rows, layout }, { { { a = "x" } }, { digits = { a = 3 } } } }
)
share("report.measures report.summary", unary({ make.Batch() }))
calls["report.page"] = unary({ { title = "T", content = { "words", make.Figure(), rows, law } } })
calls["report.save"] = { { "saved.csv", rows, layout }, { "saved.svg", make.Figure() } }
calls["Figure:save"] = unary({ "saved.svg" })

local figure = { title = "T", width = 400, height = 300 }
for _, axis in ipairs({ "x", "y" }) do
  figure = with(figure, { [axis .. "_label"] = axis, [axis .. "_min"] = 0.01, [axis .. "_max"] = 9 })
  figure[axis .. "_log"] = axis == "y"
end
local curve = { x = { 1, 2 }, y = { 3, 4 }, low = { 2, 3 }, high = { 4, 5 }, label = "c", colour = 2, draw = "line" }
calls["plot.curves"] = unary({ with(figure, { curves = { curve } }), signed = "x_min", undefined = "x y low high" })
calls["plot.tails"] = unary({ with(figure, { laws = { { "law", law } } }), { laws = law }, signed = "x_min" })
calls["plot.family"] = unary({
  with(figure, { rows = rows, x = "a", y = { "c" }, by = "b", low = "a", high = "c", draw = "points" }),
  signed = "x_min",
})

return calls
