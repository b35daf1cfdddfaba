local muxq = require("muxq")
local support = require("spec.support")
local paper = require("spec.trunk_support").paper
local dist, close, raises, simulate = muxq.dist, support.close, support.raises, muxq.simulate.trunk

local DISCIPLINES = { "fifo", "round_robin", "priority_round_robin" }

local function with(options, changes)
  local copy = {}
  for _, source in ipairs({ options, changes }) do
    for key, value in pairs(source) do
      copy[key] = value
    end
  end
  return copy
end

-- One class, on a trunk that sends a byte a second.
local function single(class, changes)
  class.rate = class.rate or not class.trace and 1 or nil
  local options = { speed = 8, packet = 64, discipline = "priority_round_robin", classes = { class } }
  return simulate(with(with(options, { messages = 2e4, runs = 10, confidence = 0.9999 }), changes))
end

-- The interval must hold the value, and be narrow enough to mean something.
local function holds(expected, width, estimate, low, high)
  local message = ("%.8g against %.8g in [%.8g, %.8g]"):format(expected, estimate, low, high)
  assert.is_true(low <= expected and expected <= high, message)
  assert.is_true(high - estimate <= width * expected, message)
end

local function mean_delays(result)
  local values = {}
  for i, class in ipairs(result:classes()) do
    values[i] = { result:mean_delay(class) }
  end
  return values
end

describe("muxq.simulate.trunk against exact results", function()
  local precise = { messages = 1e5, confidence = 0.9999, control_variates = true }

  it("agrees with the analysis under each discipline, with packets that differ by pass", function()
    for _, discipline in ipairs(DISCIPLINES) do
      local model = paper({ discipline = discipline, load = 0.5, packet = { 8, 200, 30 }, overhead = { 1, 4.5 } })
      model.classes[2].length = dist.mixture({ { 0.5, dist.poisson(9) }, { 0.5, dist.exponential(70) } })
      local exact, result = muxq.trunk(model), simulate(with(model, precise))
      for class = 1, 3 do
        holds(exact:mean_delay(class), 0.07, result:mean_delay(class))
      end
      holds(exact:load(), 0.04, result:utilisation())
      assert.same({ 20, 0 }, { result:regenerated(), (result:frame_overhead()) })
    end
  end)

  it("agrees with the analysis past saturation, and names the classes that did not settle", function()
    for _, load in ipairs({ 0.81, 1, 1.25 }) do
      local model = paper({ load = load, packet = { 64, 16, 128 } })
      local result = simulate(with(model, { messages = 1e5, confidence = 0.999 }))
      holds(muxq.trunk(model):mean_delay("key"), 0.05, result:mean_delay("key"))
      assert.same({ "reply", "file" }, result:unsettled())
      assert.same({ math.huge, math.huge, math.huge }, { result:delay_quantile("file", 0.5) })
      assert.same({ false, true }, { result:settled(), result:settled("key") })
    end
  end)

  it("has 90% intervals that hold the exact mean about 90% of the time", function()
    local model = paper({ load = 0.4 })
    local exact = muxq.trunk(model)
    for _, controlled in ipairs({ false, true }) do
      local hits = { 0, 0, 0 }
      for seed = 1, 200 do
        local effort = { messages = 1e4, runs = 10, seed = seed, threads = 1, control_variates = controlled }
        for class, delay in ipairs(mean_delays(simulate(with(model, effort)))) do
          local truth = exact:mean_delay(class)
          hits[class] = hits[class] + (delay[2] <= truth and truth <= delay[3] and 1 or 0)
        end
      end
      for _, count in ipairs(hits) do
        assert.is_true(count >= 166 and count <= 193, count)
      end
    end
  end)

  it("uses Student's t", function()
    local function width(runs, confidence)
      local estimate, _, high = simulate(paper({ messages = 5e3, runs = runs, confidence = confidence })):mean_delay(1)
      return high - estimate
    end
    close(6.313751515, width(2, 0.9) / width(2, 0.5), 1e-8)
    close(2.776445105 / 2.131846786, width(5, 0.95) / width(5, 0.9), 1e-8)
    close(2.860934606 / 1.729132812, width(20, 0.99) / width(20, 0.9), 1e-8)
  end)

  it("gives the quantiles and the histogram of M/M/1", function()
    local result = single({ length = dist.exponential(10) }, { discipline = "fifo", load = 0.5, messages = 2e5 })
    for _, p in ipairs({ 0.6, 0.95, 0.999 }) do
      holds(20 * math.log(0.5 / (1 - p)), 0.2, result:delay_quantile(1, p))
    end
    assert.same({ 0, 0, 0 }, { result:delay_quantile(1, 0.45) })
    local bins, total = result:histogram(1), 0
    for i, bin in ipairs(bins) do
      total = total + bin.count
      assert.is_true(i == 1 or bin.low >= bins[i - 1].high and bin.high > bin.low)
    end
    assert.equal(result:messages(), total)
    close(0.5, bins[1].count / total, 0.01)
  end)

  it("draws a measured histogram of lengths", function()
    local random, weights = support.random(3), {}
    for length = 0, 300 do
      weights[length] = random() ^ 8
    end
    local model = paper({ classes = { { length = dist.weights(weights), rate = 1 } } })
    holds(muxq.trunk(model):mean_delay(1), 0.01, simulate(with(model, precise)):mean_delay(1))
  end)

  it("keeps the overhead exact at a vanishing load", function()
    for _, class in ipairs({ {}, { lines = 3 } }) do
      class.length = dist.deterministic(130)
      local result = single(class, { overhead = 2, load = 1e-18, messages = 1000 })
      assert.same({ 6, 6 }, { result:mean_delay(1), (result:delay_quantile(1, 0.99)) })
      holds(1e-18 * 136 / 130, 0.1, result:utilisation())
    end
  end)
end)

