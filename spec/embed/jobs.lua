-- A small job for every part of muxq. Files are read from the folder MUXQ_SAMPLES.
local muxq = require("muxq")
local dist, exact = muxq.dist, require("muxq.number").exact
local samples = os.getenv("MUXQ_SAMPLES")

local function answer(...)
  local words = {}
  for i, value in ipairs({ ... }) do
    words[i] = type(value) == "number" and exact(value) or tostring(value)
  end
  return table.concat(words, " ")
end

local function checksum(text)
  local sum = 0
  for i = 1, #text do
    sum = (sum * 31 + text:byte(i)) % 1000000007
  end
  return answer(sum)
end

local function measures(result)
  return answer(result, result:loss(), result:delay():mean(), result:batch_delay():tail_quantile(1e-9))
end

local function trunk(options)
  options.speed, options.packet, options.overhead, options.load = 56000, 64, 2, 0.5
  options.discipline = "priority_round_robin"
  options.classes = { { length = dist.deterministic(1), rate = 1 }, { length = dist.exponential(100), rate = 0.1 } }
  return options
end

local function capture()
  return muxq.trace.read(samples .. "/packets.csv")
end

return {
  function()
    local law = dist.mixture({ { 1, dist.poisson(2.5) }, { 2, dist.pmf({ [0] = 0.5, [7] = 0.5 }) } })
    local sum = (law:times(3) - dist.poisson_batches({ rate = 0.5, size = dist.geometric(1.5) })):clamp(0, 9)
    return answer(sum, sum:totable()[3], sum:scale(0.5):sample(3, 1)[3], sum:moment(3))
  end,
  function()
    local sizes, gaps = dist.uniform({ min = 1, max = 300 }), dist.geometric(200)
    return measures(muxq.batch({ interarrival = gaps, size = sizes, buffer = 600, policy = "whole" }))
  end,
  function()
    local options = { interarrival = dist.geometric(2), size = dist.poisson(3), servers = 2 }
    local queue = muxq.batch(options)
    options.steps = 3
    return answer(measures(queue), muxq.batch_transient(options):occupancy_at_arrival(3))
  end,
  function()
    local options = { pattern = "1101", arrivals = dist.poisson(0.6) }
    local unlimited = measures(muxq.slotted(options))
    options.buffer = 20
    return answer(unlimited, measures(muxq.slotted(options)))
  end,
  function()
    local sources = muxq.markov.on_off({ sources = 3, t01 = 0.1, t10 = 0.4 })
    return measures(muxq.slotted({ pattern = "110", arrivals = sources, buffer = 12 }))
  end,
  function()
    local calls = muxq.cbr_calls({ erlangs = 8, trunks = 10, period = 11 })
    return answer(muxq.cbr({ sources = 500, load = 0.9 }):wait():tail_quantile(1e-6), calls, calls:wait():mean())
  end,
  function()
    return answer(muxq.trunk(trunk({})):mean_delay(2))
  end,
  function()
    return answer(muxq.simulate.trunk(trunk({ messages = 500, runs = 4, threads = 2 })):delay_quantile(1, 0.9))
  end,
  function()
    local trace = capture()
    local replay = muxq.replay({ trace = trace, rate = 2e4, buffer = 300 })
    return answer(trace, replay:loss(), replay:batch_delay(), muxq.trace.read(samples .. "/packets.pcap"):bytes())
  end,
  function()
    return answer(muxq.link({ trace = capture(), rate = 2e4, buffer = 300 }):loss())
  end,
  function()
    local frame = muxq.schedule.tdma({ rate = 2e6, slot = 2e-3, slots = 4, owned = { 1 }, packet = 188 })
    return answer(frame, frame:queue({ packet_rate = 40.5 }):delay():mean())
  end,
  function()
    local rows = muxq.sweep({
      grid = { load = { 0.5, 1.5 } },
      measure = function(point)
        return muxq.slotted({ arrivals = dist.poisson(point.load) }):wait():mean()
      end,
    })
    assert(not rows[1].failure, rows[1].reason)
    assert(rows[2].failure == "unstable", rows[2].reason)
    return checksum(muxq.report.csv(rows) .. muxq.report.json(rows))
  end,
}
