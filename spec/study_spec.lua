-- Sizing and summaries on the real models.
local muxq = require("muxq")
local support = require("spec.support")

local dist, report, size = muxq.dist, muxq.report, muxq.size

local function trunk(options)
  options.speed, options.packet, options.overhead = options.speed or 56000, 64, 2
  options.discipline = "priority_round_robin"
  options.classes = {
    { name = "keys", length = dist.deterministic(1), rate = 100 },
    { length = dist.exponential(512), rate = 4 },
  }
  return options
end

local MIXED = { { sources = 40, packet = 200, period = 0.02 }, { sources = 3, packet = 200, period = 1e-3 } }

local function random_trace()
  local random, gaps, sizes = support.random(1), {}, {}
  for i = 1, 500 do
    gaps[i], sizes[i] = -math.log(random()) / 100, random(64, 1500)
  end
  return muxq.trace.new({ gaps = gaps, sizes = sizes })
end

describe("sizing a real model", function()
  it("finds the least buffer of a batch queue", function()
    local function queue(buffer)
      return muxq.batch({ interarrival = dist.geometric(8), size = dist.geometric(4), buffer = buffer })
    end
    local answer = size.buffer({ model = queue, requirements = { size.batch_loss(1e-3), size.loss(1e-9) } })
    assert.is_true(queue(answer.value):loss() <= 1e-9 and queue(answer.value - 1):loss() > 1e-9)
    assert.equal("loss", answer.binding)
  end)

  it("finds the greatest load that the M/D/1 formula allows", function()
    local answer = size.load({
      model = function(load)
        return muxq.slotted({ arrivals = dist.poisson(load) })
      end,
      requirements = size.mean("wait", 4.5),
    })
    support.close(0.9, answer.value, 1.1e-6)
  end)

  it("finds the fewest slots of a frame, past those that are unstable", function()
    local function link(slots)
      return muxq.slotted({ pattern = ("1"):rep(slots) .. ("0"):rep(32 - slots), arrivals = dist.poisson(0.4) })
    end
    local answer = size.slots({ model = link, to = 32, requirements = size.quantile("delay", 0.99, 20) })
    assert.is_true(
      link(answer.value):delay():quantile(0.99) <= 20 and link(answer.value - 1):delay():quantile(0.99) > 20
    )
    local loose = size.slots({ model = link, to = 32, requirements = size.mean("wait", 1e6) })
    assert.same({ 13, "stability" }, { loose.value, loose.binding })
  end)

  it("answers Example I of Anderson, Foschini and Gopinath", function()
    local answer = size.slots({
      from = 2,
      to = 16,
      model = function(frame)
        return muxq.slotted({ pattern = ("1"):rep(frame - 1) .. "0", arrivals = dist.poisson(0.6) })
      end,
      requirements = size.overflow(32, 1e-6),
    })
    assert.equal(4, answer.value)
  end)

  it("finds the most streams", function()
    local function most(cells)
      local requirements = size.quantile("wait", 0.999, cells)
      return size.sources({ model = muxq.cbr, options = { period = 100 }, requirements = requirements })
    end
    local sources = most(10).value
    assert.is_true(muxq.cbr({ sources = sources, period = 100 }):wait():tail(10) <= 1e-3)
    assert.is_true(muxq.cbr({ sources = sources + 1, period = 100 }):wait():tail(10) > 1e-3)
    assert.same({ 100, "stability" }, { most(100).value, most(100).binding })
  end)

  it("finds the least speed of a trunk", function()
    local requirements = { size.mean_delay("keys", 0.02), size.mean_delay(2, 0.1) }
    local answer = size.rate({ name = "speed", model = muxq.trunk, options = trunk({}), requirements = requirements })
    support.close(0.1, muxq.trunk(trunk({ speed = answer.value })):mean_delay(2), 1e-5)
    assert.equal("mean delay of class 2", answer.binding)
  end)

  it("finds the least speed for a simulated percentile", function()
    local options = trunk({ messages = 2000, runs = 3 })
    local requirement, speeds = size.delay_quantile("keys", 0.9, 0.005), { 56000, 112000, 224000, 448000 }
    local answer = size.rate({
      name = "speed",
      values = speeds,
      model = muxq.simulate.trunk,
      options = options,
      requirements = requirement,
    })
    assert.equal("90% delay of keys", answer.binding)
    assert.is_true(answer.model:delay_quantile("keys", 0.9) <= 0.005)
    options.speed = answer.value / 2
    assert.is_true(muxq.simulate.trunk(options):delay_quantile("keys", 0.9) > 0.005)
  end)

  it("finds the least rate for mixed streams, and says that the limit is in seconds", function()
    local answer = size.rate({
      model = muxq.streams.mix,
      options = { classes = MIXED },
      from = 1e6,
      tolerance = 1e-3,
      requirements = size.quantile("wait_bound", 0.999, 1e-3),
    })
    support.close(1e-3, answer.model:wait_bound():quantile(0.999), 0.01)
    assert.equal("s", answer.requirements[1].unit)
  end)

  it("stops at the first solve if the script is at fault", function()
    local function solves(build, requirement)
      local count = 0
      local function model(value)
        count = count + 1
        return build(value)
      end
      support.raises("invalid", function()
        size.buffer({ model = model, requirements = requirement or size.loss(0.1) })
      end)
      return count
    end
    local function misspelt_policy(buffer)
      return muxq.batch({ interarrival = dist.poisson(2), size = dist.poisson(1), buffer = buffer, policy = "hole" })
    end
    local function any_trunk()
      return muxq.trunk(trunk({}))
    end
    assert.same({ 1, 1 }, { solves(muxq.slotted), solves(misspelt_policy) })
    assert.equal(1, solves(any_trunk, size.mean_delay("kyes", 1)))
  end)

  it("finds that a trace needs its peak backlog to lose nothing", function()
    local options = { trace = random_trace(), rate = 1e6 }
    local answer = size.buffer({ model = muxq.replay, options = options, requirements = size.loss(0) })
    assert.equal(math.ceil(muxq.replay(options):peak()), answer.value)
  end)
end)