describe("access lines", function()
  it("tend to Poisson arrivals as they multiply", function()
    for _, discipline in ipairs(DISCIPLINES) do
      local model = { discipline = discipline, load = 0.3 }
      local result = simulate(paper(with(model, { messages = 3e4, confidence = 0.9999 }), { lines = 1000 }))
      holds(muxq.trunk(paper(model)):mean_delay(1), 0.2, result:mean_delay(1))
    end
  end)

  it("never queue when there is one, at the trunk's speed and without overhead", function()
    local result = single({ length = dist.exponential(100), lines = 1 }, { load = 0.9 })
    assert.equal(0, (result:mean_delay(1)))
    holds(0.9, 0.01, result:utilisation())
  end)

  it("end their packets by the chosen rule", function()
    -- 100 bytes arrive 2 seconds apart. A full packet leaves the last 36 to go when the last arrives.
    for rule, delay in pairs({ full = 4 + 35, present = 0, drained = 0 }) do
      local result = single({ length = dist.deterministic(100), lines = 1, line_speed = 4 }, {
        overhead = 4,
        load = 1e-9,
        messages = 10,
        packet_end = rule,
      })
      local now, sent = 0, 0 -- byte by byte
      while rule ~= "full" and sent < 100 do
        local start = math.max(now, 2 * sent)
        now = start + 4
        repeat
          now, sent = now + 1, sent + 1
        until sent == 100 or 2 * sent > (rule == "present" and start or now)
        delay = now - (2 * 99 + 1)
      end
      assert.equal(delay, (result:mean_delay(1)), rule)
    end
  end)

  it("carry their whole load under every discipline, rule and speed", function()
    for _, discipline in ipairs({ "fifo", "round_robin", "priority_round_robin", "priority_hysteresis" }) do
      for _, rule in ipairs({ "present", "drained", "full" }) do
        local class = { length = dist.exponential(20.5), lines = 7, line_speed = 2.9 }
        local options = { discipline = discipline, packet_end = rule, packet = { 3, 10 }, load = 0.7, messages = 2000 }
        holds(0.7, 0.06, single(class, options):utilisation())
      end
    end
  end)

  it("keep a short class going while the busiest lines overflow", function()
    local model = paper({ load = 0.9, messages = 1e4, runs = 4 }, { lines = 50 })
    model.classes[3].lines = 2
    local result = simulate(model)
    assert.same({ "file" }, result:unsettled())
    assert.is_true(result:mean_delay("key") < 0.05)
  end)

  it("settle without a regeneration point when they are very slow", function()
    local options = paper({ messages = 1e4, runs = 2, packet_end = "full" }, { lines = 100, line_speed = 560 })
    local result = simulate(options)
    assert.same({ 0, true }, { result:regenerated(), result:settled() })
  end)

  it("lose priority under hysteresis, which leaves separate channels as they were", function()
    local function delays(discipline, access)
      return mean_delays(simulate(paper({ discipline = discipline, messages = 2e4, runs = 5 }, access)))
    end
    assert.same(delays("priority_round_robin"), delays("priority_hysteresis"))
    local few = { lines = 3 }
    assert.is_true(delays("priority_hysteresis", few)[1][2] > delays("priority_round_robin", few)[1][3])
  end)
end)

