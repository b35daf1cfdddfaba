local muxq = require("muxq")
local oracle = require("spec.slotted_support")
local support = require("spec.support")
local dist, hybrid, close, raises = muxq.dist, muxq.hybrid, support.close, support.raises

describe("a shuttle with bursty arrivals", function()
  it("is the slotted multiplexer of its pattern", function()
    local bursts = muxq.markov.on_off({ sources = 2, t01 = 0.1, t10 = 0.5 })
    local shuttle = muxq.hybrid.shuttle({ period = 3, capacity = 2, arrivals = bursts, buffer = 6 })
    assert.equal(muxq.slotted({ pattern = { 2, 0, 0 }, arrivals = bursts, buffer = 6 }):loss(), shuttle:loss())
  end)
end)

describe("muxq.hybrid.shuttle", function()
  it("is the frame with one open slot when it takes one unit", function()
    local arrivals = dist.poisson(0.2)
    local shuttle = hybrid.shuttle({ period = 4, capacity = 1, arrivals = arrivals })
    oracle.same_tails(muxq.slotted({ pattern = "1000", arrivals = arrivals }):occupancy(1), shuttle:occupancy(1), 1e-12)
  end)

  it("finds the queue that muxq.batch has for the arrivals between two calls", function()
    local shuttle = hybrid.shuttle({ period = 5, capacity = 7, arrivals = dist.poisson(1.3), buffer = 40 })
    local queue =
      muxq.batch({ interarrival = dist.deterministic(1), size = dist.poisson(6.5), servers = 7, buffer = 40 })
    oracle.same_tails(queue:occupancy(), shuttle:occupancy(1), 1e-10)
    close(queue:loss(), shuttle:loss())
  end)
end)

describe("muxq.hybrid.queued_synchronous", function()
  local function queued(traffic, buffer)
    return hybrid.queued_synchronous({
      pattern = "001010",
      arrivals = dist.poisson(0.3),
      traffic = traffic,
      buffer = buffer,
    })
  end

  it("stays within one packet of the queue without them", function()
    local with, without = queued(), muxq.slotted({ pattern = "001010", arrivals = dist.poisson(0.3) })
    close(2 / 3 + 0.3, with:load())
    for slot = 1, 6 do
      for level = 0, 200, 10 do
        assert.is_true(with:occupancy(slot):tail(level) <= without:occupancy(slot):tail(level - 1) * (1 + 1e-9))
        assert.is_true(with:occupancy(slot):tail(level) >= without:occupancy(slot):tail(level + 1) * (1 - 1e-9))
      end
    end
  end)

  it("splits delay and loss between the two kinds of traffic", function()
    local all, steady, bursty = queued("all", 12), queued("synchronous", 12), queued("asynchronous", 12)
    local rates = { 2 / 3 * (1 - steady:loss()), 0.3 * (1 - bursty:loss()) }
    close(all:carried_load(), rates[1] + rates[2])
    for delay = 1, 12 do
      local mixed = rates[1] * steady:delay():pmf(delay) + rates[2] * bursty:delay():pmf(delay)
      close(all:delay():pmf(delay), mixed / (rates[1] + rates[2]))
    end
    raises("invalid", function()
      steady:delay(3)
    end, "no unit arrives in slot 3")
  end)
end)

describe("muxq.hybrid.dedicated", function()
  it("gives the M/D/1 column of Table III, and times in the pattern's slots", function()
    local line = hybrid.dedicated({ pattern = "110000", arrivals = dist.poisson(0.2) })
    close(1.05, line:occupancy():mean())
    close(1.43, line:occupancy():variance(), 4e-3)
    close(3, line:service_time())
    close(3 * 0.6 / (2 * 0.4), line:wait():mean())
    assert.equal("dedicated line: 3 slots a unit, load 0.6", tostring(line))
  end)

  it("keeps the messages' sizes", function()
    local size = dist.geometric(5)
    local line = hybrid.dedicated({ pattern = "1110", arrivals = dist.poisson_batches({ rate = 0.12, size = size }) })
    close(4 / 3 * (0.16 * size:moment(2) / (2 * 0.2) + 5), line:batch_delay():mean())
  end)

  it("takes other laws only if a unit's time is whole slots", function()
    local arrivals = dist.binomial({ n = 1, p = 0.4 })
    close(0.8, hybrid.dedicated({ pattern = "10", arrivals = arrivals, buffer = 9 }):load())
    raises("invalid", function()
      hybrid.dedicated({ pattern = "110", arrivals = arrivals })
    end, "1.5 slots")
  end)
end)

