-- For each class of object, a function that makes a new, small one.
local muxq = require("muxq")
local traces = require("spec.trace_support")

local dist, size = muxq.dist, muxq.size
local specimens = {}

specimens.trace = traces.poisson(1, 200, 1000, { 20, 30 })

function specimens.classes()
  return {
    { name = "short", length = dist.deterministic(10), rate = 20 },
    { length = dist.exponential(100), rate = 2 },
  }
end

local function link_options()
  return { trace = specimens.trace, rate = 6e5, buffer = 100 }
end

local function trunk_options()
  return { speed = 9600, packet = 16, discipline = "fifo", classes = specimens.classes() }
end

local make = {}
specimens.make = make

function make.Law()
  return dist.poisson(0.5)
end

function make.Batch()
  return muxq.batch({ interarrival = dist.geometric(2), size = make.Law(), buffer = 8 })
end

function make.BatchTransient()
  return muxq.batch_transient({ steps = 3, interarrival = dist.geometric(2), size = make.Law() })
end

function make.Slotted()
  return muxq.slotted({ pattern = "110", arrivals = make.Law(), buffer = 8 })
end

function make.Process()
  return muxq.markov.on_off({ sources = 2, t01 = 0.1, t10 = 0.4 })
end

function make.MarkovQueue()
  return muxq.slotted({ pattern = "110", arrivals = make.Process(), buffer = 8 })
end

function make.Dedicated()
  return muxq.hybrid.dedicated({ pattern = "110", arrivals = make.Law() })
end

function make.Polling()
  return muxq.hybrid.polling({ order = { "a" }, queues = { a = { inputs = { make.Law() } } } })
end

function make.Cbr()
  return muxq.cbr({ sources = 10, load = 0.8 })
end

function make.CbrCalls()
  return muxq.cbr_calls({ erlangs = 5, trunks = 8, period = 10 })
end

function make.StreamLink()
  return muxq.streams.link({ rate = 1e6, sources = 10, packet = 100, period = 0.02 })
end

function make.StreamPath()
  return muxq.streams.path({ link = make.StreamLink(), hops = 2 })
end

function make.StreamMix()
  return muxq.streams.mix({ rate = 1e6, classes = { { name = "voice", sources = 5, packet = 100, period = 0.02 } } })
end

function make.Schedule()
  return muxq.schedule.tdma({ rate = 1e6, packet = 100, slot = 1e-3, slots = 2, owned = { 1 }, resolution = 1e-3 })
end

function make.ScheduleQueue()
  return make.Schedule():queue({ load = 0.5, buffer = 1000 })
end

function make.Trunk()
  return muxq.trunk(trunk_options())
end

function make.TrunkSimulation()
  local options = trunk_options()
  options.messages, options.runs, options.threads = 500, 2, 1
  return muxq.simulate.trunk(options)
end

function make.Trace()
  return specimens.trace:slice({})
end

function make.Replay()
  return muxq.replay(link_options())
end

function make.Link()
  return muxq.link(link_options())
end

function make.Rows()
  return muxq.sweep({
    grid = { a = { 1, 2 }, b = { 3, 4 } },
    measure = function(point)
      return { c = point.a * point.b }
    end,
  })
end

function make.Figure()
  return muxq.plot.curves({ curves = { { x = { 1, 2 }, y = { 3, 4 } } } })
end

function make.Requirement()
  return size.loss(0.01)
end

function make.Answer()
  return size.buffer({ model = muxq.slotted, options = { arrivals = make.Law() }, requirements = make.Requirement() })
end

return specimens