describe("frames", function()
  it("change nothing when they are one packet long and free", function()
    for _, discipline in ipairs(DISCIPLINES) do
      local model = paper({ discipline = discipline, packet = { 16, 64 }, messages = 2e4, runs = 3 })
      local framed = with(model, { framing = "mixed", frame_overhead = 0, frame_limit = 0 })
      assert.same(mean_delays(simulate(model)), mean_delays(simulate(framed)))
    end
  end)

  it("close past their limit, when nothing is ready, and if sorted after priority packets", function()
    -- Ten packets of 66 bytes, of which the first has priority.
    for _, case in ipairs({
      { { framing = "mixed" }, 4 }, -- 1 + 4 + 4 + 1 packets
      { { framing = "mixed", priority_frame_limit = 256 }, 3 },
      { { framing = "mixed", frame_limit = 330, priority_frame_limit = 264 }, 2 },
      { { framing = "sorted", frame_limit = 1000 }, 2 },
      { { framing = "sorted", frame_limit = 1000, discipline = "round_robin" }, 1 },
    }) do
      local options = with({ overhead = 2, load = 1e-12, messages = 10 }, case[1])
      local result = single({ length = dist.deterministic(640) }, options)
      assert.equal(20 + 5 * case[2], (result:mean_delay(1)))
      close(5 * case[2] / (660 + 5 * case[2]), (result:frame_overhead()))
    end
  end)

  it("give the delays of an independent simulator on the paper's 300 lines", function()
    local expected = { none = { 4.3, 12, 217 }, mixed = { 12.4, 21.1, 304 }, sorted = { 7.8, 20.4, 310 } }
    for framing, milliseconds in pairs(expected) do
      local result = simulate(paper({ framing = framing, control_variates = true, runs = 10 }, { lines = 100 }))
      for class, delay in ipairs(milliseconds) do
        close(delay, 1000 * result:mean_delay(class), 0.08)
      end
    end
  end)

  it("keep one-character messages under 20 ms at a nominal load of 0.75 #unsanitized", function()
    for _, framing in ipairs({ "mixed", "sorted" }) do
      for _, access in ipairs({ {}, { lines = 100 } }) do
        local messages = framing == "mixed" and access.lines and 1e6 or 5e4
        local result = simulate(paper({ framing = framing, load = 0.75, messages = messages, runs = 10 }, access))
        assert.is_true(select(3, result:mean_delay("key")) < 0.020)
      end
    end
  end)

  it("can overload a trunk that packets alone do not", function()
    local result = simulate(paper({ framing = "sorted", load = 0.785, messages = 2e5, runs = 4 }))
    assert.same({ "reply", "file" }, result:unsettled())
  end)
end)

describe("a class fed by a trace", function()
  local trace = muxq.trace.new({ times = { 0, 1, 2, 30 }, sizes = { 5, 3, 0, 2 } })

  it("repeats the trace", function()
    local result = single({ trace = trace }, { discipline = "fifo" })
    close((0 + 4 + 6 + 0) / 4, result:mean_delay(1), 1e-3)
    close(10 / 40, result:nominal_load())
    close(10 / 40, result:utilisation(), 1e-3)
  end)

  it("is sped up by a rate or a load", function()
    close((0 + 4.5 + 7 + 0) / 4, single({ trace = trace, rate = 0.2 }, { discipline = "fifo" }):mean_delay(1), 1e-3)
    close((0 + 4.5 + 7 + 0) / 4, single({ trace = trace }, { discipline = "fifo", load = 0.5 }):mean_delay(1), 1e-3)
  end)

  it("shares the trunk with other classes", function()
    local poisson = { length = dist.deterministic(1), rate = 0.1 }
    local lined = { length = dist.exponential(4), rate = 0.05, lines = 2 }
    holds(0.55, 0.02, single({}, { classes = { { trace = trace }, poisson, lined } }):utilisation())
  end)
end)