describe("muxq.hybrid.polling", function()
  local function server(inputs, buffer)
    return hybrid.polling({
      order = { "a", "b", "a", false, "a" },
      queues = { a = { inputs = inputs, buffer = buffer }, b = { inputs = { dist.poisson(0.1) } } },
    })
  end

  it("gives each queue the pattern of its own visits", function()
    local polling = server({ dist.poisson(0.2), dist.poisson(0.3) })
    assert.same({ "10101", "01000" }, { polling:pattern("a"), polling:pattern("b") })
    local alone = muxq.slotted({ pattern = "10101", arrivals = dist.poisson(0.5) })
    oracle.same_tails(alone:occupancy(), polling:queue("a"):occupancy(), 1e-10)
    oracle.same_tails(alone:delay(), polling:input("a", 2):delay(), 1e-10)
    close(0.5, polling:input("b", 1):load())
  end)

  it("agrees with listing every order of three inputs", function()
    local tables = { { [0] = 0.9, [3] = 0.1 }, { [0] = 0.8, [1] = 0.15, [2] = 0.05 }, { [0] = 0.95, [4] = 0.05 } }
    local units, batches, total = {}, {}, {}
    local function add(list, key, weight)
      list[key] = (list[key] or 0) + weight
    end
    for own, p in pairs(tables[2]) do
      for first, q in pairs(tables[1]) do
        for third, r in pairs(tables[3]) do
          add(total, own + first + third, p * q * r)
          for _, ahead in ipairs({ 0, 0, first, third, first + third, first + third }) do
            for unit = 1, own do
              add(units, ahead + unit, p * q * r / 6)
              add(batches, ahead + unit, unit == own and p * q * r / 6 or 0)
            end
          end
        end
      end
    end
    local arrivals, places = {}, {}
    for slot = 1, 5 do
      arrivals[slot], places[slot] = total, { units = units, batches = batches }
    end
    local input = server({ dist.pmf(tables[1]), dist.pmf(tables[2]), dist.pmf(tables[3]) }, 15):input("a", 2)
    local expected = oracle.solve({ 1, 0, 1, 0, 1 }, arrivals, 15, places)
    oracle.same_measures(expected, input, nil, "the frame")
    oracle.same_measures(expected, input, 4, "slot 4")
  end)

  it("gives delays that mix to the queue's own, deep into the tail", function()
    local inputs = {
      dist.poisson_batches({ rate = 0.04, size = dist.geometric(5) }),
      dist.binomial({ n = 3, p = 0.02 }),
      dist.poisson(0.1),
      dist.pmf({ [0] = 0.99, [8] = 0.01 }),
    }
    local polling = server(inputs)
    local all = polling:queue("a"):delay()
    for _, delay in ipairs({ 1, 2, 10, 100, all:tail_quantile(1e-27) }) do
      local mixed = 0
      for index, law in ipairs(inputs) do
        mixed = mixed + law:mean() / 0.44 * polling:input("a", index):delay():tail(delay)
      end
      close(all:tail(delay), mixed, 1e-10)
    end
  end)

  it("names what is wrong", function()
    local inputs = { dist.poisson(0.1) }
    local cases = {
      { { order = { "a", "c" }, queues = { a = { inputs = inputs } } }, "order[2]" },
      { { order = { "a" }, queues = { a = { inputs = inputs }, b = { inputs = inputs } } }, "never visits" },
      { { order = { "a" }, queues = { a = { inputs = { 0.1 } } } }, "inputs[1]" },
      { { order = { "a" }, queues = { a = { inputs = {} } } }, "inputs" },
      { { order = { "a" }, queues = { a = { input = inputs } } }, "did you mean 'inputs'" },
      { { order = {}, queues = { a = { inputs = inputs } } }, "order" },
    }
    for _, case in ipairs(cases) do
      raises("invalid", function()
        hybrid.polling(case[1])
      end, case[2])
    end
    raises("invalid", function()
      server(inputs):input("a", 2)
    end, "the input is 2")
    raises("unstable", function()
      server({ dist.poisson(0.7) }):queue("a")
    end)
  end)
end)
