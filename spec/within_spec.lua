-- muxq.within stops every kind of long computation, in C and in Lua.
local muxq = require("muxq")
local specimens = require("spec.faults.specimens")
local support = require("spec.support")

local dist, sweep, report = muxq.dist, muxq.sweep, muxq.report
local short_batch = specimens.make.Batch

local function on_off(sources)
  return muxq.markov.on_off({ sources = sources, t01 = 0.01, t10 = 0.02 })
end

local function trunk(length)
  local classes = { { length = length, rate = 1 } }
  return { speed = 1e9, packet = 1, discipline = "round_robin", load = 0.9, classes = classes }
end

local function slow_batch(buffer)
  return muxq.batch({ interarrival = dist.geometric(100), size = dist.geometric(100), buffer = buffer })
end

local function stopped(run)
  local start = os.clock()
  support.raises("limit", run, "muxq.within")
  assert.is_true(os.clock() - start < 2)
end

describe("muxq.within", function()
  local counts = sweep.range(1, 5000)
  local rows = sweep({
    grid = { a = counts },
    measure = function(point)
      return point.a
    end,
  })
  local figure = muxq.plot.family({ rows = rows, x = "a", y = "value" })

  -- Each is a function and its arguments.
  local long = {
    ["a sum of laws"] = { dist.poisson(1).times, dist.pmf({ [0] = 0.5, [1] = 0.25, [1000] = 0.25 }), 40000 },
    ["a sample"] = { dist.poisson(1).sample, dist.geometric(1e15), 1e6 },
    ["a law's table"] = { dist.poisson(1).totable, dist.uniform({ min = 1, max = 1e6 }) },
    ["an empirical law"] = { dist.samples, counts },
    ["a batch queue"] = { slow_batch, 1e6 },
    ["a transient"] = {
      muxq.batch_transient,
      { steps = 1e5, interarrival = dist.geometric(5), size = dist.poisson(6) },
    },
    ["a slotted multiplexer"] = {
      report.summary,
      muxq.slotted({ pattern = muxq.frame.contiguous({ slots = 1e5, open = 5e4 }), arrivals = dist.poisson(0.45) }),
    },
    ["a modulated queue"] = {
      report.summary,
      muxq.slotted({ pattern = { 110 }, buffer = 900, arrivals = on_off(300) }),
    },
    ["a frame"] = { muxq.frame.from_rates, { 0.123457 } },
    ["an admission"] = {
      muxq.streams.admit,
      { rate = 1e13, packet = 100, period = 0.008, probability = 1e-40, wait = 1e-4, hops = 1000 },
    },
    ["a simulation"] = { muxq.simulate.trunk, trunk(dist.deterministic(1e6)) },
    ["a range"] = { sweep.logarithmic, 1, 2, 1e7 },
    ["a sweep of short solves"] = { sweep.run, { grid = { a = counts, b = { 1, 2 } }, measure = short_batch } },
    ["a search"] = {
      muxq.size.buffer,
      { model = slow_batch, requirements = muxq.size.loss(1e-9) },
    },
    ["a sort"] = { rows.sort, rows, "value", "descending" },
    ["a table"] = { report.text, rows },
    ["a CSV file"] = { report.csv, rows },
    ["a figure"] = { figure.svg, figure },
  }

  for name, call in pairs(long) do
    it("stops " .. name, function()
      stopped(function()
        muxq.within(1e-6, (table.unpack or unpack)(call))
      end)
    end)
  end

  local lazy = {
    batch = function()
      return slow_batch(2e4)
    end,
    slotted = function()
      local pattern = muxq.frame.contiguous({ slots = 2000, open = 1000 })
      return muxq.slotted({ pattern = pattern, arrivals = dist.poisson(0.45), buffer = 600 })
    end,
    modulated = function()
      return muxq.slotted({ pattern = { 22 }, buffer = 200, arrivals = on_off(60) })
    end,
    trunk = function()
      return muxq.trunk(trunk(dist.uniform({ min = 1, max = 2e4 })))
    end,
    law = function()
      return dist.poisson_batches({ rate = 100, size = dist.uniform({ min = 40, max = 1500 }) })
    end,
  }

  for name, make in pairs(lazy) do
    it("leaves an interrupted result as good as new: " .. name, function()
      local result, seconds, stops = make(), 1e-6, 0
      while not pcall(muxq.within, seconds, report.summary, result) and stops < 40 do
        seconds, stops = 2 * seconds, stops + 1
      end
      assert.is_true(stops > 0)
      assert.equal(report.summary(make()), report.summary(result))
    end)
  end

  it("ends a sweep from outside, and refuses one point from inside", function()
    local function slow()
      return slow_batch(1e6):loss()
    end
    stopped(function()
      muxq.within(0.01, sweep, { grid = { a = { 1 } }, measure = slow })
    end)
    local marked = sweep({
      grid = { a = { 1, 2 } },
      measure = function(point)
        return point.a == 1 and muxq.within(0.01, slow) or 7
      end,
    })
    assert.same({ "limit", 7 }, { marked[1].failure, marked[2].value })
  end)
end)
