-- What the benchmark measures. run(scale, input) returns the answer, at scale 1 or 10; `size` says what
-- is scaled. A workload with a goal has a function of the same name in baselines.py, and must be that many
-- times faster and agree with it within `agree`.
local muxq = require("muxq")
local traffic = require("spec.bench.traffic")
local dist = muxq.dist

local function sum(count, term)
  local total = 0
  for i = 0, count - 1 do
    total = total + term(i)
  end
  return total
end

local function batch_loss(load, buffer, policy)
  local gaps = dist.negative_binomial({ mean = 4 / load, cv = 1.5 })
  local sizes = dist.negative_binomial({ mean = 4, cv = 1.5 })
  return muxq.batch({ interarrival = gaps, size = sizes, buffer = buffer, policy = policy }):batch_loss()
end

local function half_open(slots, rate)
  return muxq.slotted({ pattern = ("1"):rep(slots) .. ("0"):rep(slots), arrivals = dist.poisson(rate) })
end

local function trunk(options)
  options.speed, options.overhead = 56000, 2
  options.classes = {
    { length = dist.deterministic(1), rate = 1 },
    { length = dist.exponential(40), rate = 0.1 },
    { length = dist.exponential(512), rate = 0.01 },
  }
  return options
end

local function simulation(messages, runs, threads)
  local options = { discipline = "priority_round_robin", packet = 64, load = 0.6, seed = 1 }
  options.messages, options.runs, options.threads = messages, runs, threads
  return (muxq.simulate.trunk(trunk(options)):mean_delay(1))
end

local function on_off_loss(buffer)
  local sources = muxq.markov.on_off({ sources = 100, t01 = 0.01, t10 = 0.025 })
  return muxq.slotted({ pattern = { 30 }, buffer = buffer, arrivals = sources }):loss()
end

local workloads = {}

local function workload(options)
  workloads[#workloads + 1] = options
end

workload({
  name = "batch_small",
  size = "1,000 solves, buffer 33",
  goal = 10,
  run = function(scale)
    return sum(1000, function(i)
      return batch_loss(0.3 + 0.6 * i / 1000, 33 * scale)
    end)
  end,
})

workload({
  name = "batch_large",
  size = "buffer 4,096",
  goal = 300,
  run = function(scale)
    return batch_loss(0.98, 4096 * scale)
  end,
})

workload({
  name = "batch_bytes",
  size = "buffer 32,768",
  goal = 50,
  agree = 1e-5,
  prepare = function(_, files)
    local trace = muxq.trace.read(files.trace)
    return { interarrival = trace:gaps(8 / 1700000), size = trace:sizes(), policy = "whole" }
  end,
  run = function(scale, model)
    model.buffer = 32768 * scale
    return muxq.batch(model):batch_loss()
  end,
})

workload({
  name = "slotted_long",
  size = "frame of 256",
  goal = 30,
  run = function(scale)
    return half_open(128 * scale, 0.45):occupancy():tail(200)
  end,
})

workload({
  name = "slotted_heavy",
  size = "load 0.99, frame of 16",
  goal = 100,
  run = function(scale)
    return half_open(8 * scale, 0.495):occupancy():tail(600)
  end,
})

workload({
  name = "cbr",
  size = "100 quantiles, 2,000 sources",
  goal = 15,
  run = function(scale)
    return sum(100, function(i)
      return muxq.cbr({ sources = 2000 * scale, load = 0.5 + 0.0049 * i }):wait():tail_quantile(1e-6)
    end)
  end,
})

workload({
  name = "trunk",
  size = "20 solves, 32 packets a long message",
  goal = 30,
  run = function(scale)
    return sum(20, function(i)
      local options = trunk({ discipline = "round_robin", packet = 16, load = 0.035 * (i + 1) })
      options.classes[3] = { length = dist.exponential(512 * scale), rate = 0.01 / scale }
      return muxq.trunk(options):mean_delay(3)
    end)
  end,
})

workload({
  name = "simulate",
  size = "400,000 messages",
  goal = 100,
  agree = 0.1,
  run = function(scale)
    return simulation(200000 * scale, 2, 1)
  end,
})

workload({
  name = "markov",
  size = "100 sources, buffer 200",
  goal = 10,
  run = function(scale)
    return on_off_loss(200 * scale)
  end,
})

workload({
  name = "markov_buffer",
  size = "100 sources, buffer 1,000",
  run = function(scale)
    return on_off_loss(1000 * scale)
  end,
})

for _, policy in ipairs({ "partial", "whole" }) do
  workload({
    name = "batch_" .. policy,
    size = "load 1, buffer 100,000",
    run = function(scale)
      local law = dist.poisson(4)
      return muxq.batch({ interarrival = law, size = law, buffer = 1e5 * scale, policy = policy }):delay():mean()
    end,
  })
end

workload({
  name = "slotted_frame",
  size = "frame of 1,000, with delays",
  run = function(scale)
    local link = half_open(500 * scale, 0.45)
    return link:occupancy():mean() + link:delay():mean()
  end,
})

for threads = 1, 2 do
  workload({
    name = "threads_" .. threads,
    size = "8,000,000 messages",
    run = function(scale)
      return simulation(400000 * scale, 20, threads)
    end,
  })
end

workload({
  name = "replay",
  size = "read and replay 1,000,000 packets",
  prepare = function(scale, files)
    return traffic.table(files.scratch, 1e6 * scale)
  end,
  run = function(_, path)
    local delay = muxq.replay({ trace = muxq.trace.read(path), rate = 2e6, buffer = 65536 }):batch_delay()
    return delay:quantile(0.99)
  end,
})

return workloads