describe("the runs", function()
  it("give one answer for a seed, on any number of threads and in either interpreter", function()
    local model = paper({ messages = 5000, runs = 7, precision = 0.1, framing = "sorted", threads = 1 })
    model.classes[2].lines = 20
    local alone = mean_delays(simulate(model))
    for _, threads in ipairs({ 2, 5, 16 }) do
      assert.same(alone, mean_delays(simulate(with(model, { threads = threads }))))
    end
    assert.not_same(alone, mean_delays(simulate(with(model, { seed = 2 }))))
    close(0.00408576838928259, simulate(paper({ messages = 1000, seed = -7 })):mean_delay(1), 1e-9)
  end)

  it("go on to a stated precision, and sooner with control variates", function()
    local model = paper({ messages = 1000, precision = 0.03 })
    local plain, controlled = simulate(model), simulate(with(model, { control_variates = true }))
    for _, result in ipairs({ plain, controlled }) do
      for _, delay in ipairs(mean_delays(result)) do
        assert.is_true(delay[3] <= 1.03 * delay[1])
      end
    end
    assert.is_true(controlled:messages() < plain:messages() / 2)
    assert.is_true(controlled:variance_reduction("file") > 3)
    assert.equal(1, plain:variance_reduction("file"))
  end)

  it("end however overloaded the trunk is", function()
    for _, discipline in ipairs(DISCIPLINES) do
      local result = simulate(paper({ discipline = discipline, load = 1e6, runs = 2, precision = 0.01 }))
      assert.same({ "key", "reply", "file" }, result:unsettled())
      assert.matches("0 of 3 classes settled", tostring(result))
    end
  end)

  it("end when overloaded by messages of a million packets", function()
    local options = { packet = 1, load = 3, messages = 5, runs = 2, discipline = "round_robin" }
    assert.is_false(single({ length = dist.deterministic(1e6) }, options):settled())
  end)

  it("report progress from 0 to 1", function()
    local reports = {}
    simulate(paper({
      messages = 1000,
      progress = function(done)
        reports[#reports + 1] = done
      end,
    }))
    assert.same({ 0, 1 }, { reports[1], reports[#reports] })
  end)

  it("stop when progress cancels or raises, or time runs out", function()
    local endless = paper({ messages = 1e10, threads = 3 })
    raises("limit", function()
      simulate(with(endless, {
        progress = function(done)
          return done == 0
        end,
      }))
    end, "cancelled")
    local thrown = {}
    local function throw(done)
      return done == 0 or error(thrown)
    end
    assert.equal(thrown, select(2, pcall(simulate, with(endless, { progress = throw }))))
    raises("limit", function()
      muxq.within(0.02, simulate, endless)
    end, "within")
  end)
end)

describe("muxq.simulate.trunk's errors", function()
  it("names what is wrong", function()
    local instant = muxq.trace.new({ times = { 1, 1 }, sizes = { 1, 1 } })
    for _, case in ipairs({
      { "invalid", "runs", { runs = 1 } },
      { "invalid", "seed", { seed = 0.5 } },
      { "invalid", "confidence", { confidence = 1 } },
      { "invalid", "progress", { progress = true } },
      { "invalid", "load", { load = 0 } },
      { "invalid", "needs framing", { frame_limit = 10 } },
      { "invalid", "needs a precision", { max_messages = 1e6 } },
      { "invalid", "10 runs", { runs = 5, control_variates = true } },
      { "invalid", "needs lines", {}, { line_speed = 9600 } },
      { "invalid", "line_speed", {}, { lines = 2, line_speed = 56001 } },
      { "invalid", "can carry", {}, { lines = 2, line_speed = 300 } },
      { "invalid", "comes from the trace", {}, { trace = instant } },
      { "invalid", "no time", { classes = { { trace = instant } } } },
      { "limit", "messages", { messages = 1e12 } },
      { "limit", "lines", {}, { lines = 5e5 } },
      { "limit", "packets", { classes = { { length = dist.exponential(1e12), rate = 1 } } } },
      { "inaccurate", "max_messages", { precision = 1e-7, messages = 1e4 } },
    }) do
      raises(case[1], function()
        simulate(paper(case[3], case[4]))
      end, case[2])
    end
  end)

  it("gives no estimate that the runs cannot show", function()
    local model = paper({ messages = 100, runs = 2 })
    model.classes[3].rate = 0
    local result = simulate(model)
    raises("inaccurate", function()
      result:mean_delay("file")
    end, "class 3")
    raises("inaccurate", function()
      result:delay_quantile("key", 1 - 1e-6)
    end, "messages")
  end)
end)