describe("a summary", function()
  local function assert_measure(result, name, value, unit)
    local row = assert(report.measures(result):find({ measure = name }), name)
    assert.same({ value, unit }, { row.value, row.unit })
    assert.matches(tostring(result) .. "\nmeasure ", report.summary(result), 1, true)
  end

  it("gives the measures of every kind of result, in its units", function()
    local batches = { interarrival = dist.geometric(8), size = dist.geometric(4), buffer = 9 }
    local queue, streams, trace = muxq.batch(batches), muxq.cbr({ sources = 24, load = 0.9 }), random_trace()
    local replay, analysed = muxq.replay({ trace = trace, rate = 1e6 }), muxq.trunk(trunk({}))
    assert_measure(dist.uniform({ min = 1, max = 5 }), "median", 3)
    assert_measure(queue, "loss", queue:loss())
    assert_measure(queue, "batch delay, mean", queue:batch_delay():mean(), "slots")
    assert_measure(
      muxq.slotted({ pattern = "1110", arrivals = dist.poisson(0.6) }),
      "occupancy, 1e-6 tail",
      32,
      "units"
    )
    assert_measure(streams, "wait, std", streams:wait():std(), "cells")
    assert_measure(analysed, "keys, mean delay", analysed:mean_delay(1), "s")
    assert_measure(trace, "rate", trace:rate(), "bit/s")
    assert_measure(replay, "batch delay, 99%", replay:batch_delay():quantile(0.99), "s")
    assert_measure(muxq.markov.on_off({ sources = 4, t01 = 0.1, t10 = 0.5 }), "states", 5)
    batches.steps = 5
    assert_measure(muxq.batch_transient(batches), "batch 5, loss", muxq.batch_transient(batches):loss(5))
  end)

  it("gives those of schedules, mixed streams and polled queues", function()
    local frame = muxq.schedule.tdma({ rate = 2e6, slot = 2e-3, slots = 32, owned = { 1, 17 }, packet = 188 })
    assert_measure(frame, "capacity", frame:capacity(), "bit/s")
    assert_measure(frame:queue({ load = 0.5 }), "rounding", frame:rounding(), "s")
    local mix = muxq.streams.mix({ rate = 1e8, classes = MIXED })
    assert_measure(mix, "wait bound, mean", mix:wait_bound():mean(), "s")
    assert_measure(mix, "buffer bound for 1e-6", mix:buffer_bound(1e-6), "bytes")
    assert_measure(muxq.cbr({ sources = 2000, load = 0.99 }), "buffer for 1e-6", 109, "cells")
    local queues = { { inputs = { dist.poisson(0.9) } }, data = { inputs = { dist.poisson(0.2) } } }
    local server = muxq.hybrid.polling({ order = { "data", 1, "data", false }, queues = queues })
    assert.same({ "data", 1 }, server:queues())
    assert_measure(server, "data, wait, mean", server:queue("data"):wait():mean(), "slots")
    assert.equal("unstable", report.measures(server):find({ measure = "queue 1" }).failure)
  end)

  it("gives a simulation's intervals", function()
    local simulated = muxq.simulate.trunk(trunk({ messages = 2000, runs = 3 }))
    local row = report.measures(simulated):find({ measure = "class 2, mean delay" })
    assert.same({ simulated:mean_delay(2) }, { row.value, row.low, row.high })
  end)

  it("marks a measure that is refused, and gives the others", function()
    local measures = report.measures(muxq.slotted({ arrivals = dist.deterministic(0) }))
    assert.equal("invalid", measures:find({ measure = "delay" }).failure)
    assert.equal(0, measures:find({ measure = "load" }).value)
  end)

  it("refuses what is no result", function()
    support.raises("invalid", function()
      report.summary({})
    end, "a law")
  end)
end)
